"""Time Retarget beside Copy Rotation constraints and Blender's Bake Action.

    python benchmarks/retarget.py

The source is a walk of the demo's person, and the target another such person.
"""

import bpy
import numpy as np
from common import bake_action, best_time, run

from surefoot.addon.demo.creatures import PERSON
from surefoot.addon.demo.modelling import build
from surefoot.addon.demo.scene import bezier_path

LENGTHS = (1000, 2000, 4000)  # frames
SPEED = 1.2
FPS = 30


def person(name):
    obj = build(name, PERSON, (1, 1, 1), bpy.context.scene.collection)
    bpy.context.view_layer.objects.active = obj
    return obj


def stage(frames):
    """With the target active."""
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    scene.render.fps = FPS
    source = person("Source")
    bpy.ops.surefoot.setup_rig()
    walk = source.surefoot.walk
    ends = np.array([(0, 0, 0), (SPEED * frames / FPS, 0, 0)])
    walk.path = bezier_path("Path", ends, scene.collection)
    walk.use_range, walk.frame_start, walk.frame_end = True, 1, frames
    bpy.ops.surefoot.bake_walk()
    source.surefoot.legs.clear()  # as capture comes
    person("Target")


def by_constraints(frames):
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.select_all(action="SELECT")
    for bone in bpy.context.object.pose.bones:
        constraint = bone.constraints.new("COPY_ROTATION")
        constraint.target = bpy.data.objects["Source"]
        constraint.subtarget = bone.name
    bake_action(frames)


def measure(frames):
    own = best_time(lambda: stage(frames), lambda: bpy.ops.surefoot.retarget(source="Source"), 3)
    return own, best_time(lambda: stage(frames), lambda: by_constraints(frames), 1)


def main():
    times = {frames: measure(frames) for frames in LENGTHS}
    print("| Frames | Retarget over the peer | Retarget over its own shortest |")
    for frames, (own, peer) in times.items():
        print(f"| {frames:,} | {own / peer:.2f} | {own / times[LENGTHS[0]][0]:.1f} |")


run(main)
