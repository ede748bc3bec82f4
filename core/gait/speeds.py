"""How fast a body walks, runs and sneaks."""

from dataclasses import dataclass

from ..anatomy.rig import Rig
from .gaits import by_speed, gait
from .pace import Pace
from .settings import WalkSettings
from .striding import Rhythm, Striding

SNEAKING = 0.55  # of the walking speed


@dataclass(frozen=True)
class Speeds:
    walk: float
    run: float
    fastest: float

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
        return Speeds(walk, run, 2 * run)

    def for_styles(self, weights: dict[str, float]) -> float:
        run = weights.get("RUN", 0)
        sneak = weights.get("SNEAK", 0)
        return self.walk + run * (self.run - self.walk) - sneak * (1 - SNEAKING) * self.walk
