"""Interpolate and smooth values along time, or along a line."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .arrays import Array, lerp, norm, smoothstep, vectors_of


def resample(at: Array, knots: Array, values: Array) -> Array:
    """`np.interp` for vector values (knots, n)."""
    return vectors_of(*(np.asarray(np.interp(at, knots, column)) for column in values.T))


def between_rows(values: Array, at: Array) -> Array:
    """Linearly at fractional indices `at` (...) of `values` (rows, ...). The ends are held."""
    at = np.clip(at, 0, len(values) - 1)
    before = at.astype(int)
    shares = (at - before).reshape(at.shape + (1,) * (values.ndim - 1))
    return lerp(values[before], values[np.minimum(before + 1, len(values) - 1)], shares)


def distances_along(points: Array) -> Array:
    """From the start of a polyline (n, axes) to each of its points."""
    return np.concatenate([[0.0], norm(points[1:] - points[:-1]).cumsum()])


def spline(knots: Array, values: Array) -> Array:
    """A smooth curve through `values` (knots, n), at each whole number from 0 to the last knot."""
    if len(knots) < 2:
        return values
    return hermite(np.arange(knots[-1] + 1), knots, values, np.gradient(values, knots, axis=0))


def hermite(at: Array, knots: Array, values: Array, slopes: Array) -> Array:
    """The piecewise cubic with these values and slopes (knots, n)."""
    span = np.clip(np.searchsorted(knots, at, side="right") - 1, 0, len(knots) - 2)
    width = np.diff(knots)[span, None]
    u = (at - knots[span])[:, None] / width
    level = lerp(values[span], values[span + 1], u * u * (3 - 2 * u))
    return np.asarray(level + width * u * (1 - u) * ((1 - u) * slopes[span] - u * slopes[span + 1]))


def falling(shares: Array) -> Array:
    """From 1 at a share of 0, to 0 at 1, with the least jerk."""
    u = np.clip(shares, 0, 1)
    return np.asarray(1 - u**3 * (10 - 15 * u + 6 * u * u))


def held(values: Array, count: int) -> Array:
    """With each end repeated `count` more times."""
    return np.concatenate([values[:1].repeat(count), values, values[-1:].repeat(count)])


def blur(values: Array, radius: float, *, keep_trend: bool = False) -> Array:
    """Smooth a series with a raised cosine that reaches `radius` samples to each side.

    Ends are held, or with `keep_trend` continued, so that a straight line stays as it is.
    """
    reach = math.ceil(radius) - 1
    if reach < 1:
        return values
    if keep_trend:
        padded = np.pad(values, reach, mode="reflect", reflect_type="odd")
    else:
        padded = held(values, reach)
    return np.correlate(padded, _raised_cosine(reach, float(radius)))


@lru_cache(maxsize=64)
def _raised_cosine(reach: int, radius: float) -> Array:
    kernel = 1 + np.cos(np.pi * np.arange(-reach, reach + 1) / radius)
    return np.asarray(kernel / kernel.sum())


def blur_vectors(values: Array, radius: float, *, keep_trend: bool = False) -> Array:
    """`blur` for each component of (samples, ...)."""
    columns = values.reshape(len(values), -1).T
    blurred = vectors_of(*(blur(column, radius, keep_trend=keep_trend) for column in columns))
    return blurred.reshape(values.shape)


def eased(values: Array, radius: float, *, loops: bool) -> Array:
    """`blur`, for frames whose last may be the first again."""
    if not loops:
        return blur(values, radius)
    lap = len(values) - 1
    return blur(np.tile(values[:-1], 3), radius)[lap : 2 * lap + 1]


def smooth_cover(values: Array, radius: float) -> Array:
    """A smooth series that is nowhere below `values`."""
    reach = max(math.ceil(radius) - 1, 0)
    highest = held(values, reach)
    width = 1
    while (gap := min(width, 2 * reach + 1 - width)) > 0:  # each pass doubles the window
        highest = np.maximum(highest[gap:], highest[:-gap])
        width = width + gap
    return blur(highest, radius)


def runs(mask: Array) -> Array:
    """(runs, 2) the start of each stretch of True, and the index after its end."""
    return np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2)


@dataclass(frozen=True, order=True)
class Plateau:
    """A value that is held between two times, and takes `ramp` seconds to come and to go."""

    start: float
    end: float
    value: float
    ramp: float


def plateaus(times: Array, levels: Iterable[Plateau]) -> Array:
    """0 away from them all. Two that are near go straight from one value to the other."""
    knots = [(-1e9, 0.0)]
    ramp = 0.0
    for each in sorted(levels):
        left = knots[-1][0] + ramp
        if left < each.start - each.ramp:
            knots += [(left, 0.0), (each.start - each.ramp, 0.0)]
        start = max(each.start, knots[-1][0])
        knots += [(start, each.value), (max(each.end, start), each.value)]
        ramp = each.ramp
    knots.append((knots[-1][0] + ramp, 0.0))

    moments, values = np.array(knots).T
    rows = np.interp(times, moments, np.arange(len(knots)))
    return between_rows(values, np.floor(rows) + smoothstep(rows % 1))


def ranks_of(values: Array) -> Array:
    """Each one's place from 0, if they were sorted. Equal ones keep their order."""
    return np.argsort(np.argsort(values, kind="stable"), kind="stable")
