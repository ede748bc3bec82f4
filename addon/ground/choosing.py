"""Which objects, and which of their instances, count as ground."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Collection, Object

from ...core.anatomy.figure import path_length
from ...core.errors import SurefootError
from ..blender.objects import in_scene
from ..blender.rows import read_vectors
from ..direct.markers import height_of
from ..direct.path import CURVE_TYPES, read_path
from ..props.root import settings_of
from ..props.versioning import too_new
from ..props.walking.ground import ground_of
from ..scene.dependencies import Dependencies
from ..scene.rendered import as_rendered, rendered_objects
from .characters import Characters

WITH_FACES = ("MESH", "CURVE", "SURFACE", "FONT", "META")
ROAD = 0.3  # of a rig's height: a sheet this wide is walked on, or a solid half as wide


class GroundChoice:
    """An owner is an object in the scene. A source is what it shows: itself, or what it instances.

    With no collection, it is all that will be rendered. A collection's members count even if
    they are not, as a ramp over some stairs may not be.
    """

    def __init__(self, collection: Collection | None) -> None:
        scene: Any = bpy.context.scene
        if newer := too_new(ground_of(scene)):
            raise SurefootError(f"{newer}.")
        self.collection = collection
        self.dependencies = Dependencies()
        self._roles = {rule.object: rule.role for rule in ground_of(scene).rules if rule.object}
        self._characters = Characters()
        self._members = set(collection.all_objects) if collection else set()
        self._instancers: set[Object] = set()  # from outside the collection, of what is in it

    @cached_property
    def rendered(self) -> set[Object]:
        # Only its instances show of an object that its parent instances.
        return {obj for obj in rendered_objects() if not _is_instanced_by_parent(obj)}

    @cached_property
    def owners(self) -> list[Object]:
        if self.collection:
            self._instancers = set(self._usable(filter(self._instances_a_member, self.rendered)))
            owners = self._usable(self._members | self._instancers)
        else:
            ruled = {
                obj for obj, role in self._roles.items() if role != "IGNORED" and obj.users_scene
            }
            scene: Any = bpy.context.scene
            in_sight = (obj for obj in scene.objects if obj.visible_get())
            owners = self._usable(self.rendered | ruled) or self._usable(in_sight)

        if unrendered := {obj for obj in owners if obj not in self.rendered}:
            helpers = unrendered & self._helpers(owners)
            owners = [obj for obj in owners if obj not in helpers]

        if self.collection and not owners:
            raise SurefootError(
                f'The Ground collection "{self.collection.name}" holds no mesh with faces in this '
                "scene, other than characters. Add the ground to it, or clear the Ground field."
            )
        return sorted(owners, key=lambda obj: obj.name_full)

    def takes(self, owner: Object, source: Object, *, is_own_surface: bool) -> bool:
        if is_own_surface:
            return owner not in self._instancers
        if owner in self._instancers and source not in self._from_members:
            return False
        if source != owner and source in self._roles:
            return bool(self._roles[source] != "IGNORED")
        if self._roles.get(owner) == "SURFACE":
            return False
        return (
            source == owner or self._roles.get(owner) == "SOLID" or source not in self._characters
        )

    def is_solid(self, owner: Object, source: Object) -> bool:
        """Whether the user has said that it is no scatter, whatever it looks like."""
        return self._roles.get(owner) == "SOLID" or (source != owner and source in self._roles)

    def is_ruled(self, owner: Object, source: Object) -> bool:
        return owner in self._roles or source in self._roles

    def source_of(self, owner: Object, mesh_name: str) -> Object:
        """Nodes that instance another object's mesh do not say whose it is, but keep its name."""
        parts: Any = self.dependencies.of([owner])
        others = (x for x in parts[1:] if isinstance(x, Object) and x.data and x.data != owner.data)
        return next((each for each in others if each.data.name == mesh_name), owner)  # type: ignore[union-attr]

    def merges_what_is_left_out(self, owner: Object) -> bool:
        """Whether it makes instances real, of which some should not count."""
        parts = self.dependencies.of([owner])
        groups = (each for each in parts if isinstance(each, bpy.types.NodeTree))
        if not any(x.type == "REALIZE_INSTANCES" and not x.mute for g in groups for x in g.nodes):
            return False
        objects = [each for each in parts if isinstance(each, Object)]
        unwanted = (self._roles.get(each) == "IGNORED" for each in objects)
        return self._roles.get(owner) == "SURFACE" or any(unwanted)

    def _helpers(self, owners: list[Any]) -> set[ID]:
        """What is only there to be instanced, or to cut a hole."""
        parts = self.dependencies.of(owners)
        holders = [x for x in parts if isinstance(x, Collection | bpy.types.ParticleSettings)]
        cutters = {m.object for obj in owners for m in obj.modifiers if m.type == "BOOLEAN"}
        return cutters | set(self.dependencies.of(holders))

    @cached_property
    def _from_members(self) -> set[ID]:
        return set(self.dependencies.of(self._members))

    def _instances_a_member(self, obj: Any) -> bool:
        if obj in self._members or not (obj.instance_collection or obj.modifiers):
            return False
        return self.dependencies.has(obj, self._is_chosen)

    def _is_chosen(self, data: ID) -> bool:
        return isinstance(data, Collection) and not self._members.isdisjoint(data.objects)

    def _usable(self, objects: Iterable[Any]) -> list[Object]:
        return [
            obj
            for obj in objects
            if obj.type in WITH_FACES or obj.instance_type != "NONE" or _has_nodes(obj)
            if self._roles.get(obj) != "IGNORED"
            if obj in self._roles or not (obj in self._rigging or obj in self._characters)
        ]

    @cached_property
    def _rigging(self) -> set[Object]:
        """Bones' shapes, and paths that are only thickened so as to be seen."""
        rigs: list[Any] = [obj for obj in bpy.data.objects if obj.pose]
        shapes = {bone.custom_shape for rig in rigs for bone in rig.pose.bones}
        paths = {settings_of(rig).walk.path: rig for rig in rigs}
        lines = (path for path, rig in paths.items() if in_scene(path) and _is_a_line(path, rig))
        return shapes.union(lines)


def _is_instanced_by_parent(obj: Any) -> bool:
    return bool(obj.parent) and obj.parent.instance_type in ("VERTS", "FACES")


def _has_nodes(obj: Any) -> bool:
    return any(modifier.type == "NODES" for modifier in obj.modifiers)


def _is_a_line(path: Any, rig: Object) -> bool:
    """As opposed to a road that is made from it."""
    if path.type not in CURVE_TYPES or path.instance_type != "NONE":
        return False
    curve = path.data if path.type == "CURVE" else None
    is_shaped = curve and (curve.bevel_mode != "ROUND" or curve.extrude or curve.dimensions == "2D")
    if not (is_shaped or path.modifiers):
        return True

    covered = 0.0  # twice the area, for a closed surface, as seen from above
    with as_rendered([path], Dependencies()):
        instances: Any = bpy.context.evaluated_depsgraph_get().object_instances
        for each in instances:
            if each.is_instance and each.parent.original == path and each.object.type == "MESH":
                faces = each.object.data.polygons
                areas = read_vectors(faces, "area", 1) * read_vectors(faces, "normal", 3)
                x, y, _ = np.array(each.matrix_world)[:3, :3]
                covered += np.abs(areas @ np.cross(x, y)).sum()
    return not covered or covered < ROAD * height_of(rig) * path_length(read_path(path))
