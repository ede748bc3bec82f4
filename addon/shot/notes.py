"""Read the director's notes, Look At and the arms' modes, as layers of the walk."""

from collections.abc import Callable
from functools import partial

from ...core.errors import SurefootError
from ...core.layers.busy_arm import Carry, Hold
from ...core.layers.layer import Layer
from ...core.layers.look import Look
from ...core.progress import Job
from ..blender.objects import in_scene
from ..props.root import settings_of
from ..rig.arms import arms_in_mode
from ..rig.eyes import find_eyes
from ..walk.character import Character
from ..walk.targets import TargetReader


def note_reader(reader: TargetReader) -> Callable[[range, bool], Job[list[Layer]]] | None:
    """None if there are no notes."""
    settings = settings_of(reader.character.object)
    target = settings.walk.look_target
    if target and not in_scene(target):
        raise SurefootError(f'"{target.name}" was deleted. Choose another object to look at.')
    busy = any(arm.mode in ("CARRY", "HOLD") for arm in settings.arms)
    return partial(_read, reader) if target or busy else None


def note_warnings(character: Character) -> list[str]:
    settings = settings_of(character.object)
    if not (character.controls and character.controls.under_clip):
        return []
    notes = ["Look At"] * bool(settings.walk.look_target)
    notes += [f"The mode of the {x.name}" for x in settings.arms if x.mode in ("CARRY", "HOLD")]
    return [f"{each} is left out: on a control rig, the Clip has those controls." for each in notes]


def _read(reader: TargetReader, frames: range, loops: bool) -> Job[list[Layer]]:
    """The arms hang from the chest, so they come after what turns it."""
    character = reader.character
    obj = character.object
    settings = settings_of(obj)
    layers: list[Layer] = []
    if target := settings.walk.look_target:
        handle = yield from reader.handle(target, frames)
        weights = reader.weights("walk.look_weight", frames)
        eyes = find_eyes(character.armature, character.rig)
        layers.append(Look(handle, weights, eyes, loops, target.name))

    if carrying := arms_in_mode(obj, character.rig, "CARRY"):
        loads = {arm: reader.arm_weights(index, frames) for index, arm in carrying.items()}
        layers.append(Carry(loads, loops))
    for index, arm in arms_in_mode(obj, character.rig, "HOLD").items():
        handle = yield from reader.handle(settings.arms[index].target, frames)
        layers.append(Hold(arm, reader.arm_weights(index, frames), handle))
    return layers
