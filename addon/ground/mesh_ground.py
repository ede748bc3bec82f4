"""Triangles that rays can be cast at."""

from functools import cached_property

import numpy as np

from ...core.ground.grid import UNKNOWN, TriangleGrid
from ...core.maths.arrays import UP, Array, by_component, cross, norm
from .tree import TriangleTree

MANY_RAYS = 32  # for fewer, asking the grid first would cost more than casting them


def _planes(corners: Array) -> Array:
    """A row for each face, and a last for a miss: a corner, its two slopes, its lowest and highest
    points, which matter if it is nearly upright, and its normal. No row depends on another.
    """
    a, b, c = corners.swapaxes(1, 2)
    x, y, z = cross(b - a, c - a).T
    size = np.maximum(np.sqrt(x * x + y * y + z * z), 1e-300)
    run = -z
    run[np.abs(z) <= 1e-9 * size] = np.inf
    levels = corners[:, 2]
    table = np.empty((len(a) + 1, 10))
    table[:-1].T[:] = (
        *a.T, x / run, y / run, levels.min(axis=0), levels.max(axis=0), x / size, y / size, z / size
    )  # fmt: skip
    table[-1] = 0, 0, np.nan, 0, 0, 0, 0, *UP
    return table


class MeshGround:
    def __init__(self, vertices: Array, triangles: Array) -> None:
        vertices = by_component(vertices)
        self.bounds = (
            np.array([vertices.min(0), vertices.max(0)]) if len(vertices) else np.zeros((2, 3))
        )
        self.faces = len(triangles)
        self._vertices = vertices
        self._triangles = triangles

        corners = vertices.T.take(triangles.T, axis=1).swapaxes(0, 1)
        self._planes = _planes(corners)
        self._grid = TriangleGrid(corners, self._planes[:-1, 7:])

    @cached_property
    def _tree(self) -> TriangleTree:
        """For whatever the grid cannot answer. A walk over open ground never needs it."""
        return TriangleTree(self._vertices, self._triangles)

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        """An index only picks the face, so the height is exact, and the same in any index."""
        faces = self._grid.faces_under(origins, reach)
        if (unknown := faces == UNKNOWN).any():
            faces[unknown] = self._tree.faces_under(origins[unknown], reach)

        planes = self._planes.take(faces, axis=0)
        x, y, z, rise_x, rise_y, lowest, highest = planes.T[:7]
        heights = z + rise_x * (origins[:, 0] - x) + rise_y * (origins[:, 1] - y)
        return np.minimum(np.maximum(heights, lowest), highest), planes[:, 7:]

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        if len(origins) > MANY_RAYS and self._grid.is_below(origins, origins + spans):
            return np.full(origins.shape, np.nan), np.tile(UP, (len(origins), 1))
        return self._tree.cast(origins, spans)

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        return self._tree.nearest(points, reach)

    def clearance(self, points: Array, size: float) -> Array:
        """The distance from each point to the ground; negative up to half of `size` under it."""
        distances = np.nan_to_num(norm(self.nearest(points, 1e18)[0] - points), nan=np.inf)
        under = self.cast_down(points + (0, 0, size / 2), size)[0] > points[:, 2]
        return np.where(under, -distances, distances)
