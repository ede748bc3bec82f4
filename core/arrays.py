"""Small helpers on vectors and curves, batched over leading axes."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

TINY = 1e-12
UP = np.array([0.0, 0.0, 1.0])
# Entry [i, j] of an adjugate is a·b − c·d, for these four entries of the flattened matrix.
_COFACTOR_TERMS = np.array(
    [
        [
            [3 * ((j + a) % 3) + (i + b) % 3 for a, b in ((1, 1), (2, 2), (1, 2), (2, 1))]
            for j in range(3)
        ]
        for i in range(3)
    ]
)


def dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("...i,...i->...", a, b))


def norm(vectors: Array) -> Array:
    return np.asarray(np.sqrt(dot(vectors, vectors)))


def unit(vectors: Array) -> Array:
    """Normalise; a zero vector stays zero."""
    return np.asarray(vectors / np.maximum(norm(vectors), TINY)[..., None])


def cross(a: Array, b: Array) -> Array:
    """As `np.cross`, without its overhead."""
    ax, ay, az, bx, by, bz = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    return np.stack([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], axis=-1)


def reject(vectors: Array, axis: Array) -> Array:
    """The part of each vector that is perpendicular to a unit axis."""
    return np.asarray(vectors - dot(vectors, axis)[..., None] * axis)


def apply(matrices: Array, vectors: Array) -> Array:
    """Multiply vectors (..., n) by matrices (..., m, n)."""
    return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))


def transform(matrices: Array, points: Array) -> Array:
    """Move points (..., 3) by affine matrices (..., 4, 4)."""
    return np.asarray(apply(matrices[..., :3, :3], points) + matrices[..., :3, 3])


def affine(linear: Array, origin: Array) -> Array:
    """Join (..., 3, 3) and (..., 3) into (..., 4, 4)."""
    result = np.zeros((*np.broadcast_shapes(linear.shape[:-2], origin.shape[:-1]), 4, 4))
    result[..., :3, :3], result[..., :3, 3], result[..., 3, 3] = linear, origin, 1.0
    return result


def scaling(factor: float) -> Array:
    """The (4, 4) matrix that scales evenly about the origin."""
    return np.diag([factor, factor, factor, 1.0])


def inverse(matrices: Array) -> Array:
    """Invert (..., 3, 3) by cofactors. A collapsed matrix gives finite numbers, not an error."""
    terms = matrices.reshape(*matrices.shape[:-2], 9).take(_COFACTOR_TERMS, axis=-1)
    rows = terms[..., 0] * terms[..., 1] - terms[..., 2] * terms[..., 3]
    volume = dot(rows[..., 0, :], matrices[..., 0])
    return np.asarray(rows / np.where(volume == 0, 1.0, volume)[..., None, None])


def undo(matrices: Array) -> Array:
    """Invert affine matrices (..., 4, 4), as `inverse` does."""
    linear = inverse(matrices[..., :3, :3])
    return affine(linear, -apply(linear, matrices[..., :3, 3]))


def some(values: Array, frames: slice) -> Array:
    """Those frames, unless one row stands for all."""
    return values if len(values) == 1 else values[frames]


def soft_limit(values: Array, knee: Array, margin: Array) -> Array:
    """Unchanged up to `knee`; from there on they only approach `knee + margin`."""
    excess = np.maximum(values - knee, 0)
    return np.asarray(values - excess + margin * (1 - np.exp(-excess / margin)))


def smoothstep(x: Array) -> Array:
    """Ease from 0 at x <= 0 to 1 at x >= 1."""
    x = np.clip(x, 0.0, 1.0)
    return np.asarray(x * x * (3 - 2 * x))


def lerp(a: Array | float, b: Array | float, share: Array | float) -> Array:
    return np.asarray(a + (b - a) * share)


def wrap(angles: Array) -> Array:
    """The same angles within half a turn of zero."""
    return np.asarray((angles + np.pi) % (2 * np.pi) - np.pi)


def resample(at: Array, knots: Array, values: Array) -> Array:
    """`np.interp` for vector values (knots, n)."""
    return np.stack([np.interp(at, knots, column) for column in values.T], axis=-1)


def distances_along(points: Array) -> Array:
    """From the start of a polyline (n, axes) to each of its points."""
    return np.asarray(np.r_[0, np.cumsum(norm(np.diff(points, axis=0)))])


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


def blur(values: Array, radius: float, *, keep_trend: bool = False) -> Array:
    """Smooth a series with a raised cosine that reaches `radius` samples to each side.

    Ends are held, or with `keep_trend` continued, so that a straight line stays as it is.
    """
    reach = int(np.ceil(radius)) - 1
    if reach < 1:
        return values
    kernel = 1 + np.cos(np.pi * np.arange(-reach, reach + 1) / radius)
    if keep_trend:
        padded = np.pad(values, reach, mode="reflect", reflect_type="odd")
    else:
        padded = np.pad(values, reach, mode="edge")
    return np.convolve(padded, kernel / kernel.sum(), mode="valid")


def blur_vectors(values: Array, radius: float, *, keep_trend: bool = False) -> Array:
    """`blur` for each column of (samples, n)."""
    return np.column_stack([blur(axis, radius, keep_trend=keep_trend) for axis in values.T])


def smooth_cover(values: Array, radius: float) -> Array:
    """A smooth series that is nowhere below `values`."""
    reach = max(int(np.ceil(radius)) - 1, 0)
    padded = np.pad(values, reach, mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1)
    return blur(windows.max(axis=-1), radius)
