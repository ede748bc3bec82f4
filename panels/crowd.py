"""The Crowd panel."""

from typing import Any

import bpy

from ..addon.props.root import crowd_of
from ..addon.walk.crowds import selected_walkers
from ..addon.walk.features_in_use import features_of
from ..core.conflicts import ruling_out
from .base import SidebarPanel, main_button, paragraph


class SUREFOOT_PT_crowd(SidebarPanel):
    bl_label = "Crowd"
    job = "CROWD"
    manual = "tasks/bake-a-crowd"

    def fill(self, layout: Any, obj: Any) -> None:
        crowd = crowd_of(bpy.context.scene)
        count = len(selected_walkers(bpy.context))
        layout.prop(crowd, "variation")
        layout.prop(crowd, "seed")
        layout.prop(crowd, "give_way")
        if crowd.give_way:
            layout.prop(crowd, "gap")
        if crowd.give_way and (conflict := ruling_out("GIVE_WAY", features_of(obj))):
            paragraph(layout, f'For "{obj.name}", {conflict.message}', "INFO")
        if count < 2:
            paragraph(layout, "Select all the rigs. Each walks as it is set to under Walk.", "INFO")
        main_button(
            layout, "surefoot.bake_crowd", "COMMUNITY", f"Bake Crowd of {count}" * bool(count)
        )


CLASSES = (SUREFOOT_PT_crowd,)
