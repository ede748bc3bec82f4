"""Read keys and poses out of an action's curves."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, FCurve, Object

from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.motion import check_bone_frames
from ..blender import compat
from ..blender.armature import Armature
from ..blender.rows import COLUMNS, REST_ROW

SETTINGS_PREFIX = "surefoot."  # of the curves that animate Surefoot's own settings
KEY_FIELDS = ("interpolation", "easing", "type", "handle_left_type", "handle_right_type")
Fresh = dict[tuple[str, int], bytes]  # the points of curves just made, which are slow to read back


def bone_path(name: str) -> str:
    return f'pose.bones["{bpy.utils.escape_identifier(name)}"]'


def key_points(curve: FCurve) -> Array:
    points = np.empty((len(curve.keyframe_points), 2), dtype=np.float32)
    keys: Any = curve.keyframe_points
    keys.foreach_get("co", points.ravel())
    return points


def rows_at(action: Action, armature: Armature, frames: Iterable[float], base: Array) -> Array:
    """The action's raw bone values (frames, bones, 17). Channels without keys keep `base`."""
    prefixes = [f"{bone_path(bone.name)}." for bone in armature.skeleton.bones]
    check_bone_frames(len(prefixes), len(frames := list(frames)))
    rows = _evaluate(action, armature.object, prefixes, frames, base)
    if rows is None:
        raise SurefootError(
            f'The action "{action.name}" moves none of this armature\'s bones. Choose another.'
        )
    return rows


def constant_rows(action: Action, armature: Armature) -> Array:
    """(bones, 17) the first value of each channel that has only a few keys; elsewhere NaN."""
    rows = np.full((len(armature.bones), len(REST_ROW)), np.nan)
    places = _places([f"{bone_path(bone.name)}." for bone in armature.skeleton.bones])
    for curve in compat.curves_of(action, armature.object):
        if curve.data_path in places and 0 < len(curve.keyframe_points) < 10:
            index, column = places[curve.data_path]
            rows[index, column + curve.array_index] = curve.keyframe_points[0].co.y
    return rows


def _places(prefixes: list[str]) -> dict[str, tuple[int, int]]:
    """The row and first column of each data path."""
    return {
        prefix + name: (index, columns.start)
        for index, prefix in enumerate(prefixes)
        for name, columns in COLUMNS.items()
    }


def object_rows_at(
    action: Action, obj: Object, frames: Iterable[float], base: Array
) -> Array | None:
    """The same (frames, 17) for the object itself; None if the action does not move it."""
    rows = _evaluate(action, obj, [""], list(frames), base[None])
    return None if rows is None else rows[:, 0]


def _evaluate(
    action: Action, obj: Object, prefixes: list[str], frames: list[float], base: Array
) -> Array | None:
    places = _places(prefixes)
    curves = [curve for curve in compat.curves_of(action, obj) if curve.data_path in places]
    rows = np.tile(base, (len(frames), 1, 1))
    for curve in curves:
        index, column = places[curve.data_path]
        if not curve.mute and not curve.is_empty:
            rows[:, index, column + curve.array_index] = list(map(curve.evaluate, frames))
    return rows if curves else None
