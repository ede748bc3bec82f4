"""What the walk needs to know about the ground."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .arrays import UP, Array, transform, undo


class Ground(Protocol):
    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        """Heights (n,) and face normals (n, 3) of the first hits below `origins` (n, 3).

        A ray that hits nothing within `reach` has the height NaN.
        """


@dataclass(frozen=True)
class LevelFloor:
    height: float

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        drop = origins[:, 2] - self.height
        heights = np.where((drop >= 0) & (drop <= reach), self.height, np.nan)
        return heights, np.tile(UP, (len(origins), 1))


@dataclass(frozen=True)
class ScaledGround:
    """A ground measured in leg lengths."""

    ground: Ground
    size: float

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        heights, normals = self.ground.cast_down(origins * self.size, reach * self.size)
        return heights / self.size, normals


@dataclass(frozen=True, eq=False)
class CarriedGround:
    """A ground as it looks from a frame that a rigid `motion` has carried, and not tipped far."""

    ground: Ground
    motion: Array  # (4, 4)

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        # Rays are upright, so they are aimed where the frame's own would meet its floor.
        hits = transform(self.motion, origins * (1, 1, 0))
        hits[:, 2], normals = self.ground.cast_down(hits + origins * UP, reach)
        return transform(undo(self.motion), hits)[:, 2], normals @ self.motion[:3, :3]
