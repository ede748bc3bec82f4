"""Find when a sole is planted and how it slips, and hold it still."""

import numpy as np

from ..ground.placed import PlacedGround
from ..maths.arrays import UP, Array, lerp, norm, pick
from ..maths.rotations import orthonormal
from ..maths.series import blur, blur_vectors, resample, smooth_cover

STILL = 0.6  # leg lengths a second; a low foot that is slower than this is planted
LOW = 0.05  # over the lowest that the foot rests at about that time
HIGHEST_STAIR = 0.25  # over the lowest foot

RAY_HEIGHT = 0.7  # leg lengths over a sole in the air, and under it


def low_moves(sole: Array, heights: Array) -> Array:
    """(frames - 1, 3) of whichever point of a sole (frames, points, 3) is lowest meanwhile."""
    touching = (heights[1:] + heights[:-1]).argmin(axis=1)
    frames = np.arange(len(sole) - 1)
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


def planted_feet(soles: list[Array], hips: Array, fps: float) -> list[Array]:
    """For each leg, the frames in which some part of its sole is still, and it is not held up."""
    pace = blur(norm(np.gradient(hips.mean(axis=0), axis=0)) * fps, 0.3 * fps)
    heights = np.array([sole[..., 2].min(axis=1) for sole in soles])
    masks = []
    for sole, height in zip(soles, heights, strict=True):
        speeds = norm(np.gradient(blur_vectors(sole, 0.035 * fps), axis=0)).min(axis=1) * fps
        still = speeds < np.maximum(STILL, 0.3 * pace)
        nearby = -smooth_cover(-np.where(still, height, height.max()), 0.4 * fps)
        down = still & (height < nearby + LOW) & (height < heights.min(axis=0) + HIGHEST_STAIR)
        masks.append(blur(1.0 * down, 0.07 * fps) > 0.5)
    return masks


def steadied(turns: Array, planted: Array, fps: float) -> Array:
    """Take the capture's jitter out of a planted foot."""
    shares = blur(1.0 * planted, 0.06 * fps)[:, None, None]
    return orthonormal(lerp(turns, blur_vectors(turns, 0.06 * fps), shares))


def through_swings(values: Array, planted: Array) -> Array:
    """Extend values (planted frames, n) over all frames, from each stance to the next."""
    frames = np.arange(len(planted))
    return resample(frames, frames[planted], values)


def clearances(soles: Array, ground: PlacedGround, frames: Array) -> Array:
    """Of `soles` (frames, points, 3), over the highest ground under their ends."""
    rows = np.arange(len(soles))
    ends = [f(soles[..., axis], axis=1) for axis in (0, 1) for f in (np.argmin, np.argmax)]
    points = np.concatenate([soles[rows, end] for end in [*ends, soles[..., 2].argmin(axis=1)]])

    rays = points + RAY_HEIGHT * UP
    hits, _ = ground.at(np.resize(frames, len(rays))).cast_down(rays, 2 * RAY_HEIGHT)
    floors = np.fmax.reduce(hits.reshape(-1, len(soles)))
    return np.asarray(np.nan_to_num(soles[..., 2].min(axis=1) - floors, nan=RAY_HEIGHT))
