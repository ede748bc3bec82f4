"""The Clips job: retargeting, a walk from cycles, and Lock Feet."""

from typing import Any

from ..addon.actions.rates import rate_of
from ..addon.blender.objects import in_scene
from ..addon.props.root import highlighted, settings_of
from .base import RowList, SidebarPanel, editable_list, labelled, main_button, paragraph
from .fields import automatic, style_menu
from .walk import draw_check


class SUREFOOT_UL_pairs(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        row.label(text=item.bone, translate=False)
        symbol = "NONE" if item.source == item.found else "GREASEPENCIL"
        row.label(text=item.source or "Its parent", icon=symbol, translate=False)


class SUREFOOT_PT_retarget(SidebarPanel):
    bl_label = "Retarget"
    job = "CLIPS"
    manual = "tasks/use-capture"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj).retarget
        layout.operator("surefoot.import_clips", icon="FILE_FOLDER")
        layout.prop(settings, "source")
        if not in_scene(settings.source):
            paragraph(layout, "Choose the armature that plays the animation.", "INFO")
        row = layout.row()
        row.enabled = in_scene(settings.source)
        main_button(row, "surefoot.retarget", "ARMATURE_DATA")
        draw_check(layout, obj, "last_retargeted")


class SUREFOOT_PT_pairs(SidebarPanel):
    bl_label = "Pairs"
    bl_parent_id = "SUREFOOT_PT_retarget"
    bl_options = {"DEFAULT_CLOSED"}
    manual = "reference/clips#retargeting"
    bakes = "surefoot.retarget"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj).retarget
        layout.operator("surefoot.find_pairs", icon="VIEWZOOM")
        if not (settings.pairs and settings.source):
            paragraph(layout, "Retarget finds them by itself.", "INFO")
            return
        layout.template_list("SUREFOOT_UL_pairs", "", settings, "pairs", settings, "active_pair")
        if pair := highlighted(settings, "pair"):
            layout.prop_search(pair, "source", settings.source.data, "bones")


class SUREFOOT_UL_cycles(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        row.label(text=item.action.name if item.action else "None", icon="ACTION", translate=False)


class SUREFOOT_PT_clip(SidebarPanel):
    bl_label = "Walk from Cycles"
    job = "CLIPS"
    manual = "tasks/use-capture#walk-it-along-a-path"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        layout.prop(walk, "source_action")
        if not walk.clips:
            layout.operator("surefoot.add_cycle", text="Blend More Cycles", icon="ADD")
        elif cycle := editable_list(layout, "SUREFOOT_UL_cycles", walk, "clip", noun="cycle"):
            layout.prop(cycle, "action")
            style_menu(labelled(layout, "Style"), cycle)
            automatic(layout, cycle, "fps", rate_of(cycle.action, obj))
        layout.prop(walk, "path")
        main_button(layout, "surefoot.bake_walk", "ACTION")
        draw_check(layout, obj, "last_walk")


class SUREFOOT_PT_analysis(SidebarPanel):
    bl_label = "The Clip's Steps"
    bl_parent_id = "SUREFOOT_PT_clip"
    bl_options = {"DEFAULT_CLOSED"}
    manual = "reference/clips#a-cycle-along-a-path"
    bakes = "surefoot.bake_walk"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        walk = settings.walk
        layout.operator("surefoot.analyse_clip", icon="VIEWZOOM")
        if not walk.source_action or walk.clip.action != walk.source_action:
            return
        column = layout.column(align=True)
        for name in ("start", "length", "speed"):
            column.prop(walk.clip, name)
        column = layout.column(align=True)
        column.use_property_split = False
        for leg in settings.legs:
            column.label(text=leg.foot or leg.shin, translate=False)
            row = column.row(align=True)
            row.prop(leg, "clip_land")
            row.prop(leg, "clip_lift")


class SUREFOOT_PT_lock_feet(SidebarPanel):
    bl_label = "Sliding Feet"
    job = "CLIPS"
    manual = "reference/clips#lock-feet"

    def fill(self, layout: Any, obj: Any) -> None:
        layout.operator("surefoot.lock_feet", icon="PINNED")
        draw_check(layout, obj, "last_locked")


CLASSES = (
    SUREFOOT_UL_pairs,
    SUREFOOT_UL_cycles,
    SUREFOOT_PT_retarget,
    SUREFOOT_PT_pairs,
    SUREFOOT_PT_clip,
    SUREFOOT_PT_analysis,
    SUREFOOT_PT_lock_feet,
)
