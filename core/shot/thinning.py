"""Fit Bézier curves with few keys to a channel's value in every frame."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, norm
from ..maths.series import hermite

SLOPE_PASSES = 12
SLOPE_PULL = 0.01  # toward the channel's own slope, where the frames between keys say little
PRUNINGS = 3


@dataclass(frozen=True, eq=False)
class Curve:
    frames: Array  # (keys,) from 0
    slopes: Array  # (keys, components) a frame


def thinned(values: Array, tolerances: Array, forced: Array) -> Curve:
    """`values` is (frames, components), and is kept within `tolerances` (frames,).

    There is a key in each frame of the mask `forced`, and at each plain extreme.
    """
    fixed = forced | _extremes(values, float(tolerances.max()))
    fixed[[0, -1]] = True
    keyed = _refined(values, tolerances, fixed.copy())

    # A key that was needed early may not be, once its neighbours are there.
    for attempt in range(PRUNINGS):
        spare = np.flatnonzero(keyed)[1 + attempt :: PRUNINGS]
        spare = spare[~fixed[spare]]
        fewer = keyed.copy()
        fewer[spare] = False
        frames = np.flatnonzero(fewer)
        worst = np.maximum.reduceat(_excess(values, tolerances, frames), frames[:-1])
        fewer[spare] = worst[np.searchsorted(frames, spare) - 1] > 1
        fewer = _refined(values, tolerances, fewer)
        keyed = fewer if fewer.sum() < keyed.sum() else keyed

    frames = np.flatnonzero(keyed)
    return Curve(frames, _slopes(values, tolerances, frames))


def _refined(values: Array, tolerances: Array, keyed: Array) -> Array:
    """Adds the worst frame of each span, until all are near enough."""
    while True:
        frames = np.flatnonzero(keyed)
        excess = _excess(values, tolerances, frames)
        worst = np.maximum.reduceat(excess, frames[:-1])
        if worst.max() <= 1:
            return keyed
        is_worst = (excess[:-1] == worst.repeat(np.diff(frames))) & (excess[:-1] > 1)
        keyed[:-1] |= is_worst & ~np.r_[False, is_worst[:-1]]


def _excess(values: Array, tolerances: Array, frames: Array) -> Array:
    slopes = _slopes(values, tolerances, frames)
    fitted = hermite(np.arange(len(values)), frames, values[frames], slopes)
    return np.asarray(norm(fitted - values) / tolerances)


def _slopes(values: Array, tolerances: Array, frames: Array) -> Array:
    """By weighted least squares. Each key only feels its two neighbours, so they take turns."""
    widths = np.diff(frames)
    span = np.arange(len(widths)).repeat(widths)
    u = (np.arange(len(span)) - frames[span]) / widths[span]
    leaving = widths[span] * u * (1 - u) ** 2
    coming = -widths[span] * u**2 * (1 - u)
    flat = hermite(np.arange(len(span)), frames, values[frames], 0 * values[frames])
    weights = (tolerances.max() / tolerances[:-1]) ** 2

    def summed(terms: Array) -> Array:
        return np.add.reduceat(terms * weights[:, None], frames[:-1])

    slopes = np.gradient(values, axis=0)[frames]
    diagonal = np.full((len(frames), 1), SLOPE_PULL)
    diagonal[:-1] += summed(leaving[:, None] ** 2)
    diagonal[1:] += summed(coming[:, None] ** 2)
    coupling = summed((leaving * coming)[:, None])
    wanted = SLOPE_PULL * slopes
    wanted[:-1] += summed(leaving[:, None] * (values[:-1] - flat))
    wanted[1:] += summed(coming[:, None] * (values[:-1] - flat))

    for turn in range(2 * SLOPE_PASSES):
        rest = wanted.copy()
        rest[:-1] -= coupling * slopes[1:]
        rest[1:] -= coupling * slopes[:-1]
        slopes[turn % 2 :: 2] = (rest / diagonal)[turn % 2 :: 2]
    return np.asarray(slopes)


def _extremes(values: Array, least: float) -> Array:
    """A mask of the frames in which the liveliest component turns back by more than `least`."""
    spreads = np.abs(np.diff(values, axis=0)).sum(axis=0) - np.abs(values[-1] - values[0])
    series = values[:, spreads.argmax()]
    signs = np.sign(np.diff(series))
    turns = np.flatnonzero(signs[1:] * signs[:-1] < 0) + 1

    found = np.zeros(len(series), dtype=bool)
    last = best = 0
    for frame in (*turns.tolist(), len(series) - 1):
        way = series[best] - series[last]
        if (series[frame] - series[best]) * way >= 0 or abs(way) < 2 * least:
            best = frame
        elif abs(series[frame] - series[best]) > 2 * least:
            found[best] = True
            last, best = best, frame
    return found
