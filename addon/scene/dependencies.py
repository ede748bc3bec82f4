"""What an object's place and shape depend on, and whether they may change with the frame."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Any

import bpy
from bpy.types import ID, Object

from ..blender import compat
from .animation import animated_paths

TRANSFORM = ("location", "rotation_", "scale", "delta_")  # how its data paths start
SHAPING_KINDS: Any = {
    "OBJECT", "COLLECTION", "MESH", "CURVE", "CURVES", "META", "LATTICE", "KEY", "NODETREE",
    "TEXTURE", "PARTICLE",
}  # fmt: skip
FOOTAGE_CONSTRAINTS = ("FOLLOW_TRACK", "CAMERA_SOLVER", "OBJECT_SOLVER", "TRANSFORM_CACHE")

# These need no keys to change a shape. A simulation must be played from its start, in order.
SIMULATIONS = ("CLOTH", "SOFT_BODY", "FLUID", "DYNAMIC_PAINT", "EXPLODE", "SIMULATION_OUTPUT")
CLOCKS = ("WAVE", "BUILD", "MESH_CACHE", "MESH_SEQUENCE_CACHE", "INPUT_SCENE_TIME", "BAKE")


def may_move(obj: Any, seen: frozenset[Object] = frozenset()) -> bool:
    """Whether an object's place in the world may change with the frame."""
    if obj is None or obj in seen:
        return False
    is_keyed = any(path.startswith(TRANSFORM) for path in animated_paths(obj))
    falls = obj.rigid_body and obj.rigid_body.type == "ACTIVE"
    return bool(is_keyed or falls) or may_be_carried(obj, seen)


def may_be_carried(obj: Any, seen: frozenset[Object] = frozenset()) -> bool:
    """The same, for what its parent and its constraints do to it."""
    seen |= {obj}
    if obj.constraints and any(path.startswith("constraints") for path in animated_paths(obj)):
        return True

    if any(each.enabled and each.type in FOOTAGE_CONSTRAINTS for each in obj.constraints):
        return True

    leaders = constraint_targets(obj)
    if obj.parent and (obj.parent_type != "OBJECT" or obj.parent.type == "CURVE"):
        leaders.append(obj.parent)  # by a bone, by vertices or along a path
    return may_move(obj.parent, seen) or any(may_lead(each, seen) for each in leaders)


def constraint_targets(owner: Any) -> list[Object]:
    """Of an object or a bone."""
    enabled = [each for each in owner.constraints if each.enabled]
    holders = enabled + [x for each in enabled for x in getattr(each, "targets", ())]
    return [each.target for each in holders if getattr(each, "target", None)]


def may_lead(obj: Any, seen: frozenset[Object] = frozenset()) -> bool:
    """Whether any of its bones or vertices may move."""
    keys = getattr(obj.data, "shape_keys", None)
    posed = obj.pose and any(bone.constraints for bone in obj.pose.bones)
    animated = any(animated_paths(each) for each in (obj, obj.data, keys))
    return bool(animated or posed or obj.modifiers) or may_move(obj, seen)


class Dependencies:
    """The data-blocks that go into shapes. It holds for as long as the file is not edited."""

    def __init__(self) -> None:
        self._known: dict[Callable[[Any], object], dict[ID, bool]] = defaultdict(dict)
        self.parts = cache(self._parts)

    def of(self, objects: Iterable[ID]) -> list[ID]:
        """With the objects themselves, first."""
        found = list(dict.fromkeys(objects))
        seen = set(found)
        for data in found:
            new = [each for each in self.parts(data) if each not in seen]
            found += new
            seen.update(new)
        return found

    def has(self, data: ID, test: Callable[[Any], object]) -> bool:
        """Whether it, or anything that goes into it, passes a test."""
        known = self._known[test]
        if data not in known:
            known[data] = False  # in case it goes into itself
            known[data] = bool(test(data)) or self._parts_have(data, test)
        return known[data]

    def may_change_shape(self, obj: Any) -> bool:
        """Whether its surface or its instances may change with the frame, in its own space."""
        if self.is_simulated(obj) or _reshapes(obj) or self._parts_have(obj, _changes):
            return True
        feels_the_world = any(isinstance(each, Object) for each in self.parts(obj)) or any(
            getattr(each, "texture_coords", "") == "GLOBAL" for each in obj.modifiers
        )
        return feels_the_world and may_move(obj)

    def is_simulated(self, obj: Object) -> bool:
        return self.has(obj, _simulates)

    def _parts_have(self, data: ID, test: Callable[[Any], object]) -> bool:
        return any(self.has(each, test) for each in self.parts(data))

    def _parts(self, data: Any) -> list[ID]:
        """Those that go straight into it."""
        if isinstance(data, bpy.types.Collection):
            return [*data.objects, *data.children]
        if isinstance(data, bpy.types.Mesh):
            return [data.shape_keys] if data.shape_keys else []
        if not isinstance(data, Object):
            return [] if isinstance(data, bpy.types.Key) else self._uses[data]

        obj: Any = data
        parts = [obj.data] if obj.data and obj.data.id_type in SHAPING_KINDS else []
        if obj.instance_type == "COLLECTION" and obj.instance_collection:
            parts.append(obj.instance_collection)
        if obj.instance_type in ("VERTS", "FACES"):
            parts += obj.children
        if obj.parent_type in ("ARMATURE", "LATTICE") and obj.parent:
            parts.append(obj.parent)
        for modifier in obj.modifiers:
            parts += _pointed_at(modifier)
            if modifier.type == "PARTICLE_SYSTEM":
                parts.append(modifier.particle_system.settings)
        return list(dict.fromkeys(parts))

    @cached_property
    def _uses(self) -> dict[ID, list[ID]]:
        """Blender's own account, for data that may point anywhere, as nodes do."""
        uses = defaultdict(list)
        users = bpy.data.user_map(key_types=SHAPING_KINDS, value_types=SHAPING_KINDS - {"OBJECT"})
        for data, others in users.items():
            for other in others:
                uses[other].append(data)
        return uses


def _pointed_at(modifier: Any) -> list[ID]:
    pointers = (each for each in modifier.bl_rna.properties if each.type == "POINTER")
    values = [getattr(modifier, each.identifier) for each in pointers]
    if modifier.type == "NODES":
        values += compat.node_inputs(modifier)
    return [each for each in values if isinstance(each, ID) and each.id_type in SHAPING_KINDS]


def _kinds(data: Any) -> set[str]:
    """Of its nodes, or of the modifiers that are rendered."""
    if isinstance(data, bpy.types.NodeTree):
        return {node.type for node in data.nodes if not node.mute}
    modifiers = data.modifiers if isinstance(data, Object) else ()
    return {each.type for each in modifiers if each.show_render}


def _simulates(data: Any) -> bool:
    if isinstance(data, bpy.types.ParticleSettings):
        return data.type == "EMITTER" and data.render_type in ("OBJECT", "COLLECTION")
    return not _kinds(data).isdisjoint(SIMULATIONS)


def _reshapes(data: Any) -> bool:
    paths = animated_paths(data)
    if isinstance(data, Object):
        paths = {path for path in paths if path.startswith(("modifiers", "pose", "instance_"))}
    return bool(paths) or not _kinds(data).isdisjoint(CLOCKS)


def _changes(data: Any) -> bool:
    """Of a part, whose place counts too."""
    if _reshapes(data):
        return True
    if not isinstance(data, Object):
        return False
    return may_lead(data) if data.type == "ARMATURE" else may_move(data)
