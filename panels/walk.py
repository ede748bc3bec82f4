"""The Walk panel: the few things that every walk needs."""

from typing import Any

import bpy

from ..addon.actions.bakes import record_of, shown_bake
from ..addon.actions.checks import FIGURES, Check, check_of
from ..addon.blender.selection import working_armature
from ..addon.props.root import settings_of
from ..addon.props.walking.walk import GAITS
from ..addon.walk.automatic import automatic_of, baked_timing
from ..addon.walk.clips import listed_actions
from ..addon.walk.features_in_use import features_of
from ..addon.walk.presets import PRESET_FOLDER, chosen, is_shipped
from ..core.check.verdict import LIMITS
from .base import SidebarPanel, labelled, main_button, paragraph
from .fields import automatic, unless_ruled_out

GAIT_LABELS = {name: label for name, label, *_ in GAITS}


class SUREFOOT_MT_walk_presets(bpy.types.Menu):
    """Start from a kind of walk, or from one that you have saved"""

    bl_label = "Presets"
    preset_subdir = PRESET_FOLDER
    preset_operator = "surefoot.load_walk_preset"

    def draw(self, context: Any) -> None:
        self.draw_preset(context)


class SUREFOOT_MT_gaits(bpy.types.Menu):
    """The order in which the feet fall"""

    bl_label = "Gait"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        obj = working_armature(context)
        found = automatic_of(obj)
        for name in GAIT_LABELS:
            if found is None or name in ("AUTO", *found.gaits):
                layout.prop_enum(settings_of(obj).walk, "gait", name)


class WalkPanel(SidebarPanel):
    """One of those that Bake Walk reads."""

    bl_options = {"DEFAULT_CLOSED"}
    job = "WALK"
    bakes = "surefoot.bake_walk"


class SUREFOOT_PT_walk(SidebarPanel):
    bl_label = "Walk"
    job = "WALK"
    manual = "tutorial"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        in_use = features_of(obj)
        row = layout.row(align=True)
        row.operator("surefoot.draw_path", icon="GREASEPENCIL")
        row.operator("surefoot.drive", icon="AUTO")
        layout.prop(walk, "path")
        if "FOLLOWING" in in_use:
            layout.prop(walk, "copy_turn")

        _presets(layout, obj)
        _speed_and_gait(layout, obj, in_use)
        if walk.controller != "GAIT":
            layout.prop(walk, "controller")
        if clips := listed_actions(obj):
            paragraph(
                layout, f'It uses the clip "{clips[0].name}". Change that under Clips.', "ACTION"
            )

        main_button(layout, "surefoot.bake_walk", "ACTION")
        draw_check(layout, obj)


def _presets(layout: Any, obj: Any) -> None:
    file = chosen.get(obj.session_uid)
    name = bpy.path.display_name(file.name, title_case=False) if file else "Choose"
    row = labelled(layout, "Preset")
    row.menu("SUREFOOT_MT_walk_presets", text=name, translate=file is None)
    row.operator("surefoot.add_walk_preset", text="", icon="ADD")
    if file and not is_shipped(file):
        button = row.operator("surefoot.add_walk_preset", text="", icon="REMOVE")
        button.name = file.stem
        button.remove_name = True


def _speed_and_gait(layout: Any, obj: Any, in_use: set[str]) -> None:
    walk = settings_of(obj).walk
    found = automatic_of(obj)
    is_timed = not walk.speed and walk.use_range and bool(in_use & {"PATH", "WAYPOINTS"})
    if column := unless_ruled_out(layout, in_use, "SPEED", "KEYED_SPEED"):
        if is_timed:
            timing = baked_timing(obj)
            speed = timing.speed if timing else None
            automatic(column, walk, "speed", speed, source="Baked", unknown=("Fits the range", 1.0))
        else:
            automatic(column, walk, "speed", found.speed if found else None)
    if column := unless_ruled_out(layout, in_use, "GAIT"):
        text = GAIT_LABELS[walk.gait]
        if walk.gait == "AUTO" and found and not is_timed:
            text = f"Auto: {GAIT_LABELS[found.gait]}"
        labelled(column, "Gait").menu("SUREFOOT_MT_gaits", text=text)


def draw_check(layout: Any, obj: Any, kind: str = "") -> None:
    """Of the bake that is playing, if it has one. With a `kind`, only of a bake of that kind."""
    is_wanted = kind in ("", record_of(shown_bake(obj)).get("kind"))
    if not (is_wanted and (check := check_of(obj))):
        return
    box = layout.box()
    if check.faults:
        _draw_faults(box, check)
    else:
        slide, sink = (check.figures.get(kind, 0.0) for kind in ("slide", "sink"))
        column = box.column(align=True)
        column.label(text="The feet hold the ground", icon="CHECKMARK")
        column.label(text=f"Slide {slide:.1%}, sink {sink:.1%}", icon="BLANK1")

    for warning in check.warnings:
        paragraph(box, warning, "ERROR")
    if check.warnings:
        box.operator("surefoot.open_manual", text="What to Do", icon="HELP").page = "warnings"


def _draw_faults(layout: Any, check: Check) -> None:
    column = layout.column(align=True)
    for kind, (label, form) in FIGURES.items():
        figure = check.figures.get(kind, 0.0)
        row = column.split(factor=0.7)
        row.alert = figure > (0 if kind == "flip" else LIMITS[kind])
        row.label(text=label)
        row.label(text=format(figure, form))
    for index, (frame, message) in enumerate(check.faults):
        paragraph(layout, message, "ERROR")
        row = layout.row(align=True)
        row.operator(
            "surefoot.jump_to_fault", text=f"Go to Frame {frame}", icon="TIME"
        ).index = index
        row.operator("surefoot.open_manual", text="", icon="HELP").page = "warnings"


CLASSES = (SUREFOOT_MT_walk_presets, SUREFOOT_MT_gaits, SUREFOOT_PT_walk)
