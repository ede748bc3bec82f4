"""Aim an axis of each effector."""

from dataclasses import dataclass

import numpy as np

from ...arrays import TINY, Array, dot, norm, reject, unit
from ..kinematics import Kinematics, inner
from .base import Derivatives


@dataclass(frozen=True, eq=False)
class Normal:
    """`w · (1 − a·n)`, where `a` is the effector's axis, normalised because bones may be scaled."""

    weights: Array  # (effectors,)
    normals_world: Array  # (frames, effectors, 3), unit length

    def energy(self, state: Kinematics, frames: Array) -> Array:
        alignment = dot(unit(state.directions), self.normals_world[frames])
        return np.asarray((1 - alignment) @ self.weights)

    def differentiate(self, state: Kinematics, frames: Array, into: Derivatives) -> None:
        axis, normal = unit(state.directions), self.normals_world[frames]
        size = np.maximum(norm(state.directions), TINY)
        jacobian = state.direction_jacobian / size[:, None, :, None]
        turning, growing = reject(jacobian, axis[:, None]), dot(jacobian, axis[:, None])
        pull = -self.weights[:, None] * reject(normal, axis)
        slopes = dot(jacobian, pull[:, None])
        into.gradient += slopes.sum(axis=-1)
        into.convex += inner(turning * self.weights[:, None], turning)
        shortfall = self.weights * (dot(axis, normal) - 1)
        mixed = slopes @ growing.swapaxes(-1, -2)
        into.curvature += state.curvature(jacobian, pull) - mixed - mixed.swapaxes(-1, -2)
        into.curvature += inner(turning * shortfall[:, None, :, None], turning)
