"""The scenery as it lies under a plan, whose course is unrolled onto level, still ground."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..maths.arrays import UP, Array, apply, inverse_affine, transform
from .scenery import Hits, Scenery
from .surfaces import Solid


@dataclass(frozen=True, eq=False)
class PlacedGround:
    scenery: Scenery
    times: Array  # (frames,) in the scenery's own time
    placements: Array | None = None  # (frames, 4, 4) to the world; None is the identity
    climbs: bool = False

    @staticmethod
    def still(ground: Solid, times: Array) -> "PlacedGround":
        return PlacedGround(Scenery(ground), times)

    @staticmethod
    def joined(pieces: Sequence["PlacedGround"]) -> "PlacedGround":
        """One after another. The last has read the scenery for the longest."""
        last = pieces[-1]
        times = np.concatenate([each.times + each.scenery.start for each in pieces])
        whole = replace(last, times=times - last.scenery.start)
        if all(each.placements is None for each in pieces):
            return whole
        return replace(whole, placements=np.concatenate([each.matrices for each in pieces]))

    @property
    def matrices(self) -> Array:
        """The placements, even where they are the identity."""
        if self.placements is None:
            return np.tile(np.eye(4), (len(self.times), 1, 1))
        return self.placements

    def cut(self, frames: slice | Array) -> "PlacedGround":
        placements = None if self.placements is None else self.placements[frames]
        return replace(self, times=self.times[frames], placements=placements)

    def to_world(self, motions: Array) -> Array:
        """For `motions` (frames, 4, 4)."""
        return motions if self.placements is None else np.asarray(self.placements @ motions)

    def from_world(self, motions: Array) -> Array:
        if self.placements is None:
            return motions
        return np.asarray(inverse_affine(self.placements) @ motions)

    def at(self, frames: Array | int) -> Solid:
        """For queries that are all made in one frame, or each in its own."""
        if self.placements is None:
            return self.scenery.still
        rows = np.atleast_1d(frames)
        return _Unrolled(self.scenery, self.placements[rows], self.times[rows])


@dataclass(frozen=True, eq=False)
class _Unrolled:
    scenery: Scenery
    placements: Array  # (1 or queries, 4, 4)
    times: Array

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        spans_world = apply(self.placements[:, :3, :3], np.broadcast_to(spans, origins.shape))
        origins_world = transform(self.placements, origins)
        return self._seen(self.scenery.cast(origins_world, spans_world, self._times(origins)))

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        points, normals = self.cast(origins, -reach * UP)
        return points[:, 2], normals

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        points_world = transform(self.placements, points)
        return self._seen(self.scenery.nearest(points_world, reach, self._times(points)))

    def _times(self, points: Array) -> Array:
        return np.broadcast_to(self.times, len(points))

    def _seen(self, hits: Hits) -> tuple[Array, Array]:
        back = inverse_affine(self.placements)
        return transform(back, hits.points), apply(back[:, :3, :3], hits.normals)
