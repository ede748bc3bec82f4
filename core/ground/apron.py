"""Level ground beyond the end of a route, for the steps that lead in or out and are not kept."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array
from .surfaces import LevelFloor, Solid

OVERLAP = 0.3  # leg lengths, with the route itself


@dataclass(frozen=True, eq=False)
class WithApron:
    """The apron only counts where there is no real ground."""

    ground: Solid
    end: Array  # (3,) of the route, at the apron's height
    outward: Array  # (2,)
    half_width: float

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        spans = np.broadcast_to(spans, origins.shape)
        return self._merged(self.ground.cast(origins, spans), self._floor.cast(origins, spans))

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        return self._merged(self.ground.nearest(points, reach), self._floor.nearest(points, reach))

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        heights, normals = self.ground.cast_down(origins, reach)
        level, up = self._floor.cast_down(origins, reach)
        rows = np.isnan(heights) & self._covers(origins)
        return np.where(rows, level, heights), np.where(rows[:, None], up, normals)

    @property
    def _floor(self) -> LevelFloor:
        return LevelFloor(float(self.end[2]))

    def _covers(self, points: Array) -> Array:
        x, y = self.outward
        along, across = np.array([(x, y), (-y, x)]) @ (points - self.end)[:, :2].T
        return np.asarray((along > -OVERLAP) & (np.abs(across) < self.half_width))

    def _merged(self, real: tuple[Array, Array], level: tuple[Array, Array]) -> tuple[Array, Array]:
        rows = (np.isnan(real[0][:, 0]) & self._covers(level[0]))[:, None]
        return np.where(rows, level[0], real[0]), np.where(rows, level[1], real[1])
