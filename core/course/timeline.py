"""Where each leg is in its cycle at each moment of the travel."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..anatomy.rig import Rig
from ..gait.bodies import gait_profile
from ..gait.coping import Coping
from ..gait.manner import Manner
from ..gait.profiles import GaitProfile, Value
from ..gait.settings import RATE
from ..maths.arrays import Array
from ..maths.series import blur
from .travel import Travel

FIRST_LIFT = 0.22  # seconds
UNDER_WAY = 0.8  # the vigour from which steps are regular enough to keep time with


@dataclass(frozen=True, eq=False)
class Timeline:
    travel: Travel
    vigour: Array  # (samples,) 0 standing, 1 at a natural walk or faster
    cycles: Array  # rising
    cadence: Array  # cycles a second
    phases: Array  # (legs, samples) rising; a leg lands at whole numbers
    duties: Array  # (legs, samples)
    coping: Coping
    gaits: dict[str, Value]  # the weight of each, by the name of its profile
    froude: Array  # as its steps show it
    swivel: Array  # radians by which the hips and feet turn from the facing, toward the way ahead
    manner: Manner
    mix: Array  # (clips, samples) the share of each cycle in a set of them

    @property
    def times(self) -> Array:
        return self.travel.times

    @property
    def facing(self) -> Array:
        """Radians from the route's heading."""
        return self.travel.facing

    @cached_property
    def crabbing(self) -> Array:
        """Radians between the feet and the way that it really goes."""
        return np.asarray(self.travel.facing + self.travel.drift + self.swivel)

    @cached_property
    def cycle(self) -> float:
        """The usual length of a cycle, in seconds."""
        return 1 / float(np.median(self.cadence[self.vigour >= 0.9 * self.vigour.max()]))

    @cached_property
    def speeds(self) -> Array:
        return np.asarray(np.gradient(self.travel.stations, 1 / RATE))

    @cached_property
    def covered(self) -> Array:
        """The distance gone, back or forth. It always rises a little, so it can be inverted."""
        return np.asarray(np.cumsum(np.abs(self.speeds) + 1e-6) / RATE)

    @property
    def running(self) -> Array:
        """(samples,) 0 while it walks, and 1 while it bounds along."""
        return np.asarray(1 - sum(self.gaits.get(x, 0) for x in ("WALK", "PACE")) + 0 * self.times)

    def profile(self, rig: Rig, times: Array) -> GaitProfile:
        alone = len(self.gaits) == 1
        weights = {name: 1.0 if alone else self.at(x, times) for name, x in self.gaits.items()}
        return gait_profile(rig, weights, self.at(self.froude, times))

    def at(self, values: Array, times: Array) -> Array:
        return np.asarray(np.interp(times, self.times, values))

    def mix_at(self, times: Array) -> Array:
        """(clips, times)"""
        return np.array([self.at(each, times) for each in self.mix])

    def moved_along(self, shift: Array) -> "Timeline":
        """With the body farther along its route by `shift` (samples,)."""
        return replace(self, travel=replace(self.travel, stations=self.travel.stations + shift))

    def in_time_with(self, phases: Array) -> "Timeline":
        """With the whole cycle moved to fit legs that keep some other time, (legs, samples)."""
        steady = self.vigour >= UNDER_WAY * self.vigour.max()
        leads = np.exp(2j * np.pi * (phases - self.phases)[:, steady]).mean(axis=0)
        lead = np.interp(self.times, self.times[steady], np.unwrap(np.angle(leads)) / (2 * np.pi))
        lead = blur(lead, 0.5 * self.cycle * RATE)

        cadence = np.maximum(self.cadence + np.gradient(lead, self.times), 0.3 * self.cadence)
        return replace(self, cycles=self.cycles + lead, cadence=cadence, phases=self.phases + lead)
