"""Shape a swing so that the sole clears whatever lies between two footholds."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from ..ground.surfaces import Ground
from ..maths.arrays import Array, dot, norm, pick, smoothstep, unit

SHARES = np.linspace(0, 1, 25)  # of a swing, where its clearance is tested
# Shares of the swing for which the foot may rise before moving on, and hang before landing.
TIMINGS = np.array(list(product((0.0, 0.12, 0.24), repeat=2)))

# Shares of a swing
MOVE_START = 0.02
MOVE_END = 0.94
MIDAIR_FADE = 0.35
ROUGHNESS_FADE = 0.25

# Rays, in leg lengths
SPACING = 0.025
EVEN = 0.003  # the second difference of heights, two spacings apart
EDGE = 0.06  # the least jump in height, from one share of a swing to the next
RAY_HEIGHT = 0.6  # over the higher foothold
RAY_DEPTH = 1.0  # under it

NEEDED_ROOM = 0.75  # a swing that keeps this share of its room needs no detour
LEAST_DEPTH = 0.002  # leg lengths; nor does one that falls short by less
VERTICAL_STRAIN = 2  # what bending up and down costs, relative to bending along the step

BEAM_WEIGHT = 0.006  # makes a lift die away, so that a nudge near one end is no leap in the middle
BEAM_END_WEIGHT = 0.6  # a sudden start is seen only once
MOST_PROPS = 40
PROP_TOLERANCE = 5e-4  # leg lengths

GAIN_SMOOTHING = (1, 2, 3, 2, 1)  # weights of neighbouring shares


@dataclass(frozen=True, eq=False)
class Detour:
    timings: Array  # (steps, 2)
    lifts: Array  # (steps, SHARES)


def progress(share: Array, timing: Array) -> Array:
    """How far along a foot is. It is off the ground before it moves, so it never scuffs."""
    start = MOVE_START + timing[..., 0]
    end = MOVE_END - timing[..., 1]
    return smoothstep((share - start) / (end - start))


def midair(share: Array) -> Array:
    """1 in the middle of a swing, fading to 0 toward the ground."""
    return smoothstep(np.minimum(share, 1 - share) / MIDAIR_FADE)


def arc_gains(depths: Array, wanted: Array) -> Array:
    """Gains g (steps, SHARES) for a lift of `g·u·(1 − u)` over open ground.

    `depths` is how far the sole would dip without it, and `wanted` the gain if it dipped nowhere.
    """
    inner = SHARES[1:-1]
    needed = np.maximum(depths[:, 1:-1] / (inner * (1 - inner)) + wanted[:, 1:-1], 0)

    # Each peak is first made as wide as the smoothing, so that the smoothing does not lower it.
    width = len(GAIN_SMOOTHING)
    padded = needed.take(np.arange(-width, len(inner) + width), axis=1, mode="clip")
    count = len(SHARES) + width - 1
    widened = np.maximum.reduce([padded[:, i : i + count] for i in range(width)])

    weighted = (weight * widened[:, i : i + len(SHARES)] for i, weight in enumerate(GAIN_SMOOTHING))
    return np.asarray(sum(weighted) / sum(GAIN_SMOOTHING))


def directions(ends: Array) -> Array:
    """The level direction of each step between `ends` (steps, 2, 3)."""
    return unit((ends[:, 1] - ends[:, 0]) * (1, 1, 0))


def find_detours(ground: Ground, along: Array, heights: Array, ends: Array, room: Array) -> Detour:
    """The smoothest change to each swing that keeps `room` (steps, SHARES) above the ground.

    `along` its direction and `heights` are the sole's points over open ground (steps, SHARES, n).
    """
    section = _Section(ground, along, heights, ends)
    detour = Detour(np.zeros((len(ends), 2)), np.zeros((len(ends), len(SHARES))))

    shortfalls = section.depths(slice(None), shifts=np.zeros(1)) + NEEDED_ROOM * room
    blocked = np.flatnonzero(shortfalls.max(axis=1) > LEAST_DEPTH)
    if not len(blocked):
        return detour

    # Each blocked step is tried with every timing: arrays are (timings × blocked, SHARES).
    choices = TIMINGS if section.has_edges else TIMINGS[:1]  # a slope is only skimmed higher
    tried = np.tile(blocked, len(choices))
    timings = choices.repeat(len(blocked), axis=0)
    spans = section.spans[tried, None]
    path = spans * progress(SHARES, timings[:, None])
    delays = path - spans * progress(SHARES, TIMINGS[0])

    depths = section.depths(blocked, delays.reshape(len(choices), len(blocked), -1))
    lifts = _smoothest_above((depths + room[blocked]).reshape(len(tried), -1))
    arcs = np.tile(heights[blocked].mean(axis=2), (len(choices), 1)) + lifts

    strain = _bending(path) + VERTICAL_STRAIN * _bending(arcs)
    best_timing = strain.reshape(len(choices), -1).argmin(axis=0)
    best = best_timing * len(blocked) + np.arange(len(blocked))
    detour.timings[blocked] = timings[best]
    detour.lifts[blocked] = lifts[best]
    return detour


class _Section:
    """The ground's height along the line of each step. All steps' rays are kept in one row."""

    def __init__(self, ground: Ground, along: Array, soles: Array, ends: Array) -> None:
        direction = directions(ends)
        self.spans = norm(ends[:, 1, :2] - ends[:, 0, :2])

        # These are (points, steps, SHARES). A place is counted in rays from its step's first.
        along = along.transpose(2, 0, 1)
        nearest = along.min(axis=0).min(axis=1)
        self._soles = soles.transpose(2, 0, 1)
        self._places = (along - nearest[:, None]) / SPACING

        self._counts = np.ceil(self._places.max(axis=0).max(axis=1)).astype(int) + 2
        self._starts = np.cumsum(self._counts) - self._counts
        owners = np.repeat(np.arange(len(ends)), self._counts)  # the step of each ray

        first = nearest - dot(ends[:, 0], direction)
        distances = first[owners] + SPACING * (np.arange(len(owners)) - self._starts[owners])
        origins = pick(ends[:, 0], owners) + distances[:, None] * pick(direction, owners)
        origins[:, 2] = ends[..., 2].max(axis=1)[owners] + RAY_HEIGHT

        hits = _heights_along(ground, origins)
        heights = np.where(np.isnan(hits), origins[:, 2] - RAY_HEIGHT - RAY_DEPTH, hits)
        rises = np.diff(heights)
        riser = np.abs(rises) > SPACING  # it could be anywhere between the two rays
        self._floors = heights[:-1] + riser * np.maximum(rises, 0)
        self._rises = rises * ~riser
        self.has_edges = bool(np.delete(riser, self._starts[1:] - 1).any())

    def depths(self, steps: Array | slice, shifts: Array) -> Array:
        """How deep the sole is in the ground (..., steps, SHARES), if moved along by `shifts`."""
        places = self._places[:, steps] + np.atleast_2d(shifts)[..., None, :, :] / SPACING
        before_last_ray = self._counts[steps, None] - 1.001
        places = np.minimum(np.maximum(places, 0), before_last_ray)

        # Interpolated in place, since the array is large.
        rays = places.astype(int)
        floors = places
        floors -= rays
        rays += self._starts[steps, None]
        floors *= self._rises[rays]
        floors += self._floors[rays]
        if self.has_edges:  # a point may pass over one at any moment between two shares
            higher = np.maximum(floors[..., 1:], floors[..., :-1])
            higher[np.abs(np.diff(floors)) < EDGE] = -np.inf
            floors[..., 1:-1] = np.max([floors[..., 1:-1], higher[..., 1:], higher[..., :-1]], 0)
        depths = (floors - self._soles[:, steps]).max(axis=-3)

        # Any overlap at the ends is roughness that the planted foot already rests on.
        fade = np.maximum(1 - SHARES / ROUGHNESS_FADE, 0)
        at_start = np.maximum(depths[..., :1], 0)
        at_end = np.maximum(depths[..., -1:], 0)
        return np.asarray(depths - at_start * fade - at_end * fade[::-1])


def _heights_along(ground: Ground, origins: Array) -> Array:
    """Every other ray of a row is cast. Those between are too, unless the ground is even there."""
    reach = RAY_HEIGHT + RAY_DEPTH
    coarse, _ = ground.cast_down(origins[::2], reach)
    hits = np.full(len(origins), np.nan)
    hits[::2] = coarse

    between = np.arange(1, len(origins), 2)
    if len(coarse) > 3:
        straight = np.abs(np.diff(coarse, 2)) < EVEN
        even = np.flatnonzero(straight[:-1] & straight[1:]) + 1
        hits[2 * even + 1] = (coarse[even] + coarse[even + 1]) / 2
        between = np.delete(between, even)

    hits[between], _ = ground.cast_down(origins[between], reach)
    return hits


def _bending(curves: Array) -> Array:
    """The squared acceleration of curves (n, SHARES) that start and end at rest."""
    at_rest = np.pad(curves, ((0, 0), (1, 1)), mode="edge")
    return np.asarray((np.diff(at_rest, 2) ** 2).sum(axis=1))


@cache
def _beam() -> Array:
    """Row i is how a beam held at both ends bends when pushed up by 1 at point i."""
    curvature = np.diff(np.eye(len(SHARES) + 2), 2, axis=0)[:, 2:-2]
    curvature[[0, -1]] *= BEAM_END_WEIGHT

    bends = np.linalg.inv(curvature.T @ curvature + BEAM_WEIGHT * np.eye(curvature.shape[1]))
    return np.pad(bends / np.diag(bends)[:, None], 1)


def _smoothest_above(depths: Array) -> Array:
    """Hildreth's method: prop the beam up where it is lowest, and ease props it has left behind."""
    rows = np.arange(len(depths))
    lifts = np.zeros_like(depths)
    props = np.zeros_like(depths)

    for _ in range(MOST_PROPS):
        changes = np.maximum(depths - lifts, -props)
        changes[:, [0, -1]] = 0
        worst = np.abs(changes).argmax(axis=1)
        change = changes[rows, worst]
        if np.abs(change).max() < PROP_TOLERANCE:
            break

        props[rows, worst] += change
        lifts += change[:, None] * _beam()[worst]
    return lifts
