"""What the walk needs to know about the ground."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..maths.arrays import UP, Array, inverse_affine, transform


class Ground(Protocol):
    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        """Heights (n,) and face normals (n, 3) of the first hits below `origins` (n, 3).

        A ray that hits nothing within `reach` has the height NaN.
        """


class Solid(Ground, Protocol):
    """Ground that can be felt for in any direction. A miss is NaN; a normal may face either way."""

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        """The first points (n, 3) met between `origins` and `origins + spans`, and the normals."""

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        """The nearest points (n, 3) within `reach`, and the normals."""


@dataclass(frozen=True)
class LevelFloor:
    height: float

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        shares = (self.height - origins[:, 2:]) / np.where(spans[:, 2:], spans[:, 2:], np.nan)
        hits = np.where((shares >= 0) & (shares <= 1), origins + shares * spans, np.nan)
        return hits, np.tile(UP, (len(origins), 1))

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        drops = points[:, 2:] - self.height
        hits = np.where(np.abs(drops) <= reach, points - drops * UP, np.nan)
        return hits, np.tile(UP, (len(points), 1))

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        drop = origins[:, 2] - self.height
        heights = np.where((drop >= 0) & (drop <= reach), self.height, np.nan)
        return heights, np.tile(UP, (len(origins), 1))


@dataclass(frozen=True)
class ScaledGround:
    """A ground measured in leg lengths."""

    ground: Solid
    size: float

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        hits, normals = self.ground.cast(origins * self.size, spans * self.size)
        return hits / self.size, normals

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        hits, normals = self.ground.nearest(points * self.size, reach * self.size)
        return hits / self.size, normals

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
        return transform(inverse_affine(self.motion), hits)[:, 2], normals @ self.motion[:3, :3]
