"""Turn elbows and knees toward their poles."""

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from .base import Energy

UNIT = 0.5  # of a chain's length; far softer than position, which a pole must not spoil
STRAIGHT = 0.002  # of a chain's length; a limb straighter than this is nudged toward its pole


@dataclass(frozen=True, eq=False)
class Pole:
    """`w/2 · ‖b − |b|·s‖²`, with the distance in `UNIT`s.

    `b` leads from the limb's root-to-tip line to its middle joint, and the unit vector `s` from
    that line to the pole. So a pole swivels a limb, but does not bend it.
    """

    weights: Array  # (effectors,)
    poles_world: Array  # (frames, effectors, 3)

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        forest = state.forest
        used = np.flatnonzero(self.weights)
        lengths = state.problem.lengths[used, None]
        root, middle = (state.track(slots, np.zeros(3)) for slots in forest.limb_slots[:, used])
        tip = state.track(forest.effector_slots[used], forest.points[used])
        line = (tip - root).unit(1e-4 * lengths)
        upper = middle - root
        from_pole = root - self.poles_world[frames][:, used]
        bend = upper - line * upper.dot(line)
        side = (line * from_pole.dot(line) - from_pole).unit(1e-3 * lengths)
        errors = bend - side * bend.length(STRAIGHT * lengths)
        total.add_squares(errors * (np.sqrt(self.weights[used, None]) / (UNIT * lengths)))
