"""The Ground panel: what is walked on, and where the feet fall."""

from typing import Any

import bpy

from ..addon.props.root import settings_of
from ..addon.props.walking.ground import ground_of
from ..addon.walk.footprints import FRAME, prints_of
from .base import RowList, editable_list
from .walk import WalkPanel

ROLE_ICONS = {"IGNORED": "CANCEL", "GROUND": "CHECKMARK", "SOLID": "CUBE", "SURFACE": "MESH_GRID"}


class SUREFOOT_UL_ground_rules(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        if not item.object:
            row.label(text="Choose an object", icon="ERROR")
            return
        row.label(text=item.object.name, icon=ROLE_ICONS[item.role], translate=False)


class SUREFOOT_PT_ground(WalkPanel):
    bl_label = "Ground"
    manual = "reference/scenes"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        layout.prop(walk, "ground", placeholder="All rendered")
        layout.prop(walk, "climb")

        ground = ground_of(bpy.context.scene)
        kind = "SUREFOOT_UL_ground_rules"
        if not ground.rules:
            layout.operator("surefoot.add_ground_rule", text="Add an Exception", icon="ADD")
        elif rule := editable_list(layout, kind, ground, "rule", noun="ground_rule"):
            layout.prop(rule, "object")
            layout.prop(rule, "role")

        layout.prop(walk, "show_footprints")
        prints = prints_of(obj)
        chosen: Any = bpy.context.object
        if chosen in prints and FRAME in chosen:
            layout.prop(chosen, f'["{FRAME}"]', text="Lands In")
        if prints:
            layout.operator("surefoot.clear_footprints", icon="TRASH")


CLASSES = (SUREFOOT_UL_ground_rules, SUREFOOT_PT_ground)
