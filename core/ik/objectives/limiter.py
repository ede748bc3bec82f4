"""Ease joints away from the ends of their range."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ..kinematics import Kinematics
from .base import Derivatives


@dataclass(frozen=True)
class Limiter:
    """`w · (s·x)³`, where `x` is how far a hinge is into the outer `1/s` of its range.

    A hinge without limits has the range ±π. The solver also holds limits as hard bounds, so this
    weight only sets how early a joint hands its work to the others.
    """

    weight: float
    stiffness: float = 4.0

    def _excess(self, state: Kinematics) -> Array:
        forest, problem = state.forest, state.problem
        lower = np.where(np.isfinite(problem.lower), problem.lower, -np.pi)
        upper = np.where(np.isfinite(problem.upper), problem.upper, np.pi)
        cushion = (upper - lower) / (2 * self.stiffness)
        # The input pose is the animator's choice, so it is never inside the cushion.
        easy = np.clip(state.q, np.minimum(lower + cushion, 0), np.maximum(upper - cushion, 0))
        return np.asarray((state.q - easy) * (np.arange(forest.size) < forest.hinges))

    def energy(self, state: Kinematics, frames: Array) -> Array:
        return np.asarray(self.weight * (np.abs(self.stiffness * self._excess(state)) ** 3).sum(1))

    def differentiate(self, state: Kinematics, frames: Array, into: Derivatives) -> None:
        excess, scale = self._excess(state), self.weight * self.stiffness**3
        into.gradient += 3 * scale * excess * np.abs(excess)
        into.add_diagonal(6 * scale * np.abs(excess))
