"""Triangles that rays can be cast at."""

from functools import cached_property

import numpy as np

from ...core.ground.grid import UNKNOWN, TriangleGrid
from ...core.maths.arrays import UP, Array, by_component, norm
from .tree import TriangleTree

MANY_RAYS = 32  # for fewer, asking the grid first would cost more than casting them


class MeshGround:
    def __init__(self, vertices: Array, triangles: Array) -> None:
        vertices = by_component(vertices)
        self.bounds = (
            np.array([vertices.min(0), vertices.max(0)]) if len(vertices) else np.zeros((2, 3))
        )
        self.faces = len(triangles)
        self._vertices = vertices
        self._triangles = triangles
        self._grid = TriangleGrid(vertices.T, np.ascontiguousarray(triangles.T))

    @cached_property
    def _tree(self) -> TriangleTree:
        """For whatever the grid cannot answer. A walk over open ground never needs it."""
        return TriangleTree(self._vertices, self._triangles)

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        faces = self._grid.faces_under(origins, reach)
        if (unknown := faces == UNKNOWN).any():
            faces[unknown] = self._tree.faces_under(origins[unknown], reach)
        return self._grid.surface_at(origins, faces)

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        if len(origins) > MANY_RAYS and self._grid.is_below(origins, origins + spans):
            return np.full(origins.shape, np.nan), np.tile(UP, (len(origins), 1))
        return self._tree.cast(origins, spans)[:2]

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        return self._tree.nearest(points, reach)[:2]

    def clearance(self, points: Array, size: float) -> Array:
        """The distance from each point to the ground; negative up to half of `size` under it."""
        distances = np.nan_to_num(norm(self.nearest(points, 1e18)[0] - points), nan=np.inf)
        under = self.cast_down(points + (0, 0, size / 2), size)[0] > points[:, 2]
        return np.where(under, -distances, distances)
