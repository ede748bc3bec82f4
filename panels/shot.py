"""The Shot panel: frames and ends, the director's notes, and polish."""

from typing import Any

from ..addon.props.root import settings_of
from ..addon.walk.features_in_use import features_of
from .base import BoneList, RowList, editable_list, paragraph
from .fields import bone_field, unless_ruled_out
from .walk import WalkPanel


class SUREFOOT_UL_walks(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        settings = settings_of(item.id_data)
        walk = settings.walk if index == settings.shown_walk else item.walk
        row.prop(item, "name", text="", emboss=False)
        row.label(text=f"{walk.frame_start}-{walk.frame_end}", translate=False)


class SUREFOOT_UL_masks(BoneList):
    def describe(self, item: Any) -> tuple[str, str, bool]:
        return item.bone, "BONE_DATA", True


class SUREFOOT_PT_shot(WalkPanel):
    bl_label = "Shot"
    manual = "tasks/fit-a-shot"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        walk = settings.walk
        if settings.walks:
            editable_list(layout, "SUREFOOT_UL_walks", settings, "walk")

        layout.prop(walk, "use_range", text="Range")
        if walk.use_range:
            column = layout.column(align=True)
            column.alert = walk.frame_end <= walk.frame_start
            column.prop(walk, "frame_start")
            column.prop(walk, "frame_end")

        in_use = features_of(obj)
        layout.prop(walk, "entry")
        if walk.entry == "MOVING" and (column := unless_ruled_out(layout, in_use, "ENTRY_PHASE")):
            column.prop(walk, "entry_phase")
        layout.prop(walk, "exit")
        if walk.exit == "MOVING" and (column := unless_ruled_out(layout, in_use, "EXIT_PHASE")):
            row = column.row(heading="Phase", align=True)
            row.prop(walk, "use_exit_phase", text="")
            value = row.row()
            value.active = walk.use_exit_phase
            value.prop(walk, "exit_phase", text="")
        if not settings.walks:
            layout.operator("surefoot.add_walk", text="Add Another Walk", icon="ADD")


class SUREFOOT_PT_notes(WalkPanel):
    bl_label = "Look and Carry"
    bl_parent_id = "SUREFOOT_PT_shot"
    manual = "reference/shots#look-and-carry"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        walk = settings.walk
        layout.prop(walk, "look_target")
        if walk.look_target:
            layout.prop(walk, "look_weight")

        for arm in settings.arms:
            column = layout.column(align=True)
            column.prop(arm, "mode", text=arm.name, translate=False)
            if arm.mode == "HOLD":
                column.prop(arm, "target")
            if arm.mode in ("CARRY", "HOLD"):
                column.prop(arm, "influence")
        if not settings.arms and "arms" not in settings.lacks.split():
            paragraph(layout, "The arms are listed here after the next bake.", "INFO")

        if not walk.masks:
            layout.operator("surefoot.add_mask", text="Mask Bones Out", icon="ADD")
        elif mask := editable_list(layout, "SUREFOOT_UL_masks", walk, "mask"):
            bone_field(layout, mask, "bone", obj)
            layout.prop(mask, "children")


class SUREFOOT_PT_polish(WalkPanel):
    bl_label = "Keys and Polish"
    bl_parent_id = "SUREFOOT_PT_shot"
    manual = "reference/shots#polish"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        if column := unless_ruled_out(layout, features_of(obj), "ACTION_OUTPUT"):
            column.prop(walk, "output")
        layout.prop(walk, "travel")
        layout.prop(walk, "key_spacing")
        if walk.key_spacing == "REDUCED":
            layout.prop(walk, "key_tolerance")
        layout.prop(walk, "use_markers", text="Markers")
        column = layout.column(align=True)
        column.operator("surefoot.add_polish_layer", icon="NLA_PUSHDOWN")
        column.operator("surefoot.plant_feet", icon="PINNED")


CLASSES = (
    SUREFOOT_UL_walks,
    SUREFOOT_UL_masks,
    SUREFOOT_PT_shot,
    SUREFOOT_PT_notes,
    SUREFOOT_PT_polish,
)
