"""Index the ground's triangles, and use the index again for as long as they are the same."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from bpy.types import Object

from ...core.ground.corridor import Corridor
from ...core.maths.arrays import Array
from .mesh_ground import MeshGround

Piece = tuple[Object, Array, Array]  # what a mesh belongs to, its world vertices and its triangles
MOST_KEPT = 8  # besides the latest
MOST_TRIANGLES_KEPT = 1_000_000  # besides the latest
# Factors on a corridor's radius: at first, and once the route has been moved out of that.
ROOM = 1.1
MORE_ROOM = 4.0


@dataclass(frozen=True, eq=False)
class _Index:
    checksum: int  # of the pieces. Nothing here refers to Blender's data, which undo replaces
    corridor: Corridor | None
    ground: MeshGround

    def serves(self, corridor: Corridor | None, roomy: bool) -> bool:
        if corridor and self.corridor and roomy:
            return self.corridor.covers(corridor)
        return corridor == self.corridor


_kept: list[_Index] = []


def joined(pieces: Iterable[Piece], corridor: Corridor | None, roomy: bool = False) -> MeshGround:
    """The triangles in a corridor, or all. A `roomy` index outlasts small edits of the route.

    That suits rays that go straight down. Of two faces that are equally near a point, which
    one is found depends on what else is indexed.
    """
    pieces = list(pieces)
    checksum = 0
    for array in (array for _, points, faces in pieces for array in (points, faces)):
        checksum = zlib.crc32(array.ravel(order="K").data, checksum)
    alike = [index for index in _kept if index.checksum == checksum]
    if index := next((each for each in alike if each.serves(corridor, roomy)), None):
        _kept.remove(index)
    else:
        if corridor and roomy:
            corridor = corridor.widened(MORE_ROOM if any(x.corridor for x in alike) else ROOM)
        index = _Index(checksum, corridor, _indexed(pieces, corridor))
    while len(_kept) > MOST_KEPT or sum(x.ground.faces for x in _kept) > MOST_TRIANGLES_KEPT:
        del _kept[0]
    _kept.append(index)
    return index.ground


def forget() -> None:
    _kept.clear()


def _indexed(pieces: list[Piece], corridor: Corridor | None) -> MeshGround:
    all_vertices = [np.empty((0, 3))]
    all_triangles = [np.empty((0, 3), dtype=int)]
    count = 0
    for _, vertices, triangles in pieces:
        if not np.isfinite(vertices).all():
            triangles = triangles[np.isfinite(vertices[triangles]).all(axis=(1, 2))]
        if corridor:
            triangles = triangles.compress(corridor.touches(vertices, triangles), axis=0)
        used = np.zeros(len(vertices), dtype=bool)
        used[triangles] = True
        all_vertices.append(vertices.compress(used, axis=0))
        all_triangles.append((np.cumsum(used) + count - 1)[triangles])
        count += len(all_vertices[-1])
    return MeshGround(np.vstack(all_vertices), np.vstack(all_triangles))
