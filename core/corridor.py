"""The strip of the map that a walk can touch, so that the rest of the ground is never indexed."""

import numpy as np

from .arrays import Array

MOST_CELLS = 1024  # along each side


class Corridor:
    """Grid cells within `radius` of some points (n, 2), which lie less than `radius` apart."""

    def __init__(self, points: Array, radius: float) -> None:
        self._cell = max(radius / 2, float(np.ptp(points, axis=0).max()) / MOST_CELLS)
        self._corner = points.min(axis=0) - 4 * self._cell
        cells = ((points - self._corner) / self._cell).astype(int)
        marked = np.zeros(cells.max(axis=0) + 5, dtype=int)
        for x in range(-2, 3):
            for y in range(-2, 3):
                marked[cells[:, 0] + x, cells[:, 1] + y] = 1
        self._sums = np.pad(marked.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))

    def touches(self, vertices: Array, triangles: Array) -> Array:
        """Which triangles' bounding boxes overlap the corridor."""
        finite = np.isfinite(vertices.sum(axis=1))
        cells = np.nan_to_num((vertices[:, :2] - self._corner) / self._cell)
        cells = np.clip(cells, 0, np.array(self._sums.shape) - 2).astype(np.int32)
        a, b, c = cells[triangles.T]
        (x0, y0), (x1, y1) = (
            np.minimum(np.minimum(a, b), c).T,
            np.maximum(np.maximum(a, b), c).T + 1,
        )
        sums = self._sums
        inside = sums[x1, y1] - sums[x0, y1] - sums[x1, y0] + sums[x0, y0]
        return np.asarray((inside > 0) & finite[triangles].all(axis=1))
