"""A grid over some triangles, which finds those under many points at once."""

import numpy as np

from ..maths.arrays import Array

# A cell's width over the usual triangle's. With many, making the grid costs more than its rays.
CELL = 0.7
COARSE_CELL = 2.0
MANY_FACES = 20_000
# The cells are made larger until there are no more than these for each face, and the spare ones.
CELLS_PER_FACE = 16
ENTRIES_PER_FACE = 10
SPARE = 4096

CROWDED = 48  # faces in a cell, from which trying them all is too slow
RAYS_AT_ONCE = 4096
OVERLAP = 1e-7  # of a triangle, so that no ray slips between two
UPRIGHT = 1e-9  # a face whose normal rises less than this is never hit from above

MISS = -1
UNKNOWN = -2


class TriangleGrid:
    """Each face is entered in every cell that its box touches. The outermost cells are empty."""

    def __init__(self, corners: Array, normals: Array) -> None:
        """`corners` is (3 corners, 3 axes, faces), and `normals` (faces, 3)."""
        self._tests = _tests(corners, normals)
        low = corners.min(axis=0)
        high = corners.max(axis=0)
        self._tops = high[2]
        self._choose_cells(low, high)

        owners, keys = self._touched(self._cells(low), self._cells(high))
        self._faces = owners[keys.argsort(kind="stable")]
        self._counts = np.bincount(keys, minlength=int((self._last + 1).prod()))
        self._ends = self._counts.cumsum()

    def faces_under(self, origins: Array, reach: float) -> Array:
        """The highest within `reach` below each of `origins` (n, 3); or MISS, or UNKNOWN."""
        if len(origins) > RAYS_AT_ONCE:
            parts = np.array_split(origins, len(origins) // RAYS_AT_ONCE + 1)
            return np.concatenate([self.faces_under(part, reach) for part in parts])

        crowded, rays, faces = self._entries(self._keys(self._cells(origins.T)))
        x, y, top = origins.T.take(rays, axis=1)
        by_x, by_y, constant = self._tests.take(faces, axis=0).T
        u, v, heights = by_x * x + by_y * y + constant
        inside = np.minimum(np.minimum(u, v), 1 - u - v) > -OVERLAP
        (hits,) = (inside & (heights <= top) & (heights >= top - reach)).nonzero()

        found = np.where(crowded, UNKNOWN, MISS)
        hits = hits[heights[hits].argsort(kind="stable")]  # so that the highest is written last
        found[rays[hits]] = faces[hits]
        return found

    def is_below(self, starts: Array, ends: Array) -> bool:
        """Whether all the faces near some short lines (n, 3) are certainly lower than those."""
        low = np.minimum(starts, ends).T
        first = self._cells(low)
        last = self._cells(np.maximum(starts, ends).T)
        if _count(first, last) > len(self._tops) + SPARE:
            return False

        lines, keys = self._touched(first, last)
        crowded, cells, faces = self._entries(keys)
        return not crowded.any() and bool((self._tops[faces] < low[2, lines[cells]]).all())

    def _choose_cells(self, low: Array, high: Array) -> None:
        faces = low.shape[1]
        self._origin = low[:2].min(axis=1, keepdims=True) if faces else np.zeros((2, 1))
        extent = (high[:2] - self._origin).max(axis=1, keepdims=True, initial=0)

        widths = np.sort((high - low)[:2, :: faces // 64 + 1].max(axis=0))
        usual = widths[len(widths) // 2] if faces else 0.0
        self._cell = (CELL if faces < MANY_FACES else COARSE_CELL) * usual or 1.0
        while True:
            self._last = np.floor(extent / self._cell + 1) + 1
            if self._last.prod() <= CELLS_PER_FACE * faces + SPARE and (
                _count(self._cells(low), self._cells(high)) <= ENTRIES_PER_FACE * faces + SPARE
            ):
                return
            self._cell *= 2

    def _cells(self, points: Array) -> Array:
        """The column and the row (2, n) of points (3, n)."""
        cells = (points[:2] - self._origin) / self._cell + 1
        return np.asarray(np.fmin(np.fmax(cells, 0), self._last), int)

    def _keys(self, cells: Array) -> Array:
        return np.asarray(cells[0] + cells[1] * int(self._last[0, 0] + 1))

    def _touched(self, first: Array, last: Array) -> tuple[Array, Array]:
        """For each cell of each box: the box's number, and the cell's key."""
        columns, rows = last - first + 1
        counts = columns * rows
        boxes = np.arange(len(counts)).repeat(counts)
        within = np.arange(len(boxes)) - (counts.cumsum() - counts)[boxes]

        across = columns[boxes]
        row = (within / across).astype(int)
        return boxes, self._keys(first)[boxes] + self._keys(np.array([within - row * across, row]))

    def _entries(self, keys: Array) -> tuple[Array, Array, Array]:
        """Which cells are crowded; and for each entry in the others, its cell and its face."""
        counts = self._counts[keys]
        crowded = counts > CROWDED
        counts[crowded] = 0
        rows = np.arange(len(keys)).repeat(counts)
        entries = np.arange(len(rows)) + (self._ends[keys] - counts.cumsum())[rows]
        return crowded, rows, self._faces[entries]


def _count(first: Array, last: Array) -> int:
    """Of the cells in some boxes."""
    columns, rows = last - first + 1
    return int(columns @ rows)


def _tests(corners: Array, normals: Array) -> Array:
    """(faces, 3, 3) that take a point's (x, y, 1) to its barycentric u and v, and the height."""
    a = corners[0]
    (bx, by, bz), (cx, cy, cz) = corners[1:] - a
    areas = np.where(np.abs(normals[:, 2]) > UPRIGHT, bx * cy - by * cx, np.nan)

    by_x = np.array([cy, -by, cy * bz - by * cz]) / areas
    by_y = np.array([-cx, bx, bx * cz - cx * bz]) / areas
    constant = -by_x * a[0] - by_y * a[1]
    constant[2] += a[2]
    return np.ascontiguousarray(np.array([by_x, by_y, constant]).T)
