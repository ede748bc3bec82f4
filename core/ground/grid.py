"""A grid over some triangles, which finds the ground under many points at once."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..maths.arrays import UP, Array, cross

CELL = 1.02  # a cell's width over the usual triangle's
FINE_CELL = 0.51  # where there are few, so that their rays cost more than making the grid
MANY_FACES = 20_000
# The cells are made larger until there are no more than these for each face, and the spare ones.
CELLS_PER_FACE = 16
ENTRIES_PER_FACE = 10
SPARE = 4096

CROWDED = 48  # faces round a ray, from which trying them all is too slow
RAYS_AT_ONCE = 4096
OVERLAP = 1e-7  # of a triangle, so that no ray slips between two
UPRIGHT = 1e-9  # a face whose normal rises less than this is never hit from above

MISS = -1
UNKNOWN = -2


class TriangleGrid:
    """Each face is entered in the cells that its box touches. The outermost cells are empty.

    With many faces the grid is loose: a box leaves out its last column and row, so that most are
    entered only once, and a query looks in the column and the row before its own too.
    """

    def __init__(self, vertices: Array, triangles: Array) -> None:
        """`vertices` is (3 axes, n), and `triangles` (3 corners, faces)."""
        self._vertices = vertices
        self._triangles = triangles
        self._is_loose = triangles.shape[1] >= MANY_FACES
        self._tests = self._by_face(_tests)
        self._planes = self._by_face(_planes)

        owners, keys = self._touched(*self._choose_cells())
        self._faces = owners[keys.argsort(kind="stable")]
        counts = np.bincount(keys, minlength=int((self._last + 1).prod()))
        self._starts = np.r_[0, counts.cumsum()]

    def faces_under(self, origins: Array, reach: float) -> Array:
        """The highest within `reach` below each of `origins` (n, 3); or MISS, or UNKNOWN."""
        if len(origins) > RAYS_AT_ONCE:
            parts = np.array_split(origins, len(origins) // RAYS_AT_ONCE + 1)
            return np.concatenate([self.faces_under(part, reach) for part in parts])

        crowded, rays, faces = self._entries(self._keys(self._cells(origins.T)))
        x, y, top = origins.T.take(rays, axis=1)
        by_x, by_y, constant = self._tests(faces).T
        u, v, heights = by_x * x + by_y * y + constant
        inside = np.minimum(np.minimum(u, v), 1 - u - v) > -OVERLAP
        (hits,) = (inside & (heights <= top) & (heights >= top - reach)).nonzero()

        found = np.where(crowded, UNKNOWN, MISS)
        hits = hits[heights[hits].argsort(kind="stable")]  # so that the highest is written last
        found[rays[hits]] = faces[hits]
        return found

    def surface_at(self, origins: Array, faces: Array) -> tuple[Array, Array]:
        """The heights and normals of some faces. They are exact, and so the same in any index."""
        hit = faces != MISS
        if not self._triangles.size:
            return np.full(len(faces), np.nan), np.tile(UP, (len(faces), 1))
        planes = self._planes(faces)
        x, y, z, rise_x, rise_y, lowest, highest = planes.T[:7]
        heights = z + rise_x * (origins[:, 0] - x) + rise_y * (origins[:, 1] - y)
        heights = np.minimum(np.maximum(heights, lowest), highest)
        if not hit.all():
            heights[~hit] = np.nan
            planes[~hit, 7:] = UP
        return heights, planes[:, 7:]

    def is_below(self, starts: Array, ends: Array) -> bool:
        """Whether all the faces near some short lines (n, 3) are certainly lower than those."""
        low = np.minimum(starts, ends).T
        first = self._cells(low)
        last = self._cells(np.maximum(starts, ends).T)
        if _count(first, last) > self._triangles.shape[1] + SPARE:
            return False

        lines, keys = self._touched(first, last)
        crowded, cells, faces = self._entries(keys)
        tops = self._vertices[2].take(self._triangles.take(faces, axis=1)).max(axis=0)
        return not crowded.any() and bool((tops < low[2, lines[cells]]).all())

    def _by_face(self, work: Callable[[Array], Array]) -> Callable[[Array], Array]:
        """Rays meet few of many faces, so then nothing is worked out for the others."""
        if self._is_loose:
            return partial(_of_faces, work, self._vertices, self._triangles)
        table = np.ascontiguousarray(work(_corners(self._vertices, self._triangles)))
        return partial(table.take, axis=0)

    def _choose_cells(self) -> tuple[Array, Array]:
        """Returns the first and the last cell (2, faces) that each face is entered in."""
        faces = self._triangles.shape[1]
        places = self._vertices[:2]
        self._origin = places.min(axis=1, keepdims=True) if faces else np.zeros((2, 1))
        extent = places.max(axis=1, keepdims=True) - self._origin if faces else self._origin

        some = _corners(places, self._triangles[:, :: faces // 64 + 1])
        widths = np.sort(np.ptp(some, axis=0).max(axis=0))
        usual = widths[len(widths) // 2] if faces else 0.0
        self._cell = (CELL if self._is_loose else FINE_CELL) * usual or 1.0
        while True:
            self._last = np.floor(extent / self._cell + 1) + 1
            if self._last.prod() <= CELLS_PER_FACE * faces + SPARE:
                a, b, c = _corners(self._cells(places), self._triangles)
                first = np.minimum(np.minimum(a, b), c)
                last = np.maximum(np.maximum(np.maximum(a, b), c) - self._is_loose, first)
                if _count(first, last) <= ENTRIES_PER_FACE * faces + SPARE:
                    return first, last
            self._cell *= 2

    def _cells(self, points: Array) -> Array:
        """The column and the row (2, n) of points (3, n)."""
        cells = (points[:2] - self._origin) / self._cell + 1
        return np.asarray(np.fmin(np.fmax(cells, 0), self._last), np.int32)

    def _keys(self, cells: Array) -> Array:
        return np.asarray(cells[1] + cells[0] * int(self._last[1, 0] + 1))

    def _touched(self, first: Array, last: Array) -> tuple[Array, Array]:
        """For each cell of each box: the box's number, and the cell's key."""
        columns, rows = last - first + 1
        counts = columns * rows
        if counts.max(initial=1) == 1:
            return np.arange(len(counts)), self._keys(first)
        boxes = np.arange(len(counts)).repeat(counts)
        within = np.arange(len(boxes)) - (counts.cumsum() - counts)[boxes]

        across = columns[boxes]
        row = (within / across).astype(int)
        return boxes, self._keys(first)[boxes] + self._keys(np.array([within - row * across, row]))

    def _entries(self, keys: Array) -> tuple[Array, Array, Array]:
        """Which cells are crowded; and for each face that may be in the others, its cell and it."""
        runs = 1 + self._is_loose  # of entries, for each cell
        if self._is_loose:
            keys = np.column_stack([keys - int(self._last[1, 0] + 1), keys]).ravel()
        ends = self._starts.take(keys + 1, mode="clip")
        counts = ends - self._starts.take(keys - self._is_loose, mode="clip")

        crowded = (counts[::2] + counts[1::2] if self._is_loose else counts) > CROWDED
        if crowded.any():
            counts[crowded.repeat(runs)] = 0
        rows = np.arange(len(keys)).repeat(counts)
        entries = np.arange(len(rows)) + (ends - counts.cumsum())[rows]
        return crowded, rows >> (runs - 1), self._faces[entries]


def _count(first: Array, last: Array) -> int:
    """Of the cells in some boxes."""
    columns, rows = last - first + 1
    return int((columns * rows).sum())


def _corners(vertices: Array, triangles: Array) -> Array:
    """(3 corners, axes, faces)"""
    return vertices.take(triangles, axis=1).swapaxes(0, 1)


def _of_faces(
    work: Callable[[Array], Array], vertices: Array, triangles: Array, faces: Array
) -> Array:
    return work(_corners(vertices, triangles.take(faces, axis=1)))


def _tests(corners: Array) -> Array:
    """(faces, 3, 3) that take a point's (x, y, 1) to its barycentric u and v, and the height."""
    a = corners[0]
    (bx, by, bz), (cx, cy, cz) = corners[1:] - a
    tests = np.empty((3, 3, len(bx)))
    tests[0] = cy, -by, cy * bz - by * cz
    tests[1] = -cx, bx, bx * cz - cx * bz

    areas = bx * cy - by * cx
    tests[:2] /= np.where(np.abs(areas) > UPRIGHT * np.abs(tests[:2, 2]).sum(axis=0), areas, np.nan)
    tests[2] = -tests[0] * a[0] - tests[1] * a[1]
    tests[2, 2] += a[2]
    return tests.T


def _planes(corners: Array) -> Array:
    """A row for each face: a corner, its two slopes, its lowest and highest points, which matter
    if it is nearly upright, and its normal. No row depends on another.
    """
    a, b, c = corners.swapaxes(1, 2)
    x, y, z = cross(b - a, c - a).T
    size = np.maximum(np.sqrt(x * x + y * y + z * z), 1e-300)
    run = np.where(np.abs(z) <= UPRIGHT * size, np.inf, -z)
    levels = corners[:, 2]
    columns = *a.T, x / run, y / run, levels.min(axis=0), levels.max(axis=0)
    return np.array([*columns, x / size, y / size, z / size]).T
