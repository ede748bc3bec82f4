"""Roll a foot over its own sole, from heel to toe, without slipping."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.legs.leg import Leg
from ..maths.arrays import Array
from ..maths.series import resample

TOE_BEND = np.radians(50)  # the most that toes bend before they too leave the ground
PITCHES = np.radians(np.linspace(-100, 60, 161))  # positive is toes up


def toe_bend(pitch: Array) -> Array:
    """How far the toes bend up, to stay on the ground while the heel rises."""
    share = np.maximum(-pitch, 0) / TOE_BEND
    return np.asarray(TOE_BEND * np.cbrt(np.tanh(share * share * share)))


_FOOT_TURNS = np.exp(1j * PITCHES)
_TOE_TURNS = np.exp(1j * toe_bend(PITCHES))


@dataclass(frozen=True, eq=False)
class Roll:
    path: Array  # (pitches, 3) of the ankle, in the foot's frame

    @staticmethod
    def of(leg: Leg) -> "Roll":
        if leg.bones.foot < 0:
            return Roll(np.zeros((len(PITCHES), 3)))
        ankle = leg.flat_ankle
        sole = leg.rigid_sole
        foot, toes = sole[0:6:3] + 1j * sole[2:6:3]  # seen from the side, a point is x + iz
        bent = foot + np.outer(_TOE_TURNS, toes)
        rolled = bent * _FOOT_TURNS[:, None]
        lowest = (rolled[1:] + rolled[:-1]).imag.argmin(axis=1)
        slip = np.r_[0, np.cumsum(np.diff(rolled.real, axis=0)[np.arange(len(lowest)), lowest])]
        x = ankle[0] - slip + np.interp(0, PITCHES, slip)
        return Roll(np.column_stack([x, np.full(len(x), ankle[1]), -rolled.imag.min(axis=1)]))

    def ankle_at(self, pitch: Array) -> Array:
        return resample(pitch, PITCHES, self.path)
