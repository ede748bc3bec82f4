"""Which gait and what stride a walker uses at each speed."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array
from ..maths.series import blur
from . import gaits
from .coping import conditions, coping_gait
from .gaits import Gait
from .pace import Pace
from .settings import RATE, WalkSettings


@dataclass(frozen=True, eq=False)
class Rhythm:
    """A gait with a speed and stride of its own, as a clip has."""

    gait: Gait
    speed: float
    stride: float
    frames: float  # in one cycle


class Striding:
    def __init__(self, rig: Rig, pace: Pace, settings: WalkSettings, rhythm: Rhythm | None) -> None:
        self._pace = pace
        self._rhythm = rhythm
        self._stride = settings.stride
        self._rig = rig
        self.conditions = conditions(rig, settings.injuries)
        named = rhythm.gait if rhythm else gaits.gait(rig, settings.gait.replace("AUTO", "WALK"))
        self.natural_speed = rhythm.speed if rhythm else pace.natural_speed(named)
        self._gaits = [named]
        self._thresholds = (0.0,)
        if settings.gait == "AUTO" and rhythm is None:
            self._thresholds, names = zip(*gaits.by_speed(rig), strict=True)
            self._gaits = [gaits.gait(rig, name) for name in names]

    def stride(self, speed: Array, duty: Array) -> Array:
        if self._stride is not None:
            return np.full(np.shape(speed), self._stride)
        if rhythm := self._rhythm:
            return np.asarray(rhythm.stride * np.clip((speed / rhythm.speed) ** 0.5, 0.3, 1.15))
        return self._pace.stride(speed, duty)

    def timing(self, speeds: Array, stages: Array | int = 0) -> tuple[Array, Array]:
        """Landing phases and duties (legs, samples). A change of gait takes about two cycles.

        `stages` says which of the `conditions` holds at each sample.
        """
        choice = np.searchsorted(self._thresholds, self._pace.froude(speeds), side="right") - 1
        used, choice = np.unique(choice + len(self._gaits) * stages, return_inverse=True)
        chosen = [
            coping_gait(self._rig, self._gaits[index], self.conditions[stage])
            for stage, index in (divmod(int(each), len(self._gaits)) for each in used)
        ]
        landings = np.unwrap([gait.landings for gait in chosen], period=1, axis=0)[choice].T
        duties = np.array([gait.duties for gait in chosen])[choice].T
        if np.ptp(choice):
            landings, duties = (
                np.array([blur(row, 0.8 * RATE) for row in rows]) for rows in (landings, duties)
            )
        return landings, duties
