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
        """Seen from the side, a point is the complex number x + iz, so a turn is a product."""
        if leg.bones.foot < 0:
            return Roll(np.zeros((len(PITCHES), 3)))

        sole = leg.rigid_sole
        foot = sole[0] + 1j * sole[2]  # (points,) the part of each that turns with the foot
        toes = sole[3] + 1j * sole[5]  # and with the toes
        bent = foot + np.outer(_TOE_TURNS, toes)
        rolled = bent * _FOOT_TURNS[:, None]  # (pitches, points) from the ankle

        # From one pitch to the next, the ankle moves so that the lowest point stays where it is.
        lowest = (rolled[1:] + rolled[:-1]).imag.argmin(axis=1)
        slips = np.diff(rolled.real, axis=0)[np.arange(len(lowest)), lowest]
        slip = np.r_[0, np.cumsum(slips)]
        slip_when_flat = np.interp(0, PITCHES, slip)

        x = leg.flat_ankle[0] - slip + slip_when_flat
        y = np.full(len(PITCHES), leg.flat_ankle[1])
        z = -rolled.imag.min(axis=1)
        return Roll(np.column_stack([x, y, z]))

    def ankle_at(self, pitch: Array) -> Array:
        return resample(pitch, PITCHES, self.path)

    def steepest(self, rise: float) -> float:
        """The most that the toes can point down before the ankle is higher by `rise`."""
        rises = self.path[:, 2] - np.interp(0, PITCHES, self.path[:, 2])
        return float(-PITCHES[(PITCHES < 0) & (rises > rise)].max(initial=-np.inf))
