"""Keep joints turning as they did. Effector inertia is `Position` with coasting goals."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ..kinematics import Kinematics
from .base import Derivatives


@dataclass(frozen=True, eq=False)
class JointInertia:
    """`w/2 · (q − (q' + v'Δt))²`"""

    weight: float
    coasting: Array  # (frames, unknowns) where q would be if the last frame's speed held

    def energy(self, state: Kinematics, frames: Array) -> Array:
        change = state.forest.difference(state.q, self.coasting[frames])
        return np.asarray(self.weight / 2 * (change**2).sum(axis=1))

    def differentiate(self, state: Kinematics, frames: Array, into: Derivatives) -> None:
        into.gradient += self.weight * state.forest.difference(state.q, self.coasting[frames])
        into.add_diagonal(self.weight)
