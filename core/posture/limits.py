"""Anatomical limits for a measured rig. Ranges are in degrees."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..anatomy.leg import Leg
from ..anatomy.trunk import Arm
from ..arrays import UP, Array, cross, dot, inverse, norm, reject, unit, wrap
from ..rotations import between, euler_pair, from_euler, orthonormal, signed_angle
from ..skeleton import Skeleton, lineage
from .body import Body
from .joints import Joint, lever, nearest_axes, square

FORWARD, LEFT = np.eye(3)[:2]
NO_TURN = np.zeros(3)
Range = tuple[float, float] | None  # None is locked
FOLD = (1, 150)  # of an elbow or a knee, from straight
GIMBAL = np.radians(85)  # the middle angle of three must stay under a right angle
# A joint's axes are taken to be its bone's, if they are this near.
HINGE_SNAP, BALL_SNAP = np.radians(12), np.radians(20)
ARM_SPLAY = np.radians(40)
BODY_STIFFNESS, SPINE_STIFFNESS, NECK_STIFFNESS = 0.95, 0.85, 0.5


def anatomical_joints(body: Body, skeleton: Skeleton, standing: Array) -> dict[int, Joint]:
    """`standing` (bones, 3, 3) are the rotations that give `skeleton` the rig's standing pose."""
    fitter, trunk = _Fitter(body, skeleton, standing), body.rig.trunk
    joints = dict(fitter.trunk())
    for leg in body.rig.legs:
        joints |= fitter.leg(leg)
    for arm in trunk.arms:
        joints |= fitter.arm(arm)
    if body.rig.body >= 0:
        free = np.tile([-np.inf, np.inf], (3, 1))
        joints[body.rig.body] = Joint((False,) * 3, free, "", np.eye(3), (BODY_STIFFNESS,) * 3)
    return joints


@dataclass(frozen=True, eq=False)
class _Fitter:
    body: Body
    skeleton: Skeleton
    standing: Array

    def trunk(self) -> Iterator[tuple[int, Joint]]:
        """Each part's whole range of pitch, side bend and twist is shared among its bones."""
        rig, trunk = self.body.rig, self.body.rig.trunk
        back = [bone for bone in trunk.back if bone != rig.body]
        parts = (
            (back, ((-30, 30), (-35, 35), (-25, 25)), SPINE_STIFFNESS),
            (trunk.spine, ((-30, 75), (-35, 35), (-50, 50)), SPINE_STIFFNESS),
            (self.body.neck, ((-55, 60), (-40, 40), (-80, 80)) if trunk.upright else ((-70, 100), (-90, 90), (-45, 45)), NECK_STIFFNESS),
            (trunk.tail, ((-130, 130), (-130, 130), (-40, 40)), 0.0),
        )
        for bones, totals, stiffness in parts:
            pitch, bend, twist = np.clip(np.array(totals) / max(len(bones), 1), -80, 80).tolist()
            for bone in bones:
                along = UP if trunk.upright and bones is not trunk.tail else reject(self._way(bone), LEFT)
                ranges = pitch, bend, twist
                yield bone, self._ball(bone, LEFT, along if along.any() else FORWARD, ranges, stiffness)

    def leg(self, leg: Leg) -> Iterator[tuple[int, Joint]]:
        rig, bones = self.body.rig, leg.bones
        hip, thigh = bones.chain[0], self._way(bones.chain[0], bones.chain[1])
        outward = (-25, 50) if rig.trunk.upright else (-20, 35)
        # Flexing is about the right-hand axis, and the third axis of the joint then points back.
        spread = (-outward[1], -outward[0]) if leg.side > 0 else outward
        if leg.sprawl > 0.5:
            yield hip, self._ball(hip, UP, thigh, ((-55, 55), (-55, 55), (-25, 25)))
        elif rig.trunk.upright:
            flexed = np.degrees(signed_angle(-UP, thigh, -LEFT))
            ranges = (-30 - flexed, 125 - flexed), spread, (-45, 45)
            yield hip, self._ball(hip, -LEFT, thigh, ranges, from_rest=True)
        else:
            yield hip, self._ball(hip, -LEFT, thigh, ((-75, 75), spread, (-25, 25)))

        segments, folds = np.diff(leg.joints, axis=0), np.diff(leg.folding.turns[[0, -1]], axis=1)
        for i, bone in enumerate(bones.chain[1:]):
            if not (sign := np.sign(np.round(folds[1, i] - folds[0, i], 6))):
                yield bone, self._fixed()
                continue
            yield bone, self._fold(bone, sign * leg.folding.axis, segments[i], segments[i + 1])
        if bones.foot >= 0 and bones.chain[-1] in lineage(self.body.parents, bones.foot):
            pitch = (-40, 55) if rig.trunk.upright else (-80, 90)
            yield bones.foot, self._ball(bones.foot, LEFT, UP, (pitch, (-30, 30), (-30, 30)))
        if bones.toe >= 0:
            yield bones.toe, self._hinge(bones.toe, LEFT, (-70, 35))

    def arm(self, arm: Arm) -> Iterator[tuple[int, Joint]]:
        rig = self.body.rig
        shoulder, elbow, wrist = rig.joints[[arm.shoulder, arm.elbow, arm.wrist]]
        side, line = float(np.sign(shoulder[1])), lineage(self.body.parents, arm.wrist)
        above = [b for b in line[line.index(arm.shoulder) + 1 :] if b not in rig.trunk.spine]
        collar = [bone for bone in above if rig.trunk.spine[-1] in lineage(self.body.parents, bone)]
        for bone in (*line[1 : line.index(arm.shoulder)], *collar[1:]):
            yield bone, self._fixed()  # it only spreads the twist of the skin
        for bone in collar[:1]:
            ranges = (-10, 35), (-25, 25), None
            yield bone, self._ball(bone, side * FORWARD, side * LEFT, ranges, SPINE_STIFFNESS)

        upper, lower = self._way(arm.shoulder, arm.elbow), self._way(arm.elbow, arm.wrist)
        flexing, bent = unit(cross(upper, FORWARD)), cross(upper, lower)
        clear = norm(bent) > 0.3 or (norm(bent) > 0.08 and unit(bent) @ flexing > 0.7)
        axis = unit(bent) if clear else flexing
        yield arm.shoulder, self._shoulder(arm.shoulder, side, upper, cross(axis, upper))
        axis = self.body.standing[arm.elbow, :3, :3] @ inverse(self._resting(arm.elbow)) @ axis
        yield arm.elbow, self._fold(arm.elbow, unit(axis), elbow - shoulder, wrist - elbow)
        # The forearm's roll is given to the wrist, where it wrings the skin least.
        ranges = (-65, 65), (-50, 50), (-90, 90)
        yield arm.wrist, self._ball(arm.wrist, cross(lower, flexing), lower, ranges, from_rest=True)

    def _shoulder(self, bone: int, side: float, upper: Array, folding: Array) -> Joint:
        """Its angles count from the middle of its range, so that gimbal lock lies outside it.

        There the arm is level, forward and out, and its forearm folds upward.
        """
        middle = np.array([np.cos(ARM_SPLAY), side * np.sin(ARM_SPLAY), 0])
        neutral, frame = (square(*ways)[:, ::-1] * (-1, 1, 1) for ways in ((middle, UP), (upper, folding)))
        rest = min(euler_pair(neutral.T @ frame, "ZYX"), key=lambda angles: abs(angles[1]))
        lowering, across, twist = np.array([(-105, 145), (-80, 80), (-35 * side, 150 * side)]) - np.degrees(rest)[:, None]
        return self._joint(bone, self._resting(bone), frame, (lowering, across, twist), from_rest=True, rest=rest)

    def _resting(self, bone: int) -> Array:
        return self.body.resting(self.skeleton, bone)

    def _way(self, bone: int, to: int | None = None) -> Array:
        """The direction of a bone at rest, in the body's frame."""
        if to is None:
            return unit(self._resting(bone) @ lever(self.skeleton, bone))
        own, other = self.skeleton.bones[bone].rest, self.skeleton.bones[to].rest
        return unit(self._resting(bone) @ inverse(own[:3, :3]) @ (other - own)[:3, 3])

    def _fixed(self) -> Joint:
        return Joint((True,) * 3, np.tile([-np.inf, np.inf], (3, 1)), "", np.eye(3), (0.0,) * 3)

    def _fold(self, bone: int, axis: Array, upper: Array, lower: Array) -> Joint:
        bent = float(np.degrees(signed_angle(upper, lower, axis)))
        return self._hinge(bone, axis, (FOLD[0] - bent, FOLD[1] - bent))

    def _hinge(self, bone: int, axis: Array, degrees: Range) -> Joint:
        """`axis` is as the figure stands."""
        axes = self.body.standing[bone, :3, :3]
        own = unit(inverse(axes) @ axis)
        nearest = np.eye(3)[np.abs(own).argmax()] * np.sign(own[np.abs(own).argmax()])
        other = between(nearest, own) @ np.roll(np.abs(nearest), 1)
        frame = square(axis, axes @ other)[:, ::-1]
        return self._joint(bone, axes, frame, (None, None, degrees), snap=HINGE_SNAP)

    def _ball(
        self, bone: int, outer: Array, along: Array, ranges: tuple[Range, ...],
        stiffness: float = 0.0, from_rest: bool = False,
    ) -> Joint:  # fmt: skip
        """`ranges` are about `outer`, about `along × outer`, and about `along`."""
        frame = square(along, outer)[:, [1, 2, 0]]
        return self._joint(bone, self._resting(bone), frame, ranges, stiffness, from_rest)

    def _joint(
        self, bone: int, axes: Array, frame: Array, ranges: tuple[Range, ...],
        stiffness: float = 0.0, from_rest: bool = False, snap: float = BALL_SNAP, rest: Array = NO_TURN,
    ) -> Joint:  # fmt: skip
        """`frame` has the hinges as columns, outermost first, where the bone has these `axes`.

        Ranges count from the standing pose, or `from_rest`. They are widened to hold both.
        """
        own = np.sign(np.linalg.det(axes)) * unit(frame.T @ inverse(axes).T).T  # a mirror reverses turns
        indices, signs = nearest_axes(own)
        turned = np.empty((3, 3))
        turned[:, indices] = own * signs
        turned = orthonormal(turned)
        if dot(turned.T, np.eye(3)).min() > np.cos(snap):
            turned = np.eye(3)
        order = "".join("XYZ"[index] for index in reversed(indices))
        at_rest = np.zeros(3)
        at_rest[indices] = signs * rest
        pair = euler_pair(from_euler(at_rest, order) @ turned.T @ self.standing[bone] @ turned, order)
        stood = wrap(min(pair, key=lambda angles: abs(angles[indices[1]])) - at_rest)
        locked, limits = [True] * 3, np.tile([-np.inf, np.inf], (3, 1))
        for place, (index, sign, degrees) in enumerate(zip(indices, signs, ranges, strict=True)):
            if degrees is not None:
                most = GIMBAL if place == 1 and not rest.any() else np.pi
                ends = np.clip(sign * np.radians(degrees) + stood[index] * (not from_rest), -most, most)
                locked[index], limits[index] = False, np.sort([*ends, 0, stood[index]])[[0, -1]]
        return Joint(tuple(locked), limits, order, turned, (stiffness,) * 3, at_rest)
