"""Read keys and poses out of an action's curves."""

from collections.abc import Iterable, Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, FCurve, Object

from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.motion import check_bone_frames
from ..blender import compat
from ..blender.armature import Armature
from ..blender.rows import COLUMNS, REST_ROW, rotation_property
from ..scene.animation import is_live

UNCHANGED = 1e-5  # of a channel
SETTINGS_PREFIX = "surefoot."  # of the curves that animate Surefoot's own settings
KEY_FIELDS = ("interpolation", "easing", "type", "handle_left_type", "handle_right_type")
ROTATIONS = [name for name in COLUMNS if name.startswith("rotation_")]
Fresh = dict[tuple[str, int], bytes]  # the points of curves just made, which are slow to read back


def bone_path(name: str) -> str:
    return f'pose.bones["{bpy.utils.escape_identifier(name)}"]'


def owner_of(path: str) -> str | None:
    """The path of the bone whose transform this is, or "" for the object's. None for any other."""
    owner, _, name = path.rpartition(".")
    return owner if name in COLUMNS else None


def key_points(curve: FCurve) -> Array:
    points = np.empty((len(curve.keyframe_points), 2), dtype=np.float32)
    keys: Any = curve.keyframe_points
    keys.foreach_get("co", points.ravel())
    return points


def rows_at(action: Action, armature: Armature, frames: Iterable[float], base: Array) -> Array:
    """The action's raw bone values (frames, bones, 17). Channels without keys keep `base`."""
    prefixes = [f"{bone_path(bone.name)}." for bone in armature.skeleton.bones]
    check_bone_frames(len(prefixes), len(frames := list(frames)))
    places = _places(prefixes)
    curves = [c for c in compat.curves_of(action, armature.object) if c.data_path in places]
    if not curves:
        raise SurefootError(
            f'The action "{action.name}" moves none of this armature\'s bones. Choose another.'
        )
    return curve_rows(curves, prefixes, frames, base)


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
    curves = [c for c in compat.curves_of(action, obj) if c.data_path in COLUMNS and is_live(c)]
    return curve_rows(curves, [""], list(frames), base[None])[:, 0] if curves else None


def curve_rows(
    curves: Iterable[FCurve], prefixes: list[str], frames: Sequence[float], base: Array
) -> Array:
    """(frames, prefixes, 17), with `base` wherever no curve plays."""
    places = _places(prefixes)
    rows = np.tile(base, (len(frames), 1, 1))
    for curve in (each for each in curves if each.data_path in places and is_live(each)):
        index, column = places[curve.data_path]
        rows[:, index, column + curve.array_index] = list(map(curve.evaluate, frames))
    return rows


def other_values(action: Action, obj: Object, frames: Array) -> dict[tuple[str, int], Array]:
    """By path and index, of all else that may move its bones, such as an IK/FK switch."""
    return {
        (curve.data_path, curve.array_index): np.array([*map(curve.evaluate, frames)])
        for curve in filter(is_live, compat.curves_of(action, obj))
        if curve.data_path.startswith(("pose.", '["', "delta_"))
        if curve.data_path.rpartition(".")[2] not in (*COLUMNS, "rotation_mode")
    }


def unplayed_turns(action: Action, armature: Armature) -> list[str]:
    """The bones that it only turns in another rotation mode than theirs, which Blender ignores."""
    paths = {c.data_path for c in compat.curves_of(action, armature.object) if is_live(c)}
    names = []
    for bone in armature.skeleton.bones:
        keyed = {name for name in ROTATIONS if f"{bone_path(bone.name)}.{name}" in paths}
        if keyed and rotation_property(bone.rotation_mode) not in keyed:
            names.append(bone.name)
    return names


def last_change(action: Action, obj: Object) -> int:
    """The frame from which all its keys have their last values."""
    frames = [action.frame_range[0]]
    for points in map(key_points, compat.curves_of(action, obj)):
        frames += points[1:, 0][np.abs(np.diff(points[:, 1])) > UNCHANGED][-1:].tolist()
    return int(np.ceil(max(frames)))
