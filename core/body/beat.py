"""The rhythm of the legs, as the waves with which the rest of the body moves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..anatomy.rig import Rig
from ..course.timeline import Timeline
from ..maths.arrays import Array


@dataclass(frozen=True, eq=False)
class Beat:
    angles: Array  # (legs, frames) round the cycle; 0 in the middle of a leg's stance
    vigour: Array  # (frames,)
    running: Array
    forward: Array  # (frames,) the cosine of the facing
    sides: Array  # (legs,)
    ahead: Array  # (legs,)

    @staticmethod
    def of(rig: Rig, line: Timeline, times: Array) -> "Beat":
        angles = np.array(
            [2 * np.pi * line.at(row, times) for row in line.phases - line.duties / 2]
        )
        running = line.running(times)
        forward = np.cos(line.at(line.crabbing, times))
        sides, ahead = np.array([(leg.side, leg.contact[0]) for leg in rig.legs]).T
        return Beat(angles, line.at(line.vigour, times), running, forward, sides, ahead)

    def support(self, end: float = 0.0, lag: Array | float = 0.0) -> Array:
        """From 1 while the left side bears the weight to -1 for the right, `lag` cycles late.

        `end` picks the legs: 1 the front pair, -1 the hind pair, 0 all.
        """
        cosine, sine = self._waves[end]
        return np.asarray(cosine * np.cos(2 * np.pi * lag) + sine * np.sin(2 * np.pi * lag))

    @cached_property
    def _waves(self) -> dict[float, Array]:
        """By end, the two parts (2, frames) of its support."""
        waves = self.sides[:, None] * np.array([np.cos(self.angles), np.sin(self.angles)])
        legs = {end: np.argsort(-end * self.ahead)[: 2 if end else None] for end in (-1, 0, 1)}
        return {end: self.vigour * waves[:, own].mean(axis=1) for end, own in legs.items()}

    def lead(self, end: float = 0.0, lag: Array | float = 0.0) -> Array:
        """From 1 while the left foot is farthest ahead to -1 for the right."""
        return np.asarray(self.forward * self.support(end, lag - 0.31))

    def gather(self) -> Array:
        """From 1 when hind and front legs are drawn together, as in a gallop, to -1 when spread."""
        ends = -np.sign(self.ahead - self.ahead.mean())[:, None]
        reach = (ends * np.cos(self.angles + 1.3)).mean(axis=0)
        return np.asarray(self.vigour * self.running * self.forward * reach)

    def bounce(self) -> Array:
        """(legs, frames): each hip rises over a stiff leg, and sinks on a springy one."""
        vault = np.cos(2 * self.angles + 0.3)
        spring = -np.cos(2 * self.angles + 0.3) - 1.2 * np.cos(self.angles)
        return np.asarray(self.vigour * ((1 - self.running) * vault + self.running * spring))
