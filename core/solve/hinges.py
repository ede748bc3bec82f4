"""The unknowns of a leg's solve: the hinges of each of its joints."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..ik.euler_joint import EulerJoint
from ..maths.arrays import Array, apply, compose, cross, dot, reject, unit
from ..maths.rotations import to_vector

# How firmly a hinge keeps to the first guess, which has the gait's own knees and heels.
DRAG = 0.6
ACROSS_DRAG = 300.0  # more, for a hinge that would bend a knee sideways
IN_LINE = 0.95  # the cosine from which one hinge does all of a knee's folding


@dataclass(frozen=True, eq=False)
class Joint:
    """Where a segment joins the one above it. Arrays have a row for each of its hinges."""

    segment: int
    ease: Array  # (hinges, 1): 1 less the bone's IK stiffness
    drag: Array
    lower: Array  # the range of its angle
    upper: Array
    is_limited: bool  # by the user. Any other range widens to allow the first guess

    def measure(self, above: Array, own: Array) -> tuple[Array, Array]:
        """Angles (hinges, frames) and axes (hinges, frames, 3), for two turns from standing."""
        raise NotImplementedError

    @property
    def standing(self) -> Array:
        """Its angles (hinges, 1) in the standing pose."""
        return np.zeros_like(self.ease)


@dataclass(frozen=True, eq=False)
class Ball(Joint):
    """Its angles are a rotation vector, so that it costs the same in every direction."""

    axes: Array  # (3, 3) the bone's own, as columns

    def measure(self, above: Array, own: Array) -> tuple[Array, Array]:
        vectors = to_vector(compose(above.swapaxes(-1, -2), own))
        return self.axes.T @ vectors.T, compose(above, self.axes).transpose(2, 0, 1)


@dataclass(frozen=True, eq=False)
class Knee(Joint):
    axis: Array
    across: Array  # any unit vector that is square to it

    def measure(self, above: Array, own: Array) -> tuple[Array, Array]:
        turned = apply(own, self.across)
        sine = dot(apply(above, cross(self.axis, self.across)), turned)
        angles = np.arctan2(sine, dot(apply(above, self.across), turned))
        return angles[None], apply(above, self.axis)[None]


@dataclass(frozen=True, eq=False)
class Limited(Joint):
    """A bone with IK locks or limits has the very hinges that those mean."""

    euler: EulerJoint

    def measure(self, above: Array, own: Array) -> tuple[Array, Array]:
        angles = self.euler.angles(compose(above.swapaxes(-1, -2), own))
        return angles.T, apply(above, self.euler.hinge_axes(angles))

    @property
    def standing(self) -> Array:
        return self.euler.angles(np.eye(3)[None]).T


def joints_of(rig: Rig, leg: Leg) -> list[Joint]:
    """From the hip down. A joint that never folds is left out, unless it has limits to keep."""
    ranges = np.concatenate([[(-np.pi, np.pi)], leg.folding.fold_ranges])
    joints: list[Joint] = []
    for segment, bone in enumerate(leg.bones.chain):
        axes = unit(rig.standing[bone, :3, :3].T).T @ rig.figure.skeleton.bones[bone].joint_axes
        ease = rig.figure.skeleton.bones[bone].ease[:, None]
        lower, upper = ranges[segment, :, None, None]
        folds = (upper - lower).item() > 1e-6

        if euler := rig.figure.limits(bone, rig.to_body):
            joints.append(_limited(leg, segment, ease, euler, folds=folds))
        elif not segment:
            bounds = lower.repeat(3, axis=0), upper.repeat(3, axis=0)
            joints.append(Ball(segment, ease, DRAG / ease, *bounds, False, axes))
        elif folds:
            axis = leg.folding.axis
            own_ease = ease[[np.abs(axis @ axes).argmax()]]
            across = unit(reject(np.eye(3)[np.abs(axis).argmin()], axis))
            joints.append(
                Knee(segment, own_ease, DRAG / own_ease, lower, upper, False, axis, across)
            )
    return joints


def _limited(leg: Leg, segment: int, ease: Array, euler: EulerJoint, *, folds: bool) -> Limited:
    """Whatever its limits allow, a knee bends neither sideways nor past straight."""
    drag = np.full(3, DRAG)
    lower = np.maximum(euler.lower, euler.rest - np.pi)
    upper = np.minimum(euler.upper, euler.rest + np.pi)
    if segment:
        standing = euler.angles(np.eye(3)[None])
        along = euler.hinge_axes(standing)[:, 0] @ leg.folding.axis
        shares = along**2 / (along**2).max() * folds
        drag += ACROSS_DRAG * (1 - shares) ** 2

        main = int(np.abs(along).argmax())
        if folds and abs(along[main]) > IN_LINE:
            turns = np.diff(leg.folding.turns[[0, -1]], axis=1)[:, segment - 1]
            straight, folded = standing[0, main] + np.sign(along[main]) * turns
            if straight < folded:
                lower[main] = np.clip(straight, lower[main], standing[0, main])
            else:
                upper[main] = np.clip(straight, standing[0, main], upper[main])
    return Limited(segment, ease, drag[:, None] / ease, lower[:, None], upper[:, None], True, euler)
