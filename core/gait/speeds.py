"""How fast a body walks, runs and sneaks."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..anatomy.rig import Rig
from .gaits import by_speed, gait, leaping_gait
from .pace import Pace
from .rhythm import Rhythm
from .settings import WalkSettings
from .striding import Striding

SNEAKING = 0.55  # of the walking speed
CLEARLY_FASTER = 1.4  # than a walk, for a clip to be its run
LEAP_HASTE = 1.15  # of the natural speed of the gait in which it runs up


@dataclass(frozen=True)
class Speeds:
    walk: float
    run: float
    fastest: float
    leap: float | None = None  # of the run up to one, if that is not its usual run
    own: Mapping[str, float] = field(default_factory=dict)  # of the styles that have a clip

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
        if not rhythm:
            run = max(run, 1.6 * walk)
            leap = LEAP_HASTE * pace.natural_speed(leaping_gait(rig, gait(rig, "RUN")))
            return Speeds(walk, run, 2 * run, max(leap, walk))

        faster = [each.speed for each in rhythm.others if not each.style]
        run = next((speed for speed in faster if speed > CLEARLY_FASTER * walk), 1.6 * walk)
        own = {each.style: each.speed for each in rhythm.others if each.style}
        return Speeds(walk, run, max([2 * run, *faster, *own.values()]), own=own)

    def for_styles(self, weights: dict[str, float]) -> float:
        walk = self.walk + sum(weights.get(x, 0) * (own - self.walk) for x, own in self.own.items())
        weights = {style: weight for style, weight in weights.items() if style not in self.own}
        run = weights.get("RUN", 0)
        sneak = weights.get("SNEAK", 0)
        faster = run * (self.run - self.walk)
        faster += weights.get("LEAP", 0) * ((self.leap or self.run) - self.walk)
        return walk + faster - sneak * (1 - SNEAKING) * self.walk
