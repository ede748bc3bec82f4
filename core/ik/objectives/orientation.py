"""Turn each effector's bone as its target is turned."""

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from .base import Energy


@dataclass(frozen=True, eq=False)
class Orientation:
    """`w · (2 − x·x' − y·y')`, for the unit X and Y axes of the bone and of its goal.

    X is first squared to Y, so that no shear counts as an error. Z follows from them, and leaving
    it out lets a mirrored bone match an ordinary target.
    """

    weights: Array  # (effectors,)
    orientations_world: Array  # (frames, effectors, 3, 3)

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        used = np.flatnonzero(self.weights)
        slots = state.forest.effector_slots[used]
        scale = np.sqrt(self.weights[used, None])
        goals = self.orientations_world[frames][:, used]
        if state.problem.is_even:  # X is square to Y already, so both go as one
            axes = state.direction(slots.repeat(2), np.tile(np.eye(3)[:2], (len(used), 1)))
            wanted = goals.swapaxes(2, 3)[:, :, :2].reshape(len(goals), -1, 3)
            total.add_squares((axes - wanted) * scale.repeat(2, axis=0))
            return

        x = state.track(slots, np.eye(3)[0], is_point=False)
        y = state.direction(slots, np.eye(3)[1])
        x = (x - y * x.dot(y)).unit()
        for column, axis in enumerate((x, y)):
            total.add_squares((axis - goals[..., column]) * scale)
