"""Keep the stored forward direction true when the rig is turned, by Apply Rotation or by a pose."""

from typing import Any

import numpy as np
from bpy.types import Object

from ...core.anatomy.figure import Figure
from ...core.maths.arrays import UP, Array, cross, inverse, reject, unit
from ...core.maths.rotations import from_quaternion, nearest_rotation, to_quaternion
from ...core.skeleton import Skeleton
from ..props.root import settings_of

TURNED_ROUND = np.cos(np.radians(60))  # an idle pose may twist the hips by less


def store_forward(obj: Object, forward: Array, figure: Figure | None) -> None:
    """`forward` is in the armature's space, with the character posed as `figure`."""
    settings = settings_of(obj)
    turn = _pelvis_turn(obj, figure.skeleton, figure.matrices) if figure else None
    settings.forward = forward
    settings.forward_mark = _rest_mark(obj)
    settings.forward_pose = np.zeros(4) if turn is None else to_quaternion(turn)


def stored_forward(obj: Object) -> tuple[float, ...]:
    """Zero if the rest pose has been turned since."""
    settings = settings_of(obj)
    mark = np.array(settings.forward_mark)
    is_stale = mark.any() and abs(mark @ _rest_mark(obj)) < 0.999
    return (0.0, 0.0, 0.0) if is_stale else tuple(settings.forward)


def forward_as_posed(
    obj: Object, forward: Array, skeleton: Skeleton, matrices: Array, world: Array
) -> Array:
    """Where the hips have taken `forward` since it was stored; level, and in world space."""
    ahead = unit(reject(world[:3, :3] @ forward, UP))
    then = np.array(settings_of(obj).forward_pose)
    now = _pelvis_turn(obj, skeleton, matrices)
    if now is None or not then.any() or not ahead.any():
        return ahead
    turn = world[:3, :3] @ now @ from_quaternion(then).T @ inverse(world[:3, :3])
    # The left side stays level when a body rears or lies down, and the front does not.
    return unit(cross(turn @ cross(UP, ahead), UP))


def forward_in(obj: Object, forward: tuple[float, ...], figure: Figure) -> tuple[float, ...]:
    """The same, in the armature's space; but a pose that only twists the hips changes nothing."""
    linear = figure.world[:3, :3]
    posed = forward_as_posed(obj, np.array(forward), figure.skeleton, figure.matrices, figure.world)
    if not posed.any() or posed @ unit(reject(linear @ forward, UP)) > TURNED_ROUND:
        return forward
    return tuple(np.linalg.solve(linear, posed).tolist())


def forward_label(obj: Object) -> str:
    """The world axis nearest to the stored forward direction."""
    x, y, _ = np.array(obj.matrix_world)[:3, :3] @ settings_of(obj).forward[:]
    name, amount = ("X", x) if abs(x) > abs(y) else ("Y", y)
    return f"{'+' if amount > 0 else '-'}{name}" if amount else "Auto"


def _rest_mark(obj: Any) -> Array:
    return np.array(obj.data.bones[0].matrix_local.to_quaternion())


def _pelvis_turn(obj: Object, skeleton: Skeleton, matrices: Array) -> Array | None:
    """From rest, of the bone that the first leg hangs from."""
    legs = settings_of(obj).legs
    hip = skeleton.indices.get(legs[0].hip, -1) if legs else -1
    if hip < 0 or (pelvis := skeleton.parents[hip]) < 0:
        return None
    return nearest_rotation(matrices[pelvis, :3, :3] @ skeleton.rests[pelvis, :3, :3].T)
