"""The pose that a walk was baked with, even where auto-keying has since overwritten it."""

import zlib
from typing import Any

import numpy as np
from bpy.types import Action, Object

from ...core.maths.arrays import Array
from ..blender import compat
from ..blender.armature import Armature
from ..blender.safeguard import frame_borrowed
from ..blender.timing import show_frame
from .bakes import playing, shown_bake, start_of
from .keys import Fresh, bone_path, constant_rows, key_points, rows_at

LEAST_CHANGE = 1e-3  # radians or leg lengths
LEAST_KEYED_CHANGE = 0.02


def key_checksums(action: Action, obj: Object, fresh: Fresh) -> dict[str, int]:
    """By the data path of each keyed bone."""
    checksums: dict[str, int] = {}
    for curve in compat.curves_of(action, obj):
        path = curve.data_path
        points = fresh.get((path, curve.array_index)) or key_points(curve).tobytes()
        owner = path.rpartition(".")[0]
        checksums[owner] = zlib.crc32(points, checksums.get(owner, 0))
    return checksums


def as_baked(armature: Armature, frame: int, checksums: dict[str, int]) -> tuple[Array, float]:
    """The bake's own values at a frame, and the least change from them that can be trusted.

    A bone whose keys differ from their checksum is judged from the frames around.
    """
    action: Any = playing(armature.object)
    if action != shown_bake(armature.object):  # it is in a strip, with whatever layers are above it
        with armature.borrowed(), frame_borrowed():
            show_frame(frame)
            return armature.rows(), LEAST_CHANGE

    base = start_of(armature, action).rows
    now = key_checksums(action, armature.object, {})
    paths = (bone_path(bone.name) for bone in armature.bones)
    edited = np.array([now.get(path) != checksums.get(path) for path in paths])
    rows = rows_at(action, armature, [frame], base)[0]
    if not edited.any():
        return rows, LEAST_CHANGE
    first, last = compat.frame_range(action, armature.object)
    around = rows_at(action, armature, np.clip(frame + np.array([-2, -1, 1, 2]), first, last), base)
    still = constant_rows(action, armature)
    guess = np.where(np.isnan(still), np.tensordot([-1, 4, 4, -1], around, 1) / 6, still)
    return np.where(edited[:, None], guess, rows), LEAST_KEYED_CHANGE
