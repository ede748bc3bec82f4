"""Keep the body above the ground."""

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from .base import Energy

UNIT = 0.01  # of the longest chain; firmer than position, so that the ground wins


@dataclass(frozen=True, eq=False)
class AboveGround:
    """`w/2 · max(0, level − p·n)²` for points `p` on bones, each over a plane of its own."""

    weight: float
    slots: Array  # (points,)
    points: Array  # (frames, points, 3) in each slot's frame
    normals_world: Array  # (frames, points, 3) unit length; zero where there is no ground
    levels: Array  # (frames, points)

    def __getitem__(self, frames: Array | slice) -> "AboveGround":
        by_frame = self.points[frames], self.normals_world[frames], self.levels[frames]
        return AboveGround(self.weight, self.slots, *by_frame)

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        points = state.track(self.slots, self.points[frames])
        depths = points.dot(-self.normals_world[frames]) - -self.levels[frames, :, None]
        scale = np.sqrt([self.weight]) / (UNIT * state.problem.lengths.max())
        total.add_squares(depths.positive() * scale)
