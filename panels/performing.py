"""The Reach and Three-Point Body panels."""

from typing import Any

import bpy

from ..addon.properties import settings_of
from .base import SidebarPanel, bone_field, main_button


class SUREFOOT_UL_reach_targets(bpy.types.UIList):
    def draw_item(
        self, context: Any, layout: Any, data: Any, item: Any, icon: Any, active_data: Any,
        active_property: Any, index: Any = 0, flt_flag: Any = 0,
    ) -> None:  # fmt: skip
        name = item.target.name if item.target else "Choose an object"
        symbol = "OBJECT_DATA" if item.target else "ERROR"
        layout.label(text=f"{index + 1}. {name}", icon=symbol, translate=False)


class SUREFOOT_PT_reach(SidebarPanel):
    bl_label = "Reach"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        reach = settings_of(obj).reach
        bone_field(layout, reach, "hand", obj)
        row = layout.row()
        row.template_list(
            "SUREFOOT_UL_reach_targets", "", reach, "targets", reach, "active_target", rows=4
        )
        buttons = row.column(align=True)
        buttons.operator("surefoot.add_reach_target", icon="ADD", text="")
        buttons.operator("surefoot.remove_reach_target", icon="REMOVE", text="")
        buttons.separator()
        for way in ("UP", "DOWN"):
            buttons.operator(
                "surefoot.move_reach_target", icon=f"TRIA_{way}", text=""
            ).direction = way
        if reach.active_target < len(reach.targets):
            column = layout.column()
            for name in ("target", "hold"):
                column.prop(reach.targets[reach.active_target], name)
        main_button(layout, "surefoot.bake_reach", "ACTION")
        column = layout.column(align=True)
        for name in ("wait", "travel", "press", "look"):
            column.prop(reach, name)


class SUREFOOT_PT_three_point(SidebarPanel):
    bl_label = "Three-Point Body"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        column = layout.column()
        for name in ("head", "left_hand", "right_hand"):
            column.prop(settings_of(obj).three_point, name)
        main_button(layout, "surefoot.bake_three_point", "ACTION")


CLASSES = (SUREFOOT_UL_reach_targets, SUREFOOT_PT_reach, SUREFOOT_PT_three_point)
