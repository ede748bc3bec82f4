"""A finished bake, and how several are put end to end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .check.verdict import Verdict
from .maths.arrays import Array
from .motion import Motion
from .plan.plan import Plan
from .plan.splicing import spliced_footing
from .skeleton import Pose


@dataclass(frozen=True, eq=False)
class Bake:
    """A walk that is ready to be keyed."""

    plan: Plan
    situations: Array | None  # by which corrections are taught
    motion: Motion
    verdict: Verdict
    loops: bool
    warnings: list[str]
    arrivals: dict[int, float]  # seconds until each waypoint is first reached, by its number

    @staticmethod
    def joined(parts: Sequence["Bake"], standing: Pose) -> "Bake":
        """Each part's first frame is the last of the one before. All have situations."""
        kept = [np.arange(bool(index), x.motion.frames) for index, x in enumerate(parts)]
        pairs = list(zip(parts, kept, strict=True))
        starts = np.cumsum([0, *(each.motion.frames - 1 for each in parts)]).tolist()
        arrivals: dict[int, float] = {}
        for each, start in zip(parts, starts, strict=False):
            later = {number: start / each.plan.fps + time for number, time in each.arrivals.items()}
            arrivals = later | arrivals
        return replace(
            parts[0],
            arrivals=arrivals,
            plan=spliced_footing([each.plan.cut(frames) for each, frames in pairs]),
            situations=np.vstack([np.asarray(x.situations)[frames] for x, frames in pairs]),
            motion=Motion.joined([each.motion.cut(frames) for each, frames in pairs], standing),
            verdict=Verdict.joined([each.verdict for each in parts], starts[:-1]),
            warnings=list(dict.fromkeys(said for each in parts for said in each.warnings)),
        )
