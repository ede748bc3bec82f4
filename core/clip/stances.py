"""Tell a recorded foot's stances from its steps, however low those are."""

import numpy as np

from ..maths.arrays import Array, norm, smoothstep
from ..maths.series import blur, runs, smooth_cover
from ..steps.contact import low_moves, planted_feet

# In leg lengths
LOWEST_STEP = 0.01
SHORTEST_STEP = 0.03
LONGEST_STEP = 1.2  # seconds
GRAZING = 0.003  # a sole that is no higher is on the floor
CREEPING = 0.08  # leg lengths a second
NOISE_MARGIN = 3.0

NEARBY = 0.4  # seconds to each side, in which a foot shows its own floor
SHORTEST_SWING = 0.09  # seconds
STEEPNESS = 3.0  # with which a foot leaves the ground


def stances(soles: list[Array], hips: Array, fps: float) -> list[Array]:
    """For each leg, the frames in which it is to be held."""
    heights = np.array([sole[..., 2].min(axis=1) for sole in soles])
    masks = []
    for sole, height, planted in zip(soles, heights, planted_feet(soles, hips, fps), strict=True):
        nearby = -smooth_cover(-np.where(planted, height, height.max()), NEARBY * fps)
        over = np.minimum(height - nearby, height - heights.min(axis=0))
        masks.append(_unbroken(_with_low_steps(planted, sole, over, fps), fps))
    return masks


def lift_off(sole: Array, floor: Array | float, planted: Array, clear: float, fps: float) -> Array:
    """How far to raise a swinging foot, so that it is `clear` before it moves along the ground."""
    moves = norm(low_moves(sole, sole[..., 2])[:, :2])
    gone = np.r_[0, np.cumsum(moves)]
    frames = np.arange(len(planted))
    left = np.maximum.accumulate(np.where(planted, frames, 0))
    lands = np.minimum.accumulate(np.where(planted, frames, frames[-1])[::-1])[::-1]
    nearest = np.minimum(gone - gone[left], gone[lands] - gone)
    highest = np.minimum(clear, 0.4 * (gone[lands] - gone[left]))
    lack = np.maximum(
        np.minimum(STEEPNESS * nearest, highest) + floor - sole[..., 2].min(axis=1), 0
    )
    rising = smoothstep(np.minimum(frames - left, lands - frames) / (0.06 * fps))
    return np.asarray(np.maximum(lack, smooth_cover(lack, 0.06 * fps) * rising) * ~planted)


def _unbroken(planted: Array, fps: float) -> Array:
    """A moment's slip is no step."""
    for lift, land in runs(~planted):
        planted[lift:land] = lift > 0 and land < len(planted) and land - lift < SHORTEST_SWING * fps
    return planted


def _with_low_steps(planted: Array, sole: Array, over: Array, fps: float) -> Array:
    """A slow, low step looks like a stance, but the whole sole rises and comes down elsewhere.

    `over` (frames,) is how high it is over its own floor, and over the lowest of all the feet.
    """
    noise = np.median(np.abs(over - blur(over, 0.1 * fps))[planted]) if planted.any() else 0.0
    over = blur(over, 0.04 * fps)
    planted = planted.copy()
    for lift, land in runs(over > GRAZING + NOISE_MARGIN * noise):
        before, after = max(lift - 1, 0), min(land, len(over) - 1)
        travel = norm(sole[after, :, :2] - sole[before, :, :2]).mean()
        lifted = over[lift:land] > LOWEST_STEP + 2 * NOISE_MARGIN * noise
        if lifted.any() and travel > SHORTEST_STEP and land - lift < LONGEST_STEP * fps:
            moving = norm(np.gradient(sole[before : after + 1, :, :2], axis=0)).min(axis=1) * fps
            planted[before : after + 1] &= (moving < CREEPING) | (
                over[before : after + 1] < GRAZING
            )
    return planted
