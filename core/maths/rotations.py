"""Rotations as (..., 3, 3) matrices.

Quaternions are wxyz. An Euler order such as "XYZ" names the axis applied first, as in Blender.
"""

from functools import lru_cache

import numpy as np

from .arrays import (
    FEW,
    TINY,
    Array,
    by_component,
    compose,
    cross,
    dot,
    norm,
    reject,
    unit,
    vectors_of,
    wrap,
)


def skew(vectors: Array) -> Array:
    """The matrices that take a cross product with each vector."""
    result = np.zeros((*vectors.shape, 3))
    x = vectors[..., 0]
    y = vectors[..., 1]
    z = vectors[..., 2]
    result[..., 2, 1] = x
    result[..., 0, 2] = y
    result[..., 1, 0] = z
    result[..., 1, 2] = -x
    result[..., 2, 0] = -y
    result[..., 0, 1] = -z
    return result


def about(axes: Array, angles: Array | float) -> Array:
    """Turn by `angles` (...) about unit `axes` (..., 3)."""
    angles = np.asarray(angles)
    sines = np.sin(angles)
    versines = 1 - np.cos(angles)
    if axes.ndim == 1:
        weights = np.empty((3, *angles.T.shape))
        weights[0] = 1
        weights[1] = sines.T
        weights[2] = versines.T
        entries = _rodrigues_table(*axes.tolist()) @ weights.reshape(3, -1)
        return np.asarray(entries).reshape(3, *weights.shape).T
    if 9 * max(angles.size, axes.size // 3) < FEW:
        generator = skew(axes)
        turned = sines[..., None, None] * generator
        return np.asarray(np.eye(3) + turned + versines[..., None, None] * (generator @ generator))
    axes = by_component(axes)
    return _turn(sines[..., None] * axes, axes, versines)


@lru_cache(maxsize=32)
def _rodrigues_table(x: float, y: float, z: float) -> Array:
    """For each entry of a turn about this axis, by columns: its share of 1, sine and versine."""
    return np.array([
        (1, 0, -y * y - z * z), (0, z, x * y), (0, -y, x * z),
        (0, -z, x * y), (1, 0, -x * x - z * z), (0, x, y * z),
        (0, y, x * z), (0, -x, y * z), (1, 0, -x * x - y * y),
    ])  # fmt: skip


def _turn(sine_axes: Array, axes: Array, factors: Array) -> Array:
    """Rodrigues' formula: `I + skew(sine_axes) + factors · skew(axes)²`."""
    scaled = factors[..., None] * axes
    result = np.multiply(scaled[..., None], axes[..., None, :], order="F")
    diagonal = 1 - dot(scaled, axes)
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        result[..., i, i] += diagonal
        result[..., k, j] += sine_axes[..., i]
        result[..., j, k] -= sine_axes[..., i]
    return np.asarray(result)


def between(start: Array, end: Array) -> Array:
    """The shortest turn from one unit vector to another."""
    axis = cross(start, end)
    cosine = dot(start, end)
    if axis.size * 3 >= FEW and cosine.min() > -0.9:  # which needs no angle
        return _turn(axis, axis, 1 / (1 + cosine))
    opposite = (norm(axis) < 1e-9) & (cosine < 0)
    direction = unit(axis)
    if opposite.any():
        least_aligned = np.eye(3)[np.abs(start).argmin(axis=-1)]
        direction = np.where(opposite[..., None], unit(cross(start, least_aligned)), direction)
    return about(direction, np.arctan2(norm(axis), cosine))


def signed_angle(start: Array, end: Array, axis: Array) -> Array:
    """The turn about a unit axis that takes `start` toward `end`."""
    return np.asarray(np.arctan2(dot(cross(start, end), axis), dot(reject(start, axis), end)))


def orthonormal(matrices: Array) -> Array:
    """The rotation that keeps each matrix's Y axis, along which a bone lies."""
    y = unit(matrices[..., 1])
    z = unit(cross(matrices[..., 0], y))
    return vectors_of(cross(y, z), y, z)


def frame_along(first: Array, second: Array) -> Array:
    """The rotations whose X is along `first`, and whose Y is toward `second`."""
    x = unit(first)
    z = unit(cross(x, second + 0 * x))
    return np.stack([x, cross(z, x), z], axis=-1)


def nearest_rotation(matrices: Array) -> Array:
    """By least squares, as in Kabsch's method. That of a sum of rotations is their mean."""
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.linalg.det(left @ right)[..., None]
    return np.asarray(left @ right)


def _quaternion_tables() -> tuple[Array, Array]:
    """A rotation is linear in the products of its quaternion's parts, and they in it."""
    forward = np.zeros((4, 4, 3, 3))
    back = np.zeros((3, 3, 4, 4))
    generators = skew(np.eye(3))
    forward[0, 1:] = 2 * generators
    forward[1:, 1:] = 2 * generators[:, None] @ generators
    for entry, m in zip(back.reshape(9, 4, 4), np.eye(9).reshape(9, 3, 3), strict=True):
        entry[0, 0] = np.trace(m)
        entry[1:, 1:] = m + m.T - np.trace(m) * np.eye(3)
        entry[0, 1:] = entry[1:, 0] = (generators * m).sum(axis=(1, 2))
    return forward.reshape(16, 9), back.swapaxes(0, 1).reshape(9, 16)  # the second by columns


_FROM_PRODUCTS, _TO_PRODUCTS = _quaternion_tables()


def from_quaternion(quaternions: Array) -> Array:
    parts = unit(quaternions)
    products = (parts[..., None] * parts[..., None, :]).reshape(*parts.shape[:-1], 1, 16)
    return np.asarray((products @ _FROM_PRODUCTS).reshape(*parts.shape[:-1], 3, 3) + np.eye(3))


def to_quaternion(matrices: Array) -> Array:
    # Row i of the products is the quaternion times its own component i; the largest is safest.
    entries = matrices.reshape(-1, 3, 3).T.reshape(9, -1)
    first_row = _TO_PRODUCTS.T[:4] @ entries
    first_row[0] += 1
    if first_row[0].min(initial=4) > 0.5:  # it will do for all, as it mostly does
        return unit(first_row.T).reshape(*matrices.shape[:-2], 4)

    table = _TO_PRODUCTS.T @ entries
    table[::5] += 1
    rows = table.reshape(4, 4, -1)[table[::5].argmax(axis=0), :, np.arange(table.shape[1])]
    return unit(rows).reshape(*matrices.shape[:-2], 4)


def from_vector(vectors: Array) -> Array:
    """From rotation vectors: each is an axis, as long as its angle."""
    angles = norm(vectors)
    return about(vectors / np.maximum(angles, TINY)[..., None], angles)


def from_small_vector(vectors: Array) -> Array:
    """By Cayley's transform, which needs no sines. It falls short by the angle cubed, over 12."""
    factors = 1 / (1 + dot(vectors, vectors) / 4)
    return _turn(factors[..., None] * vectors, vectors, factors / 2)


def to_vector(matrices: Array) -> Array:
    m = matrices
    cosines = (m[..., 0, 0] + m[..., 1, 1] + m[..., 2, 2] - 1) / 2
    if cosines.min(initial=1) > -0.9:  # far from half a turn, its skew part shows its axis
        doubled = vectors_of(
            m[..., 2, 1] - m[..., 1, 2], m[..., 0, 2] - m[..., 2, 0], m[..., 1, 0] - m[..., 0, 1]
        )
        sizes = np.maximum(norm(doubled), TINY)
        return np.asarray(doubled * (np.arctan2(sizes / 2, cosines) / sizes)[..., None])

    quaternions = to_quaternion(matrices)
    real = quaternions[..., :1]
    vector = quaternions[..., 1:]
    angles = 2 * np.arctan2(norm(vector)[..., None], np.abs(real))
    return np.asarray(unit(vector) * np.where(real < 0, -angles, angles))


def blend(start: Array, end: Array, share: Array | float) -> Array:
    """Part of the way from one rotation to another, by the shortest turn."""
    if np.ndim(share) == 0 and share == 1 and end.shape == start.shape:
        return end.copy(order="K")
    change = to_vector(compose(end, start.swapaxes(-1, -2)))
    return compose(from_vector(np.asarray(share)[..., None] * change), start)


def running_product(changes: Array) -> Array:
    """Matrices (n + 1, m, m): the identity, and then each change applied after those before it."""
    products = np.concatenate([np.eye(changes.shape[-1])[None], changes])
    gap = 1
    while gap < len(products):
        products[gap:] = products[gap:] @ products[:-gap]
        gap *= 2
    return np.asarray(products)


def yaw_of(matrices: Array) -> Array:
    """The part of each rotation that is about Z."""
    m = matrices
    return np.asarray(np.arctan2(m[..., 1, 0] - m[..., 0, 1], m[..., 0, 0] + m[..., 1, 1]))


def order_axes(order: str) -> list[int]:
    return ["XYZ".index(letter) for letter in order]


def from_euler(angles: Array, order: str) -> Array:
    first, second, third = (about(np.eye(3)[i], angles[..., i]) for i in order_axes(order))
    return compose(third, second, first)


def euler_pair(matrices: Array, order: str) -> tuple[Array, Array]:
    """Both sets of Euler angles (x, y, z) that give each rotation."""
    i, j, k = order_axes(order)
    sign = 1.0 if (j - i) % 3 == 1 else -1.0
    m = matrices
    cosine = np.hypot(m[..., i, i], m[..., j, i])
    last = np.where(cosine > 1e-7, np.arctan2(sign * m[..., j, i], m[..., i, i]), 0.0)
    # The first angle is taken after undoing the last, which stays exact at gimbal lock.
    row = np.cos(last)[..., None] * m[..., j, :] - sign * np.sin(last)[..., None] * m[..., i, :]
    one = np.empty(m.shape[:-1])
    one[..., i] = np.arctan2(-sign * row[..., k], row[..., j])
    one[..., j] = np.arctan2(-sign * m[..., k, i], cosine)
    one[..., k] = last
    other = one + np.pi
    other[..., j] = np.pi - one[..., j]
    return one, wrap(other)
