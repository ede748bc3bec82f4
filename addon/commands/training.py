"""What `surefoot import` and `surefoot train` do."""

from argparse import Namespace
from contextlib import closing, suppress
from math import isfinite
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.learning import training
from ...core.progress import Job
from ..neural.training import Lesson, adopt, export, prepare_lesson, with_suffix
from ..props.root import settings_of
from ..retarget.files import clip_files
from ..retarget.importing import import_clips
from .inputs import Inputs
from .opening import open_empty, open_file
from .outputs import BLEND
from .rigs import armatures, only_one
from .saving import save_blend
from .terminal import Terminal


def import_folder(asked: Namespace, terminal: Terminal) -> None:
    output = asked.output
    _inputs(asked.folder, asked.onto).check(output)
    if output.suffix != BLEND or output.is_dir() or not output.parent.is_dir():
        raise SurefootError(f"The output {output} must be a .blend file in a folder that exists.")
    if not (isfinite(asked.scale) and asked.scale >= 0):
        raise SurefootError("The scale must be a positive number.")

    rig = _open_rig(asked.onto, asked.armature, terminal) if asked.onto else None
    _imported(asked.folder, rig, terminal, asked.scale, asked.up)
    save_blend(output)
    terminal.say(f"Saved {output}")


def train(asked: Namespace, terminal: Terminal) -> None:
    """A training that is interrupted resumes when the command is given again."""
    source = asked.source
    inputs = _inputs(source, None) if source.is_dir() else Inputs([source])
    inputs.check(Path(with_suffix(str(asked.output))))
    if asked.features:
        inputs.check(asked.features)

    if source.is_dir():
        rig = _imported(source, None, terminal)
    else:
        rig = _open_rig(source, asked.armature, terminal)
    _apply(asked, settings_of(rig).training)
    if asked.features:
        terminal.run("Exporting the features", export(rig, str(asked.features)))
    train_rig(rig, asked.output, terminal, resume=not asked.restart)


def train_rig(obj: Object, model: Path, terminal: Terminal, *, resume: bool) -> None:
    lesson = terminal.run("Preparing the examples", prepare_lesson(obj, str(model), resume))
    terminal.say(lesson.material.summary)
    for warning in lesson.material.warnings:
        terminal.say(warning)
    terminal.run("Training", _trained_aloud(lesson, terminal))
    adopt(obj, str(model))
    terminal.say(f"Saved {lesson.path}")


def _trained_aloud(lesson: Lesson, terminal: Terminal) -> Job[None]:
    """Each new measure of the error is printed."""
    told = 0
    with closing(training.train(lesson.data, lesson.recipe, lesson.path, lesson.resume)) as steps:
        for progress in steps:
            if len(progress.losses) > told:
                told = len(progress.losses)
                _, own, held_out = progress.losses[-1]
                left = training.time_left(progress.seconds_left)
                errors = f"error {own:.4f}, held out {held_out:.4f}"
                terminal.say(f"{progress.done:4.0%}  {errors}  {left}")
            yield progress.done


def _apply(asked: Namespace, settings: Any) -> None:
    for name in ("size", "effort", "seed"):
        if (value := getattr(asked, name)) is not None:
            limits = settings.bl_rna.properties[name]
            if name != "size" and not limits.hard_min - 1e-9 <= value <= limits.hard_max:
                raise SurefootError(
                    f"The {name} must be from {limits.hard_min:g} to {limits.hard_max:g}."
                )
            setattr(settings, name, value)


def _inputs(folder: Path, character: Path | None) -> Inputs:
    inputs = Inputs([character] if character else [])
    with suppress(SurefootError):  # the import will say what is wrong with the folder
        inputs.add(clip_files(folder))
    return inputs


def _open_rig(file: Path, name: str | None, terminal: Terminal) -> Object:
    """The armature with this name, or else the one that has legs, and clips if any has."""
    try:
        with terminal.step(f"Opening {file}"):
            open_file(file)
    except SurefootError as error:
        raise SurefootError(f"{file}: {error}") from error
    ready = {name: rig for name, rig in armatures().items() if settings_of(rig).legs}
    if not ready:
        raise SurefootError(f"No armature in {file} has legs. Press Set Up Rig and save the file.")
    if name and name not in ready:
        raise SurefootError(
            f'"{name}" is not an armature with legs. These are: {", ".join(ready)}.'
        )
    rigs = [ready[name]] if name else [*ready.values()]
    return only_one([rig for rig in rigs if settings_of(rig).training.clips] or rigs)


def _imported(
    folder: Path, rig: Object | None, terminal: Terminal, scale: float = 0.0, up: str = "AUTO"
) -> Object:
    if rig is None:
        open_empty()
    imported = terminal.run(f"Importing {folder}", import_clips(folder, rig, scale, up))
    terminal.say(imported.summary, *imported.warnings)
    layer: Any = bpy.context.view_layer
    layer.objects.active = imported.rig
    return imported.rig
