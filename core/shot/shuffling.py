"""Give a step to each foot that a join would otherwise drag.

A foot makes up its difference from a match while it is in the air. In an idle, it never is.
"""

from dataclasses import replace

import numpy as np

from ..maths.arrays import UP
from ..plan.plan import Plan
from ..steps.foot_plan import FootPlan
from .decay import Decay
from .join import SHORTEST_SWING, Join

STEP = 0.3  # seconds
LEGS_PER_LIFTED = 3  # so an insect lifts two at a time, and a dog one

# In leg lengths
WORTH_A_STEP = 0.02
LIFT = 0.07


def with_shuffles(join: Join) -> Plan:
    """Feet that are in the air at the match go first, and then those with farthest to go."""
    plan = join.plan
    down = {each.leg for each in join.match.footings}
    gaps = {
        leg: join.gap(leg)
        for leg, foot in enumerate(plan.feet)
        if (~foot.planted).sum() < SHORTEST_SWING * plan.fps
    }
    legs = [leg for leg, gap in gaps.items() if gap > WORTH_A_STEP]
    if not legs:
        return plan
    legs.sort(key=lambda leg: (leg in down, -gaps[leg]))

    starts = np.arange(len(legs)) / max(len(plan.feet) // LEGS_PER_LIFTED, 1)  # in steps
    seconds = min(STEP, join.decay.inward.max() / (starts[-1] + 1))
    feet = list(plan.feet)
    for leg, start in zip(legs, starts, strict=True):
        feet[leg] = _stepping(feet[leg], join.decay, start * seconds, seconds)
    return replace(plan, feet=feet)


def _stepping(foot: FootPlan, decay: Decay, start: float, seconds: float) -> FootPlan:
    """It lifts, and comes down in the same place. `start` is in seconds from the match."""
    progress = (decay.inward - start) / seconds
    aloft = (progress > 0) & (progress < 1)
    heights = LIFT * np.sin(np.pi * progress) * aloft
    return replace(foot, ankle=foot.ankle + np.outer(heights, UP), planted=foot.planted & ~aloft)
