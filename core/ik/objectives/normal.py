"""Aim an axis of each effector."""

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from .base import Energy


@dataclass(frozen=True, eq=False)
class Normal:
    """`w · (1 − a·n)`, where `a` is the effector's axis, normalised because bones may be scaled."""

    weights: Array  # (effectors,)
    normals_world: Array  # (frames, effectors, 3), unit length

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        forest = state.forest
        used = np.flatnonzero(self.weights)
        axes = state.direction(forest.effector_slots[used], forest.axes[used])
        errors = axes - self.normals_world[frames][:, used]
        total.add_squares(errors * np.sqrt(self.weights[used, None]))
