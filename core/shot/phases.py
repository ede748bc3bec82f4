"""Find where in its cycle a walk is most like other animation."""

import numpy as np

from ..maths.arrays import UP, apply, norm
from ..maths.rotations import about, yaw_of
from ..plan.plan import Plan
from .match import Match

FORESIGHT = 0.15  # seconds. The feet are also compared where they will be by then


def phase_error(wanted: float, phase: float) -> float:
    """In cycles, the shorter way round."""
    return float((wanted - phase + 0.5) % 1 - 0.5)


def likest_phase(plan: Plan, frame: int, match: Match) -> float:
    """Of the first leg, within the cycle about a frame."""
    assert plan.gait
    take = match.take
    phases = plan.gait.phases[:, 0]
    frames = np.flatnonzero(np.abs(phases[1:-1] - phases[frame]) < 0.55) + 1
    outside = frames + (1 if match.is_exit else -1)
    unturn = about(UP, -yaw_of(plan.travel[frames, :3, :3]))
    own_unturn = about(UP, -match.heading) @ match.to_route[:3, :3]

    costs = np.zeros(len(frames))
    for leg, foot in zip(take.rig.legs, plan.feet, strict=True):
        own = apply(own_unturn, take.ankle(leg) - take.hips.mean(axis=0))
        here, there = (
            apply(unturn, foot.ankle[each] - plan.travel[each, :3, 3]) for each in (frames, outside)
        )
        gaps = (here - own[0])[:, :2]
        changes = (there - here - own[1] + own[0])[:, :2]
        costs += norm(gaps) ** 2 + norm(changes * FORESIGHT * plan.fps) ** 2
    return float(phases[frames[costs.argmin()]] % 1)
