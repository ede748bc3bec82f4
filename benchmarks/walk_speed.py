"""Time Bake Walk beside Blender's IK constraints plus Bake Action, on the same walk.

    python benchmarks/walk_speed.py [--frames 1000]

The peer is given the body's motion and each foot's path for free, and bakes only legs and body.
"""

import argparse

import bpy
import numpy as np
from common import animate, bake_action, best_time, run

from surefoot.addon import compat
from surefoot.addon.demo import creatures
from surefoot.addon.demo.scene import bezier_path
from surefoot.addon.keys import bone_path


def hills(length, width=5):
    x, y = np.meshgrid(np.arange(-4, length + 4, 0.2), np.arange(-width, width, 0.2), indexing="ij")
    z = 0.2 * np.sin(0.7 * x) + 0.1 * np.sin(1.1 * y + 0.5 * x)
    index = np.arange(x.size).reshape(x.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], -1)
    mesh = bpy.data.meshes.new("Hills")
    mesh.from_pydata(
        np.stack([x, y, z], -1).reshape(-1, 3).tolist(), [], quads.reshape(-1, 4).tolist()
    )
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("Hills", mesh))


def walker(make, frames):
    """A creature whose path is stretched until its walk takes about this many frames."""
    length = frames / 30
    for _ in range(4):
        bpy.ops.wm.read_homefile(use_empty=True)
        scene = bpy.context.scene
        scene.render.fps, scene.frame_end = 30, 2
        obj, x = make(scene.collection), np.linspace(0, length, int(length / 4) + 2)
        hills(length)
        obj.surefoot.walk.path = bezier_path("Path", np.c_[x, np.sin(x), 0 * x], scene.collection)
        bpy.ops.surefoot.setup_rig()
        bpy.ops.surefoot.bake_walk()
        length *= (frames - 50) / (scene.frame_end - 50)
    return obj


def constrain(obj):
    """Replace the legs' keys with IK constraints on animated targets. Returns the body's action."""
    scene, bones, legs = bpy.context.scene, obj.pose.bones, obj.surefoot.legs
    paths = []
    for frame in range(scene.frame_start, scene.frame_end + 1):
        scene.frame_set(frame)
        paths.append([obj.matrix_world @ bones[leg.shin].tail for leg in legs])
    action, baked = obj.animation_data.action.copy(), {obj.surefoot.body, "root"}
    for leg, path in zip(legs, np.swapaxes(paths, 0, 1), strict=True):
        target = bpy.data.objects.new("Target", None)
        scene.collection.objects.link(target)
        animate(target, path)
        line = [leg.shin, *(bone.name for bone in bones[leg.shin].parent_recursive)]
        constraint = bones[leg.shin].constraints.new("IK")
        constraint.target, constraint.chain_count = target, line.index(leg.hip) + 1
        baked.update(line[: constraint.chain_count])
    kept = tuple(bone_path(name) for name in (obj.surefoot.body, "root"))
    curves = compat.channels(action, obj).fcurves
    for curve in [curve for curve in curves if not curve.data_path.startswith(kept)]:
        curves.remove(curve)
    for bone in bones:
        compat.select(bone, bone.name in baked)
    return action


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1000)
    frames = parser.parse_args().frames
    rows = []
    for make in (creatures.biped, creatures.quadruped, creatures.spider):
        obj = walker(make, frames)
        last = bpy.context.scene.frame_end
        ours = best_time(lambda: None, bpy.ops.surefoot.bake_walk)
        action = constrain(obj)
        for skin in obj.children:  # the peer need not deform the skin
            bpy.data.objects.remove(skin)
        obj.select_set(True)
        bpy.ops.object.mode_set(mode="POSE")
        peer = best_time(
            lambda obj=obj, action=action: compat.assign(obj, action),
            lambda last=last: bake_action(last, ("LOCATION", "ROTATION")),
        )
        legs = len(obj.surefoot.legs)
        rows.append(f"| {legs} | {last} | {ours:.3f} s | {peer:.3f} s | {peer / ours:.1f} |")
    print(f"Blender {bpy.app.version_string}")
    print(
        "| Legs | Frames | Bake Walk | IK constraints + Bake Action | Times faster |",
        *rows,
        sep="\n",
    )


if __name__ == "__main__":
    run(main)
