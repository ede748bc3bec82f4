"""Bring effectors to their goals."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, dot
from ..kinematics import Kinematics, inner
from .base import Derivatives

UNIT = 0.05  # of a chain's length: at equal weights, a miss this large costs as much as a radian


@dataclass(frozen=True, eq=False)
class Position:
    """`w/2 · ‖c − goal‖²` for each effector, with the distance in `UNIT`s."""

    weights: Array  # (effectors,)
    goals_world: Array  # (frames, effectors, 3)

    def stiffness(self, state: Kinematics) -> Array:
        return np.asarray(self.weights / (UNIT * state.problem.lengths) ** 2)

    def energy(self, state: Kinematics, frames: Array) -> Array:
        residual = state.points - self.goals_world[frames]
        return np.asarray(dot(residual, residual) @ self.stiffness(state) / 2)

    def differentiate(self, state: Kinematics, frames: Array, into: Derivatives) -> None:
        jacobian, stiffness = state.point_jacobian, self.stiffness(state)[:, None]
        pull = stiffness * (state.points - self.goals_world[frames])
        into.gradient += np.einsum("fnei,fei->fn", jacobian, pull)
        into.convex += inner(jacobian * stiffness, jacobian)
        into.curvature += state.curvature(jacobian, pull)
