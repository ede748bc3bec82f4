"""The path of a body in free flight."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import UP, Array, norm

DIVE_SHARE = 0.7  # of the slope of its path, that a long body takes
STEEPEST_DIVE = np.radians(30)


@dataclass(frozen=True, eq=False)
class Arc:
    """Of the middle of the hips."""

    start: Array
    end: Array
    duration: float
    gravity: float

    @staticmethod
    def through(start: Array, end: Array, apex: float, gravity: float) -> "Arc":
        falls = np.maximum(apex - np.array([start[2], end[2]]), 1e-3)
        return Arc(start, end, float(np.sqrt(2 * falls / gravity).sum()), gravity)

    def velocity(self, time: float) -> Array:
        mean = (self.end - self.start) / self.duration
        return np.asarray(mean + self.gravity * (self.duration / 2 - time) * UP)

    def at(self, times: Array) -> Array:
        fallen = np.outer(self.gravity * times**2 / 2, UP)
        return np.asarray(self.start + np.outer(times, self.velocity(0)) - fallen)

    def dive(self, rig: Rig) -> tuple[float, float]:
        """Four legs leave nose up from the hind pair, and land nose down on the fore pair.

        Returns that angle, and how much higher it puts the body's middle at each end.
        """
        ahead = float(norm(self.velocity(0)[:2]))
        slope = np.arctan2(self.gravity * self.duration / 2, ahead)
        angle = min(DIVE_SHARE * slope, STEEPEST_DIVE, ahead) * rig.is_beast
        return float(angle), float(np.ptp(rig.hips[:, 0]) / 2 * np.sin(angle))
