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
        cushion = (upper - lower) / (2 * self.stiffness)
        # The input pose is the animator's choice, so it is never inside the cushion.
        easy = np.clip(state.q, np.minimum(lower + cushion, 0), np.maximum(upper - cushion, 0))
        excess = state.q - easy
        excess[:, state.forest.hinges :] = 0
        push = self.weight * self.stiffness**3 * np.abs(excess)
        total.add_costs(push * excess**2, 3 * push * excess, 6 * push)
