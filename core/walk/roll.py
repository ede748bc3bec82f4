"""Roll a foot over its own sole, from heel to toe, without slipping."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.leg import Leg
from ..arrays import UP, Array, resample
from ..rotations import about

TOE_BEND = np.radians(50)  # the most that toes bend before they too leave the ground
PITCHES = np.radians(np.linspace(-100, 60, 161))  # positive is toes up


def toe_bend(pitch: Array) -> Array:
    """How far the toes bend up, to stay on the ground while the heel rises."""
    return np.asarray(TOE_BEND * np.tanh((np.maximum(-pitch, 0) / TOE_BEND) ** 3) ** (1 / 3))


@dataclass(frozen=True, eq=False)
class Roll:
    """In the foot's frame: from the middle of the sole, with the foot along X."""

    ankle: Array  # (3,) with the foot flat
    points: Array  # (points,) x + iz from the ankle
    ball: complex
    toe_shares: Array
    path: Array  # (pitches, 3) of the ankle

    @staticmethod
    def of(leg: Leg) -> "Roll":
        ankle, ball = (
            about(UP, -leg.heading) @ (p - leg.contact) for p in (leg.joints[-1], leg.ball)
        )
        if leg.bones.foot < 0:
            return Roll(ankle, np.zeros(1, complex), 0j, np.zeros(1), np.zeros((len(PITCHES), 3)))
        side_on = np.array([1, 0, 1j])
        points = (leg.outline - ankle) @ side_on
        roll = Roll(ankle, points, (ball - ankle) @ side_on, leg.sole.toe_shares, ankle)
        rolled = roll.profile(PITCHES, toe_bend(PITCHES))
        lowest = (rolled[1:] + rolled[:-1]).imag.argmin(axis=1)
        slip = np.r_[0, np.cumsum(np.diff(rolled.real, axis=0)[np.arange(len(lowest)), lowest])]
        x = ankle[0] - slip + np.interp(0, PITCHES, slip)
        path = np.column_stack([x, np.full(len(x), ankle[1]), -rolled.imag.min(axis=1)])
        return Roll(ankle, points, roll.ball, roll.toe_shares, path)

    def profile(self, pitch: Array, bend: Array) -> Array:
        """The sole's points (..., points) as x + iz from the ankle."""
        bent = self.points + self.toe_shares * (self.points - self.ball) * (
            np.exp(1j * bend[..., None]) - 1
        )
        return np.asarray(bent * np.exp(1j * pitch[..., None]))

    def ankle_at(self, pitch: Array) -> Array:
        return resample(pitch, PITCHES, self.path)
