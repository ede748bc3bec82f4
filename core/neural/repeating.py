"""Make what a network did repeat exactly, for a closed route or a cycle."""

from dataclasses import replace

import numpy as np

from ..maths.arrays import Array, lerp, norm, smoothstep
from ..maths.series import between_rows, blur
from .capture import RATE
from .running import Rollout

SEAM = 0.4  # seconds over which the end is blended into the start
LEAD = 3.0  # seconds to each side of a lap that repeat too


def lapped(rollout: Rollout, roots: Array, first: float, period: float) -> Rollout:
    """With the lap that starts at the frame `first` the same as those beside it."""
    starts = np.arange(np.ceil(first / 2), first + period / 2)
    middle = first + period / 2
    kept = np.abs(np.arange(len(rollout)) - middle) < period / 2 + min(first, LEAD * RATE)
    return _repeated(rollout, roots, starts, period, period, kept)


def cycled(rollout: Rollout, roots: Array, period: float) -> Rollout:
    """With one stride over and over, in `period` frames each, but for the start and the stop."""
    count = len(rollout)
    middle = slice(count // 4, 3 * count // 4)
    lags = np.arange(round(0.7 * period), round(1.4 * period) + 1)
    poses = rollout.poses[middle]
    own = float(min(lags, key=lambda lag: norm(poses[lag:] - poses[:-lag]).mean()))

    starts = np.arange(middle.start, middle.stop - own)
    kept = np.abs(np.arange(count) - count / 2) < 0.35 * count
    return _repeated(rollout, roots, starts, own, period, kept)


def _repeated(
    rollout: Rollout, roots: Array, starts: Array, own: float, period: float, kept: Array
) -> Rollout:
    """No two of its `own` periods are alike, so it is cut at the start where two are most so.

    `roots` (frames, 3) are what it followed. It repeats in the frames that are `kept`.
    """
    seam = min(SEAM * RATE, own / 2)
    starts = starts[starts < len(rollout) - own - seam - 1]
    if not len(starts):
        return rollout
    gaps = norm(between_rows(rollout.poses, starts) - between_rows(rollout.poses, starts + own))
    start = starts[blur(gaps, seam).argmin()]
    frames = start + (np.arange(len(rollout)) - start) % period * own / period
    share = smoothstep((frames - start) / seam)

    def repeated(values: Array) -> Array:
        shape = (-1, *[1] * (values.ndim - 1))
        later = between_rows(values, frames + own)
        blended = lerp(later, between_rows(values, frames), share.reshape(shape))
        return np.where(kept.reshape(shape), blended, values)

    # It is its straying from the route that repeats.
    places = np.outer(roots[:, :2] @ (1, 1j), (1, 0, 0))
    facings = np.exp(1j * roots[:, 2:])
    strayed = replace(rollout, paths=(rollout.paths - places) / facings)
    looped = Rollout(*map(repeated, vars(strayed).values()))
    return replace(looped, paths=looped.paths * facings + places)
