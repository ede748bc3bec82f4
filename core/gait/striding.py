"""Which gait and what stride a walker uses at each speed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, lerp, smoothstep
from ..maths.series import blur
from . import gaits
from .bodies import gait_profile
from .coping import conditions, coping_gait
from .manner import Manner
from .pace import Pace
from .profiles import GaitProfile, Value
from .rhythm import Rhythm
from .settings import RATE, WalkSettings

GAIT_CHANGE = 0.8  # seconds to each side, which is about two cycles in all
CLIP_CHANGE = 0.4  # the same for clips, which are mixed at any speed between their own
LEAST_WALKING_DUTY = 0.52
MOST_FLIGHT = 0.65  # a run's duty falls to this share of its own, before its steps quicken
# A clip's stride follows the speed, to this power and within these shares of its own.
CLIP_STRIDE_POWER = 0.5
CLIP_STRIDES = (0.3, 1.15)


@dataclass(frozen=True, eq=False)
class Footfalls:
    """By sample."""

    landings: Array  # (legs, samples)
    duties: Array
    gaits: dict[str, Value]  # the weight of each, by the name of its profile
    mix: Array  # (members, samples) of a rhythm


class Striding:
    def __init__(self, rig: Rig, pace: Pace, settings: WalkSettings, rhythm: Rhythm | None) -> None:
        self._pace = pace
        self._rhythm = rhythm
        self._manner = Manner(settings)
        self._rig = rig
        self.conditions = conditions(rig, settings.injuries)
        named = rhythm.gait if rhythm else gaits.gait(rig, settings.gait.replace("AUTO", "WALK"))
        self.natural_speed = rhythm.speed if rhythm else pace.natural_speed(named)
        self._gaits = [each.gait for each in rhythm.members] if rhythm else [named]
        self._thresholds = (0.0,)
        if settings.gait == "AUTO" and rhythm is None:
            self._thresholds, names = zip(*gaits.by_speed(rig), strict=True)
            self._gaits = [gaits.gait(rig, name) for name in names]

    def footfalls(
        self,
        speeds: Array,
        times: Array,
        stages: Array | int = 0,
        leaping: Array | bool = False,
        styles: Mapping[str, Array] | None = None,
    ) -> Footfalls:
        """`stages` says which of the `conditions` holds at each sample."""
        options = list(self._gaits)
        if self._rhythm:
            shares = self._rhythm.shares(speeds, styles or {})
            mix = picks = np.array([blur(each, CLIP_CHANGE * RATE) for each in shares])
        else:
            choice = np.searchsorted(self._thresholds, self._pace.froude(speeds), side="right") - 1
            if np.any(leaping):
                choice = np.where(leaping, len(options), choice)
                options.append(gaits.leaping_gait(self._rig, options[-1]))
            picks = choice == np.arange(len(options))[:, None]
            mix = np.ones((1, len(speeds)))

        chosen = []
        weights: list[Value] = []
        for stage in np.unique(stages).tolist():
            now = np.broadcast_to(1.0 * (stages == stage), len(speeds))
            for option, picked in zip(options, picks, strict=True):
                if (picked * now).any():
                    chosen.append(coping_gait(self._rig, option, self.conditions[stage]))
                    weights.append(picked * _eased(now) if self._rhythm else _eased(picked * now))
        weights = [np.array(each) / sum(weights) for each in weights]

        by_name: dict[str, Value] = {}
        for gait, weight in zip(chosen, weights, strict=True):
            by_name[gait.name] = by_name.get(gait.name, 0.0) + weight
        landings = np.unwrap([gait.landings for gait in chosen], period=1, axis=0).T @ weights
        duties = np.array([gait.duties for gait in chosen]).T @ weights
        if self._rhythm is None:
            duties = self._suited(duties, by_name, speeds, times)
        return Footfalls(landings, duties, by_name, mix)

    def stride(self, speeds: Array, times: Array, falls: Footfalls, profile: GaitProfile) -> Array:
        mood = self._manner.factor("stride", times)
        if rhythm := self._rhythm:
            growth = (speeds / rhythm.mixed("speed", falls.mix)) ** CLIP_STRIDE_POWER
            natural = rhythm.mixed("stride", falls.mix) * np.clip(growth * mood, *CLIP_STRIDES)
        else:
            natural = self._pace.stride(speeds, falls.duties.max(axis=0), profile) * mood
        return np.asarray(self._manner.or_natural("stride", times, natural))

    def steady_stride(self, speed: float) -> float:
        """At the start of the walk."""
        return float(self.stride(np.array([speed]), np.zeros(1), *self.steady(speed))[0])

    def steady(self, speed: float) -> tuple[Footfalls, GaitProfile]:
        """For one sample, at the start of the walk."""
        speeds = np.array([speed])
        falls = self.footfalls(speeds, np.zeros(1))
        return falls, gait_profile(self._rig, falls.gaits, self._pace.felt_froude(speeds))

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


def _eased(weights: Array) -> Array:
    return weights if (weights == 1).all() else blur(weights, GAIT_CHANGE * RATE)
