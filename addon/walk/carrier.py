"""How its parents, constraints or drivers carry the armature object about during a walk."""

from collections.abc import Callable
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.maths.arrays import Array, inverse_affine
from ...core.progress import Job
from ..actions.key_writer import KeyWriter
from ..actions.on_top import playing_instead
from ..actions.worlds import sample_worlds
from ..blender.playback import skin_disabled
from ..blender.rows import COLUMNS, write_object_row
from ..blender.timing import first_frame
from ..scene.animation import driver_paths, strip_paths
from ..scene.dependencies import TRANSFORM, may_be_carried
from .character import Character


def carrier_reader(character: Character, first: int) -> Callable[[range], Job[Array]] | None:
    """For frames counted from `first`: motions (frames, 4, 4) from where it was measured."""
    obj = character.object
    if not (may_be_carried(obj) or _is_driven(obj)):
        return None
    return partial(_motions, character, first)


def carrier_warnings(obj: Object, moves_object: bool) -> list[str]:
    """An object's keys can make up for a parent, but not for what overrides them."""
    others = (x for x in obj.constraints if x.enabled and x.influence and x.type != "CHILD_OF")
    causes = [f'the constraint "{each.name}"' for each in others] + ["a driver"] * _is_driven(obj)
    return [
        f'"{obj.name}" has {cause}, which may override the keys that make it travel. '
        "Set Travel to Root Bone."
        for cause in causes[:moves_object]
    ]


def _is_driven(obj: Object) -> bool:
    """In a way that the walk's own keys will not put an end to."""
    deltas = (path for path in strip_paths(obj) if path.startswith("delta_"))
    return any(deltas) or any(path.startswith(TRANSFORM) for path in driver_paths(obj))


def _motions(character: Character, first: int, frames: range) -> Job[Array]:
    obj: Any = character.object
    frames = range(first + frames.start, first + frames.stop)
    is_simple = obj.parent and obj.parent_type == "OBJECT" and obj.parent.type != "CURVE"
    if is_simple and not obj.constraints and not _is_driven(obj):
        (home,) = yield from sample_worlds([obj.parent], range(first_frame(), first_frame() + 1))
        (worlds,) = yield from sample_worlds([obj.parent], frames)
        return np.asarray(worlds @ inverse_affine(home))

    # It is played with an action like the walk's, which holds its own transform still.
    row = character.stood.start.object_row
    holding = bpy.data.actions.new("Surefoot")
    try:
        writer = KeyWriter(holding, obj, first)
        for name, columns in COLUMNS.items():
            writer.write(name, row[None, columns], "Object Transforms")
        with playing_instead(character.armature, holding, character.stood.rows), skin_disabled(obj):
            write_object_row(obj, row)
            (worlds,) = yield from sample_worlds([obj], frames)
    finally:
        bpy.data.actions.remove(holding)
    return np.asarray(worlds @ inverse_affine(character.rig.figure.world))
