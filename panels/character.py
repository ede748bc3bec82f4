"""The Character panel: how a walk looks."""

from typing import Any

from ..addon.direct.correction_fields import FEATURE_SLOTS
from ..addon.props.root import highlighted, settings_of
from ..addon.walk.automatic import automatic_of
from ..addon.walk.features_in_use import features_of
from ..addon.walk.reading_settings import AMOUNTS
from ..core.conflicts import ruling_out
from ..core.gait.moods import MOODS
from .base import BoneList, RowList, editable_list, main_button, paragraph
from .fields import automatic, bone_field, unless_ruled_out
from .walk import WalkPanel

MOVED_PARTS = {
    "arms_down": "arms", "arm_swing": "arms", "tail": "tail", "steady_head": "neck",
    "counter_turn": "spine", "spine_bend": "back", "foot_roll": "feet",
}  # fmt: skip


class SUREFOOT_PT_character(WalkPanel):
    bl_label = "Character"
    manual = "tasks/give-it-character"

    def fill(self, layout: Any, obj: Any) -> None:
        layout.use_property_split = False
        column = layout.column(align=True)
        for name in MOODS:
            column.prop(settings_of(obj).walk.moods, name)


class CharacterPanel(WalkPanel):
    bl_parent_id = "SUREFOOT_PT_character"


class SUREFOOT_PT_steps(CharacterPanel):
    bl_label = "Steps"
    manual = "reference/walking#speed-and-steps"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        in_use = features_of(obj)
        found = automatic_of(obj)
        if column := unless_ruled_out(layout, in_use, "STRIDE"):
            automatic(column, walk, "stride", found.stride if found else None)
        if column := unless_ruled_out(layout, in_use, "STEP_HEIGHT"):
            height = found.step_height if found else None
            if "CLIP" in in_use:
                unknown = ("The clip's", height or 1.0)
                automatic(column, walk, "step_height", None, "Height", unknown=unknown)
            else:
                automatic(column, walk, "step_height", height, "Height")
        if column := unless_ruled_out(layout, in_use, "STANCE_WIDTH"):
            column.prop(walk, "stance_width", text="Wider By")
        if column := unless_ruled_out(layout, in_use, "FACING", "KEYED_FACING"):
            column.prop(walk, "facing")
        if column := unless_ruled_out(layout, in_use, "END_TURN"):
            column.prop(walk, "end_turn")
        if column := unless_ruled_out(layout, in_use, "IRREGULARITY"):
            column.prop(walk, "irregularity")
            column.prop(walk, "seed")


class SUREFOOT_PT_body(CharacterPanel):
    bl_label = "Body Movement"
    manual = "reference/gaits#body-movement"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        in_use = features_of(obj)
        layout.use_property_split = False
        if column := unless_ruled_out(layout, in_use, "BODY_MOVEMENT"):
            for name in AMOUNTS:
                if MOVED_PARTS.get(name) not in settings.lacks.split():
                    column.prop(settings.walk.amounts, name)
        elif conflict := ruling_out("BODY_MOVEMENT", in_use):
            paragraph(layout, conflict.message, "INFO")
        layout.prop(settings.walk.amounts, "ease")


class SUREFOOT_UL_chains(BoneList):
    def describe(self, item: Any) -> tuple[str, str, bool]:
        return item.bone, "FORCE_HARMONIC", True


class SUREFOOT_PT_chains(CharacterPanel):
    bl_label = "Tails and Ears"
    manual = "reference/gaits#tails-and-ears"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        if not settings.chains_listed:
            paragraph(layout, "Set Up Rig lists the ones that it finds.", "INFO")
        if chain := editable_list(layout, "SUREFOOT_UL_chains", settings, "chain"):
            bone_field(layout, chain, "bone", obj)
            layout.prop(chain, "stiffness")
            layout.prop(chain, "thickness")


class SUREFOOT_UL_injuries(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        symbol = "BONE_DATA" if item.injury == "NONE" else "ERROR"
        row.label(text=item.hip, icon=symbol, translate=False)


class SUREFOOT_PT_injury(CharacterPanel):
    bl_label = "Injury"
    manual = "reference/creatures#injury"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        layout.template_list(
            "SUREFOOT_UL_injuries", "", settings, "legs", settings, "active_leg", rows=3
        )
        if not (leg := highlighted(settings, "leg")):
            return
        layout.prop(leg, "injury")
        if leg.injury == "NONE":
            return
        if column := unless_ruled_out(layout, features_of(obj), "INJURY_FRAME"):
            column.prop(leg, "injury_frame")
        layout.prop(leg, "severity" if leg.injury == "LAME" else "hide_lost")


class SUREFOOT_UL_muteable(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        number = row.row()
        number.ui_units_x = 1
        number.label(text=str(index + 1))
        row.prop(item, "name", text="", emboss=False)
        row.prop(item, "mute", text="", emboss=False, icon="HIDE_ON" if item.mute else "HIDE_OFF")


class SUREFOOT_PT_corrections(CharacterPanel):
    bl_label = "Corrections"
    manual = "tasks/correct-a-walk"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        main_button(layout, "surefoot.add_correction", "POSE_HLT")
        if not settings.fields:
            paragraph(layout, "Stop at a frame that looks wrong, pose it, and press this.", "INFO")
            return
        if field := editable_list(layout, "SUREFOOT_UL_muteable", settings, "field"):
            column = layout.column(align=True)
            for slot in FEATURE_SLOTS:
                column.prop(field, slot, text="Alike In" if slot == FEATURE_SLOTS[0] else " ")
            column.prop(field, "mirrored")
            column.prop(settings, "show_plot")
            _examples(layout, field)
        layout.operator("surefoot.copy_corrections", icon="COPYDOWN")


def _examples(layout: Any, field: Any) -> None:
    row = layout.row()
    row.template_list(
        "SUREFOOT_UL_muteable", "examples", field, "examples", field, "active_example", rows=3
    )
    buttons = row.column(align=True)
    buttons.operator("surefoot.jump_to_example", text="", icon="TIME")
    buttons.operator("surefoot.remove_example", text="", icon="REMOVE")
    if example := highlighted(field, "example"):
        layout.prop(example, "strength")


CLASSES = (
    SUREFOOT_UL_chains,
    SUREFOOT_UL_injuries,
    SUREFOOT_UL_muteable,
    SUREFOOT_PT_character,
    SUREFOOT_PT_steps,
    SUREFOOT_PT_body,
    SUREFOOT_PT_chains,
    SUREFOOT_PT_injury,
    SUREFOOT_PT_corrections,
)
