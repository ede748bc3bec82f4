"""Split a mesh into its loose parts, and measure each."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, cross, norm

# A part is an open sheet if its rim is this many times the root of its area. A disc's is 3.5.
SHEET_RIM = 3.4
SQUARELY = np.cos(np.radians(12))


@dataclass(frozen=True, eq=False)
class Parts:
    """In the mesh's own space. All but `labels` has a row for each part."""

    labels: Array  # (triangles,)
    centres: Array
    spreads: Array  # (parts, 3, 3) whose eigenvalues are the squares of its extents
    facings: Array  # (parts, 3, 3) the mean of its normals' outer products
    square_on: Array  # (parts, 3) the share of its area that faces along each axis
    is_sheet: Array

    @staticmethod
    def of(vertices: Array, triangles: Array) -> "Parts":
        welded = _welded(vertices)[triangles]
        labels = _labels(welded, len(vertices))
        count = labels.max(initial=-1) + 1

        corners = vertices[triangles].astype(float)
        normals = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        areas = norm(normals) / 2 + 1e-30
        normals = normals / (2 * areas[:, None])
        totals = np.bincount(labels, areas, count)

        def mean(values: Array) -> Array:
            """Over each part's area."""
            columns = values.reshape(len(areas), -1).T
            sums = np.array([np.bincount(labels, areas * column, count) for column in columns])
            return np.asarray((sums / totals).T.reshape(count, *values.shape[1:]))

        centres = mean(corners.mean(axis=1))
        offsets = corners - centres[labels, None]
        sums = offsets.sum(axis=1)
        # A triangle's second moment is a twelfth of this, as a slab's is of its length squared.
        moments = offsets.swapaxes(1, 2) @ offsets + sums[:, :, None] * sums[:, None]

        rims = np.bincount(labels, _rim_lengths(welded, corners), count)
        return Parts(
            labels,
            centres,
            mean(moments),
            mean(normals[:, :, None] * normals[:, None]),
            mean(np.abs(normals) > SQUARELY),
            rims > SHEET_RIM * np.sqrt(totals),
        )


def _welded(vertices: Array) -> Array:
    """A number for each place. Exporters split vertices wherever an edge is sharp."""
    order = np.lexsort(vertices.T)
    is_new = np.r_[True, (np.diff(vertices[order], axis=0) != 0).any(axis=1)]
    numbers = np.empty(len(vertices), int)
    numbers[order] = np.cumsum(is_new) - 1
    return numbers


def _labels(triangles: Array, vertices: int) -> Array:
    """Each vertex points at a lower one of its part, until all point at the lowest."""
    roots = np.arange(vertices)
    starts = triangles[:, :2].ravel()
    ends = triangles[:, 1:].ravel()
    while len(starts):
        roots[np.maximum(starts, ends)] = np.minimum(starts, ends)
        while not np.array_equal(further := roots[roots], roots):
            roots = further
        apart = roots[starts] != roots[ends]
        starts = roots[starts[apart]]
        ends = roots[ends[apart]]
    return np.asarray(np.unique(roots[triangles[:, 0]], return_inverse=True)[1])


def _rim_lengths(triangles: Array, corners: Array) -> Array:
    """(triangles,) of the edges that no other shares."""
    following = np.roll(triangles, -1, axis=1)
    edges = np.minimum(triangles, following) * (triangles.max() + 1)
    edges += np.maximum(triangles, following)
    _, which, uses = np.unique(edges.ravel(), return_inverse=True, return_counts=True)
    lengths = norm(np.roll(corners, -1, axis=1) - corners)
    return np.asarray((lengths * (uses[which] == 1).reshape(edges.shape)).sum(axis=1))
