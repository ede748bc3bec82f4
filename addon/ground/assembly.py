"""Put pieces together as triangles in the world, without their scatter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.anatomy.words import tokens
from ...core.errors import SurefootError
from ...core.ground.corridor import Corridor
from ...core.ground.scatter import Scatter, find_scatter, may_be_scatter
from ...core.maths.arrays import UP, Array, norm, scaling
from .mesh_ground import MeshGround
from .pieces import Piece, Shape

MOST_TRIANGLES = 10_000_000
SOIL_ABOVE = 0.3  # leg lengths over and under a small stone, within which there is soil
SOIL_BELOW = 0.6
PLANTS = {
    "grass", "weed", "weeds", "fern", "ferns", "flower", "flowers", "bush", "bushes", "shrub",
    "leaf", "leaves", "foliage", "plant", "plants", "tuft", "clover", "reed", "reeds",
}  # fmt: skip

Mesh = tuple[Array, Array]  # vertices and triangles


@dataclass(frozen=True, eq=False)
class _Sorted:
    """A piece, as far as it is near, with what has been made of its parts."""

    piece: Piece
    shape: Shape
    scatter: Scatter | None

    def mesh(self, wanted: Array | None) -> Mesh:
        """`wanted` is a mask (instances, parts), or None for all."""
        shape = self.shape
        matrices = self.piece.matrices
        rows = np.arange(len(matrices)) if wanted is None else np.flatnonzero(wanted.any(axis=1))
        if len(rows) * len(shape.loops) > MOST_TRIANGLES:
            raise _too_dense(self.piece)

        placed = matrices[rows, :3, :3] @ shape.vertices.T + matrices[rows, :3, 3:]
        vertices = placed.swapaxes(0, 1).reshape(3, -1).T
        starts = len(shape.vertices) * np.arange(len(rows), dtype=np.int32)
        triangles = shape.triangles[None]
        if len(rows) != 1:
            triangles = triangles + starts[:, None, None]
        if wanted is None:
            return vertices, triangles.reshape(-1, 3)
        return compacted(vertices, triangles[wanted[rows][:, shape.parts.labels]])


def assembled(pieces: Sequence[Piece], corridor: Corridor | None, size: float) -> MeshGround:
    """For a leg of this `size`, and in a corridor or everywhere."""
    meshes: list[Mesh] = []
    gritty = []
    total = 0
    for piece in pieces:
        shape = piece.shape
        if corridor and len(piece.matrices) == 1:
            near = shape.corners.take(near_loops(piece.shape, piece.matrices[0], corridor))
            shape = Shape.from_triangles(*compacted(shape.vertices, near), shape.in_one_piece)
        each = _Sorted(piece, shape, scatter_of(piece, shape, size))

        meshes.append(each.mesh(each.scatter.bears_weight if each.scatter else None))
        gritty += [each] if each.scatter and each.scatter.grit.any() else []
        if (total := total + len(meshes[-1][1])) > MOST_TRIANGLES:
            raise _too_dense(max(pieces, key=lambda x: len(x.matrices) * len(x.shape.loops)))

    ground = MeshGround(*_joined(meshes))
    floors = [
        each.mesh(bare) for each in gritty if (bare := _without_soil(each, ground, size)).any()
    ]
    return MeshGround(*_joined(meshes + floors)) if floors else ground


def scatter_of(piece: Piece, shape: Shape, size: float) -> Scatter | None:
    """None if it is plainly all ground. `shape` is the piece's, or the part of it that is near."""
    if piece.is_solid or not len(shape.loops):
        return None
    matrices = scaling(1 / size) @ piece.matrices
    if shape.in_one_piece:
        some = shape.vertices[:: len(shape.vertices) // 256 + 1]
        if not may_be_scatter(np.ptp(some, axis=0) * norm(matrices[:, :3, :3].swapaxes(1, 2))):
            return None
    is_plant = not PLANTS.isdisjoint(tokens(piece.source.name))
    return find_scatter(
        shape.parts, matrices, piece.copies, is_plant and piece.source != piece.owner
    )


def near_loops(shape: Shape, matrix: Array, corridor: Corridor) -> Array:
    """The corners (triangles, 3) of those of a shape's triangles that are in a corridor."""
    rows = corridor.triangles_in(matrix, shape.vertices, shape.corners, shape.loops)
    return shape.loops.take(rows, axis=0)


def compacted(vertices: Array, triangles: Array) -> Mesh:
    """With only the vertices that are used."""
    used = np.zeros(len(vertices), dtype=bool)
    triangles = triangles.astype(np.intp)
    used[triangles] = True
    rows = np.flatnonzero(used)
    numbers = np.empty(len(vertices), dtype=np.int32)
    numbers[rows] = np.arange(len(rows))
    return vertices.take(rows, axis=0), numbers.take(triangles)


def _without_soil(each: _Sorted, ground: MeshGround, size: float) -> Array:
    """(instances, parts) of its grit."""
    assert each.scatter
    bare = each.scatter.grit.copy()
    above = size * (each.scatter.centres[bare] + SOIL_ABOVE * UP)
    bare[bare] = np.isnan(ground.cast_down(above, size * (SOIL_ABOVE + SOIL_BELOW))[0])
    return bare


def _joined(meshes: list[Mesh]) -> Mesh:
    vertices, triangles = meshes[0] if meshes else (np.empty((0, 3)), np.empty((0, 3), dtype=int))
    if len(meshes) > 1:
        starts = np.cumsum([0, *(len(points) for points, _ in meshes)])
        vertices = np.vstack([points for points, _ in meshes])
        triangles = np.vstack(
            [faces + start for (_, faces), start in zip(meshes, starts, strict=False)]
        )
    if np.isfinite(vertices).all():
        return vertices, triangles
    return compacted(vertices, triangles[np.isfinite(vertices[triangles]).all(axis=(1, 2))])


def _too_dense(piece: Piece) -> SurefootError:
    return SurefootError(
        f"The ground near the route has more than {MOST_TRIANGLES:,} triangles, most of them in "
        f'"{piece.source.name}". Under Walk > Ground, add that as Not Ground, or choose a Ground '
        "collection with a simpler mesh."
    )
