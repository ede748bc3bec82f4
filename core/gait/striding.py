"""Which gait and what stride a walker uses at each speed."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, lerp, smoothstep
from ..maths.series import blur
from . import gaits
from .bodies import gait_profile
from .coping import conditions, coping_gait
from .gaits import Gait
from .manner import Manner
from .pace import Pace
from .profiles import GaitProfile, Value
from .settings import RATE, WalkSettings

GAIT_CHANGE = 0.8  # seconds to each side, which is about two cycles in all
LEAST_WALKING_DUTY = 0.52
MOST_FLIGHT = 0.65  # a run's duty falls to this share of its own, before its steps quicken
# A clip's stride follows the speed, to this power and within these shares of its own.
CLIP_STRIDE_POWER = 0.5
CLIP_STRIDES = (0.3, 1.15)


@dataclass(frozen=True, eq=False)
class Rhythm:
    """A gait with a speed and stride of its own, as a clip has."""

    gait: Gait
    speed: float
    stride: float
    frames: float  # in one cycle


@dataclass(frozen=True, eq=False)
class Footfalls:
    """By sample."""

    landings: Array  # (legs, samples)
    duties: Array
    gaits: dict[str, Value]  # the weight of each, by the name of its profile


class Striding:
    def __init__(self, rig: Rig, pace: Pace, settings: WalkSettings, rhythm: Rhythm | None) -> None:
        self._pace = pace
        self._rhythm = rhythm
        self._manner = Manner(settings)
        self._rig = rig
        self.conditions = conditions(rig, settings.injuries)
        named = rhythm.gait if rhythm else gaits.gait(rig, settings.gait.replace("AUTO", "WALK"))
        self.natural_speed = rhythm.speed if rhythm else pace.natural_speed(named)
        self._gaits = [named]
        self._thresholds = (0.0,)
        if settings.gait == "AUTO" and rhythm is None:
            self._thresholds, names = zip(*gaits.by_speed(rig), strict=True)
            self._gaits = [gaits.gait(rig, name) for name in names]

    def footfalls(
        self, speeds: Array, times: Array, stages: Array | int = 0, leaping: Array | bool = False
    ) -> Footfalls:
        """`stages` says which of the `conditions` holds at each sample."""
        options = list(self._gaits)
        choice = np.searchsorted(self._thresholds, self._pace.froude(speeds), side="right") - 1
        if np.any(leaping) and self._rhythm is None:
            choice = np.where(leaping, len(options), choice)
            options.append(gaits.leaping_gait(self._rig, options[-1]))

        used, choice = np.unique(choice + len(options) * stages, return_inverse=True)
        chosen = [
            coping_gait(self._rig, options[index], self.conditions[stage])
            for stage, index in (divmod(int(each), len(options)) for each in used)
        ]
        weights: list[Value] = [np.ones(len(speeds))]
        if len(chosen) > 1:
            weights = [blur(1.0 * (choice == i), GAIT_CHANGE * RATE) for i in range(len(chosen))]

        by_name: dict[str, Value] = {}
        for gait, weight in zip(chosen, weights, strict=True):
            by_name[gait.name] = by_name.get(gait.name, 0.0) + weight
        landings = np.unwrap([gait.landings for gait in chosen], period=1, axis=0).T @ weights
        duties = np.array([gait.duties for gait in chosen]).T @ weights
        if self._rhythm is None:
            duties = self._suited(duties, by_name, speeds, times)
        return Footfalls(landings, duties, by_name)

    def stride(self, speeds: Array, times: Array, duty: Array, profile: GaitProfile) -> Array:
        mood = self._manner.factor("stride", times)
        if rhythm := self._rhythm:
            growth = (speeds / rhythm.speed) ** CLIP_STRIDE_POWER
            natural = rhythm.stride * np.clip(growth * mood, *CLIP_STRIDES)
        else:
            natural = self._pace.stride(speeds, duty, profile) * mood
        return np.asarray(self._manner.or_natural("stride", times, natural))

    def steady_stride(self, speed: float) -> float:
        """At the start of the walk."""
        speeds = np.array([speed])
        times = np.zeros(1)
        falls = self.footfalls(speeds, times)
        profile = gait_profile(self._rig, falls.gaits, self._pace.felt_froude(speeds))
        return float(self.stride(speeds, times, falls.duties.max(), profile)[0])

    def _suited(
        self, duties: Array, weights: dict[str, Value], speeds: Array, times: Array
    ) -> Array:
        """Feet are down for less of a quicker stride, and of one that they cannot reach across."""
        pace = self._pace
        profile = gait_profile(self._rig, weights, pace.felt_froude(speeds))
        running = smoothstep((0.5 - duties.mean(axis=0)) / 0.1)
        walking = weights.get("WALK", 0.0)
        duties = np.maximum(duties * profile.duty, walking * np.minimum(duties, LEAST_WALKING_DUTY))

        reachable = pace.longest_sweep(profile) / pace.usual_stride(speeds, profile)
        flight = np.clip(reachable / duties.max(axis=0), MOST_FLIGHT, 1)
        duties = duties * lerp(1.0, flight, running)

        swing_time = self._manner.factor("swing_time", times) ** (1 - running / 2)
        moody = np.maximum(1 - (1 - duties) * swing_time, walking * LEAST_WALKING_DUTY)
        return np.asarray(np.where(swing_time == 1, duties, moody).clip(0.1, gaits.MOST_DUTY))
