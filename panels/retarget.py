"""The Capture and Clips panel."""

from typing import Any

from ..addon.props.root import highlighted, settings_of
from .base import RowList, SidebarPanel, main_button, paragraph


class SUREFOOT_UL_pairs(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        row.label(text=item.bone, translate=False)
        symbol = "NONE" if item.source == item.found else "GREASEPENCIL"
        row.label(text=item.source or "Its parent", icon=symbol, translate=False)


class SUREFOOT_PT_retarget(SidebarPanel):
    bl_label = "Capture and Clips"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj).retarget
        layout.operator("surefoot.import_clips", icon="FILE_FOLDER")
        layout.prop(settings, "source")
        row = layout.row()
        row.enabled = bool(settings.source)
        main_button(row, "surefoot.retarget", "ARMATURE_DATA")


class SUREFOOT_PT_pairs(SidebarPanel):
    bl_label = "Pairs"
    bl_parent_id = "SUREFOOT_PT_retarget"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj).retarget
        layout.operator("surefoot.find_pairs", icon="VIEWZOOM")
        if not (settings.pairs and settings.source):
            paragraph(layout, "Retarget finds them by itself.", "INFO")
            return
        layout.template_list("SUREFOOT_UL_pairs", "", settings, "pairs", settings, "active_pair")
        if pair := highlighted(settings, "pair"):
            layout.prop_search(pair, "source", settings.source.data, "bones")


CLASSES = (SUREFOOT_UL_pairs, SUREFOOT_PT_retarget, SUREFOOT_PT_pairs)
