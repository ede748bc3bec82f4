"""A walk over hills, and the same walk set up for Blender's IK constraints."""

import bpy
import numpy as np
from common import animate

from surefoot.addon.actions.keys import bone_path
from surefoot.addon.blender import compat
from surefoot.addon.demo.scene import bezier_path


def hills(length, width=5, cell=0.2):
    x, y = np.meshgrid(
        np.arange(-4, length + 4, cell), np.arange(-width, width, cell), indexing="ij"
    )
    z = 0.2 * np.sin(0.7 * x) + 0.1 * np.sin(1.1 * y + 0.5 * x)
    index = np.arange(x.size).reshape(x.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], -1)
    mesh = bpy.data.meshes.new("Hills")
    mesh.from_pydata(
        np.stack([x, y, z], -1).reshape(-1, 3).tolist(), [], quads.reshape(-1, 4).tolist()
    )
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("Hills", mesh))


def walker(make, frames, triangles=None):
    """A creature whose path is stretched until its walk takes about this many frames."""
    length = frames / 30
    for last in (False, False, False, True):
        bpy.ops.wm.read_homefile(use_empty=True)
        scene = bpy.context.scene
        scene.render.fps = 30
        scene.frame_end = 2
        obj = make(scene.collection)
        x = np.linspace(0, length, int(length / 4) + 2)
        hills(length, cell=np.sqrt(20 * (length + 8) / triangles) if last and triangles else 0.2)
        obj.surefoot.walk.path = bezier_path("Path", np.c_[x, np.sin(x), 0 * x], scene.collection)
        bpy.ops.surefoot.setup_rig()
        bpy.ops.surefoot.bake_walk()
        length *= (frames - 50) / (scene.frame_end - 50)
    return obj


def constrained_copy(original):
    """A new scene with only a copy of the rig, whose legs follow animated targets by IK.

    Returns the scene, the copy, and the action that moves its body.
    """
    window = compat.current_window()
    last = bpy.context.scene.frame_end
    scene = window.scene = bpy.data.scenes.new("Peer")
    obj = original.copy()
    scene.frame_end = last
    obj.data = obj.data.copy()
    obj.surefoot.walk.path = None
    obj.surefoot.last_walk = None
    scene.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    obj.select_set(True)
    bpy.context.view_layer.update()
    bones = obj.pose.bones
    legs = obj.surefoot.legs
    paths = []
    for frame in range(scene.frame_start, scene.frame_end + 1):
        scene.frame_set(frame)
        paths.append([obj.matrix_world @ bones[leg.shin].tail for leg in legs])
    action = obj.animation_data.action.copy()
    baked = {obj.surefoot.body, "root"}
    for leg, path in zip(legs, np.swapaxes(paths, 0, 1), strict=True):
        target = bpy.data.objects.new("Target", None)
        scene.collection.objects.link(target)
        animate(target, path)
        line = [leg.shin, *(bone.name for bone in bones[leg.shin].parent_recursive)]
        constraint = bones[leg.shin].constraints.new("IK")
        constraint.target = target
        constraint.chain_count = line.index(leg.hip) + 1
        baked.update(line[: constraint.chain_count])
    kept = tuple(bone_path(name) for name in (obj.surefoot.body, "root"))
    curves = compat.channels(action, obj).fcurves
    for curve in [curve for curve in curves if not curve.data_path.startswith(kept)]:
        curves.remove(curve)
    for bone in bones:
        compat.select(bone, bone.name in baked)
    compat.assign(obj, action)
    return scene, obj, action
