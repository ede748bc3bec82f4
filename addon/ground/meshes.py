"""Read the meshes that count as ground."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object

from ...core.errors import SurefootError
from ...core.ground.corridor import Corridor
from ...core.maths.arrays import Array, transform
from ..rig.skin import vertex_positions
from .indexing import Piece, joined
from .mesh_ground import MeshGround


class SharedGround:
    """Reads and indexes each Ground collection once, however many walk on it."""

    def __init__(self) -> None:
        self.pieces = cache(read_pieces)
        self.whole = cache(self._whole)

    def _whole(
        self, collection: Collection | None, without: frozenset[Object] = frozenset()
    ) -> MeshGround:
        return joined((piece for piece in self.pieces(collection) if piece[0] not in without), None)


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
    """Blender copies these two in bulk, given these very types, but not a triangle's vertices."""
    corners = np.empty((len(mesh.loop_triangles), 3), dtype=np.uint32)
    vertices = np.empty(len(mesh.loops), dtype=np.int32)
    if len(corners):
        mesh.loop_triangles.foreach_get("loops", corners.ravel())
        mesh.attributes[".corner_vert"].data.foreach_get("value", vertices)
    return vertex_positions(mesh), vertices[corners]
