"""Measure how a planted sole slips."""

import numpy as np

from ..arrays import Array, pick


def slip(sole: Array, heights: Array, hold: Array) -> Array:
    """The running sum (frames, 3) of the lowest point's moves, within each stance.

    `sole` is (frames, points, 3) for planted frames only, and `hold` numbers their stances.
    """
    touching = (heights[1:] + heights[:-1]).argmin(axis=1)
    frames = np.arange(len(touching))
    moves = np.zeros((3, len(sole)))
    moves[:, 1:] = (sole[frames + 1, touching] - sole[frames, touching]).T * (hold[1:] == hold[:-1])
    return moves.cumsum(axis=1).T


def stance_means(values: Array, hold: Array) -> Array:
    """For each frame, the mean of `values` (frames, n) over its stance."""
    counts = np.maximum(np.bincount(hold), 1)
    return pick(np.column_stack([np.bincount(hold, v) / counts for v in values.T]), hold)


def pinning(sole: Array, hold: Array, floor: Array | float) -> Array:
    """The moves (frames, 3) that stop a planted sole slipping, and rest it on a level floor."""
    slipped = slip(sole, sole[..., 2], hold)
    moves = stance_means(slipped, hold) - slipped
    moves[:, 2] = floor - sole[..., 2].min(axis=1)
    return np.asarray(moves)
