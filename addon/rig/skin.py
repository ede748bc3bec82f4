"""Read the skin of a character as Blender evaluates it."""

from contextlib import AbstractContextManager
from itertools import chain
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.anatomy.figure import Skin
from ...core.maths.arrays import Array, transform
from ..blender.armature import Armature
from ..scene.dependencies import Dependencies
from ..scene.rendered import as_rendered, is_shown_as_rendered, rendered_objects

INFLUENCES = 4
MOST_VERTICES = 12_000  # of one mesh; weights can only be read one vertex at a time


def is_skinned_to(obj: Object, armature: Object) -> bool:
    modifiers: Any = obj.modifiers
    by_parent = obj.parent == armature and obj.parent_type == "ARMATURE"
    return by_parent or any(m.type == "ARMATURE" and m.object == armature for m in modifiers)


def carrying_bone(obj: Object, armature: Object) -> str:
    """The bone to which an object is parented, perhaps through other objects."""
    while obj.parent and obj.parent != armature:
        obj = obj.parent
    return obj.parent_bone if obj.parent == armature and obj.parent_type == "BONE" else ""


def skin_objects(armature: Object, rendered: bool = True) -> list[Object]:
    """Those that are rendered; or if none is, or that does not matter, those that are enabled."""
    layer: Any = bpy.context.view_layer
    moved = [
        obj
        for obj in bpy.data.objects
        if obj.type == "MESH" and (is_skinned_to(obj, armature) or carrying_bone(obj, armature))
    ]
    if rendered and (skins := rendered_objects(among=moved)):
        return [obj for obj in moved if obj in skins]
    return [obj for obj in moved if not obj.hide_viewport and layer.objects.get(obj.name) == obj]


def skin_as_rendered(armature: Object) -> AbstractContextManager[None]:
    """To hold it so while it is read in several poses."""
    return as_rendered(skin_objects(armature), Dependencies())


def read_skin(armature: Armature, below: float = np.inf) -> Skin | None:
    """The vertices lower than a height. None if the armature moves no mesh."""
    skins = skin_objects(armature.object)
    with as_rendered(skins, Dependencies()):
        depsgraph = bpy.context.evaluated_depsgraph_get()
        parts = [_read_mesh(obj.evaluated_get(depsgraph), obj, armature, below) for obj in skins]
    if not any(len(part) for part in parts):
        return None
    points, bones, weights = zip(*((p.points, p.bones, p.weights) for p in parts), strict=True)
    return Skin(np.vstack(points), np.vstack(bones), np.vstack(weights))


def sinks_in_viewport(armature: Object, skin: Skin | None) -> tuple[str, float]:
    """The mesh that the viewport shows lowest, and by how much that is under the rendered skin."""
    dependencies = Dependencies()
    shown = (obj for obj in skin_objects(armature) if obj.visible_get() and len(obj.modifiers) > 1)
    coarse = [obj for obj in shown if not is_shown_as_rendered(obj, dependencies)]
    if skin is None or not coarse:
        return "", 0.0
    depsgraph = bpy.context.evaluated_depsgraph_get()
    heights = (_world_positions(obj.evaluated_get(depsgraph))[:, 2] for obj in coarse)
    lowest, name = min(
        (z.min(initial=np.inf), obj.name) for z, obj in zip(heights, coarse, strict=True)
    )
    return name, float(skin.points[:, 2].min() - lowest)


def skin_positions(armature: Object) -> Array:
    """Every vertex that the armature moves, in world space."""
    skins = skin_objects(armature)
    with as_rendered(skins, Dependencies()):
        depsgraph = bpy.context.evaluated_depsgraph_get()
        return np.vstack([_world_positions(obj.evaluated_get(depsgraph)) for obj in skins])


def _world_positions(evaluated: Any) -> Array:
    return transform(np.array(evaluated.matrix_world), vertex_positions(evaluated.data))


def vertex_positions(mesh: Any) -> Array:
    positions = np.empty((len(mesh.vertices), 3), dtype=np.float32)
    if len(positions):
        mesh.attributes["position"].data.foreach_get("vector", positions.ravel())
    return positions.astype(float)


def _read_mesh(evaluated: Any, obj: Object, armature: Armature, below: float) -> Skin:
    points = _world_positions(evaluated)
    chosen = np.flatnonzero(points[:, 2] < below)
    if len(chosen) > MOST_VERTICES:  # thin it out, but least where it meets the ground
        by_height = chosen[np.argsort(points[chosen, 2], kind="stable")]
        chosen = by_height[
            np.unique((np.linspace(0, 1, MOST_VERTICES) ** 2 * (len(chosen) - 1)).astype(int))
        ]

    indices = armature.skeleton.indices
    found: list[tuple[int, int, float]] = []
    if is_skinned_to(obj, armature.object):
        vertices = evaluated.data.vertices
        found = [
            (row, entry.group, entry.weight)
            for row, index in enumerate(chosen.tolist())
            for entry in vertices[index].groups
        ]
    deforming = {bone.name for bone in armature.bones if bone.bone.use_deform}
    group_bones = np.array(
        [indices[g.name] if g.name in deforming else -1 for g in obj.vertex_groups] + [-1]
    )
    row, group, weight = np.fromiter(chain.from_iterable(found), float).reshape(-1, 3).T
    bone = group_bones[np.minimum(group.astype(int), len(group_bones) - 1)]
    order = np.lexsort((-weight, row))
    order = order[(bone[order] >= 0) & (weight[order] > 0)]
    rows = row[order].astype(int)
    rank = np.arange(len(rows)) - np.searchsorted(rows, rows)
    strong = rank < INFLUENCES
    bones = np.zeros((len(chosen), INFLUENCES), int)
    weights = np.zeros((len(chosen), INFLUENCES))
    bones[rows[strong], rank[strong]] = bone[order[strong]]
    weights[rows[strong], rank[strong]] = weight[order[strong]]

    if (carrier := carrying_bone(obj, armature.object)) in indices:
        loose = weights[:, 0] == 0
        bones[loose, 0] = indices[carrier]
        weights[loose, 0] = 1.0
    total = weights.sum(axis=1, keepdims=True)
    return Skin(points[chosen], bones, weights / np.maximum(total, 1e-12))[total[:, 0] > 0]
