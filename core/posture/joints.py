"""Joints as IK locks and limits, and the six kinds that anatomy knows."""

from dataclasses import dataclass, field, replace
from itertools import permutations

import numpy as np

from ..maths.arrays import Array, cross, norm, unit
from ..maths.rotations import signed_angle
from ..skeleton import Bone, Skeleton

# Degrees of bend, of twist and of side bend. None is locked.
KINDS: dict[str, tuple[tuple[float, float] | None, ...]] = {
    "HINGE": ((0, 150), None, None),
    "PIVOT": (None, (-80, 80), None),
    "SADDLE": ((-35, 35), None, (-35, 35)),
    "CONDYLOID": ((-45, 45), None, (-20, 20)),
    "PLANE": ((-10, 10), None, (-10, 10)),
    "BALL": ((-115, 115), (-60, 60), (-75, 75)),
    "FREE": ((-np.inf, np.inf),) * 3,
}
CLEAR_BEND = np.radians(3)


@dataclass(frozen=True, eq=False)
class Joint:
    locked: tuple[bool, ...]
    limits: Array  # (3, 2) radians from rest
    order: str
    axes: Array  # (3, 3) columns, in the bone's frame
    stiffness: tuple[float, ...]
    rest: Array = field(default_factory=lambda: np.zeros(3))  # its angles in the rest pose

    def on(self, bone: Bone) -> Bone:
        return replace(
            bone, locked=self.locked, limits=self.limits, joint_order=self.order,
            joint_axes=self.axes, joint_rest=self.rest, stiffness=self.stiffness,
        )  # fmt: skip


def lever(skeleton: Skeleton, index: int) -> Array:
    """From a bone's head to where it leads, in its own frame. Its tail may point anywhere."""
    ends = skeleton.offsets[np.equal(skeleton.parents, index), :3, 3]
    tail = np.array([0, skeleton.bones[index].length, 0])
    ends = ends[norm(ends) > 0.01 * tail[1]]
    if not len(ends):
        return tail
    alike = unit(ends)[:, 1]
    return np.asarray(ends[alike.argmax() if alike.max() > 0.9 else norm(ends).argmax()])


def of_kind(skeleton: Skeleton, index: int, kind: str) -> Joint:
    """It bends the way that it is bent at rest, or else about X."""
    bone = skeleton.bones[index]
    along = unit(lever(skeleton, index))
    axes = np.eye(3) if kind == "FREE" else bone.joint_axes
    twist = int(np.abs(along @ axes).argmax())
    bend, side = (axis for axis in (0, 2, 1) if axis != twist)
    above = unit(skeleton.offsets[index, :3, 3] @ skeleton.offsets[index, :3, :3])
    bent = signed_angle(above, along, axes.T) if bone.parent >= 0 else np.zeros(3)
    if abs(bent[side]) > max(abs(bent[bend]), CLEAR_BEND):
        bend, side = side, bend
    locked = [True] * 3
    limits = np.tile([-np.inf, np.inf], (3, 1))
    for axis, degrees in zip((bend, twist, side), KINDS[kind], strict=True):
        if degrees is not None:
            locked[axis] = False
            limits[axis] = np.radians(degrees)
    if kind == "HINGE" and abs(bent[bend]) > CLEAR_BEND:
        limits[bend] = np.sort(np.sign(bent[bend]) * limits[bend] - bent[bend])
        limits[bend] = min(limits[bend, 0], 0), max(limits[bend, 1], 0)
    # The widest turn cannot be the middle one, which must stay under a right angle.
    order = "" if kind == "FREE" else "".join("XYZ"[axis] for axis in (twist, side, bend))
    return Joint(tuple(locked), limits, order, axes, bone.stiffness)


def kind_of(bone: Bone, along: Array) -> str:
    """The kind that a bone's locks and limits come nearest to. `along` is its lever."""
    free = np.flatnonzero(np.logical_not(bone.locked))
    spans = np.degrees(np.minimum(np.ptp(bone.limits[free], axis=1), 2 * np.pi))
    if len(free) == 1:
        return "PIVOT" if abs(unit(along) @ bone.joint_axes[:, free[0]]) > 0.8 else "HINGE"
    if len(free) == 2:
        unequal = spans.max() > 1.5 * spans.min()
        return "PLANE" if spans.max() < 30 else "CONDYLOID" if unequal else "SADDLE"
    return "FIXED" if not len(free) else "BALL" if bone.restricted else "FREE"


def nearest_axes(frame: Array) -> tuple[list[int], Array]:
    """Which of X, Y and Z each of three square columns lies nearest, and with what sign."""
    axes = max(permutations(range(3)), key=lambda p: np.abs(frame[p, range(3)]).sum())
    return list(axes), np.where(frame[axes, range(3)] < 0, -1.0, 1.0)


def square(first: Array, second: Array) -> Array:
    """Columns: `first`, what of `second` is across it, and their cross product."""
    first = unit(first)
    third = cross(first, second)
    if norm(third) < 1e-3 * norm(second) + 1e-12:
        third = cross(first, np.eye(3)[np.abs(first).argmin()])
    return np.column_stack([first, cross(unit(third), first), unit(third)])
