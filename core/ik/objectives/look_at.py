"""Point an axis of each effector at its goal."""

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from .base import Energy

NEAR = 0.01  # of a chain's length; a goal nearer than this has no clear direction


@dataclass(frozen=True, eq=False)
class LookAt:
    """`w · (1 − a·d)`, where `d` is the unit vector from the effector to its goal."""

    weights: Array  # (effectors,)
    goals_world: Array  # (frames, effectors, 3)

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        forest = state.forest
        used = np.flatnonzero(self.weights)
        slots = forest.effector_slots[used]
        near = NEAR * state.problem.lengths[used, None]
        gaze = state.direction(slots, forest.axes[used])
        away = state.track(slots, forest.points[used]) - self.goals_world[frames][:, used]
        errors = gaze - away.unit(near) * -np.ones(1)
        total.add_squares(errors * np.sqrt(self.weights[used, None]))
