"""Keep the centre of mass over the planted feet."""

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from .base import Energy

UNIT = 0.1  # of the longest chain
ANGLES = np.arange(12) * np.pi / 6
SIDES = np.column_stack([np.cos(ANGLES), np.sin(ANGLES), np.zeros(len(ANGLES))])


@dataclass(frozen=True, eq=False)
class Balance:
    """`w/2 · Σ max(0, c·u − edge)²` for the centre of mass `c`.

    The support is a polygon, with an edge facing each of the level directions `u` in `SIDES`.
    """

    weight: float
    masses: Array  # (slots,) shares of the whole body's
    centres: Array  # (frames, slots, 3) of each slot's mass, in its frame
    edges: Array  # (frames, sides), less what the mass that does not move adds to `c·u`

    def __getitem__(self, frames: Array | slice) -> "Balance":
        return Balance(self.weight, self.masses, self.centres[frames], self.edges[frames])

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        parts = state.track(np.arange(len(self.masses)), self.centres[frames])
        centre = parts.mixed(np.tile(self.masses, (len(SIDES), 1)))
        beyond = centre.dot(SIDES) - self.edges[frames, :, None]
        scale = np.sqrt([self.weight]) / (UNIT * state.problem.lengths.max())
        total.add_squares(beyond.positive() * scale)
