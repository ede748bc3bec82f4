"""Stay near the input pose."""

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Array
from ..forest import Forest
from ..kinematics import Kinematics
from .base import Energy

NEXT, LAST = np.array([[1, 2, 0], [2, 0, 1]])
SLIDE_SHARE = 0.5  # the root moves more readily than joints turn


@dataclass(frozen=True, eq=False)
class Regularizer:
    """`w/2 · q²`, with a weight for each unknown.

    Three angles `a`, `b`, `c` make a turn whose square is about `a² + b² + c² ± abc`. A free ball
    joint gets that last term too. Without it, a chain would twist out of its plane to save energy.
    """

    weights: Array  # (unknowns,)

    @staticmethod
    def of(forest: Forest, weight: float) -> "Regularizer":
        """Weigh each axis of each bone by its IK stiffness."""
        return Regularizer(weight * np.where(forest.sliding, SLIDE_SHARE, 1) / forest.ease)

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        costs = self.weights * state.q**2 / 2
        slopes = self.weights * state.q
        if len(balls := state.forest.balls):
            angles = state.q[:, balls]
            sines = np.sin(angles)
            cosines = np.cos(angles)
            scale = (
                self.weights[balls].min(axis=1, keepdims=True) * state.forest.ball_handedness / 2
            )
            others = scale * sines[..., NEXT] * sines[..., LAST]
            costs[:, balls] += others * sines / 3
            slopes[:, balls] += others * cosines
            total.add_hessian_entries(balls, balls, -others * sines / 2)
            total.add_hessian_entries(
                balls[:, NEXT],
                balls[:, LAST],
                scale * sines * cosines[..., NEXT] * cosines[..., LAST],
            )
        total.add_costs(costs, slopes, self.weights)
