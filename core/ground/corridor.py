"""The strip of the map that a walk can touch, so that the rest of the ground is never indexed."""

from functools import cached_property

import numpy as np

from ..maths.arrays import Array

MOST_CELLS = 1024  # along each side
SPREAD = 3  # cells in a radius
BLOCK = 32  # triangles
CHUNK = 512 * BLOCK  # few enough to stay in the cache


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

    def joined(self, other: "Corridor") -> "Corridor":
        return Corridor(np.vstack([self._points, other._points]), max(self._radius, other._radius))

    def touches(self, boxes: Array) -> Array:
        """A mask of some groups of points (n, points, 3) whose bounding boxes overlap it."""
        low, high = (self._cells(ends[:, :2]) for ends in (boxes.min(axis=1), boxes.max(axis=1)))
        return self._marked(low, high) > 0

    def triangles_in(self, matrix: Array, vertices: Array, corners: Array, loops: Array) -> Array:
        """The numbers of those whose bounding boxes overlap it.

        The mesh is as Blender has it: `corners` are of vertices, and `loops` (n, 3) of corners.
        Triangles that follow each other are mostly neighbours, so blocks of them are tried first.
        """
        cells = self._vertex_cells(matrix, vertices)
        chunks = (loops[start : start + CHUNK] for start in range(0, len(loops), CHUNK))
        low, high = np.concatenate([_block_boxes(cells, corners, each) for each in chunks], axis=2)
        marked = self._marked(low, high)
        is_across_edge = (marked > 0) & (marked < (high - low + 1).prod(axis=0))
        wanted = (marked > 0).repeat(BLOCK)[: len(loops)]

        rows = np.flatnonzero(is_across_edge.repeat(BLOCK)[: len(loops)])
        a, b, c = map(_unpacked, cells.take(corners.take(loops.take(rows, axis=0).T)))
        low = np.minimum(np.minimum(a, b), c)
        high = np.maximum(np.maximum(a, b), c)
        wanted[rows] = self._marked(low, high)
        return np.flatnonzero(wanted)

    def _vertex_cells(self, matrix: Array, vertices: Array) -> Array:
        """As `_cells`, with a column and a row packed in each number, for a mesh may be huge."""
        linear = (matrix[:2, :3] / self._cell).astype(np.float32)
        shift = ((matrix[:2, 3] - self._corner) / self._cell).astype(np.float32)[:, None]
        last = np.array(self._sums.shape, np.float32)[:, None] - 2
        cells = np.empty(len(vertices), np.int32)
        with np.errstate(invalid="ignore"):
            for start in range(0, len(vertices), CHUNK):
                own = linear @ vertices[start : start + CHUNK].T + shift
                columns, rows = np.fmin(np.fmax(own, 0), last).astype(np.int32)
                cells[start : start + CHUNK] = columns << 16 | rows
        return cells

    def _cells(self, points: Array) -> Array:
        """(2, n). Whatever is off the grid is put on its edge, which is never marked."""
        cells = (np.ascontiguousarray(points.T) - self._corner[:, None]) / self._cell
        return np.asarray(np.clip(cells, 0, np.array(self._sums.shape)[:, None] - 2), np.int32)

    def _marked(self, low: Array, high: Array) -> Array:
        """How many marked cells there are in each box."""
        sums = self._sums.ravel()
        width = self._sums.shape[1]
        low = low.astype(np.int32, copy=False)
        high = high.astype(np.int32, copy=False)
        x0 = low[0] * width
        y0 = low[1]
        x1 = (high[0] + 1) * width
        y1 = high[1] + 1
        return np.asarray(sums[x1 + y1] - sums[x0 + y1] - sums[x1 + y0] + sums[x0 + y0])


def _block_boxes(cells: Array, corners: Array, loops: Array) -> Array:
    """The lowest and the highest cell (2, 2, blocks) of each block's range of corners."""
    blocks = np.arange(0, loops.size, 3 * BLOCK)
    first = np.minimum.reduceat(loops.ravel(), blocks)
    last = np.maximum.reduceat(loops.ravel(), blocks)

    offset = first.min()
    spanned = np.append(corners[offset : last.max() + 1], 0)  # one more, to end the last range
    at_corners = _unpacked(cells.take(spanned))
    ranges = np.column_stack([first, last + 1]).ravel() - offset
    return np.array(
        [x.reduceat(at_corners, ranges, axis=1)[:, ::2] for x in (np.minimum, np.maximum)]
    )


def _unpacked(cells: Array) -> Array:
    """(2, n)"""
    pair = np.empty((2, len(cells)), np.int16)
    pair[0] = cells >> 16
    pair[1] = cells
    return pair
