"""A bone's IK locks and limits, for a solver that thinks in turns from the standing pose."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, apply, compose, unit, wrap
from ..maths.rotations import about, euler_pair, from_euler, order_axes
from ..skeleton import Skeleton
from .forest import euler_order

OUT_OF_RANGE_COST = 10.0  # against an angle's size, in choosing between two sets of Euler angles
ALONG = 0.7  # the cosine from which a hinge's axis counts as that of a fold
FOLD_SAMPLES = np.radians(np.arange(180))


@dataclass(frozen=True, eq=False)
class EulerJoint:
    """Three hinges, about X, Y and Z. A turn is `outer @ from_euler(angles) @ inner.T`.

    Turns are of the bone against its parent, from standing, and in the body's frame.
    """

    order: str
    outer: Array  # (3, 3)
    inner: Array
    rest: Array  # (3,) the angles at rest
    lower: Array  # (3,) infinite where there is no limit, and equal to `upper` where it is locked
    upper: Array

    @staticmethod
    def of(skeleton: Skeleton, index: int, rotation: Array, standing: Array) -> "EulerJoint":
        """`rotation` is the bone's own channel as it stands, and `standing` its axes then.

        The standing pose is always allowed.
        """
        bone = skeleton.bones[index]
        order = euler_order(bone)
        axes = bone.joint_axes
        rest = bone.joint_rest
        inner = unit(standing.T).T @ axes
        outer = inner @ (from_euler(rest, order) @ axes.T @ rotation @ axes).T

        locked = np.array(bone.locked)
        lower, upper = np.where(locked[:, None], 0.0, np.sort(bone.limits)).T + rest
        stood = EulerJoint(order, outer, inner, rest, lower, upper).angles(np.eye(3)[None])[0]
        lower = np.where(locked, stood, np.minimum(lower, stood))
        upper = np.where(locked, stood, np.maximum(upper, stood))
        return EulerJoint(order, outer, inner, rest, lower, upper)

    def angles(self, turns: Array) -> Array:
        """(frames, 3) of the two sets, the one that better suits the limits."""
        pair = np.array(euler_pair(compose(self.outer.T, turns, self.inner), self.order))
        pair = self.rest + wrap(pair - self.rest)
        beyond = np.abs(pair - np.clip(pair, self.lower, self.upper))
        costs = (OUT_OF_RANGE_COST * beyond + np.abs(pair)).sum(axis=-1)
        return np.where((costs[0] <= costs[1])[:, None], pair[0], pair[1])

    def hinge_axes(self, angles: Array) -> Array:
        """(3, frames, 3) about which each angle turns the bone."""
        axes = np.empty((3, *angles.shape))
        frame = self.outer[None]
        handedness = np.sign(np.linalg.det(self.outer))  # a rig may be mirrored
        for axis in order_axes(self.order)[::-1]:
            axes[axis] = handedness * apply(frame, np.eye(3)[axis])
            frame = compose(frame, about(np.eye(3)[axis], angles[:, axis]))
        return axes

    def holding(self, above: Array, own: Array) -> Array:
        """The bone's turn from standing, brought within its limits. `above` is its parent's."""
        allowed = np.clip(self.angles(compose(above.swapaxes(1, 2), own)), self.lower, self.upper)
        return compose(above, self.outer, from_euler(allowed, self.order), self.inner.T)

    def fold_range(self, axis: Array) -> tuple[float, float]:
        """How far it can turn from standing about one axis, each way.

        Limits across that axis only bend the plane in which it folds.
        """
        along = np.abs(self.hinge_axes(self.angles(np.eye(3)[None]))[:, 0] @ axis) > ALONG

        def farthest(way: float) -> float:
            angles = self.angles(about(axis, way * FOLD_SAMPLES))
            beyond = np.abs(angles - np.clip(angles, self.lower, self.upper)) * along
            allowed = np.logical_and.accumulate(beyond.max(axis=1) < 1e-6)
            return way * float(FOLD_SAMPLES[max(allowed.sum() - 1, 0)])

        return farthest(-1.0), farthest(1.0)
