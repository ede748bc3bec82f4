"""Which objects belong to a character, and so are not ground."""

from functools import cache, cached_property
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.anatomy.words import meanings
from ...core.maths.arrays import Array, cross, dot, inverse_affine, norm, transform
from ..actions.worlds import worlds_as_known
from ..blender.rows import read_vectors
from ..props.root import settings_of
from ..scene.dependencies import constraint_targets

CARRYING = ("CHILD_OF", "COPY_TRANSFORMS")
FEWEST_LIMBS = 4  # of a skeleton that is flat, and has no telling names
FEWEST_BONES = 5
FLAT = 0.25  # a height, over a length
# A collision shape, over the skeleton in it: its width over their greatest extent, and its own.
SLIM = 0.65
SNUG = 2.0
FULL = 0.4  # the share of its box that it fills
OPEN = 0.05  # the share of its surface that has no face opposite
LEVEL = 0.9  # the rise of a normal
DECK = 0.45  # the share of its surface that is level, which for a cube is a third


class Characters:
    """It holds for as long as the file is not edited."""

    def __init__(self) -> None:
        self._has_legs = cache(_has_legs)
        self._is_creature = cache(lambda rig: self._has_legs(rig) or _has_limbs(rig))

    def __contains__(self, obj: Object) -> bool:
        return self.carry(obj) or self._is_collision_shape(obj)

    def carry(self, obj: Object) -> bool:
        """Whether a creature's armature carries or deforms it. A ship's rig has limbs too."""
        rigs = [rig for rig in _leaders(obj) if rig.type == "ARMATURE" and self._is_creature(rig)]
        return bool(rigs) and (any(map(self._has_legs, rigs)) or not _is_deck(obj))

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


def _leaders(obj: Object) -> list[Object]:
    """Itself, and all that it goes along with, perhaps by way of other objects."""
    found: list[Any] = [obj]
    for each in found:
        more = [each.parent, *(m.target for m in each.modifiers if m.type == "SURFACE_DEFORM")]
        more += [m.object for m in each.modifiers if m.type in ("ARMATURE", "MESH_DEFORM")]
        for constraint in each.constraints:
            more += [x.target for x in getattr(constraint, "targets", ())]
            if constraint.type in CARRYING or getattr(constraint, "subtarget", None):
                more.append(constraint.target)
        found += [other for other in dict.fromkeys(more) if other and other not in found]
    return found


def _tops(obj: Any) -> set[Object]:
    """The topmost parents of an object, and of its constraints' targets."""
    tops = set()
    for each in (obj, *constraint_targets(obj)):
        while each.parent:
            each = each.parent
        tops.add(each)
    return tops


def _has_legs(rig: Any) -> bool:
    return bool(settings_of(rig).legs) or any("leg" in meanings(x.name) for x in rig.data.bones)


def _has_limbs(rig: Any) -> bool:
    """As opposed to the rig of a bridge or a lift, which is a few bones, or a flat run of them."""
    bones = rig.data.bones
    parents = [bone.parent.name for bone in bones if bone.parent]
    tips = [bone for bone in bones if bone.parent and bone.name not in parents]
    if sum(parents.count(tip.parent.name) == 1 for tip in tips) >= FEWEST_LIMBS:
        return True
    if len(bones) < FEWEST_BONES or len(tips) < 3:
        return False
    extents = np.ptp(_joints(rig), axis=0)
    return bool(extents[2] > FLAT * extents.max())


def _joints(rig: Any) -> Array:
    return transform(worlds_as_known([rig])[0], read_vectors(rig.data.bones, "head_local", 3))


def _fits_round(obj: Object, rig: Object) -> bool:
    joints = _joints(rig)
    extents = np.ptp(joints, axis=0)
    world = worlds_as_known([obj])[0]
    low, high = np.array(obj.bound_box)[[0, 6]]
    sizes = np.sort((high - low) * norm(world[:3, :3].T))
    if not sizes[0] or sizes[-1] > SNUG * extents.max():
        return False

    middle = transform(inverse_affine(world), np.median(joints, axis=0))
    is_slim = sizes[0] < max(SLIM * extents.max(), SNUG * extents.min())
    if not (is_slim and (low < middle).all() and (middle < high).all()):
        return False
    areas, normals, centres = _faces(obj)
    if norm(areas @ normals) > OPEN * areas.sum():
        return False
    return bool(abs(areas @ dot(normals, centres - middle)) / 3 > FULL * np.prod(high - low))


def _is_deck(obj: Object) -> bool:
    if obj.type != "MESH":
        return False
    areas, normals, _ = _faces(obj)
    # A face's area and normal go by the cofactors, which allows for uneven scale.
    x, y, z = worlds_as_known([obj])[0, :3, :3].T
    faces = (areas[:, None] * normals) @ np.array([cross(y, z), cross(z, x), cross(x, y)])
    areas = norm(faces)
    return bool(areas[np.abs(faces[:, 2]) > LEVEL * areas].sum() > DECK * areas.sum())


def _faces(obj: Any) -> tuple[Array, Array, Array]:
    """Areas, normals and centres, in its own space."""
    faces = obj.data.polygons
    normals, centres = (read_vectors(faces, name, 3) for name in ("normal", "center"))
    return read_vectors(faces, "area", 1)[:, 0], normals, centres
