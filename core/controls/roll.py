"""Lift a heel by the control that rolls the foot over its ball."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..maths.arrays import LEFT, Array, affine, apply, compose, inverse_affine, norm, transform
from ..maths.rotations import about, orthonormal, to_vector
from .probe import ANGLE, Probe
from .wanted import Wanted, joint_turn

EXACT = 0.05  # the share of a nudge by which a roll may differ from a turn about the ball
ACROSS = 0.7  # the least cosine between its axis and the body's left


@dataclass(frozen=True, eq=False)
class Roll:
    control: int
    axis: Array  # of the control, about which it turns to lift the heel
    foot: int
    toe: int
    hinge: Array  # in the foot's own frame
    ball: Array

    def follow(self, wanted: Wanted) -> tuple[Array, Array]:
        """The foot's change (frames, 4, 4) were it not rolled, and the control's rotation."""
        base = wanted.matrices[:, self.foot]
        bend = joint_turn(wanted.change(self.toe), wanted.change(self.foot), base)
        angles = np.maximum(bend @ self.hinge, 0)

        back = about(self.hinge, -angles)
        unrolled = affine(back, self.ball - apply(back, self.ball))
        change = compose(wanted.matrix(self.foot), unrolled, inverse_affine(base))
        return change, wanted.pose.rotation[:, self.control] @ about(self.axis, angles)


def find_roll(rig: Rig, leg: Leg, probes: list[Probe]) -> Roll | None:
    """A control that pitches the foot about the head of its toe, and leaves the toe lying."""
    foot = leg.bones.foot
    toe = leg.bones.toe
    for probe in probes if toe >= 0 else ():
        for axis, motions in enumerate(() if probe.axial is None else probe.axial):
            foot_turn, toe_turn = to_vector(orthonormal(motions[[foot, toe], :3, :3])) / ANGLE
            shift = transform(motions[foot], rig.joints[toe]) - rig.joints[toe]
            lever = norm(rig.joints[toe] - rig.joints[foot])
            errors = abs(norm(foot_turn) - 1), norm(toe_turn), norm(shift) / (ANGLE * lever)
            if max(errors) < EXACT and foot_turn @ LEFT > ACROSS:
                standing = rig.standing[foot]
                hinge = joint_turn(np.eye(4), motions[foot], standing)
                ball = transform(inverse_affine(standing), rig.joints[toe])
                own = np.eye(3)[axis] * np.sign(probe.angles[axis])
                return Roll(probe.bone, own, foot, toe, hinge / norm(hinge), ball)
    return None
