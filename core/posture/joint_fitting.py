"""Express a joint, given by the body's own directions, in the axes and angles of its bone."""

from dataclasses import dataclass, field

import numpy as np

from ..maths.arrays import Array, inverse, unit, wrap
from ..maths.rotations import between, euler_pair, from_euler, orthonormal
from .joints import Joint, nearest_axes, square

Range = tuple[float, float] | None  # degrees; None is locked
GIMBAL = np.radians(85)  # the middle angle of three must stay under a right angle
# A joint's axes are taken to be its bone's, if they are this near.
HINGE_SNAP = np.radians(12)
BALL_SNAP = np.radians(20)


@dataclass(frozen=True, eq=False)
class Hinges:
    """Three hinges, outermost first."""

    bone_axes: Array  # (3, 3) in the body's frame
    frame: Array  # (3, 3) the hinges as columns, while the bone has those axes
    ranges: tuple[Range, ...]
    stiffness: float | tuple[float, ...] = 0.0
    from_rest: bool = False  # the ranges count from the rest pose, not the standing one
    rest: Array = field(default_factory=lambda: np.zeros(3))  # the angles in the rest pose

    @staticmethod
    def ball(bone_axes: Array, outer: Array, along: Array, *ranges: Range) -> "Hinges":
        """They turn about `outer`, about `along × outer`, and about `along`."""
        return Hinges(bone_axes, square(along, outer)[:, [1, 2, 0]], ranges)

    @staticmethod
    def single(bone_axes: Array, axis: Array, degrees: Range) -> "Hinges":
        """The two that are locked stay as near to the bone's own axes as they can."""
        own = unit(inverse(bone_axes) @ axis)
        nearest = np.eye(3)[np.abs(own).argmax()] * np.sign(own)
        other = between(nearest, own) @ np.roll(np.abs(nearest), 1)
        return Hinges(bone_axes, square(axis, bone_axes @ other)[:, ::-1], (None, None, degrees))

    def fit(self, poses: Array) -> Joint:
        """The ranges are widened to hold the rest pose and `poses` (n, 3, 3). The first stands."""
        mirror = np.sign(np.linalg.det(self.bone_axes))  # which reverses turns
        own = mirror * unit(self.frame.T @ inverse(self.bone_axes).T).T
        indices, signs = nearest_axes(own)
        axes = orthonormal((own * signs)[:, np.argsort(indices, kind="stable")])
        if axes.diagonal().min() > np.cos(BALL_SNAP if self.ranges[0] else HINGE_SNAP):
            axes = np.eye(3)
        order = "".join("XYZ"[index] for index in reversed(indices))
        rest, stiffness = np.zeros((2, 3))
        rest[indices] = signs * self.rest
        stiffness[indices] = self.stiffness
        held = wrap(euler_pair(from_euler(rest, order) @ axes.T @ poses @ axes, order)[0] - rest)

        locked = [True] * 3
        limits = np.tile([-np.inf, np.inf], (3, 1))
        for place, (index, degrees) in enumerate(zip(indices, self.ranges, strict=True)):
            if degrees is not None:
                ends = signs[place] * np.radians(degrees) + held[0, index] * (not self.from_rest)
                most = GIMBAL if place == 1 and not rest.any() else np.pi
                angles = np.r_[np.clip(ends, -most, most), 0, held[:, index]]
                locked[index] = False
                limits[index] = (angles.min(), angles.max())
        return Joint(tuple(locked), limits, order, axes, tuple(stiffness.tolist()), rest)
