"""Time Bake Walk on Rigify's human, wolf and horse, beside playing the same frames once.

    python benchmarks/control_rigs.py [--faces] [human wolf horse cat]

The peer plays the baked walk with the skin off. A first bake knows nothing of the rig. A repeat
bakes the same walk again, and a later bake follows another path over the same hills.
"""

import argparse

import bpy
import numpy as np
from common import best_time, run

from surefoot.addon.blender.playback import skin_disabled
from surefoot.addon.demo.modelling import Part, add_skin
from surefoot.addon.rig.controls import forget_controls

FRAMES = 380
ROUNDS = 5


def generated(kind, has_face):
    """With a simple skin. Returns the height of its hips too."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.preferences.addon_enable(module="rigify")
    getattr(bpy.ops.object, f"armature_{kind}_metarig_add")()
    metarig = bpy.context.object
    bpy.ops.object.mode_set(mode="EDIT")
    bones = metarig.data.edit_bones
    if "face" in bones and not has_face:
        for bone in (*bones["face"].children_recursive, bones["face"]):
            bones.remove(bone)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.pose.rigify_generate()
    obj = bpy.context.object
    bpy.data.objects.remove(metarig)

    size = obj.data.bones["DEF-thigh.L"].head_local.z
    parts = [
        Part(bone.name, "", bone.head_local[:], bone.tail_local[:], (0.025 * size,) * 2)
        for bone in obj.data.bones
        if bone.use_deform
    ]
    add_skin(obj, parts, (1, 1, 1), bpy.context.scene.collection)
    return obj, size


def add_hills(size):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=200, y_subdivisions=200, size=60 * size)
    for vertex in bpy.context.object.data.vertices:
        x, y, _ = vertex.co / size
        vertex.co.z = 0.2 * size * np.sin(0.7 * x) * np.cos(0.5 * y)


def add_path(length, bend):
    curve = bpy.data.curves.new("Path", "CURVE")
    curve.dimensions = "3D"
    points = curve.splines.new("POLY").points
    points.add(40)
    for point, share in zip(points, np.linspace(0, 1, 41), strict=True):
        point.co = length * share, length * bend * np.sin(2 * np.pi * share), 0, 1
    path = bpy.data.objects.new("Path", curve)
    bpy.context.scene.collection.objects.link(path)
    return path


def measure(kind, has_face):
    obj, size = generated(kind, has_face)
    add_hills(size)
    bpy.context.view_layer.objects.active = obj
    bpy.ops.surefoot.setup_rig()
    walk = obj.surefoot.walk
    scene = bpy.context.scene

    def bake():
        bpy.ops.surefoot.bake_walk()
        return int(obj.animation_data.action.frame_range[1])

    walk.path = add_path(10 * size, 0)
    length = 10 * size * FRAMES / bake()
    walk.path = add_path(length, 0)
    frames = range(1, bake() + 1)

    def play():
        with skin_disabled(obj):
            seconds = best_time(lambda: None, lambda: [scene.frame_set(x) for x in frames], 1)
        scene.frame_set(1)
        return seconds

    straight = walk.path
    rounds = []  # each times them all, since a machine's speed drifts
    for number in range(1, ROUNDS + 1):
        walk.path = straight
        times = [best_time(forget_controls, bake, 1), best_time(lambda: None, bake, 1), play()]
        walk.path = add_path(length, 0.012 * number * (-1) ** number)
        times.append(best_time(lambda: None, bake, 1))
        times.append(best_time(lambda: None, bpy.ops.surefoot.bake_cycle, 1))
        rounds.append(times)
    first, repeat, peer, later, cycle = np.array(rounds).T
    ratios = " | ".join(f"{np.median(each / peer):.2f}" for each in (first, repeat, later, cycle))
    return (
        f"| {kind} | {len(obj.pose.bones)} | {len(frames)} ({np.median(peer):.1f} s) | {ratios} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=["human", "wolf", "horse"])
    parser.add_argument("--faces", action="store_true", help="which take a minute to generate")
    arguments = parser.parse_args()
    rows = [measure(kind, arguments.faces) for kind in arguments.kinds]
    print("| Rig | Bones | Frames played | First | Repeat | Later | Cycle |", *rows, sep="\n")


if __name__ == "__main__":
    run(main)
