"""Anatomical limits for a measured rig. Ranges are in degrees."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.arms import Arm
from ..anatomy.legs.leg import Leg
from ..maths.arrays import FORWARD, LEFT, UP, Array, cross, inverse, norm, reject, unit
from ..maths.rotations import euler_pair, signed_angle
from ..skeleton import Skeleton, lineage
from .body import Body
from .joint_fitting import Hinges, Range
from .joints import Joint, lever, square

# Nodding, side bend and twist of a whole part, which its bones share.
BACK = (-30, 30), (-35, 35), (-25, 25)
SPINE = (-30, 75), (-35, 35), (-50, 50)
UPRIGHT_NECK = (-55, 60), (-40, 40), (-80, 80)
LEVEL_NECK = (-70, 100), (-90, 90), (-45, 45)
TAIL = (-130, 130), (-130, 130), (-40, 40)

FOLD = (1, 150)  # of an elbow or a knee, from straight
ARM_SPLAY = np.radians(40)  # from forward, in the middle of a shoulder's range
BODY_STIFFNESS = 0.95
SPINE_STIFFNESS = 0.85
NECK_STIFFNESS = 0.5
IN_PLANE = (0.0, 0.7, 0.7)  # the stiffness of a joint that would rather bend than splay or twist
FIXED = Hinges(np.eye(3), np.eye(3), (None, None, None))  # a bone that only spreads skin's twist


def anatomical_joints(body: Body, skeleton: Skeleton, poses: Array) -> dict[int, Joint]:
    """`poses` (n, bones, 3, 3) are rotations that the limits must allow. The first stands."""
    anatomy = _Anatomy(body, skeleton)
    rig = body.rig
    hinges = anatomy.trunk()
    for leg in rig.legs:
        hinges |= anatomy.leg(leg)
    for arm in rig.trunk.arms:
        hinges |= anatomy.arm(arm)
    joints = {bone: each.fit(poses[:, bone]) for bone, each in hinges.items()}
    if rig.body >= 0:
        free = np.tile([-np.inf, np.inf], (3, 1))
        joints[rig.body] = Joint((False,) * 3, free, "", np.eye(3), (BODY_STIFFNESS,) * 3)
    return joints


@dataclass(frozen=True, eq=False)
class _Anatomy:
    body: Body
    skeleton: Skeleton

    def trunk(self) -> dict[int, Hinges]:
        rig = self.body.rig
        trunk = self.body.rig.trunk
        found = {}
        for bones, totals, stiffness in (
            ([bone for bone in trunk.back if bone != rig.body], BACK, SPINE_STIFFNESS),
            (trunk.spine, SPINE, SPINE_STIFFNESS),
            (self.body.neck, UPRIGHT_NECK if trunk.upright else LEVEL_NECK, NECK_STIFFNESS),
            (trunk.tail, TAIL, 0.0),
        ):
            ranges = np.clip(np.array(totals) / max(len(bones), 1), -80, 80).tolist()
            for bone in bones:
                vertical = trunk.upright and totals is not TAIL
                along = UP if vertical else reject(self._way(bone), LEFT)
                ball = self._ball(bone, LEFT, along if along.any() else FORWARD, *ranges)
                found[bone] = replace(ball, stiffness=stiffness)
        return found

    def leg(self, leg: Leg) -> dict[int, Hinges]:
        bones = leg.bones
        upright = self.body.rig.trunk.upright
        found = {bones.chain[0]: self._hip(leg)}
        segments = np.diff(leg.joints, axis=0)
        folds = np.diff(leg.folding.turns[-1] - leg.folding.turns[0]).round(6)
        for i, (bone, sign) in enumerate(zip(bones.chain[1:], np.sign(folds), strict=True)):
            axis = sign * leg.folding.axis
            found[bone] = self._fold(bone, axis, segments[i], segments[i + 1]) if sign else FIXED
        if bones.chain[-1] in lineage(self.body.parents, bones.foot):
            pitch = (-40, 55) if upright else (-80, 90)
            ankle = self._ball(bones.foot, LEFT, UP, pitch, (-30, 30), (-30, 30))
            found[bones.foot] = replace(ankle, stiffness=IN_PLANE)
        if bones.toe >= 0:
            found[bones.toe] = Hinges.single(
                self.body.rig.standing[bones.toe, :3, :3], LEFT, (-70, 35)
            )
        return found

    def arm(self, arm: Arm) -> dict[int, Hinges]:
        rig = self.body.rig
        line = lineage(self.body.parents, arm.wrist)
        shoulder, elbow, wrist = rig.joints[[arm.shoulder, arm.elbow, arm.wrist]]
        side = float(np.sign(shoulder[1]))
        others = (lineage(self.body.parents, each.wrist) for each in rig.trunk.arms if each != arm)
        shared = set[int]().union(*others)
        limb = [bone for bone in line if bone not in shared]
        found = dict.fromkeys(limb, FIXED)
        collar = self._ball(limb[-1], side * FORWARD, side * LEFT, (-10, 35), (-25, 25), None)
        found[limb[-1]] = replace(collar, stiffness=SPINE_STIFFNESS)

        upper = self._way(arm.shoulder, arm.elbow)
        lower = self._way(arm.elbow, arm.wrist)
        forward = unit(cross(upper, FORWARD))
        bent = cross(upper, lower)
        # A slight bend shows the elbow's axis only if it is roughly the usual one.
        clear = norm(bent) > 0.3 or (norm(bent) > 0.08 and unit(bent) @ forward > 0.7)
        axis = unit(bent) if clear else forward
        found[arm.shoulder] = self._shoulder(arm.shoulder, side, upper, cross(axis, upper))
        stood = self.body.rig.standing[arm.elbow, :3, :3] @ inverse(self._resting(arm.elbow)) @ axis
        found[arm.elbow] = self._fold(arm.elbow, unit(stood), elbow - shoulder, wrist - elbow)
        # The forearm's roll is given to the wrist, where it wrings the skin least.
        hand = self._ball(arm.wrist, cross(lower, axis), lower, (-65, 65), (-50, 50), (-90, 90))
        return found | {arm.wrist: replace(hand, from_rest=True)}

    def _hip(self, leg: Leg) -> Hinges:
        hip = leg.bones.chain[0]
        upright = self.body.rig.trunk.upright
        knee = leg.bones.chain[1:2]
        thigh = self._way(hip, knee[0]) if knee else unit(leg.joints[1] - leg.joints[0])
        if leg.sprawl > 0.5:
            return self._ball(hip, UP, thigh, (-55, 55), (-55, 55), (-25, 25))
        inward, outward, twist = (25, 50, 45) if upright else (20, 35, 25)
        spread = inward * leg.side, -outward * leg.side
        flexed = float(np.degrees(signed_angle(-UP, thigh, -LEFT)))
        flexing = (-30 - flexed, 125 - flexed) if upright else (-75, 75)
        ball = self._ball(hip, -LEFT, thigh, flexing, spread, (-twist, twist))
        return replace(ball, stiffness=IN_PLANE, from_rest=upright)

    def _shoulder(self, bone: int, side: float, upper: Array, folding: Array) -> Hinges:
        """Its angles count from the middle of its range, so that gimbal lock lies outside it.

        There the arm is level, forward and out, and its forearm folds upward.
        """
        middle = np.array([np.cos(ARM_SPLAY), side * np.sin(ARM_SPLAY), 0])
        neutral, frame = (
            square(*ways)[:, ::-1] * (-1, 1, 1) for ways in ((middle, UP), (upper, folding))
        )
        rest = euler_pair(neutral.T @ frame, "ZYX")[0]
        lowering = (-105, 145)
        across = (-80, 80)
        twist = (-35 * side, 150 * side)
        ranges = np.array([lowering, across, twist]) - np.degrees(rest)[:, None]
        return Hinges(self._resting(bone), frame, tuple(ranges.tolist()), from_rest=True, rest=rest)

    def _fold(self, bone: int, axis: Array, upper: Array, lower: Array) -> Hinges:
        bent = float(np.degrees(signed_angle(upper, lower, axis)))
        degrees = FOLD[0] - bent, FOLD[1] - bent
        return Hinges.single(self.body.rig.standing[bone, :3, :3], axis, degrees)

    def _ball(self, bone: int, outer: Array, along: Array, *ranges: Range) -> Hinges:
        return Hinges.ball(self._resting(bone), outer, along, *ranges)

    def _resting(self, bone: int) -> Array:
        return self.body.resting(self.skeleton, bone)

    def _way(self, bone: int, to: int | None = None) -> Array:
        """The direction of a bone at rest, in the body's frame."""
        if to is None:
            return unit(self._resting(bone) @ lever(self.skeleton, bone))
        own = self.skeleton.bones[bone].rest
        other = self.skeleton.bones[to].rest
        return unit(self._resting(bone) @ inverse(own[:3, :3]) @ (other - own)[:3, 3])
