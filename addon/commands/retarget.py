"""What `surefoot retarget` does: read a file of capture once, and put it on each character."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from bpy.types import Object

from ...core.clip.recording import Recording, find_up
from ...core.detection.recorded import take_of
from ...core.errors import SurefootError
from ...core.maths.arrays import UP, affine
from ...core.maths.rotations import between
from ...core.maths.series import between_rows
from ...core.progress import Job
from ..blender.safeguard import at_frame
from ..blender.timing import extend_scene, first_frame, scene_fps
from ..blender.units import counted
from ..game.exporting import export_actions
from ..retarget.files import SUFFIXES, read_file
from ..retarget.retargeting import bake_onto, pairing_for, read_target
from ..shot.output import plain_output
from ..walk.advice import bake_warnings
from ..walk.baking import Baked, concluded
from ..walk.character import Character
from .opening import check_exists, open_empty, sentence
from .report import report_bake
from .saving import Exporter
from .terminal import Terminal

FEWEST_FRAMES = 3


def read_capture(file: Path, terminal: Terminal) -> list[Recording]:
    """Every take in it, upright. They need nothing of the scene, so they outlast it."""
    try:
        check_exists(file)
        if file.suffix.lower() not in SUFFIXES:
            raise SurefootError("The capture must be a BVH, FBX or glTF file")
        with terminal.step(f"Reading {file}"):
            open_empty()
            _, takes, doubts = read_file(file.absolute())
    except SurefootError as error:
        raise SurefootError(f"{file}: {sentence(error)}") from error

    terminal.say(f"{file}: {counted(len(takes), 'take')}", *map(sentence, doubts))
    upright = affine(between(find_up(takes[0]), UP), np.zeros(3))
    return [
        replace(each.moved(upright), name=each.name.removeprefix(f"{file.stem} ")) for each in takes
    ]


def retarget(takes: list[Recording], terminal: Terminal, rigs: list[Object]) -> Exporter:
    """Each take becomes an action. One that cannot is left out, unless none can."""
    (obj,) = rigs
    actions = []
    refusals = []
    with at_frame(first_frame(), but=[obj]):
        character, _ = read_target(obj)
        for number, take in enumerate(takes, start=1):
            label = f"Retargeting {take.name} ({number} of {len(takes)})"
            try:
                baked = terminal.run(label, _bake_take(character, take))
            except SurefootError as error:
                refusals.append((take.name, sentence(error)))
                continue
            actions.append(baked.action)
            report_bake(obj, baked, terminal)

    if not actions:
        raise SurefootError(f"The capture does not fit {obj.name}. {refusals[0][1]}")
    for name, cause in refusals:
        terminal.say(f'{obj.name}: "{name}" is left out. {cause}')
    return partial(export_actions, obj, actions)


def _bake_take(character: Character, recording: Recording) -> Job[Baked]:
    yield 0.0
    take = take_of(_at_rate(recording, scene_fps()))
    baked = yield from bake_onto(character, pairing_for(character, take), take, scene_fps())

    first = first_frame()
    output = plain_output(character, baked, first, "Retargeted")
    output = replace(output, name=f"{character.object.name} {recording.name}")
    planted = [foot.planted for foot in baked.plan.feet]
    action = character.write(baked, planted, output, lambda action, fresh: None)
    action.use_fake_user = True  # or the next take would replace it
    extend_scene(first + baked.motion.frames - 1)
    return concluded(action, bake_warnings(character, baked, first))


def _at_rate(recording: Recording, fps: float) -> Recording:
    step = recording.fps / fps
    count = max(int((len(recording.matrices) - 1) / step + 1e-6) + 1, FEWEST_FRAMES)
    matrices = between_rows(recording.matrices, step * np.arange(count))
    return replace(recording, matrices=matrices, fps=fps)
