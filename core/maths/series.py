"""Interpolate and smooth values along time, or along a line."""

import math
from functools import lru_cache

import numpy as np

from .arrays import Array, lerp, norm, vectors_of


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
    eased = lerp(values[span], values[span + 1], u * u * (3 - 2 * u))
    return np.asarray(eased + width * u * (1 - u) * ((1 - u) * slopes[span] - u * slopes[span + 1]))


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
