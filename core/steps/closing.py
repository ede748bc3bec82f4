"""Get a walk's last steps done by its last frame."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..maths.arrays import Array, norm
from .steps import Steps

CLOSING = 1.2  # seconds at a walk's end, in which its steps may be quickened
MOST_SAVED = 0.35  # of those
SHUFFLE = 0.15  # leg lengths
STANDS_FOR = 0.2  # seconds after them


def finished_by(all_steps: list[Steps], time: float) -> list[Steps]:
    """With the last steps taken quicker. After a deadline, the body would have to spurt instead."""
    all_steps = [_without_late_shuffle(steps, time - STANDS_FOR) for steps in all_steps]
    last = max(steps.lands.max(initial=0) for steps in all_steps)
    saved = float(np.clip(last - time + STANDS_FOR, 0, MOST_SAVED * CLOSING))

    def sooner(times: Array) -> Array:
        return np.asarray(times - np.interp(times, (max(last - CLOSING, 0), last), (0, saved)))

    return [replace(x, lifts=sooner(x.lifts), lands=sooner(x.lands)) for x in all_steps]


def _without_late_shuffle(steps: Steps, time: float) -> Steps:
    """The step before it goes all the way."""
    if len(steps.lands) < 2 or steps.lands[-1] < time:
        return steps
    if norm(steps.places[-1, :2] - steps.places[-2, :2]) > SHUFFLE:
        return steps
    holds = (steps.moments, steps.places, steps.headings, steps.inward, steps.pinned, steps.spots)
    kept: list[Any] = [None if each is None else np.delete(each, -2, axis=0) for each in holds]
    return Steps(steps.lifts[:-1], steps.lands[:-1], *kept)
