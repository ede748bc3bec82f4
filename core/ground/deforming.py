"""Ground that changes shape, such as a rope bridge. Each of its faces carries what stands on it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..maths.arrays import UP, Array, affine, cross, inverse_affine, lerp, transform, unit

ROOM = 1.0  # leg lengths round a query that are indexed with it, for the next
MOST_FACES_KEPT = 2_000_000

Found = tuple[Array, Array, Array]  # points, normals and faces; a miss is NaN


class FaceIndex(Protocol):
    def cast(self, origins: Array, spans: Array) -> Found: ...

    def nearest(self, points: Array, reach: float) -> Found: ...


@dataclass(frozen=True, eq=False)
class _Patch:
    """The faces in a box (2, 2), in one frame."""

    box: Array
    faces: Array
    index: FaceIndex


class DeformingPlatform:
    def __init__(
        self, vertices: Array, triangles: Array, indexer: Callable[[Array, Array], FaceIndex]
    ) -> None:
        """`vertices` is (frames, n, 3). `indexer` takes those of one frame, and triangles."""
        self._vertices = vertices
        self._triangles = triangles
        self._indexer = indexer
        self._patches: dict[int, _Patch] = {}
        self._faces_kept = 0

    def cast(self, origins: Array, spans: Array, frames: Array) -> Found:
        def query(index: FaceIndex, rows: Array) -> Found:
            return index.cast(origins[rows], spans[rows])

        return self._find(np.stack([origins, origins + spans], axis=1), frames, query)

    def nearest(self, points: Array, reach: float, frames: Array) -> Found:
        def query(index: FaceIndex, rows: Array) -> Found:
            return index.nearest(points[rows], reach)

        return self._find(np.stack([points - reach, points + reach], axis=1), frames, query)

    def motions(self, faces: Array, frames: Array) -> Array:
        """(n, 4, 4) whose axes are two of a face's edges and its normal."""
        last = len(self._vertices) - 1
        frames = np.clip(frames, 0, last)
        before = frames.astype(int)[:, None]
        corners = self._triangles[faces]
        earlier = self._vertices[before, corners].astype(float)
        later = self._vertices[np.minimum(before + 1, last), corners]

        origin, second, third = lerp(earlier, later, (frames % 1)[:, None, None]).swapaxes(0, 1)
        edges = second - origin, third - origin
        return affine(np.stack([*edges, unit(cross(*edges))], axis=-1), origin)

    def _find(
        self, ends: Array, frames: Array, query: Callable[[FaceIndex, Array], Found]
    ) -> Found:
        """Each query lies between two `ends` (n, 2, 3). It is made in the nearest whole frame."""
        points = np.full((len(ends), 3), np.nan)
        normals = np.tile(UP, (len(ends), 1))
        faces = np.zeros(len(ends), int)
        whole = np.clip(np.round(frames), 0, len(self._vertices) - 1).astype(int)

        order = np.flatnonzero(np.isfinite(ends).all(axis=(1, 2)))
        order = order[np.argsort(whole[order], kind="stable")]
        groups = np.split(order, np.flatnonzero(np.diff(whole[order])) + 1)
        for rows in filter(len, groups):
            patch = self._patch(int(whole[rows[0]]), ends[rows, :, :2].reshape(-1, 2))
            if len(patch.faces):
                points[rows], normals[rows], found = query(patch.index, rows)
                faces[rows] = patch.faces[found]

        hit = np.isfinite(points[:, 0])
        since = self.motions(faces[hit], whole[hit])
        onward = self.motions(faces[hit], frames[hit]) @ inverse_affine(since)
        points[hit] = transform(onward, points[hit])
        return points, normals, faces

    def _patch(self, frame: int, places: Array) -> _Patch:
        low = places.min(axis=0)
        high = places.max(axis=0)
        if patch := self._patches.get(frame):
            if (patch.box[0] <= low).all() and (high <= patch.box[1]).all():
                return patch
            low = np.minimum(low, patch.box[0] + ROOM)
            high = np.maximum(high, patch.box[1] - ROOM)

        # A face is outside if all its corners are beyond one side.
        box = np.array([low - ROOM, high + ROOM])
        vertices = self._vertices[frame]
        beyond = np.hstack([vertices[:, :2] < box[0], vertices[:, :2] > box[1]]) @ (1, 2, 4, 8)
        first, second, third = beyond[self._triangles].T
        faces = np.flatnonzero(first & second & third == 0)

        used, triangles = np.unique(self._triangles[faces].ravel(), return_inverse=True)
        index = self._indexer(vertices[used].astype(float), triangles.reshape(-1, 3))
        self._faces_kept += len(faces)
        if self._faces_kept > MOST_FACES_KEPT:
            self._patches.clear()
            self._faces_kept = len(faces)
        self._patches[frame] = _Patch(box, faces, index)
        return self._patches[frame]
