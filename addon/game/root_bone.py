"""Give a rig one bone that carries all the others."""

from functools import partial
from typing import Any

import bpy
import numpy as np

from ...core.errors import SurefootError
from ...core.maths.arrays import Array, inverse_affine, norm, transform
from ..blender.armature import Armature
from ..blender.data_blocks import is_local
from ..blender.restoring import set_mode
from ..blender.safeguard import on_success
from ..props.root import settings_of
from ..rig.measuring import read_spec, standing

LENGTH = 0.3  # of a leg


def lacks_root(obj: Any) -> bool:
    """Whether it has several top bones that matter, or only the body's. Some follow others."""
    tops = [each.bone for each in obj.pose.bones if not (each.parent or each.constraints)]
    deforming = [x for x in tops if any(each.use_deform for each in (x, *x.children_recursive))]
    tops = deforming or tops
    return len(tops) > 1 or any(bone.name == settings_of(obj).body for bone in tops)


def add_root_bone(obj: Any) -> None:
    """On the floor under the hips, with the armature's own axes. No action plays differently."""
    if not is_local(obj.data) or obj.data.override_library:
        raise SurefootError("The bones come from a linked file. Add the root bone in that file.")
    armature = Armature(obj)
    with standing(armature, read_spec(obj)) as stood:
        rig = stood.rig
    to_armature = inverse_affine(rig.figure.world)
    length = LENGTH * rig.size * float(norm(to_armature[:3, 0]))
    on_success(partial(_add, obj, transform(to_armature, rig.placement[0]), length))


def _add(obj: Any, head: Array, length: float) -> None:
    mode = obj.mode
    view_layer: Any = bpy.context.view_layer
    view_layer.objects.active = obj
    set_mode(obj, "EDIT")
    bones = obj.data.edit_bones
    tops = [x for x in bones if not (x.parent or obj.pose.bones[x.name].constraints)]
    root = bones.new("root")
    root.head = head
    root.tail = head + np.array([0, length, 0])
    root.use_deform = False
    for bone in tops:
        bone.parent = root
    set_mode(obj, mode)
