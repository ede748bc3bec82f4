"""Patches of any surface, laid side by side as if they were level ground.

The search for footholds and the shaping of swings only cast rays downward. On an atlas they work
unchanged on a wall, under a ceiling, or on a platform at the moment that it matters.
"""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import UP, Array, affine, apply, dot, inverse_affine, norm, transform
from .scenery import Hits, Scenery

PITCH = 1000.0  # leg lengths from one patch to the next, along X
ON_GROUND = 0.1  # leg lengths


@dataclass(frozen=True, eq=False)
class Atlas:
    scenery: Scenery
    charts: Array  # (patches, 4, 4) from the atlas to the world
    times: Array  # (patches,)

    @staticmethod
    def of(scenery: Scenery, frames: Array, times: Array) -> "Atlas":
        """With a patch round the origin of each of `frames` (patches, 4, 4)."""
        return Atlas(scenery, frames @ affine(np.eye(3), -centres(np.arange(len(frames)))), times)

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        hits = self.feel(origins, reach)
        charts = self.charts[self._patches(origins)]
        heights = origins[:, 2] + dot(hits.points - transform(charts, origins), charts[:, :3, 2])
        return heights, apply(charts[:, :3, :3].swapaxes(1, 2), hits.normals)

    def feel(self, origins: Array, reach: float) -> Hits:
        """What lies below `origins`, in the world."""
        patches = self._patches(origins)
        down = apply(self.charts[patches, :3, :3], -reach * UP)
        return self.scenery.cast(self.to_world(origins), down, self.times[patches])

    def carriers_of(self, places: Array) -> Array:
        """Of footholds, whose middle may be over the gap between two planks."""
        hits = self.feel(places + ON_GROUND * UP, 2 * ON_GROUND)
        points = self.to_world(places)
        gaps = ~(norm(hits.points - points) < ON_GROUND / 2)
        if self.scenery.platforms and gaps.any():
            times = self.times[self._patches(places[gaps])]
            hits.fill(gaps, self.scenery.nearest(points[gaps], 2 * ON_GROUND, times))
        return hits.carriers

    def to_world(self, points: Array) -> Array:
        return transform(self.charts[self._patches(points)], points)

    def from_world(self, patches: Array, frames: Array) -> Array:
        return np.asarray(inverse_affine(self.charts[patches]) @ frames)

    def _patches(self, points: Array) -> Array:
        return np.asarray(np.clip(np.round(points[:, 0] / PITCH), 0, len(self.times) - 1), int)


def centres(patches: Array) -> Array:
    return np.outer(patches, (PITCH, 0.0, 0.0))
