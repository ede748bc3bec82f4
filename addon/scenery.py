"""Turn the scene's meshes into ground that the walk can cast rays at."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object
from mathutils import Vector
from mathutils.bvhtree import BVHTree

from ..core.arrays import Array, transform
from ..core.corridor import Corridor
from ..core.errors import SurefootError
from .skin import vertex_positions

DOWN = Vector((0.0, 0.0, -1.0))
MISS = (np.nan, 0.0, 0.0, 1.0)


class MeshGround:
    def __init__(self, vertices: Array, triangles: Array) -> None:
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

    def clearance(self, points: Array, size: float) -> Array:
        """The distance from each point to the ground; negative up to half of `size` under it."""
        nearest = map(self._tree.find_nearest, (points - self._centre).tolist())
        distances = np.array([np.inf if hit[3] is None else hit[3] for hit in nearest])
        under = self.cast_down(points + (0, 0, size / 2), size)[0] > points[:, 2]
        return np.where(under, -distances, distances)


def read_ground(collection: Collection | None, corridor: Corridor) -> MeshGround:
    """The triangles near the route, with modifiers applied and instances made real."""
    all_vertices, all_triangles, count = [np.empty((0, 3))], [np.empty((0, 3), dtype=int)], 0
    has_faces = False
    for vertices, triangles in _meshes(collection):
        has_faces |= len(triangles) > 0
        used, near = np.unique(
            triangles[corridor.touches(vertices, triangles)], return_inverse=True
        )
        all_vertices.append(vertices[used])
        all_triangles.append(near.reshape(-1, 3) + count)
        count += len(used)
    if collection and not has_faces:
        raise SurefootError(
            f'The Ground collection "{collection.name}" holds no mesh with faces in this scene. '
            "Add the ground to it and enable it, or clear the Ground field."
        )
    return MeshGround(np.vstack(all_vertices), np.vstack(all_triangles))


def _meshes(collection: Collection | None) -> Iterator[tuple[Array, Array]]:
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
            yield transform(np.array(instance.matrix_world), vertices), triangles
    # A collision mesh is often disabled in the viewport, and so is not evaluated.
    for obj in sorted((members or set()) - seen, key=lambda each: each.name):
        if obj.type == "MESH" and not is_character(obj):
            if obj.modifiers:
                raise SurefootError(
                    f'The ground object "{obj.name}" is disabled in the viewport, so its modifiers '
                    "cannot be read. Enable it, or hide it with the eye icon instead."
                )
            vertices, triangles = _triangles(obj.data)
            yield transform(_unevaluated_world(obj), vertices), triangles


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
