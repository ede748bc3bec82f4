"""Turn each effector's bone as its target is turned."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ..kinematics import Kinematics
from .base import Energy


@dataclass(frozen=True, eq=False)
class Orientation:
    """`w · (2 − x·x' − y·y')`, for the unit X and Y axes of the bone and of its goal.

    Z follows from them, and leaving it out lets a mirrored bone match an ordinary target.
    """

    weights: Array  # (effectors,)
    orientations_world: Array  # (frames, effectors, 3, 3)

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        used = np.flatnonzero(self.weights).repeat(2)
        columns = np.arange(len(used)) % 2
        slots = state.forest.effector_slots[used]
        axes = state.track(slots, np.eye(3)[columns], is_point=False).unit()
        errors = axes - self.orientations_world[frames].swapaxes(2, 3)[:, used, columns]
        total.add_squares(errors * np.sqrt(self.weights[used, None]))
