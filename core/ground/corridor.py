"""The strip of the map that a walk can touch, so that the rest of the ground is never indexed."""

from functools import cached_property

import numpy as np

from ..maths.arrays import Array

MOST_CELLS = 1024  # along each side
SPREAD = 3  # cells in a radius


class Corridor:
    """Grid cells within `radius` of some points (n, 2), which lie less than `radius` apart."""

    def __init__(self, points: Array, radius: float) -> None:
        self._points = points
        self._radius = radius
        self._cell = max(radius / SPREAD, float(np.ptp(points, axis=0).max()) / MOST_CELLS)
        self._corner = points.min(axis=0) - (SPREAD + 2) * self._cell

    @cached_property
    def _sums(self) -> Array:
        """A summed-area table of the marked cells, after a row and a column of zeros."""
        cells = ((self._points - self._corner) / self._cell).astype(int) + 1
        marked = np.zeros(cells.max(axis=0) + SPREAD + 3, dtype=int)
        around = np.arange(-SPREAD, SPREAD + 1)
        marked[cells[:, :1, None] + around[:, None], cells[:, 1:, None] + around] = 1
        return np.asarray(marked.cumsum(axis=0).cumsum(axis=1))

    def __eq__(self, other: object) -> bool:
        alike = isinstance(other, Corridor) and self._radius == other._radius
        return alike and np.array_equal(self._points, other._points)  # type: ignore[attr-defined]

    def widened(self, factor: float) -> "Corridor":
        return Corridor(self._points, factor * self._radius)

    def covers(self, other: "Corridor") -> bool:
        low, high = (self._cells(other._points + side * other._radius) for side in (-1, 1))
        return bool((self._marked(low, high) == (high - low + 1).prod(axis=0)).all())

    def touches(self, vertices: Array, triangles: Array) -> Array:
        """Which triangles' bounding boxes overlap the corridor."""
        cells = self._cells(np.nan_to_num(vertices[:, :2]))
        a, b, c = (cells.take(corner, axis=1) for corner in triangles.T)
        return self._marked(np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)) > 0

    def _cells(self, points: Array) -> Array:
        """(2, n). Whatever is off the grid is put on its edge, which is never marked."""
        cells = (np.ascontiguousarray(points.T) - self._corner[:, None]) / self._cell
        return np.asarray(np.clip(cells, 0, np.array(self._sums.shape)[:, None] - 2), np.int32)

    def _marked(self, low: Array, high: Array) -> Array:
        """How many marked cells there are in each box."""
        sums = self._sums.ravel()
        width = self._sums.shape[1]
        x0 = low[0] * width
        y0 = low[1]
        x1 = (high[0] + 1) * width
        y1 = high[1] + 1
        return np.asarray(sums[x1 + y1] - sums[x0 + y1] - sums[x1 + y0] + sums[x0 + y0])
