"""The Game job: a locomotion set, or one loop."""

from typing import Any

import bpy

from ..addon.blender.selection import working_armature
from ..addon.game.root_bone import lacks_root
from ..addon.props.root import settings_of
from ..core.direct.locomotion import GROUPS
from ..core.direct.script import STYLES
from .base import SidebarPanel, main_button, paragraph
from .fields import style_name


class SUREFOOT_PT_game(SidebarPanel):
    bl_label = "Locomotion Set"
    job = "GAME"
    manual = "tasks/make-a-game-set"

    def fill(self, layout: Any, obj: Any) -> None:
        game = settings_of(obj).game
        column = layout.column(align=True)
        column.use_property_split = False
        for name in (*GROUPS, "root_motion"):
            if name not in ("directions", "starts") or game.walk or game.run:
                column.prop(game, name)
        if game.root_motion and lacks_root(obj):
            paragraph(layout, "No one bone carries the journey alone.", "INFO")
            layout.operator("surefoot.add_root_bone", icon="BONE_DATA")
        main_button(layout, "surefoot.bake_locomotion_set", "ACTION")
        layout.operator("surefoot.export_locomotion_set", icon="EXPORT")


class SUREFOOT_MT_cycle_styles(bpy.types.Menu):
    """Bake a cycle in place, in one of the styles"""

    bl_label = "Bake Cycle of a Style"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        obj = working_armature(context)
        for style in (*STYLES, *settings_of(obj).styles.keys()):
            text = style_name(obj, style)
            button = layout.operator("surefoot.bake_cycle", text=text, translate=False)
            button.style = style
            button.root_motion = False


class SUREFOOT_PT_cycle(SidebarPanel):
    bl_label = "One Loop"
    job = "GAME"
    manual = "reference/games#one-loop"

    def fill(self, layout: Any, obj: Any) -> None:
        column = layout.column(align=True)
        for text, root_motion in (("Bake Cycle in Place", False), ("Bake Travelling Cycle", True)):
            column.operator("surefoot.bake_cycle", text=text).root_motion = root_motion
        column.menu("SUREFOOT_MT_cycle_styles")


CLASSES = (SUREFOOT_MT_cycle_styles, SUREFOOT_PT_game, SUREFOOT_PT_cycle)
