"""The Walk panel."""

from dataclasses import fields
from typing import Any

from ..addon.properties import settings_of
from ..core.walk.settings import Amounts
from .base import SidebarPanel, main_button


class SUREFOOT_PT_walk(SidebarPanel):
    bl_label = "Walk"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        for name in ("path", "ground", "speed", "gait"):
            layout.prop(walk, name)
        main_button(layout, "surefoot.bake_walk", "ACTION")


class WalkSubPanel(SidebarPanel):
    bl_parent_id = "SUREFOOT_PT_walk"
    bl_options = {"DEFAULT_CLOSED"}


class SUREFOOT_PT_steps(WalkSubPanel):
    bl_label = "Steps"

    def fill(self, layout: Any, obj: Any) -> None:
        for name in ("stride", "step_height", "facing", "end_turn", "travel"):
            layout.prop(settings_of(obj).walk, name)


class SUREFOOT_PT_body(WalkSubPanel):
    bl_label = "Body Movement"

    def fill(self, layout: Any, obj: Any) -> None:
        column = layout.column(align=True)
        column.use_property_split = False
        for field in fields(Amounts):
            column.prop(settings_of(obj).walk.amounts, field.name)


CLASSES = (SUREFOOT_PT_walk, SUREFOOT_PT_steps, SUREFOOT_PT_body)
