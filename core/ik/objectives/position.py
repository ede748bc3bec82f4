"""Bring effectors to their goals."""

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from .base import Energy

UNIT = 0.05  # of a chain's length: at equal weights, a miss this large costs as much as a radian


@dataclass(frozen=True, eq=False)
class Position:
    """`w/2 · ‖c − goal‖²` for each effector, with the distance in `UNIT`s."""

    weights: Array  # (effectors,)
    goals_world: Array  # (frames, effectors, 3)

    def stiffness(self, state: Kinematics) -> Array:
        return np.asarray(self.weights / (UNIT * state.problem.lengths) ** 2)

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        misses = state.tips - self.goals_world[frames]
        total.add_squares(misses * np.sqrt(self.stiffness(state))[:, None])
