"""Convert rotations to and from Blender's channels, without flips between frames."""

import numpy as np

from .maths.arrays import TINY, Array, dot, norm, unit, wrap
from .maths.rotations import about, euler_pair, from_euler, from_quaternion, to_quaternion


def continuous_euler(matrices: Array, order: str, near: Array) -> Array:
    """Euler angles (frames, 3) without jumps, starting as close to `near` as they can."""
    one, other = euler_pair(matrices, order)
    before = np.vstack([near, one[:-1]])
    swapped = np.abs(wrap(other - before)).sum(axis=1) < np.abs(wrap(one - before)).sum(axis=1)
    angles = np.where((np.cumsum(swapped) % 2 == 1)[:, None], other, one)
    return np.unwrap(np.vstack([near, angles]), axis=0)[1:]


def continuous_quaternions(matrices: Array, near: Array) -> Array:
    """Quaternions (frames, 4) without sign flips, starting on the side of `near`."""
    quaternions = to_quaternion(matrices)
    flips = np.concatenate([quaternions[:1] @ near, dot(quaternions[1:], quaternions[:-1])]) < 0
    if flips.any():
        quaternions *= np.where(np.cumsum(flips) % 2, -1.0, 1.0)[:, None]
    return quaternions


def continuous_axis_angle(matrices: Array, near: Array) -> Array:
    """Angle and axis (frames, 4). The angle passes through zero, so the axis never flips."""
    quaternions = continuous_quaternions(matrices, to_quaternion(from_channels(near, "AXIS_ANGLE")))
    sines = norm(quaternions[:, 1:])
    axes = np.vstack([unit(near[1:]) if near[1:].any() else (0, 1, 0), unit(quaternions[:, 1:])])
    defined = np.r_[True, sines > 1e-7]
    axes = axes[np.maximum.accumulate(np.where(defined, np.arange(len(axes)), 0))]
    signs = np.cumprod(np.where(dot(axes[1:], axes[:-1]) < 0, -1.0, 1.0))
    angles = np.unwrap(np.r_[near[0], 2 * np.arctan2(signs * sines, quaternions[:, 0])])[1:]
    return np.column_stack([angles, signs[:, None] * axes[1:]])


def from_channels(values: Array, mode: str) -> Array:
    """Matrices from the rotation channels of a Blender rotation mode."""
    if mode == "QUATERNION":
        return from_quaternion(values)
    if mode == "AXIS_ANGLE":
        return about(unit(values[..., 1:]), values[..., 0] * (norm(values[..., 1:]) > TINY))
    return from_euler(values, mode)


def to_channels(matrices: Array, mode: str, near: Array) -> Array:
    """Continuous channels (frames, 3 or 4) for a Blender rotation mode, starting near `near`."""
    if mode == "QUATERNION":
        return continuous_quaternions(matrices, near)
    if mode == "AXIS_ANGLE":
        return continuous_axis_angle(matrices, near)
    return continuous_euler(matrices, mode, near)


def nearest_channels(matrices: Array, mode: str, near: Array) -> Array:
    """Channels for separate rotations (n, 3, 3), each near its own row of `near`."""
    if mode == "QUATERNION":
        quaternions = to_quaternion(matrices)
        return np.where(dot(quaternions, near)[:, None] < 0, -quaternions, quaternions)
    if mode == "AXIS_ANGLE":
        pairs = zip(matrices, near, strict=True)
        return np.vstack([continuous_axis_angle(matrix[None], row) for matrix, row in pairs])
    one, other = (wrap(angles - near) for angles in euler_pair(matrices, mode))
    swapped = np.abs(other).sum(axis=1) < np.abs(one).sum(axis=1)
    return np.asarray(near + np.where(swapped[:, None], other, one))


def less_layer(wanted: Array, beneath: Array, shown: Array, mode: str) -> Array:
    """The rotations that give `wanted`, under a layer that makes `shown` of `beneath`.

    Blender's Combine multiplies quaternions, and adds any other channels.
    """
    if mode == "QUATERNION":
        return np.asarray(wanted @ shown.swapaxes(1, 2) @ beneath)
    own = to_channels(beneath, mode, np.zeros(3 if len(mode) == 3 else 4))
    layered = nearest_channels(shown, mode, own)
    return from_channels(own + nearest_channels(wanted, mode, layered) - layered, mode)
