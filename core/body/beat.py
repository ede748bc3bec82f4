"""The rhythm of the legs, as the waves with which the rest of the body moves."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..course.timeline import Timeline
from ..gait.pace import Pace
from ..gait.profiles import GaitProfile, Value
from ..maths.arrays import Array, smoothstep
from ..maths.series import blur
from ..maths.springs import lag_behind

UNEVEN_AMOUNT = 0.25  # at full irregularity
WANDERING = ("bounce", "sway", "arm_swing", "tail")

# In seconds
READINESS = 0.45  # by which the weight shifts before the body sets off
ANTICIPATION = 0.12  # and by which it leans before a change of speed
SURGE_SMOOTHING = 0.12  # or the trunk would twitch as hard braking ends
STIRRING = 0.25  # at each end of the walk, in which all that fades

MOST_SURGE = 0.3  # of gravity
SETTLING_RATE = 1.3  # cycles a second, at which the trunk rocks after a stop
SETTLING_DAMPING = 0.45


@dataclass(frozen=True, eq=False)
class Pair:
    """The two legs at one end of the body. Each method plays a `wave` of a profile, by frame."""

    left_less_right: Array  # as turning complex numbers, which are real in mid-stance
    both: Array
    doubled: Array

    @staticmethod
    def of(turns: Array, sides: Array, vigour: Array) -> "Pair":
        scale = vigour / len(turns)
        return Pair(scale * (sides @ turns), scale * sum(turns), scale * sum(turns * turns))

    def side_to_side(self, wave: Value) -> Array:
        return np.asarray((self.left_less_right * np.conj(wave)).real)

    def each_stride(self, wave: Value) -> Array:
        """It is flat if the legs take even turns."""
        return np.asarray((self.both * np.conj(wave)).real)

    def each_step(self, wave: Value) -> Array:
        return np.asarray((self.doubled * np.conj(wave)).real)


@dataclass(frozen=True, eq=False)
class Beat:
    """By frame."""

    line: Timeline
    times: Array
    profile: GaitProfile
    hind: Pair
    fore: Pair
    vigour: Array
    stirring: Array  # 0 at each end of the walk, and 1 elsewhere
    readiness: Array  # a factor on the waves that begin before it sets off
    forward: Array  # the cosine between the feet and the way ahead
    surge: Array  # its acceleration ahead, as a share of gravity, as the trunk answers it

    @staticmethod
    def of(rig: Rig, line: Timeline, times: Array) -> "Beat":
        vigour = line.at(line.vigour, times)
        stirring = smoothstep((np.minimum(times, times[-1] - times) - times[1]) / STIRRING)
        soon = line.at(line.vigour, times + READINESS) * stirring
        sides = np.array([leg.side for leg in rig.legs])

        def pair(legs: Array) -> Pair:
            phases = [line.at(line.phases[leg] - line.duties[leg] / 2, times) for leg in legs]
            return Pair.of(np.exp(2j * np.pi * np.array(phases)), sides[legs], vigour + 1e-9)

        order = np.argsort([leg.contact[0] for leg in rig.legs], kind="stable")
        hind = pair(order[:2])
        return Beat(
            line=line,
            times=times,
            profile=line.profile(rig, times),
            hind=hind,
            fore=hind if rig.biped else pair(order[-2:]),
            vigour=vigour,
            stirring=stirring,
            readiness=np.maximum(soon, vigour) / (vigour + 1e-9),
            forward=np.cos(line.at(line.crabbing, times)),
            surge=_surge(rig, line, times) * stirring,
        )

    def amount(self, name: str) -> Value:
        """One of the user's `Amounts`."""
        manner = self.line.manner
        amount = manner.amount(name, self.times)
        if name in WANDERING:
            return amount * (1 + UNEVEN_AMOUNT * manner.chance(name, self.times))
        return amount


def _surge(rig: Rig, line: Timeline, times: Array) -> Array:
    ahead = np.gradient(line.speeds, line.times[1]) * np.cos(line.facing) / Pace.of(rig).gravity
    surge = np.clip(line.at(ahead, times + ANTICIPATION), -MOST_SURGE, MOST_SURGE)
    surge = blur(surge, SURGE_SMOOTHING / times[1])
    lag = lag_behind(surge[:, None], 1 / times[1], SETTLING_RATE, SETTLING_DAMPING)
    return np.asarray(surge + lag[:, 0])
