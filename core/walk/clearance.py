"""Raise a swing until the sole clears whatever lies between two footholds."""

import numpy as np

from ..arrays import Array, dot, lerp, norm, unit
from ..ground import Ground

SHARES = np.linspace(0, 1, 25)  # of a swing, where its clearance is tested
SPACING = 0.03
RAY_HEIGHT = 0.6  # over the higher foothold
KERNEL = np.array([1, 2, 3, 2, 1]) / 9


def lift_gains(ground: Ground, soles: Array, ends: Array, wanted: Array) -> Array:
    """Gains g (steps, SHARES), such that lifting by `g·u·(1 − u)` clears the ground.

    `soles` (steps, SHARES, points, 3) is the swing before any lift, `ends` (steps, 2, 3) are its
    footholds, and `wanted` (steps, SHARES) is the gain that it would have over a level floor.
    """
    direction = unit((ends[:, 1] - ends[:, 0]) * (1, 1, 0))
    along = dot(soles - ends[:, None, :1], direction[:, None, None])
    first, last = along.min(axis=(1, 2)), along.max(axis=(1, 2))
    counts = np.ceil((last - first) / SPACING).astype(int) + 2
    starts, owners = np.cumsum(counts) - counts, np.repeat(np.arange(len(ends)), counts)
    distances = first[owners] + SPACING * (np.arange(len(owners)) - starts[owners])
    origins = ends[owners, 0] + distances[:, None] * direction[owners]
    origins[:, 2] = ends[owners, :, 2].max(axis=1) + RAY_HEIGHT
    # Holes and hollows are crossed on the line between the footholds.
    span = np.maximum(norm(ends[:, 1, :2] - ends[:, 0, :2]), 1e-9)[owners]
    line = lerp(ends[owners, 0, 2], ends[owners, 1, 2], np.clip(distances / span, 0, 1))
    hits = ground.cast_down(origins, RAY_HEIGHT + 1.0)[0]
    heights = np.where(np.isnan(hits), line, hits)

    position = (along - first[:, None, None]) / SPACING
    index = starts[:, None, None] + position.astype(int)
    near, far = heights[index], heights[index + 1]
    # A riser could be anywhere between two rays.
    floor = np.where(np.abs(far - near) > SPACING, np.maximum(near, far), lerp(near, far, position % 1))
    depth = (floor - soles[..., 2]).max(axis=2)
    # Any overlap at the ends is the roughness that the planted foot already rests on.
    depth -= depth[:, :1] * np.maximum(1 - 4 * SHARES, 0)
    depth -= depth[:, -1:] * np.maximum(4 * SHARES - 3, 0)
    inner = SHARES[1:-1]
    needed = np.maximum(depth[:, 1:-1] / (inner * (1 - inner)) + wanted[:, 1:-1], 0)
    padded = np.pad(needed, ((0, 0), (5, 5)), mode="edge")
    widened = np.lib.stride_tricks.sliding_window_view(padded, 5, axis=1).max(axis=2)
    return np.asarray(np.lib.stride_tricks.sliding_window_view(widened, 5, axis=1) @ KERNEL)
