"""Ground of which some parts move."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..maths.arrays import Array, apply, dot, inverse_affine, norm, transform, unit
from ..maths.rotations import orthonormal
from ..maths.series import between_rows
from .deforming import Found
from .surfaces import Solid

PLATFORMS = 2**20  # a carrier is a platform's number, plus this many times that of its face
FLUSH = 1e-3  # leg lengths; where a platform is this near the floor, the foot is on the platform


class Platform(Protocol):
    """Each query has its own frame, which need not be whole."""

    def cast(self, origins: Array, spans: Array, frames: Array) -> Found: ...

    def nearest(self, points: Array, reach: float, frames: Array) -> Found: ...

    def motions(self, faces: Array, frames: Array) -> Array:
        """(n, 4, 4) from any fixed space of each face's own, to the world."""


@dataclass(frozen=True, eq=False)
class RigidPlatform:
    """All its faces move as one, and have the number 0."""

    solid: Solid
    by_frame: Array  # (frames, 4, 4) from where the solid is, to where it is in each frame

    def cast(self, origins: Array, spans: Array, frames: Array) -> Found:
        back = inverse_affine(self.motions(frames, frames))
        return _carried(
            back, *self.solid.cast(transform(back, origins), apply(back[:, :3, :3], spans))
        )

    def nearest(self, points: Array, reach: float, frames: Array) -> Found:
        back = inverse_affine(self.motions(frames, frames))
        return _carried(back, *self.solid.nearest(transform(back, points), reach))

    def motions(self, faces: Array, frames: Array) -> Array:
        return between_rows(self.by_frame, frames)


def _carried(back: Array, points: Array, normals: Array) -> Found:
    """To the world, from where `back` has taken them."""
    normals = unit(apply(back[:, :3, :3].swapaxes(1, 2), normals))
    return transform(inverse_affine(back), points), normals, np.zeros(len(points), int)


@dataclass(frozen=True, eq=False)
class Hits:
    points: Array  # (n, 3); NaN for a miss
    normals: Array  # on the side from which they were found
    carriers: Array  # 0 for still ground, or else the part of a platform that was met

    @property
    def found(self) -> Array:
        return np.asarray(np.isfinite(self.points[:, 0]))

    @property
    def platforms(self) -> Array:
        """Their numbers from 1, or 0 for still ground."""
        return np.asarray(self.carriers % PLATFORMS)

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
    doubts: Sequence["Doubt"] = ()

    def cast(self, origins: Array, spans: Array, times: Array) -> Hits:
        spans = np.broadcast_to(spans, origins.shape)
        moving = (each.cast(origins, spans, self._frames(times)) for each in self.platforms)
        return _first(origins, self.still.cast(origins, spans), moving)

    def nearest(self, points: Array, reach: float, times: Array) -> Hits:
        moving = (each.nearest(points, reach, self._frames(times)) for each in self.platforms)
        return _first(points, self.still.nearest(points, reach), moving)

    def carrying(self, carriers: Array, since: Array, until: Array) -> Array:
        """(n, 4, 4) how each carrier moves from one time to another."""
        result = np.tile(np.eye(4), (len(carriers), 1, 1))
        faces, numbers = np.divmod(carriers, PLATFORMS)
        for number in np.unique(numbers[numbers > 0]).tolist():
            rows = numbers == number
            platform = self.platforms[number - 1]
            before = platform.motions(faces[rows], self._frames(since[rows]))
            after = platform.motions(faces[rows], self._frames(until[rows]))
            result[rows] = after @ inverse_affine(before)
        return result

    def _frames(self, times: Array) -> Array:
        return np.asarray((times + self.start) * self.fps)


@dataclass(frozen=True, eq=False)
class Doubt:
    """Something that may not be meant as ground, and what to say if it is stood on."""

    message: str
    scenery: Scenery


def _first(origins: Array, still: tuple[Array, Array], moving: Iterable[Found]) -> Hits:
    hits = Hits(*still, np.zeros(len(origins), int))
    for number, (points, normals, faces) in enumerate(moving, start=1):
        best = np.where(hits.found, norm(hits.points - origins), np.inf)
        rows = norm(points - origins) < best + FLUSH
        hits.fill(rows, Hits(points, normals, number + PLATFORMS * faces)[rows])
    hits.normals[dot(hits.normals, origins - hits.points) < 0] *= -1
    return hits


def rigid(motions: Array) -> Array:
    """Motions (n, 4, 4) without any scale, about their own origins."""
    result = motions.copy()
    result[:, :3, :3] = orthonormal(motions[:, :3, :3])
    return result
