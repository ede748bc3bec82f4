"""Stay near the input pose."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ..forest import Forest
from ..kinematics import Kinematics
from .base import Energy

SLIDE_SHARE = 0.5  # the root moves more readily than joints turn


@dataclass(frozen=True, eq=False)
class Regularizer:
    """`w/2 · q²`, with a weight for each unknown."""

    weights: Array  # (unknowns,)

    @staticmethod
    def of(forest: Forest, weight: float) -> "Regularizer":
        """Weigh each axis of each bone by its IK stiffness."""
        return Regularizer(weight * np.where(forest.sliding, SLIDE_SHARE, 1) / forest.ease)

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        slopes = self.weights * state.q
        total.add_costs(slopes * state.q / 2, slopes, self.weights)
