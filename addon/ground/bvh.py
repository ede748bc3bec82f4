"""Triangles that rays can be cast at."""

import gc
from collections.abc import Iterable, Iterator
from itertools import repeat
from operator import itemgetter
from typing import Any

import numpy as np
from mathutils import Vector
from mathutils.bvhtree import BVHTree

from ...core.maths.arrays import UP, Array, by_component, cross, norm

DOWN = Vector((0.0, 0.0, -1.0))
NOWHERE = (np.nan, np.nan, np.nan, 0.0, 0.0, 1.0)


def _rows(values: Array) -> Iterator[tuple[Any, ...]]:
    """Far quicker than `tolist`, whose many lists set off the garbage collector."""
    return zip(*values.T.tolist(), strict=True)


def _tree(vertices: Array, triangles: Array) -> Any:
    """The collector is paused, since it would go through all these tuples again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        return BVHTree.FromPolygons([*_rows(vertices)], [*_rows(triangles)], all_triangles=True)
    finally:
        if collecting:
            gc.enable()


def _planes(vertices: Array, triangles: Array) -> Array:
    """A row for each face, and a last for a miss: a corner, its two slopes, its lowest and highest
    points, which matter if it is nearly upright, and its normal. No row depends on another.
    """
    columns = np.ascontiguousarray(vertices.T)
    a, b, c = (columns.take(corner, axis=1).T for corner in triangles.T)
    x, y, z = cross(b - a, c - a).T
    size = np.maximum(np.sqrt(x * x + y * y + z * z), 1e-300)
    run = -z
    run[np.abs(z) <= 1e-9 * size] = np.inf
    levels = np.array([a[:, 2], b[:, 2], c[:, 2]])
    table = np.empty((len(triangles) + 1, 10))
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
        # The tree is single precision, so it is built round where most of the vertices are.
        sample = vertices[:: len(vertices) // 256 + 1] if len(vertices) else np.zeros((1, 3))
        self._centre = np.median(sample, axis=0)
        # A ray exactly along an edge can slip between two faces; grids invite that.
        extent = 2 * np.median(np.abs(sample - self._centre).max(axis=1))
        self._nudge = np.array([1.3e-7, 0.7e-7, 0]) * extent
        self.faces = len(triangles)
        self._planes = _planes(vertices, triangles)
        self._tree = _tree(vertices - self._centre, triangles)

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        """The tree only picks the face, so the height is exact, and the same in any tree."""
        starts = _rows(origins + (self._nudge - self._centre))
        hits = map(self._tree.ray_cast, starts, repeat(DOWN), repeat(reach))
        faces = np.fromiter(map(itemgetter(2), hits), float, len(origins))  # a miss is NaN
        planes = self._planes.take(np.fmax(faces, -1).astype(int), axis=0)
        x, y, z, rise_x, rise_y, lowest, highest = planes.T[:7]
        heights = z + rise_x * (origins[:, 0] - x) + rise_y * (origins[:, 1] - y)
        return np.minimum(np.maximum(heights, lowest), highest), planes[:, 7:]

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        starts = _rows(origins - self._centre + self._nudge + self._nudge[1] * UP)
        return self._hits(map(self._tree.ray_cast, starts, _rows(spans), norm(spans).tolist()))

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        places = _rows(points - self._centre)
        return self._hits(map(self._tree.find_nearest, places, repeat(reach)))

    def _hits(self, found: Iterable[Any]) -> tuple[Array, Array]:
        rows = [
            NOWHERE if at is None else (at.x, at.y, at.z, n.x, n.y, n.z) for at, n, _, _ in found
        ]
        table = np.array(rows).reshape(-1, 6)
        return table[:, :3] + self._centre, table[:, 3:]

    def clearance(self, points: Array, size: float) -> Array:
        """The distance from each point to the ground; negative up to half of `size` under it."""
        distances = np.nan_to_num(norm(self.nearest(points, 1e18)[0] - points), nan=np.inf)
        under = self.cast_down(points + (0, 0, size / 2), size)[0] > points[:, 2]
        return np.where(under, -distances, distances)
