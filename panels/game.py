"""The Game panel."""

from typing import Any

from ..addon.game.root_bone import lacks_root
from ..addon.props.root import settings_of
from ..core.direct.locomotion import GROUPS
from .base import SidebarPanel, main_button, paragraph


class SUREFOOT_PT_game(SidebarPanel):
    bl_label = "Game"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        game = settings_of(obj).game
        column = layout.column(align=True)
        column.use_property_split = False
        for name in (*GROUPS, "root_motion"):
            row = column.row()
            row.active = name not in ("directions", "starts") or game.walk or game.run
            row.prop(game, name)
        if game.root_motion and lacks_root(obj):
            paragraph(layout, "No one bone carries the journey alone.", "INFO")
            layout.operator("surefoot.add_root_bone", icon="BONE_DATA")
        main_button(layout, "surefoot.bake_locomotion_set", "ACTION")
        layout.operator("surefoot.export_locomotion_set", icon="EXPORT")


CLASSES = (SUREFOOT_PT_game,)
