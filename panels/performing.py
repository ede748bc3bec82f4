"""The Reach and Three-Point Body panels."""

from typing import Any

from ..addon.props.root import settings_of
from .base import RowList, SidebarPanel, editable_list, main_button
from .fields import bone_field


class SUREFOOT_UL_reach_targets(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        name = item.target.name if item.target else "Choose an object"
        symbol = "OBJECT_DATA" if item.target else "ERROR"
        row.label(text=f"{index + 1}. {name}", icon=symbol, translate=False)


class SUREFOOT_PT_reach(SidebarPanel):
    bl_label = "Reach"
    job = "POSE"
    manual = "reference/posing#reach"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        reach = settings_of(obj).reach
        bone_field(layout, reach, "hand", obj)
        kind = "SUREFOOT_UL_reach_targets"
        if target := editable_list(
            layout, kind, reach, "target", noun="reach_target", ordered=True
        ):
            layout.prop(target, "target")
            layout.prop(target, "hold")
        column = layout.column(align=True)
        for name in ("wait", "travel", "press", "look", "step"):
            column.prop(reach, name)
        main_button(layout, "surefoot.bake_reach", "ACTION")


class SUREFOOT_PT_three_point(SidebarPanel):
    bl_label = "Three-Point Body"
    job = "POSE"
    manual = "reference/posing#three-point-body"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        column = layout.column()
        for name in ("head", "left_hand", "right_hand"):
            column.prop(settings_of(obj).three_point, name)
        main_button(layout, "surefoot.bake_three_point", "ACTION")


CLASSES = (SUREFOOT_UL_reach_targets, SUREFOOT_PT_reach, SUREFOOT_PT_three_point)
