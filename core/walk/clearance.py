"""Shape a swing so that the sole clears whatever lies between two footholds."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from ..arrays import Array, dot, lerp, norm, smoothstep, unit
from ..ground import Ground

SHARES = np.linspace(0, 1, 25)  # of a swing, where its clearance is tested
SPACING = 0.025
BEAM_WEIGHT = 0.006  # makes a lift die away, so that a nudge near one end is no leap in the middle
RAY_HEIGHT = 0.6  # over the higher foothold
# Shares of the swing for which the foot may rise before moving on, and hang before landing.
TIMINGS = np.array(list(product((0.0, 0.12, 0.24), repeat=2)))


@dataclass(frozen=True, eq=False)
class Detour:
    timings: Array  # (steps, 2)
    lifts: Array  # (steps, SHARES)


def progress(share: Array, timing: Array) -> Array:
    """How far along a foot is. It is off the ground before it moves, so it never scuffs."""
    start, end = 0.02 + timing[..., 0], 0.94 - timing[..., 1]
    return smoothstep((share - start) / (end - start))


def arc_gains(depths: Array, wanted: Array) -> Array:
    """Gains g (steps, SHARES) for a lift of `g·u·(1 − u)` over open ground.

    `depths` is how far the sole would dip without it, and `wanted` the gain if it dipped nowhere.
    """
    inner = SHARES[1:-1]
    needed = np.maximum(depths[:, 1:-1] / (inner * (1 - inner)) + wanted[:, 1:-1], 0)
    windows = np.lib.stride_tricks.sliding_window_view
    widened = windows(np.pad(needed, ((0, 0), (5, 5)), mode="edge"), 5, axis=1).max(axis=2)
    return np.asarray(windows(widened, 5, axis=1) @ np.array([1, 2, 3, 2, 1]) / 9)


def find_detours(ground: Ground, soles: Array, ends: Array, room: Array) -> Detour:
    """The smoothest change to each swing that keeps `room` (steps, SHARES) above the ground.

    `soles` (steps, SHARES, points, 3) is the swing over open ground, between `ends` (steps, 2, 3).
    """
    section = _Section(ground, soles, ends)
    steps = np.arange(len(ends))
    detour = Detour(np.zeros((len(ends), 2)), np.zeros((len(ends), len(SHARES))))
    blocked = steps[(section.depths(steps, np.zeros(1)) + 0.75 * room).max(axis=1) > 0.002]
    least = np.full(len(blocked), np.inf)
    for timing in TIMINGS if len(blocked) else ():
        path = section.spans[blocked, None] * progress(SHARES, timing)
        delay = path - section.spans[blocked, None] * progress(SHARES, TIMINGS[0])
        lifts = _smoothest_above(section.depths(blocked, delay) + room[blocked])
        heights = soles[blocked, :, :, 2].mean(axis=2) + lifts
        strain = _bending(path) + 2 * _bending(heights)
        better, least = strain < least, np.minimum(strain, least)
        detour.timings[blocked[better]], detour.lifts[blocked[better]] = timing, lifts[better]
    return detour


class _Section:
    """The ground's height along the line of each step."""

    def __init__(self, ground: Ground, soles: Array, ends: Array) -> None:
        direction = unit((ends[:, 1] - ends[:, 0]) * (1, 1, 0))
        along = dot(soles - ends[:, None, :1], direction[:, None, None])
        first = along.min(axis=(1, 2))
        self.spans = norm(ends[:, 1, :2] - ends[:, 0, :2])
        self._along, self._soles = along - first[:, None, None], soles[..., 2]
        self._counts = np.ceil(self._along.max(axis=(1, 2)) / SPACING).astype(int) + 2
        self._starts = np.cumsum(self._counts) - self._counts
        owners = np.repeat(np.arange(len(ends)), self._counts)
        distances = first[owners] + SPACING * (np.arange(len(owners)) - self._starts[owners])
        origins = ends[owners, 0] + distances[:, None] * direction[owners]
        origins[:, 2] = ends[owners, :, 2].max(axis=1) + RAY_HEIGHT
        hits = ground.cast_down(origins, RAY_HEIGHT + 1.0)[0]
        self._heights = np.where(np.isnan(hits), origins[:, 2] - RAY_HEIGHT - 1.0, hits)

    def depths(self, steps: Array, shift: Array) -> Array:
        """How deep the sole is in the ground (steps, SHARES), if moved along by `shift`."""
        position = (self._along[steps] + shift[..., None]) / SPACING
        position = np.clip(position, 0, self._counts[steps, None, None] - 1.001)
        index = self._starts[steps, None, None] + position.astype(int)
        near, far = self._heights[index], self._heights[index + 1]
        riser = np.abs(far - near) > SPACING  # it could be anywhere between the two rays
        floor = np.where(riser, np.maximum(near, far), lerp(near, far, position % 1))
        depths = (floor - self._soles[steps]).max(axis=2)
        # Any overlap at the ends is roughness that the planted foot already rests on.
        start, end = np.maximum(depths[:, :1], 0), np.maximum(depths[:, -1:], 0)
        return np.asarray(
            depths - start * np.maximum(1 - 4 * SHARES, 0) - end * np.maximum(4 * SHARES - 3, 0)
        )


def _bending(curves: Array) -> Array:
    """The squared acceleration of curves that start and end at rest."""
    return np.asarray((np.diff(np.pad(curves, ((0, 0), (1, 1)), mode="edge"), 2) ** 2).sum(axis=1))


@cache
def _beam() -> Array:
    """Row i is how a beam held at both ends bends when pushed up by 1 at point i."""
    curvature = np.diff(np.eye(len(SHARES) + 2), 2, axis=0)[:, 2:-2]
    curvature[[0, -1]] *= 0.6  # a sudden start is seen only once
    bends = np.linalg.inv(curvature.T @ curvature + BEAM_WEIGHT * np.eye(curvature.shape[1]))
    return np.pad(bends / np.diag(bends)[:, None], 1)


def _smoothest_above(depths: Array) -> Array:
    """Hildreth's method: prop the beam up where it is lowest, and ease props it has left behind."""
    rows, lifts, props = np.arange(len(depths)), np.zeros_like(depths), np.zeros_like(depths)
    for _ in range(40):
        changes = np.maximum(depths - lifts, -props)
        changes[:, [0, -1]] = 0
        worst = np.abs(changes).argmax(axis=1)
        change = changes[rows, worst]
        if np.abs(change).max() < 5e-4:
            break
        props[rows, worst] += change
        lifts += change[:, None] * _beam()[worst]
    return lifts
