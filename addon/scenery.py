"""Turn the scene's meshes into ground that the walk can cast rays at."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import repeat
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object
from mathutils import Vector
from mathutils.bvhtree import BVHTree

from ..core.arrays import UP, Array, norm, transform
from ..core.corridor import Corridor
from ..core.errors import SurefootError
from .skin import vertex_positions

DOWN = Vector((0.0, 0.0, -1.0))
MISS, NOWHERE = (np.nan, 0.0, 0.0, 1.0), (np.nan, np.nan, np.nan, 0.0, 0.0, 1.0)
Piece = tuple[Object, Array, Array]  # what a mesh belongs to, its world vertices and its triangles


class MeshGround:
    def __init__(self, vertices: Array, triangles: Array) -> None:
        self.bounds = (
            np.array([vertices.min(0), vertices.max(0)]) if len(vertices) else np.zeros((2, 3))
        )
        # The tree is single precision, so it is built near the origin.
        self._centre = vertices.mean(axis=0) if len(vertices) else np.zeros(3)
        # A ray exactly along an edge can slip between two faces; grids invite that.
        self._nudge = np.array([1.3e-7, 0.7e-7, 0]) * np.abs(vertices - self._centre).max(initial=0)
        points, faces = (vertices - self._centre).tolist(), triangles.tolist()
        self._tree: Any = BVHTree.FromPolygons(points, faces, all_triangles=True)

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        starts = (origins - self._centre + self._nudge).tolist()
        hits = map(self._tree.ray_cast, starts, repeat(DOWN), repeat(reach))
        rows = [MISS if at is None else (at.z, n.x, n.y, n.z) for at, n, _, _ in hits]
        found = np.array(rows).reshape(-1, 4)
        return found[:, 0] + self._centre[2], found[:, 1:]

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        starts = (origins - self._centre + self._nudge + self._nudge[1] * UP).tolist()
        return self._hits(map(self._tree.ray_cast, starts, spans.tolist(), norm(spans).tolist()))

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        places = (points - self._centre).tolist()
        return self._hits(map(self._tree.find_nearest, places, repeat(reach)))

    def _hits(self, found: Iterable[Any]) -> tuple[Array, Array]:
        rows = [
            NOWHERE if at is None else (at.x, at.y, at.z, n.x, n.y, n.z) for at, n, _, _ in found
        ]
        table = np.array(rows).reshape(-1, 6)
        return table[:, :3] + self._centre, table[:, 3:]

    def clearance(self, points: Array, size: float) -> Array:
        """The distance from each point to the ground; negative up to half of `size` under it."""
        distances = np.nan_to_num(norm(self.nearest(points, 1e18)[0] - points), nan=np.inf)
        under = self.cast_down(points + (0, 0, size / 2), size)[0] > points[:, 2]
        return np.where(under, -distances, distances)


class SharedGround:
    """Reads and indexes each Ground collection once, however many walk on it."""

    def __init__(self) -> None:
        self.pieces = cache(read_pieces)
        self._trees: dict[tuple[Any, ...], MeshGround] = {}

    def whole(
        self, collection: Collection | None, without: frozenset[Object] = frozenset()
    ) -> MeshGround:
        if (key := (collection, without)) not in self._trees:
            kept = (piece for piece in self.pieces(collection) if piece[0] not in without)
            self._trees[key] = joined(kept, None)
        return self._trees[key]


def read_ground(collection: Collection | None, corridor: Corridor | None) -> MeshGround:
    """The triangles near the route, or all of them."""
    return joined(read_pieces(collection), corridor)


def read_pieces(collection: Collection | None) -> list[Piece]:
    """With modifiers applied and instances made real."""
    pieces = [piece for piece in _meshes(collection) if len(piece[2])]
    if collection and not pieces:
        raise SurefootError(
            f'The Ground collection "{collection.name}" holds no mesh with faces in this scene. '
            "Add the ground to it and enable it, or clear the Ground field."
        )
    return pieces


def joined(pieces: Iterable[Piece], corridor: Corridor | None) -> MeshGround:
    all_vertices, all_triangles, count = [np.empty((0, 3))], [np.empty((0, 3), dtype=int)], 0
    for _, vertices, triangles in pieces:
        if corridor:
            wanted = corridor.touches(vertices, triangles)
        else:
            wanted = np.isfinite(vertices.sum(axis=1))[triangles].all(axis=1)
        used, near = np.unique(triangles[wanted], return_inverse=True)
        all_vertices.append(vertices[used])
        all_triangles.append(near.reshape(-1, 3) + count)
        count += len(used)
    return MeshGround(np.vstack(all_vertices), np.vstack(all_triangles))


def _meshes(collection: Collection | None) -> Iterator[Piece]:
    depsgraph = bpy.context.evaluated_depsgraph_get()
    members = set(collection.all_objects) if collection else None
    shapes = {bone.custom_shape for obj in bpy.data.objects if obj.pose for bone in obj.pose.bones}
    cache: dict[int, tuple[Array, Array]] = {}
    seen = set()
    instances: Any = depsgraph.object_instances
    for instance in instances:
        owner = (instance.parent if instance.is_instance else instance.object).original
        seen.add(owner)
        if instance.object.type != "MESH" or is_character(owner):
            continue
        scenery = owner.visible_get() and owner not in shapes and owner.type != "CURVE"
        if scenery if members is None else owner in members:
            mesh = instance.object.data
            if mesh.as_pointer() not in cache:
                cache[mesh.as_pointer()] = _triangles(mesh)
            vertices, triangles = cache[mesh.as_pointer()]
            yield owner, transform(np.array(instance.matrix_world), vertices), triangles
    # A collision mesh is often disabled in the viewport, and so is not evaluated.
    for obj in sorted((members or set()) - seen, key=lambda each: each.name):
        if obj.type == "MESH" and not is_character(obj):
            if obj.modifiers:
                raise SurefootError(
                    f'The ground object "{obj.name}" is disabled in the viewport, so its modifiers '
                    "cannot be read. Enable it, or hide it with the eye icon instead."
                )
            vertices, triangles = _triangles(obj.data)
            yield obj, transform(_unevaluated_world(obj), vertices), triangles


def _unevaluated_world(obj: Object) -> Array:
    own = np.array(obj.matrix_basis)
    if obj.parent is None:
        return own
    return np.asarray(_unevaluated_world(obj.parent) @ np.array(obj.matrix_parent_inverse) @ own)


def is_character(obj: Any, depth: int = 0) -> bool:
    """Whether an armature carries or deforms it, perhaps by way of other objects."""
    if obj is None or depth > 16:
        return False
    if obj.type == "ARMATURE" or any(m.type == "ARMATURE" for m in obj.modifiers):
        return True
    leaders = [m.target for m in obj.modifiers if m.type == "SURFACE_DEFORM"]
    leaders += [m.object for m in obj.modifiers if m.type == "MESH_DEFORM"]
    leaders += [c.target for c in obj.constraints if c.type in ("CHILD_OF", "COPY_TRANSFORMS")]
    return any(is_character(other, depth + 1) for other in (obj.parent, *leaders))


def _triangles(mesh: Any) -> tuple[Array, Array]:
    triangles = np.empty((len(mesh.loop_triangles), 3), dtype=np.int32)
    mesh.loop_triangles.foreach_get("vertices", triangles.ravel())
    return vertex_positions(mesh), triangles
