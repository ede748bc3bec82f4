"""An arm with an effector, and ways to pose it and move its target."""

import bpy
import numpy as np
import pytest
from mathutils import Quaternion, Vector

from support.rigs.bodies import creature
from support.scenes.scenery import link
from surefoot.addon.demo.modelling import Part
from surefoot.core.ik.methods import METHODS

MODES = ("QUATERNION", "XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "AXIS_ANGLE")
SCALE_MODES = ("FULL", "FIX_SHEAR", "ALIGNED", "AVERAGE", "NONE", "NONE_LEGACY")
every_method = pytest.mark.parametrize("method", METHODS)


def arm(count=4, depth=0):
    parts = [Part(f"b{i}", f"b{i - 1}", (0, 0, i), (0, 0, i + 1), (0.1, 0.1)) for i in range(count)]
    obj = creature(parts)
    bpy.ops.surefoot.add_effector(bone=parts[-1].name, depth=depth)
    return obj, obj.surefoot.effectors[0].target


def miss(obj, index=0):
    bpy.context.view_layer.update()
    effector = obj.surefoot.effectors[index]
    return (
        obj.matrix_world @ obj.pose.bones[effector.bone].tail
        - effector.target.matrix_world.translation
    ).length


def mess_up(obj, random, **flags):
    bpy.ops.object.mode_set(mode="EDIT")
    for i, bone in enumerate(obj.data.edit_bones):
        bone.roll = random.uniform(-3, 3)
        bone.tail = bone.tail + Vector(random.normal(0, 0.3, 3))
        bone.use_connect = i == 5
        for name, value in flags.items() if i in (0, 2, 4) else ():
            setattr(bone, name, value)
    bpy.ops.object.mode_set(mode="OBJECT")
    for bone, mode in zip(obj.pose.bones, MODES, strict=True):
        bone.rotation_mode = mode
        bone.location, bone.rotation_euler = random.normal(0, 0.2, (2, 3))
        bone.rotation_quaternion = (1.5, *random.normal(0, 0.2, 3))
        bone.rotation_axis_angle = random.normal(0, 0.4, 4)
        bone.scale = random.uniform(0.75, 1.3, 3)
    obj.parent = link("Parent")
    obj.parent.rotation_euler = (1, 0.4, 2)
    obj.parent.scale = (2, 1, 1.5)
    obj.scale = (0.01, 0.02, -0.015)


def animate(target, shake=0.0):
    bpy.context.scene.frame_end = 40
    for frame in range(1, 41):
        target.location = (np.sin(frame / 9) + shake * (-1) ** frame, np.cos(frame / 9), 3)
        target.keyframe_insert("location", frame=frame)


def using(method, count=None):
    obj, target = arm(count or (2 if method == "TWO_BONE" else 3))
    obj.surefoot.solver.method = method
    return obj, target


def turn(obj, name, axis, angle):
    obj.pose.bones[name].rotation_quaternion @= Quaternion(axis, angle)
    bpy.context.view_layer.update()


def head_of(obj, name):
    bpy.context.view_layer.update()
    return np.array(obj.matrix_world @ obj.pose.bones[name].head)
