"""Ease joints away from the ends of their range."""

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from .base import Energy


@dataclass(frozen=True)
class Limiter:
    """`w · (s·x)³`, where `x` is how far a hinge is into the outer `1/s` of its range.

    A hinge without limits has the range ±π. The solver also holds limits as hard bounds, so this
    weight only sets how early a joint hands its work to the others.
    """

    weight: float
    stiffness: float = 4.0

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        if not state.forest.restricted and np.abs(state.q).max() < np.pi * (1 - 1 / self.stiffness):
            return
        lower = np.where(np.isfinite(state.problem.lower), state.problem.lower, -np.pi)
        upper = np.where(np.isfinite(state.problem.upper), state.problem.upper, np.pi)
        costs, slopes, curvatures = self.terms(state.q, lower, upper, 0.0)
        hinges = ~state.forest.sliding
        total.add_costs(costs * hinges, slopes * hinges, curvatures * hinges)

    def terms(
        self, angles: Array, lower: Array, upper: Array, chosen: Array | float
    ) -> tuple[Array, Array, Array]:
        """Each hinge's cost, slope and curvature. The animator's `chosen` angles cost nothing."""
        cushion = (upper - lower) / (2 * self.stiffness)
        easy_lower = np.minimum(lower + cushion, chosen)
        easy_upper = np.maximum(upper - cushion, chosen)
        excess = angles - np.minimum(np.maximum(angles, easy_lower), easy_upper)
        push = self.weight * self.stiffness**3 * np.abs(excess)
        return push * excess**2, 3 * push * excess, 6 * push
