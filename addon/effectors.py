"""Add effectors, and read them as a forest."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..core.errors import SurefootError
from ..core.ik.forest import Effector, Forest
from ..core.rotations import orthonormal
from .armature import Armature
from .properties import settings_of


def add_effector(obj: Object, name: str, depth: int) -> None:
    """Add an effector, and a target that is where the bone's tail is now."""
    armature = Armature(obj)
    bone = armature.bones[armature.skeleton.index(name, "The effector", "Select a bone.")]
    target = bpy.data.objects.new(f"{name} Target", None)
    _link_beside(target, obj)
    head, tail = obj.matrix_world @ bone.head, obj.matrix_world @ bone.tail
    target.empty_display_type, target.show_in_front = "ARROWS", True
    target.empty_display_size = max(0.5 * (tail - head).length, 1e-4)
    axes = np.array((obj.matrix_world @ bone.matrix).to_3x3())
    target.matrix_world = Matrix.LocRotScale(tail, Matrix(orthonormal(axes).tolist()), None)
    settings = settings_of(obj)
    effector = settings.effectors.add()
    effector.bone, effector.depth, effector.target = name, depth, target
    settings.active_effector = len(settings.effectors) - 1


def read_forest(armature: Armature) -> Forest:
    settings, skeleton = settings_of(armature.object), armature.skeleton
    if not settings.effectors:
        raise SurefootError("There are no effectors. Select a bone and press Add Effector.")
    effectors = []
    for number, item in enumerate(settings.effectors, start=1):
        bone = skeleton.index(item.bone, f"Effector {number}", "Choose its bone again.")
        if item.target is None or not item.target.users_scene:
            raise SurefootError(
                f'The effector on "{item.bone}" has no target. Choose one, or remove the effector.'
            )
        axis = tuple(float(item.normal_axis == name) for name in "XYZ")
        point = None if item.use_tail else (0.0, 0.0, 0.0)
        effectors.append(Effector(bone, item.depth, item.weight, item.normal_weight, point, axis))
    return Forest(skeleton, effectors, tuple(settings.solver.root_translation))


def _link_beside(new: Object, obj: Object) -> None:
    """Put a new object in the same collection as another, unless that one is from a library."""
    scene: Any = bpy.context.scene
    local = (c for c in obj.users_collection if not (c.library or c.override_library))
    next(local, scene.collection).objects.link(new)
