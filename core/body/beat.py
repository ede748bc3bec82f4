"""The rhythm of the legs, as the waves with which the rest of the body moves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..anatomy.rig import Rig
from ..course.timeline import Timeline
from ..maths.arrays import Array

# Which legs a wave follows: the pair at one end of the body, or all.
HIND = -1
ALL = 0
FORE = 1

LEAD_LAG = -0.31  # cycles from the middle of a foot's stance to when it is farthest ahead
GATHER_LEAD = 1.3  # radians by which the legs are gathered before the middle of a hind stance
BOUNCE_LEAD = 0.3  # radians of its own wave by which a bounce comes before the middle of a stance
SPRING_SINK = 1.2  # a running hip's dip over its own leg, relative to its dip at every step


@dataclass(frozen=True, eq=False)
class Beat:
    angles: Array  # (legs, frames) round the cycle; 0 in the middle of a leg's stance
    vigour: Array  # (frames,)
    running: Array  # (frames,) from 0 at a walk to 1 at a run
    forward: Array  # (frames,) the cosine of the facing
    sides: Array  # (legs,) 1 for left, -1 for right
    ahead: Array  # (legs,) how far each foot stands ahead of the body's middle

    @staticmethod
    def of(rig: Rig, line: Timeline, times: Array) -> "Beat":
        from_mid_stance = line.phases - line.duties / 2
        return Beat(
            angles=np.array([2 * np.pi * line.at(phases, times) for phases in from_mid_stance]),
            vigour=line.at(line.vigour, times),
            running=line.running(times),
            forward=np.cos(line.at(line.crabbing, times)),
            sides=np.array([leg.side for leg in rig.legs]),
            ahead=np.array([leg.contact[0] for leg in rig.legs]),
        )

    def support(self, end: float = ALL, lag: Array | float = 0.0) -> Array:
        """From 1 while the left side bears the weight to -1 for the right, `lag` cycles late.

        `end` picks the legs: `FORE`, `HIND` or `ALL`.
        """
        cosine, sine = self._waves[end]
        return np.asarray(cosine * np.cos(2 * np.pi * lag) + sine * np.sin(2 * np.pi * lag))

    @cached_property
    def _waves(self) -> dict[float, Array]:
        """By end, the cosine and sine parts (2, frames) of its support."""
        waves = self.sides[:, None] * np.array([np.cos(self.angles), np.sin(self.angles)])
        legs = {
            HIND: np.argsort(self.ahead)[:2],
            ALL: np.arange(len(self.ahead)),
            FORE: np.argsort(-self.ahead)[:2],
        }
        return {end: self.vigour * waves[:, own].mean(axis=1) for end, own in legs.items()}

    def lead(self, end: float = ALL, lag: Array | float = 0.0) -> Array:
        """From 1 while the left foot is farthest ahead to -1 for the right."""
        return np.asarray(self.forward * self.support(end, lag + LEAD_LAG))

    def gather(self) -> Array:
        """From 1 when hind and front legs are drawn together, as in a gallop, to -1 when spread."""
        inward = -np.sign(self.ahead - self.ahead.mean())[:, None]
        reach = (inward * np.cos(self.angles + GATHER_LEAD)).mean(axis=0)
        return np.asarray(self.vigour * self.running * self.forward * reach)

    def bounce(self) -> Array:
        """(legs, frames): each hip rises over a stiff leg, and sinks on a springy one."""
        vault = np.cos(2 * self.angles + BOUNCE_LEAD)
        spring = -vault - SPRING_SINK * np.cos(self.angles)
        return np.asarray(self.vigour * ((1 - self.running) * vault + self.running * spring))
