"""Blender's tree of triangles, for rays in any direction and for nearest points."""

import gc
from collections.abc import Iterable, Iterator
from itertools import repeat
from operator import itemgetter
from typing import Any

import numpy as np
from mathutils import Vector
from mathutils.bvhtree import BVHTree

from ...core.ground.deforming import Found
from ...core.ground.grid import MISS
from ...core.maths.arrays import UP, Array, norm

DOWN = Vector((0.0, 0.0, -1.0))
NOWHERE = (np.nan, np.nan, np.nan, 0.0, 0.0, 1.0, 0)
NUDGE = np.array([1.3e-7, 0.7e-7, 0])  # of the mesh's size


class TriangleTree:
    def __init__(self, vertices: Array, triangles: Array) -> None:
        # It is single precision, so it is built round where most of the vertices are.
        sample = vertices[:: len(vertices) // 256 + 1] if len(vertices) else np.zeros((1, 3))
        self._centre = np.median(sample, axis=0)
        self._tree = _built(vertices - self._centre, triangles)

        # A ray exactly along an edge can slip between two faces; regular meshes invite that.
        self._nudge = NUDGE * 2 * np.median(np.abs(sample - self._centre).max(axis=1))

    def faces_under(self, origins: Array, reach: float) -> Array:
        """The highest within `reach` below each of `origins` (n, 3), or MISS."""
        starts = _rows(origins + (self._nudge - self._centre))
        hits = map(self._tree.ray_cast, starts, repeat(DOWN), repeat(reach))
        faces = np.fromiter(map(itemgetter(2), hits), float, len(origins))  # a miss is NaN
        return np.asarray(np.fmax(faces, MISS), int)

    def cast(self, origins: Array, spans: Array) -> Found:
        starts = _rows(origins - self._centre + self._nudge + self._nudge[1] * UP)
        return self._hits(map(self._tree.ray_cast, starts, _rows(spans), norm(spans).tolist()))

    def nearest(self, points: Array, reach: float) -> Found:
        places = _rows(points - self._centre)
        return self._hits(map(self._tree.find_nearest, places, repeat(reach)))

    def _hits(self, found: Iterable[Any]) -> Found:
        rows = [
            NOWHERE if at is None else (at.x, at.y, at.z, n.x, n.y, n.z, face)
            for at, n, face, _ in found
        ]
        table = np.array(rows).reshape(-1, 7)
        return table[:, :3] + self._centre, table[:, 3:6], table[:, 6].astype(int)


def _rows(values: Array) -> Iterator[tuple[Any, ...]]:
    """Far quicker than `tolist`, whose many lists set off the garbage collector."""
    return zip(*values.T.tolist(), strict=True)


def _built(vertices: Array, triangles: Array) -> Any:
    """The collector is paused, since it would go through all these tuples again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        return BVHTree.FromPolygons([*_rows(vertices)], [*_rows(triangles)], all_triangles=True)
    finally:
        if collecting:
            gc.enable()
