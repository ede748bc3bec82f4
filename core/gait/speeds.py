"""How fast a body walks, runs and sneaks."""

from dataclasses import dataclass

from ..anatomy.rig import Rig
from .gaits import by_speed, gait, leaping_gait
from .pace import Pace
from .settings import WalkSettings
from .striding import Rhythm, Striding

SNEAKING = 0.55  # of the walking speed
LEAP_HASTE = 1.15  # of the natural speed of the gait in which it runs up


@dataclass(frozen=True)
class Speeds:
    walk: float
    run: float
    fastest: float
    leap: float | None = None  # of the run up to one, if that is not its usual run

    @staticmethod
    def of(rig: Rig, settings: WalkSettings, rhythm: Rhythm | None) -> "Speeds":
        pace = Pace.of(rig)
        walk = Striding(rig, pace, settings, rhythm).natural_speed
        walk = settings.speed if isinstance(settings.speed, float) else walk
        # Fast enough that the automatic gait is a run too.
        run = max(
            pace.natural_speed(gait(rig, "RUN")),
            pace.speed(1.15 * next(f for f, name in by_speed(rig) if name in ("RUN", "TROT"))),
        )
        run = max(run * (rhythm is None), 1.6 * walk)
        leap = LEAP_HASTE * pace.natural_speed(leaping_gait(rig, gait(rig, "RUN")))
        return Speeds(walk, run, 2 * run, None if rhythm else max(leap, walk))

    def for_styles(self, weights: dict[str, float]) -> float:
        run = weights.get("RUN", 0)
        sneak = weights.get("SNEAK", 0)
        faster = run * (self.run - self.walk)
        faster += weights.get("LEAP", 0) * ((self.leap or self.run) - self.walk)
        return self.walk + faster - sneak * (1 - SNEAKING) * self.walk
