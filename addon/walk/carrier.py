"""How its parents, constraints or drivers carry the armature about during a walk."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.maths.arrays import Array, inverse_affine, transform
from ...core.motion import Motion
from ...core.progress import Job
from ...core.skeleton import lineage
from ..actions.key_writer import KeyWriter
from ..actions.keyed_settings import input_curves
from ..actions.on_top import playing_instead
from ..actions.worlds import sample_worlds
from ..blender.playback import skin_disabled
from ..blender.rows import COLUMNS
from ..blender.timing import first_frame, show_frame
from ..rig.bypass import influenced
from ..scene.animation import driver_paths, strip_paths
from ..scene.dependencies import TRANSFORM, constraint_targets, may_be_carried, may_lead
from .character import Character

APART = 0.01  # leg lengths by which a carrier may take the feet elsewhere than the body


def carrier_reader(character: Character, first: int) -> Callable[[range], Job[Array]] | None:
    """For frames counted from `first`: motions (frames, 4, 4) from where it was measured."""
    obj = character.object
    if may_be_carried(obj) or _is_driven(obj) or _carried_bones(character):
        return partial(_motions, character, first)
    return None


def carrier_warnings(character: Character, moves_object: bool) -> list[str]:
    """An object's keys can make up for a parent, but not for what overrides them."""
    obj = character.object
    others = (x for x in obj.constraints if x.enabled and x.influence and x.type != "CHILD_OF")
    causes = [f'the constraint "{each.name}"' for each in others] + ["a driver"] * _is_driven(obj)
    causes += [f'a constraint or driver on "{name}"' for name in _carried_bones(character)]
    return [
        f'"{obj.name}" has {cause}, which may override the keys that make it travel. '
        "Set Travel to Root Bone."
        for cause in causes[:moves_object]
    ]


def _is_driven(obj: Object) -> bool:
    """In a way that the walk's own keys will not put an end to."""
    deltas = (path for path in strip_paths(obj) if path.startswith("delta_"))
    return any(deltas) or any(path.startswith(TRANSFORM) for path in driver_paths(obj))


def _carried_bones(character: Character) -> list[str]:
    """Of the body and the bones above it, those that a driver or another object may move."""
    armature = character.armature
    obj = character.object
    if not armature.constrained:
        return []
    driven = {path.rpartition(".")[0] for path in driver_paths(obj) if path.endswith((*COLUMNS,))}
    found = []
    for index in lineage(armature.skeleton.parents, character.rig.body_bone):
        bone = armature.bones[index]
        leaders = (each for each in constraint_targets(bone) if each != obj)
        if bone.path_from_id() in driven or any(map(may_lead, leaders)):
            found.append(bone.name)
    return found


def _motions(character: Character, first: int, frames: range) -> Job[Array]:
    obj: Any = character.object
    frames = range(first + frames.start, first + frames.stop)
    by_parent = obj.parent and obj.parent_type == "OBJECT" and obj.parent.type != "CURVE"
    bones = _carried_bones(character)
    if by_parent and not (obj.constraints or _is_driven(obj) or bones):
        (home,) = yield from sample_worlds([obj.parent], range(first_frame(), first_frame() + 1))
        (worlds,) = yield from sample_worlds([obj.parent], frames)
        return np.asarray(worlds @ inverse_affine(home))

    armature = character.armature
    rig = character.rig
    watched = [rig.body_bone, *(leg.bones.end for leg in rig.legs)]
    seen = []
    with _held_standing(character), skin_disabled(obj):
        for frame in (first_frame(), *frames):
            show_frame(frame)
            seen.append(
                armature.world @ armature.matrices()[watched] if bones else [armature.world]
            )
            yield len(seen) / (len(frames) + 1)

    motions = np.array(seen[1:]) @ inverse_affine(np.array(seen[0]))
    places = transform(motions, rig.placement[0])
    if np.ptp(places, axis=1).max() > APART * rig.size:
        raise SurefootError(
            f'A constraint or a driver moves "{bones[-1]}" over time, but not the feet with it. '
            "Turn it off, or put it on the root bone."
        )
    return np.asarray(motions[:, 0])


@contextmanager
def _held_standing(character: Character) -> Iterator[None]:
    """By an action like the walk's, which hides any NLA strips."""
    obj = character.object
    stood = character.stood
    holding = bpy.data.actions.new("Surefoot")
    try:
        writer = KeyWriter(holding, obj, first_frame())
        writer.write_bones(
            character.armature, Motion(1, {}, {}), stood.rows, range(len(stood.rows))
        )
        for name, columns in COLUMNS.items():
            writer.write(name, stood.start.object_row[None, columns], "Object Transforms")
        for curve in input_curves(obj):
            writer.copy(curve)
        with (
            playing_instead(character.armature, holding, stood.rows),
            influenced(obj, character.influences),
        ):
            yield
    finally:
        bpy.data.actions.remove(holding)
