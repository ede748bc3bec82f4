"""The Training panel."""

from typing import Any

from ..addon.actions.rates import rate_of
from ..addon.neural.background import Training, training_of
from ..addon.props.root import highlighted, settings_of
from ..addon.props.training import CHOICES, FAULTS
from ..core.learning.training import time_left
from .base import RowList, SidebarPanel, editable_list, main_button, paragraph
from .fields import automatic
from .solver import draw_controller

NAMES = {name: label for name, label, *_ in CHOICES + FAULTS} | {"SKIP": "Left Out"}
BROKEN = {name for name, *_ in FAULTS}


class SUREFOOT_UL_clips(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        row.prop(item, "enabled", text="")
        flagged = not item.action or any(each.style in BROKEN for each in item.found)
        name = item.action.name if item.action else "No action"
        row.label(text=name, icon="ERROR" if flagged else "NONE", translate=False)


class SUREFOOT_UL_stretches(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        words = f"{NAMES[item.style]} {item.start}–{item.end}"
        row.label(text=words, icon="ERROR" if item.style in BROKEN else "NONE")


class SUREFOOT_PT_training(SidebarPanel):
    bl_label = "Training"
    job = "TRAIN"
    manual = "tasks/train-on-capture"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj).training
        training = training_of(obj)
        editable_list(layout, "SUREFOOT_UL_clips", settings, "clip")
        if not any(clip.enabled for clip in settings.clips):
            paragraph(layout, "With no clips, it learns from the Gait controller.", "INFO")
        if training and training.state == "RUNNING":
            done = training.progress.done
            left = training.progress.seconds_left
            layout.progress(
                factor=done, text=f"{done:.0%}, {time_left(left)}" if done else "Starting"
            )
            main_button(layout, "surefoot.stop_training", "PAUSE")
        else:
            main_button(layout, "surefoot.train_controller", "PLAY")
        if training:
            _outcome(layout, training)
            layout.prop(settings, "show_losses")


def _outcome(layout: Any, training: Training) -> None:
    if training.state == "STOPPED":
        text = f"Resume from {training.progress.done:.0%}"
        layout.operator("surefoot.train_controller", text=text).filepath = training.filepath
    elif training.state == "FAILED":
        paragraph(layout, training.error, "ERROR")
    elif training.state == "DONE":
        paragraph(layout, "Trained. Press Bake Walk or Drive.", "CHECKMARK")


class TrainingSubPanel(SidebarPanel):
    bl_parent_id = "SUREFOOT_PT_training"
    bl_options = {"DEFAULT_CLOSED"}


class SUREFOOT_PT_labels(TrainingSubPanel):
    bl_label = "Clip and Labels"
    manual = "reference/neural#labels"
    bakes = "surefoot.train_controller"

    def fill(self, layout: Any, obj: Any) -> None:
        if not (clip := highlighted(settings_of(obj).training, "clip")):
            layout.label(text="Add a clip first")
            return
        layout.prop(clip, "action")
        automatic(layout, clip, "fps", rate_of(clip.action, obj))
        row = layout.row(align=True)
        row.operator("surefoot.label_clips")
        row.operator("surefoot.play_clip")
        layout.label(text="Found:")
        layout.template_list("SUREFOOT_UL_stretches", "", clip, "found", clip, "active_found")
        layout.label(text="Your labels, which win:")
        if label := editable_list(layout, "SUREFOOT_UL_stretches", clip, "label"):
            column = layout.column(align=True)
            for name in ("style", "start", "end"):
                column.prop(label, name)


class SUREFOOT_PT_minutes(TrainingSubPanel):
    bl_label = "Minutes per Style"
    manual = "reference/neural#labels"

    def fill(self, layout: Any, obj: Any) -> None:
        column = layout.column(align=True)
        for tally in (each for each in settings_of(obj).training.tallies if each.name):
            row = column.split(factor=0.36)
            row.active = tally.name not in (*BROKEN, "SKIP")
            row.label(text=NAMES.get(tally.name, tally.name))
            row.label(text=f"{tally.minutes:.1f}" + f" + {tally.made:.1f} made" * bool(tally.made))
        layout.operator("surefoot.label_clips")


class SUREFOOT_PT_network(TrainingSubPanel):
    bl_label = "Network and Data"
    manual = "reference/neural#training"
    bakes = "surefoot.train_controller"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj).training
        for name in ("size", *("experts", "width") * (settings.size == "CUSTOM"), "effort", "seed"):
            layout.prop(settings, name)
        column = layout.column(align=True)
        column.use_property_split = False
        for name in ("mirror", "make_styles", "practice"):
            column.prop(settings, name)
        layout.operator("surefoot.export_features", icon="EXPORT")


class SUREFOOT_PT_model(SidebarPanel):
    bl_label = "Walk with a Model"
    job = "TRAIN"
    manual = "reference/neural#running"
    bakes = "surefoot.bake_walk"

    def fill(self, layout: Any, obj: Any) -> None:
        draw_controller(layout, settings_of(obj).walk)


CLASSES = (
    SUREFOOT_UL_clips, SUREFOOT_UL_stretches, SUREFOOT_PT_training, SUREFOOT_PT_labels,
    SUREFOOT_PT_minutes, SUREFOOT_PT_network, SUREFOOT_PT_model,
)  # fmt: skip
