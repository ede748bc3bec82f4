"""Small helpers on vectors and matrices, batched over leading axes.

Stacks are made in Fortran order, so that each component's frames lie together in memory. numpy's
inner loops then run along the frames, rather than over three numbers, and are several times faster.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

TINY = 1e-12
# Of the body's frame. A positive turn about LEFT is nose down.
FORWARD, LEFT, UP = (np.asarray(axis) for axis in np.eye(3))
LAST_ROW = np.array([0.0, 0.0, 0.0, 1.0])  # of an affine matrix
ONE_THREAD = 2**18  # multiplications in a product, from which OpenBLAS shares it out
FEW = 900  # numbers; in smaller stacks the overhead counts for more than the order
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


def by_component(values: Array) -> Array:
    """The same values, laid out with the first axis innermost."""
    return values if values.strides[:1] == (values.itemsize,) else np.asfortranarray(values)


def vectors_of(*components: Array) -> Array:
    """As `np.stack(components, axis=-1)`."""
    return np.array([component.T for component in components]).T


def pick(values: Array, rows: Array) -> Array:
    """As `values[rows]` for indices (n,)."""
    return np.asarray(values.T.take(rows, axis=-1)).T


def compose(first: Array, *others: Array) -> Array:
    """As `first @ second @ ...` for stacks of small matrices, for which `@` calls BLAS on each."""
    a = first
    for b in others:
        if max(a.size, b.size) < FEW:
            a = a @ b
        elif b.ndim <= a.ndim and b.size == b.shape[-1] * b.shape[-2]:
            rows = np.asfortranarray(a).T
            flat = product(b.reshape(b.shape[-2:]).T, rows.reshape(len(rows), -1))
            a = flat.reshape(-1, *rows.shape[1:]).T
        elif a.ndim <= b.ndim and a.size == a.shape[-1] * a.shape[-2]:
            columns = np.asfortranarray(b).T
            flat = a.reshape(a.shape[-2:]) @ columns.reshape(*columns.shape[:2], -1)
            a = flat.reshape(len(columns), -1, *columns.shape[2:]).T
        else:  # einsum needs no buffers if the summed axis comes next to the frames in memory
            rows, columns = (
                np.asfortranarray(each[(None,) * (max(a.ndim, b.ndim) - each.ndim)]).T
                for each in (a.swapaxes(-1, -2), b)
            )
            a = np.einsum("kj...,ij...->ki...", columns, rows).T
    return a


def product(left: Array, right: Array) -> Array:
    """As `left @ right`, in parts. For a larger one BLAS starts threads, which slow all else."""
    result = np.empty((len(left), right.shape[1]))
    is_tall = left.size > right.size
    size = max(ONE_THREAD // max(min(left.size, right.size), 1), 64)
    for start in range(0, max(result.shape), size):
        part = slice(start, start + size)
        if is_tall:
            np.matmul(left[part], right, out=result[part])
        else:
            np.matmul(left, right[:, part], out=result[:, part])
    return result


def sandwiched(left: Array, stack: Array, right: Array) -> Array:
    """As `compose` for (3, 3) matrices. If only `stack` varies, it takes one product, not two."""
    if left.size + right.size > 18 or stack.ndim != 3:
        return compose(left, stack, right)
    both = (right.T[:, None, :, None] * left.reshape(3, 1, 3)).reshape(9, 9)  # Kronecker's product
    return np.asarray(both @ stack.T.reshape(9, -1)).reshape(3, 3, -1).T


def dot(a: Array, b: Array) -> Array:
    if b.ndim == 1 and a.ndim <= 2:
        return np.asarray(a @ b)
    return np.asarray(np.einsum("...i,...i->...", a, b))


def norm(vectors: Array) -> Array:
    if vectors.ndim == 1:
        return np.asarray(math.hypot(*vectors.tolist()))
    return np.asarray(np.sqrt(dot(vectors, vectors)))


def unit(vectors: Array) -> Array:
    """Normalise; a zero vector stays zero."""
    if vectors.ndim == 1:
        return np.asarray(vectors / max(math.hypot(*vectors.tolist()), TINY))
    return np.asarray(vectors / np.maximum(norm(vectors), TINY)[..., None])


def cross(a: Array, b: Array) -> Array:
    """As `np.cross`, without its overhead."""
    if a.ndim == b.ndim == 1:
        ax, ay, az, bx, by, bz = a.tolist() + b.tolist()
        return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])
    ax = a[..., 0]
    ay = a[..., 1]
    az = a[..., 2]
    bx = b[..., 0]
    by = b[..., 1]
    bz = b[..., 2]
    return vectors_of(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)


def reject(vectors: Array, axis: Array) -> Array:
    """The part of each vector that is perpendicular to a unit axis."""
    return np.asarray(vectors - dot(vectors, axis)[..., None] * axis)


def apply(matrices: Array, vectors: Array) -> Array:
    """Multiply vectors (..., n) by matrices (..., m, n)."""
    if vectors.ndim == 2 and matrices.shape[:-2] in ((), (1,)):
        return np.asarray(matrices.reshape(matrices.shape[-2:]) @ vectors.T).T
    return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))


def transform(matrices: Array, points: Array) -> Array:
    """Move points (..., 3) by affine matrices (..., 4, 4)."""
    return np.asarray(apply(matrices[..., :3, :3], points) + matrices[..., :3, 3])


def affine(linear: Array, origin: Array) -> Array:
    """Join (..., 3, 3) and (..., 3) into (..., 4, 4)."""
    result = np.empty((*np.broadcast(linear[..., 0, 0], origin[..., 0]).shape, 4, 4), order="F")
    result[..., :3, :3] = linear
    result[..., :3, 3] = origin
    result[..., 3, :] = LAST_ROW
    return result


def scaling(factor: float) -> Array:
    """The (4, 4) matrix that scales evenly about the origin."""
    return np.diag([factor, factor, factor, 1.0])


def inverse(matrices: Array) -> Array:
    """Invert (..., 3, 3) by cofactors. A collapsed matrix gives finite numbers, not an error."""
    if matrices.size < FEW:
        terms = matrices.reshape(*matrices.shape[:-2], 9).take(_COFACTOR_TERMS, axis=-1)
        rows = terms[..., 0] * terms[..., 1] - terms[..., 2] * terms[..., 3]
    else:
        matrices = by_component(matrices)
        x = matrices[..., 0]
        y = matrices[..., 1]
        z = matrices[..., 2]
        rows = vectors_of(cross(y, z), cross(z, x), cross(x, y)).swapaxes(-1, -2)
    volume = dot(rows[..., 0, :], matrices[..., 0])
    return np.asarray(rows / np.where(volume == 0, 1.0, volume)[..., None, None])


def inverse_affine(matrices: Array) -> Array:
    """Invert affine matrices (..., 4, 4), as `inverse` does."""
    linear = inverse(matrices[..., :3, :3])
    return affine(linear, -apply(linear, matrices[..., :3, 3]))


def some(values: Array, frames: slice | Array) -> Array:
    """Those frames, unless one row stands for all."""
    return values if len(values) == 1 else values[frames]


def soft_limit(values: Array, knee: Array, margin: Array) -> Array:
    """Unchanged up to `knee`; from there on they only approach `knee + margin`."""
    excess = np.maximum(values - knee, 0)
    return np.asarray(values - excess + margin * (1 - np.exp(-excess / margin)))


def smoothstep(x: Array) -> Array:
    """Ease from 0 at x <= 0 to 1 at x >= 1."""
    x = np.minimum(np.maximum(x, 0.0), 1.0)
    return np.asarray(x * x * (3 - 2 * x))


def lerp(a: Array | float, b: Array | float, share: Array | float) -> Array:
    return np.asarray(a + (b - a) * share)


def wrap(angles: Array) -> Array:
    """The same angles within half a turn of zero."""
    return np.asarray((angles + np.pi) % (2 * np.pi) - np.pi)


def distinct(points: Array, size: float) -> tuple[Array, Array]:
    """One of the points (n, 2) in each square of this size, and which of those stands for each."""
    squares = np.round(points / size) @ (1, 1j)
    return np.unique(squares, return_index=True, return_inverse=True)[1:]
