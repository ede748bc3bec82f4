"""Index the ground's triangles, and use the index again for as long as they are the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.ground.corridor import Corridor
from .assembly import assembled
from .mesh_ground import MeshGround
from .pieces import Piece

MOST_KEPT = 8  # besides the latest
MOST_BYTES_KEPT = 2**28  # besides the latest
BYTES_PER_FACE = 250
# Factors on a corridor's radius: at first, and once the route has been moved out of that.
ROOM = 1.1
MORE_ROOM = 4.0
SIZE_STEP = 1.2  # legs that are more alike than this have the same scatter, and share an index


@dataclass(frozen=True, eq=False)
class _Index:
    inputs: list[Any]  # nothing here refers to Blender's data, which undo replaces
    corridor: Corridor | None
    ground: MeshGround

    @property
    def nbytes(self) -> int:
        arrays = sum(getattr(each, "nbytes", 0) for each in self.inputs)
        return int(arrays + BYTES_PER_FACE * self.ground.faces)

    def is_of(self, inputs: list[Any]) -> bool:
        if len(inputs) != len(self.inputs):
            return False
        return all(a is b or np.array_equal(a, b) for a, b in zip(inputs, self.inputs, strict=True))

    def serves(self, corridor: Corridor | None, roomy: bool) -> bool:
        if corridor and self.corridor and roomy:
            return self.corridor.covers(corridor)
        return corridor == self.corridor


_kept: list[_Index] = []


def indexed(
    pieces: Sequence[Piece], corridor: Corridor | None, size: float, roomy: bool = False
) -> MeshGround:
    """What a leg of this `size` can stand on, in a corridor or everywhere.

    A `roomy` index outlasts small edits of the route. That suits rays that go straight down. Of
    two faces that are equally near a point, which one is found depends on what else is indexed.
    """
    size = SIZE_STEP ** round(np.log(size) / np.log(SIZE_STEP))
    inputs: list[Any] = [size]
    for piece in pieces:
        shape = piece.shape
        inputs += [piece.source.name, piece.is_solid, piece.copies, piece.matrices]
        inputs += [shape.vertices, shape.corners, shape.loops]

    alike = [index for index in _kept if index.is_of(inputs)]
    if index := next((each for each in alike if each.serves(corridor, roomy)), None):
        _kept.remove(index)
    else:
        if corridor and roomy:
            corridor = corridor.widened(MORE_ROOM if any(x.corridor for x in alike) else ROOM)
        index = _Index(inputs, corridor, assembled(pieces, corridor, size))
    while len(_kept) > MOST_KEPT or sum(each.nbytes for each in _kept) > MOST_BYTES_KEPT:
        del _kept[0]
    _kept.append(index)
    return index.ground


def forget() -> None:
    _kept.clear()
