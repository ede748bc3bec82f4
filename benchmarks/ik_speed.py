"""Time a full-body Newton solve, and Bake IK, beside Blender's IK constraints on the same limbs.

    python benchmarks/ik_speed.py [CHARACTER.glb] [--frames 1000]

The character is any upright biped; by default the demo's person. Its skin is removed, which
favours the peer. The five targets wander round a crouch. The peer is timed twice: with chains that
share the spine and pelvis as Surefoot's do, and with five separate limbs, which is far less work.
"""

import argparse
from dataclasses import replace

import bpy
import numpy as np
from common import animate, bake_action, best_time, run

from surefoot.addon.actions.sampling import sample_now
from surefoot.addon.blender import compat
from surefoot.addon.blender.armature import Armature
from surefoot.addon.demo import creatures
from surefoot.addon.pose.effectors import handles, problem_of, read_forest, read_solver
from surefoot.addon.pose.whole_body import read_body
from surefoot.core.ik.solve import follow

THERE_AND_BACK = [*range(40), *range(40, 0, -1)]  # the frames of a drag


def character(file):
    bpy.ops.wm.read_homefile(use_empty=True)
    if file:
        bpy.ops.import_scene.gltf(filepath=file)
    else:
        creatures.biped(bpy.context.scene.collection)
    obj = bpy.context.view_layer.objects.active = next(o for o in bpy.data.objects if o.pose)
    obj.animation_data_clear()
    body = read_body(Armature(obj))
    for mesh in [each for each in bpy.data.objects if each.type == "MESH"]:
        bpy.data.objects.remove(mesh)
    obj.select_set(True)
    bpy.ops.object.mode_set(mode="POSE")
    return obj, body


def scene(file, frames, whole):
    """Five effectors, and the paths (effectors, frames, 3) of their targets."""
    obj, body = character(file)
    rig = body.rig
    random = np.random.default_rng(0)
    paths = []
    ends = [(arm.wrist, 3) for arm in rig.trunk.arms] + [(leg.bones.foot, 3) for leg in rig.legs]
    for bone, depth in [*ends, (body.head, len(body.neck))]:
        name = rig.figure.skeleton.bones[bone].name
        bpy.ops.surefoot.add_effector(bone=name, depth=body.depth(bone) if whole else depth)
        tip = np.array(obj.surefoot.effectors[-1].target.location)
        top = np.array(obj.matrix_world @ obj.pose.bones[name].parent_recursive[depth - 2].head)
        waves = np.sin(np.arange(frames)[:, None] * random.uniform(0.04, 0.12, 3))
        near = 0.8 if depth == 3 else 0.9
        paths.append(top + near * (tip - top) + 0.06 * np.linalg.norm(tip - top) * waves)
    bpy.context.scene.frame_end = frames
    return obj, paths


def constrain(obj):
    for bone in obj.pose.bones:
        compat.select(bone, False)
    for effector in obj.surefoot.effectors:
        bone = obj.pose.bones[effector.bone]
        constraint = bone.constraints.new("IK")
        constraint.target = effector.target
        constraint.chain_count = effector.depth
        for each in [bone, *bone.parent_recursive][: effector.depth]:
            compat.select(each, True)


def dragging(obj, paths, solve):
    """The least mean seconds, over nine drags, from moving all five targets to a new pose."""

    def drag():
        for frame in THERE_AND_BACK:
            for effector, path in zip(obj.surefoot.effectors, paths, strict=True):
                effector.target.location = path[frame]
            solve()
            bpy.context.view_layer.update()

    drag()
    return best_time(lambda: None, drag) / len(THERE_AND_BACK)


def newton_alone(obj, paths):
    """The same drag, timing only the solver: without reading, writing or evaluating the rig."""
    armature = Armature(obj)
    settings = read_solver(obj)
    sample = sample_now(armature, handles(obj), armature.rows())
    problem = problem_of(read_forest(armature), sample)
    goals = np.swapaxes(paths, 0, 1)
    q = np.zeros_like(problem.lower)

    def drag():
        for goal in goals[THERE_AND_BACK]:
            q[:] = follow(replace(problem, goals_world=goal[None]), settings, q).q

    drag()
    return best_time(lambda: None, drag) / len(THERE_AND_BACK)


def measure(file, frames, whole):
    obj, paths = scene(file, frames, whole)
    alone = newton_alone(obj, paths)
    solve = dragging(obj, paths, bpy.ops.surefoot.solve_pose)
    error = obj.surefoot.solver.error
    obj.surefoot.solver.live = True
    live = dragging(obj, paths, lambda: None)
    obj, paths = scene(file, frames, whole)
    constrain(obj)
    evaluation = dragging(obj, paths, lambda: None)

    obj, paths = scene(file, frames, whole)
    for effector, path in zip(obj.surefoot.effectors, paths, strict=True):
        animate(effector.target, path)
    bake = best_time(lambda: None, bpy.ops.surefoot.bake_ik, 3)
    error = max(error, obj.surefoot.solver.error)
    compat.assign(obj, None)
    constrain(obj)
    peer_bake = best_time(lambda: compat.assign(obj, None), lambda: bake_action(frames), 3)
    return solve, evaluation, bake, peer_bake, error, alone, live


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--frames", type=int, default=1000)
    arguments = parser.parse_args()
    frames = max(arguments.frames, len(THERE_AND_BACK))
    rows = []
    whole, limbs = (measure(arguments.file, frames, each) for each in (True, False))
    for name, ours, peer in (
        ("Whole body | Whole body", whole, whole),
        ("Whole body | Separate limbs", whole, limbs),
        ("Separate limbs | Separate limbs", limbs, limbs),
    ):
        rows.append(
            f"| {name} | {ours[5] / peer[1]:.1f} | {ours[6] / peer[1]:.1f} | "
            f"{ours[0] / peer[1]:.1f} ({1000 * ours[0]:.1f} ms) "
            f"| {ours[2] / peer[3]:.2f} ({ours[2]:.2f} s) | {ours[4]:.1g} |"
        )
    print(
        "| Surefoot | Peer | Newton alone | Live | Solve Pose | Bake IK | Worst miss |",
        *rows,
        sep="\n",
    )


if __name__ == "__main__":
    run(main)
