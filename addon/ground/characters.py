"""Which objects belong to a character, and so are not ground."""

from functools import cache, cached_property
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.anatomy.words import meanings
from ...core.maths.arrays import Array, inverse_affine, norm, transform
from ..actions.worlds import worlds_now
from ..blender.rows import read_vectors
from ..props.root import settings_of

DEEPEST = 16  # objects through which an armature may carry one
FEWEST_LIMBS = 4  # of a skeleton that is flat, and has no telling names
FEWEST_BONES = 5
FLAT = 0.25  # a height, over a length
# A collision shape, over the skeleton in it: its width over their greatest extent, and its own.
SLIM = 0.65
SNUG = 2.0


class Characters:
    """It holds for as long as the file is not edited."""

    def __init__(self) -> None:
        self._is_creature = cache(_is_creature)

    def __contains__(self, obj: Object) -> bool:
        return self.carry(obj) or self._is_collision_shape(obj)

    def carry(self, obj: Any, depth: int = 0) -> bool:
        """Whether a creature's armature carries or deforms it, perhaps by way of other objects."""
        if obj is None or depth > DEEPEST:
            return False
        if obj.type == "ARMATURE" and self._is_creature(obj):
            return True
        leaders = [m.target for m in obj.modifiers if m.type == "SURFACE_DEFORM"]
        leaders += [m.object for m in obj.modifiers if m.type in ("ARMATURE", "MESH_DEFORM")]
        leaders += [c.target for c in obj.constraints if c.type in ("CHILD_OF", "COPY_TRANSFORMS")]
        return any(self.carry(other, depth + 1) for other in (obj.parent, *leaders))

    def _is_collision_shape(self, obj: Object) -> bool:
        """Engines make it the armature's parent or its sibling. A deck is too, but is larger."""
        if obj.type != "MESH":
            return False
        related = (rig for top in _tops(obj) for rig in self._by_top.get(top, ()))
        return any(_fits_round(obj, rig) for rig in related)

    @cached_property
    def _by_top(self) -> dict[Object, list[Object]]:
        found: dict[Object, list[Object]] = {}
        for rig in (x for x in bpy.data.objects if x.type == "ARMATURE" and self._is_creature(x)):
            for top in _tops(rig):
                found.setdefault(top, []).append(rig)
        return found


def _tops(obj: Any) -> set[Object]:
    """The topmost parents of an object, and of its constraints' targets."""
    tops = set()
    for each in (obj, *(getattr(constraint, "target", None) for constraint in obj.constraints)):
        while each and each.parent:
            each = each.parent
        tops.add(each)
    return set(filter(None, tops))


def _is_creature(rig: Any) -> bool:
    """As opposed to the rig of a bridge or a lift, which is a few bones, or a flat run of them."""
    bones = rig.data.bones
    if settings_of(rig).legs or any("leg" in meanings(bone.name) for bone in bones):
        return True
    parents = [bone.parent.name for bone in bones if bone.parent]
    tips = [bone for bone in bones if bone.parent and bone.name not in parents]
    if sum(parents.count(tip.parent.name) == 1 for tip in tips) >= FEWEST_LIMBS:
        return True
    if len(bones) < FEWEST_BONES or len(tips) < 3:
        return False
    extents = np.ptp(_joints(rig), axis=0)
    return bool(extents[2] > FLAT * extents.max())


def _joints(rig: Any) -> Array:
    return transform(worlds_now([rig])[0], read_vectors(rig.data.bones, "head_local", 3))


def _fits_round(obj: Object, rig: Object) -> bool:
    joints = _joints(rig)
    extents = np.ptp(joints, axis=0)
    world = worlds_now([obj])[0]
    low, high = np.array(obj.bound_box)[[0, 6]]
    sizes = np.sort((high - low) * norm(world[:3, :3].T))
    if not sizes[0] or sizes[-1] > SNUG * extents.max():
        return False

    middle = transform(inverse_affine(world), np.median(joints, axis=0))
    is_slim = sizes[0] < max(SLIM * extents.max(), SNUG * extents.min())
    return bool(is_slim and (low < middle).all() and (middle < high).all())
