"""Measure how a planted sole slips."""

import numpy as np

from ..arrays import Array, pick


def low_moves(sole: Array, heights: Array) -> Array:
    """(frames - 1, 3) of whichever point of a sole (frames, points, 3) is lowest meanwhile."""
    touching, frames = (heights[1:] + heights[:-1]).argmin(axis=1), np.arange(len(sole) - 1)
    return np.asarray(sole[frames + 1, touching] - sole[frames, touching])


def slip(sole: Array, heights: Array, hold: Array) -> Array:
    """The running sum (frames, 3) of the lowest point's moves, within each stance.

    `sole` is (frames, points, 3) for planted frames only, and `hold` numbers their stances.
    """
    moves = np.zeros((3, len(sole)))
    moves[:, 1:] = low_moves(sole, heights).T * (hold[1:] == hold[:-1])
    return moves.cumsum(axis=1).T


def stance_numbers(planted: Array) -> Array:
    """For each frame, the stance that the foot is in, has last left, or will first come to."""
    return np.asarray(np.maximum(np.cumsum(planted & ~np.r_[False, planted[:-1]]) - 1, 0))


def stance_means(values: Array, hold: Array) -> Array:
    """(stances, n) the mean of `values` (frames, n) over each."""
    counts = np.maximum(np.bincount(hold), 1)
    return np.column_stack([np.bincount(hold, column) / counts for column in values.T])


def pinning(sole: Array, hold: Array, floor: Array | float) -> Array:
    """The moves (frames, 3) that stop a planted sole slipping, and rest it on a level floor."""
    slipped = slip(sole, sole[..., 2], hold)
    moves = pick(stance_means(slipped, hold), hold) - slipped
    moves[:, 2] = floor - sole[..., 2].min(axis=1)
    return np.asarray(moves)
