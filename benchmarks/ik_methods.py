"""Reach random targets on limited chains from rest, beside Blender's IK constraint.

    python benchmarks/ik_reach.py [--targets 500]

Each target is the tip of a random pose within the limits. Both sides are measured on the pose that
Blender evaluates. Reached means within 0.1% of the chain's length, and within limits to 1°.
"""

import argparse
import time

import bpy
import numpy as np
from common import run

LIMITS = np.radians([(-90, 90), (0, 140), (-60, 45), (-120, 120)])
AXES = "xzyxz"


def hinge_chain(count):
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.object.armature_add(enter_editmode=True)
    obj, parent = bpy.context.object, None
    obj.data.edit_bones.remove(obj.data.edit_bones[0])
    for i in range(count):
        bone = obj.data.edit_bones.new(f"link{i:02}")
        bone.head, bone.tail, bone.parent = (0, 0, i / count), (0, 0, (i + 1) / count), parent
        parent = bone
    bpy.ops.object.mode_set(mode="OBJECT")
    for i, bone in enumerate(obj.pose.bones):
        bone.rotation_mode, axis = "XYZ", AXES[i % len(AXES)]
        for other in "xyz":
            setattr(bone, f"lock_ik_{other}", other != axis)
        setattr(bone, f"use_ik_limit_{axis}", True)
        setattr(bone, f"ik_min_{axis}", LIMITS[i % len(LIMITS), 0])
        setattr(bone, f"ik_max_{axis}", LIMITS[i % len(LIMITS), 1])
    bpy.ops.surefoot.add_effector(bone=obj.pose.bones[-1].name, depth=count)
    return obj


def set_angles(obj, angles):
    for i, (bone, angle) in enumerate(zip(obj.pose.bones, angles, strict=True)):
        bone.rotation_euler = [angle * (axis == AXES[i % len(AXES)]) for axis in "xyz"]


def within_limits(obj):
    for i, bone in enumerate(obj.pose.bones):
        local = obj.convert_space(
            pose_bone=bone, matrix=bone.matrix, from_space="POSE", to_space="LOCAL"
        )
        turn, (low, high) = local.to_quaternion(), LIMITS[i % len(LIMITS)]
        angle = 2 * np.arctan2(getattr(turn, AXES[i % len(AXES)]) * np.sign(turn.w), abs(turn.w))
        if not low - np.radians(1) <= angle <= high + np.radians(1):
            return False
    return True


def trial(obj, goals, solve):
    """The share reached, and the median milliseconds for one."""
    reached, times = [], []
    for goal in goals:
        set_angles(obj, np.zeros(len(obj.pose.bones)))
        obj.surefoot.effectors[0].target.location = goal
        start = time.perf_counter()
        solve()
        bpy.context.view_layer.update()
        times.append(time.perf_counter() - start)
        reached.append((obj.pose.bones[-1].tail - goal).length < 1e-3 and within_limits(obj))
    return np.mean(reached), 1000 * np.median(times)


def random_goals(obj, count):
    limits, goals = np.resize(LIMITS, (len(obj.pose.bones), 2)), []
    for angles in np.random.default_rng(7).uniform(*limits.T, (count, len(limits))):
        set_angles(obj, angles)
        bpy.context.view_layer.update()
        goals.append(obj.pose.bones[-1].tail.copy())
    return goals


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, default=500)
    count, rows = parser.parse_args().targets, []
    for hinges in (7, 12):
        obj = hinge_chain(hinges)
        goals = random_goals(obj, count)
        ours = trial(obj, goals, bpy.ops.surefoot.solve_pose)
        obj.pose.bones[-1].constraints.new("IK").target = obj.surefoot.effectors[0].target
        peer = trial(obj, goals, lambda: None)
        rows.append(f"| {hinges} | {ours[0]:.1%} | {peer[0]:.1%} | {ours[1] / peer[1]:.0f} |")
    print(
        "| Hinges | Newton reached | Blender's IK reached | Newton's time over Blender's |",
        *rows,
        sep="\n",
    )


if __name__ == "__main__":
    run(main)
