"""A mass on a damped spring. It is linear, so all frames are worked out at once."""

from functools import lru_cache

import numpy as np

from .arrays import Array, vectors_of

DIED_AWAY = 6.0  # time constants
LONGEST_MEMORY = 3.0  # seconds
SUB_STEPS = 8  # of a frame, over which its acceleration is spread


def lag_behind(
    anchor: Array, fps: float, frequency: float, damping: float, *, loops: bool = False
) -> Array:
    """How far the mass is from its anchor (frames, axes).

    It obeys e'' + 2ζωe' + ω²e = −anchor''. If it `loops`, the last frame is the first again.
    """
    kernel = _response(fps, frequency, damping)
    count = len(anchor)
    if loops:
        lap = anchor[:-1]
        kicks = np.roll(lap, -1, axis=0) - 2 * lap + np.roll(lap, 1, axis=0)
        kicks = kicks.take(np.arange(1 - len(kernel), count), axis=0, mode="wrap")
    else:
        kicks = np.zeros((count + len(kernel) - 1, anchor.shape[1]), order="F")
        kicks[len(kernel) : -1] = np.diff(anchor, 2, axis=0)
    return vectors_of(*(np.convolve(each, kernel, mode="valid") for each in kicks.T))


@lru_cache(maxsize=256)
def _response(fps: float, frequency: float, damping: float) -> Array:
    """In each frame after a second difference of 1. `damping` is under 1."""
    omega = 2 * np.pi * frequency
    ringing = omega * np.sqrt(1 - damping**2)
    frames = np.arange(np.ceil(min(DIED_AWAY / (damping * omega), LONGEST_MEMORY) * fps) + 1)
    times = np.maximum(frames[:, None] + (np.arange(SUB_STEPS) + 0.5) / SUB_STEPS - 0.5, 0) / fps
    swings = np.exp(-damping * omega * times) * np.sin(ringing * times) / ringing
    return np.asarray(-fps * swings.mean(axis=1))
