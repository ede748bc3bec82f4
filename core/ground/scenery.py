"""Ground of which some parts move."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, apply, dot, inverse_affine, norm, transform, unit
from ..maths.rotations import orthonormal
from ..maths.series import between_rows
from .surfaces import Solid

Query = Callable[[Solid, Array, Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Platform:
    solid: Solid
    motions: Array  # (frames, 4, 4) from where the solid is, to where it is in each frame


@dataclass(frozen=True, eq=False)
class Hits:
    points: Array  # (n, 3); NaN for a miss
    normals: Array  # on the side from which they were found
    carriers: Array  # 0 for still ground, or else a platform's number

    @property
    def found(self) -> Array:
        return np.asarray(np.isfinite(self.points[:, 0]))

    def __getitem__(self, rows: Array) -> "Hits":
        return Hits(self.points[rows], self.normals[rows], self.carriers[rows])

    def fill(self, rows: Array | slice, other: "Hits") -> None:
        self.points[rows] = other.points
        self.normals[rows] = other.normals
        self.carriers[rows] = other.carriers


@dataclass(frozen=True, eq=False)
class Scenery:
    """Each query has its own time, in seconds."""

    still: Solid
    platforms: Sequence[Platform] = ()
    fps: float = 30.0
    start: float = 0.0  # the platforms' time at this scenery's time 0

    def cast(self, origins: Array, spans: Array, times: Array) -> Hits:
        spans = np.broadcast_to(spans, origins.shape)
        return self._first(origins, spans, times, lambda solid, *ray: solid.cast(*ray))

    def nearest(self, points: Array, reach: float, times: Array) -> Hits:
        return self._first(points, 0 * points, times, lambda solid, at, _: solid.nearest(at, reach))

    def motions(self, carriers: Array, times: Array) -> Array:
        """(n, 4, 4) of each carrier, at its time."""
        result = np.tile(np.eye(4), (len(carriers), 1, 1))
        for number, platform in enumerate(self.platforms, start=1):
            rows = carriers == number
            result[rows] = between_rows(platform.motions, (times[rows] + self.start) * self.fps)
        return result

    def carrying(self, carriers: Array, since: Array, until: Array) -> Array:
        """(n, 4, 4) how each carrier moves from one time to another."""
        return np.asarray(
            self.motions(carriers, until) @ inverse_affine(self.motions(carriers, since))
        )

    def _first(self, origins: Array, spans: Array, times: Array, query: Query) -> Hits:
        hits = Hits(*query(self.still, origins, spans), np.zeros(len(origins), int))
        for number, platform in enumerate(self.platforms, start=1):
            motions = self.motions(np.full(len(origins), number), times)
            back = inverse_affine(motions)
            ray = transform(back, origins), apply(back[:, :3, :3], spans)
            points, normals = query(platform.solid, *ray)
            points = transform(motions, points)
            normals = apply(back[:, :3, :3].swapaxes(1, 2), normals)
            # Where a platform lies flush with the floor, the foot is on the platform.
            best = np.where(hits.found, norm(hits.points - origins), np.inf)
            rows = norm(points - origins) < best + 1e-3
            hits.fill(rows, Hits(points[rows], unit(normals[rows]), np.array(number)))
        hits.normals[dot(hits.normals, origins - hits.points) < 0] *= -1
        return hits


def rigid(motions: Array) -> Array:
    """Motions (n, 4, 4) without any scale, about their own origins."""
    result = motions.copy()
    result[:, :3, :3] = orthonormal(motions[:, :3, :3])
    return result
