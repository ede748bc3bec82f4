"""Every method beside Blender's two IK solvers and ikpy, on the same chains and targets.

    python benchmarks/ik_methods.py [--targets 300] [--frames 1000]

Each target is the tip of a random pose within the limits, and is solved from rest. All solvers are
measured on the pose that Blender evaluates. Reached means within 0.1% of the chain's length, and
within limits to 1°. Over a range, Surefoot runs Bake IK, Blender's solvers run Bake Action, and
ikpy starts each frame from the last and keys nothing. Times are ratios to the standard solver's.
A baked frame is missed if the tip is more than 1% of the chain's length from its target.
"""

import argparse
import time

import bpy
import numpy as np
from common import animate, bake_action, best_time, run
from ikpy.chain import Chain
from ikpy.link import OriginLink, URDFLink
from mathutils import Vector

from surefoot.addon.blender import compat
from surefoot.addon.props.posing.pose import METHODS

LIMITS = np.radians([(-90, 90), (0, 140), (-60, 45), (-120, 120)])
BALL = [(axis, None) for axis in (2, 1, 0)]
# For each bone, its hinges from the outermost: an axis, and its limits if it has any.
CHAINS = {
    **{
        f"{n} hinges": [[((0, 2, 1, 0, 2)[i % 5], LIMITS[i % 4])] for i in range(n)]
        for n in (7, 12)
    },
    "5 balls": [BALL] * 5,
    "2 balls": [BALL] * 2,
}


class Bench:
    def __init__(self, joints):
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.object.armature_add(enter_editmode=True)
        self.obj = bpy.context.object
        parent = None
        count = len(joints)
        bones = self.obj.data.edit_bones
        bones.remove(bones[0])
        for i in range(count):
            bone = bones.new(f"link{i:02}")
            bone.head = (0, i / count, 0)
            bone.tail = (0, (i + 1) / count, 0)
            bone.parent = parent
            parent = bone
        bpy.ops.object.mode_set(mode="POSE")
        self.bones = list(self.obj.pose.bones)
        self.hinges = [
            (b, *hinge) for b, own in zip(self.bones, joints, strict=True) for hinge in own
        ]
        for bone in self.bones:
            bone.rotation_mode = "XYZ"
            compat.select(bone, True)
        for bone, axis, limits in self.hinges:
            if limits is not None:
                bone.lock_ik_x, bone.lock_ik_y, bone.lock_ik_z = (k != axis for k in range(3))
                for name, value in (
                    ("use_ik_limit", True),
                    ("ik_min", limits[0]),
                    ("ik_max", limits[1]),
                ):
                    setattr(bone, f"{name}_{'xyz'[axis]}", value)
        self.ranges = np.array([(-1.5, 1.5) if lim is None else lim for *_, lim in self.hinges])
        bpy.ops.surefoot.add_effector(bone=self.bones[-1].name, depth=count)
        self.target = self.obj.surefoot.effectors[0].target

    def pose(self, angles):
        for bone in self.bones:
            bone.rotation_euler = (0, 0, 0)
        for (bone, axis, _), angle in zip(self.hinges, angles, strict=False):
            bone.rotation_euler[axis] = angle
        bpy.context.view_layer.update()
        return self.bones[-1].tail[:]

    def within_limits(self):
        for bone, axis, limits in (hinge for hinge in self.hinges if hinge[2] is not None):
            turn = self.obj.convert_space(
                pose_bone=bone, matrix=bone.matrix, from_space="POSE", to_space="LOCAL"
            ).to_quaternion()
            angle = 2 * np.arctan2(turn[1 + axis] * np.sign(turn.w), abs(turn.w))
            if not limits[0] - np.radians(1) <= angle <= limits[1] + np.radians(1):
                return False
        return True

    def trial(self, goals, solve):
        """The share reached, and the median error, iterations and seconds."""
        results = []
        for goal in goals:
            self.pose(())
            self.target.location = goal
            start = time.perf_counter()
            iterations = solve(goal)
            bpy.context.view_layer.update()
            seconds = time.perf_counter() - start
            error = (self.bones[-1].tail - Vector(goal)).length
            results.append((error < 1e-3 and self.within_limits(), error, iterations, seconds))
        reached, *others = np.array(results, dtype=float).T
        return reached.mean(), *np.median(others, axis=1)

    def miss_at(self, frame):
        bpy.context.scene.frame_set(frame)
        return (self.bones[-1].tail - self.target.location).length

    def over_range(self, path, bake):
        """The seconds, and the share of frames missed."""

        def rest():
            compat.assign(self.obj, None)
            self.pose(())

        animate(self.target, path)
        bpy.context.scene.frame_end = len(path)
        seconds = best_time(rest, bake, 1)
        if seconds < 2:  # short runs are the noisy ones
            seconds = min(seconds, best_time(rest, bake, 4))
        missed = np.mean([self.miss_at(1 + frame) > 0.01 for frame in range(len(path))])
        compat.assign(self.target, None)
        rest()
        return seconds, missed


def surefoot_row(bench, goals, path, method):
    def solve(_):
        bpy.ops.surefoot.solve_pose()
        return bench.obj.surefoot.solver.iterations

    bench.obj.surefoot.solver.method = method
    return *bench.trial(goals, solve), *bench.over_range(path, bpy.ops.surefoot.bake_ik)


def blender_row(bench, goals, path, solver):
    bench.obj.pose.ik_solver = solver
    constraint = bench.bones[-1].constraints.new("IK")
    constraint.target = bench.target
    row = (
        *bench.trial(goals, lambda _: np.nan),
        *bench.over_range(path, lambda: bake_action(len(path))),
    )
    bench.bones[-1].constraints.remove(constraint)
    return row


def ikpy_row(bench, goals, path):
    links = [OriginLink()]
    step = (0, 1 / len(bench.bones), 0)
    last = bench.bones[0]
    for bone, axis, limits in bench.hinges:
        bounds = None if limits is None else tuple(limits)
        shift = step if bone != last else (0, 0, 0)
        links.append(URDFLink(bone.name, shift, (0, 0, 0), np.eye(3)[axis], bounds=bounds))
        last = bone
    links.append(URDFLink("tip", step, (0, 0, 0), joint_type="fixed"))
    chain = Chain(links, [False, *[True] * len(bench.hinges), False])

    def solve(goal):
        bench.pose(chain.inverse_kinematics(goal)[1:])
        return np.nan

    def follow():
        angles = None
        for goal in path:
            angles = chain.inverse_kinematics(goal, initial_position=angles)

    return *bench.trial(goals, solve), bench.over_range(path, follow)[0], np.nan


def measure(name, targets, frames):
    bench = Bench(CHAINS[name])
    random = np.random.default_rng(7)
    low, high = bench.ranges.T
    goals = [bench.pose(angles) for angles in random.uniform(low, high, (targets, len(low)))]
    waves = np.sin(
        np.outer(range(frames), random.uniform(0.02, 0.05, len(low))) + random.normal(size=len(low))
    )
    path = np.array(
        [bench.pose(angles) for angles in (low + high) / 2 + 0.35 * (high - low) * waves]
    )
    methods = [m for m in METHODS if m[0] != "TWO_BONE" or len(bench.bones) == 2]
    rows = {label: surefoot_row(bench, goals, path, method) for method, label, *_ in methods}
    rows["Blender's standard"] = standard = blender_row(bench, goals, path, "LEGACY")
    rows["Blender's iTaSC"] = blender_row(bench, goals, path, "ITASC")
    rows["ikpy"] = ikpy_row(bench, goals, path)
    return [
        f"| {name} | {label} | {reached:.1%} | {error:.0e} | {f'{steps:.0f}'.replace('nan', '')} "
        f"| {one / standard[3]:.0f} | {many / standard[4]:.1f} "
        f"| {f'{missed:.1%}'.replace('nan%', '')} |"
        for label, (reached, error, steps, one, many, missed) in rows.items()
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, default=300)
    parser.add_argument("--frames", type=int, default=1000)
    arguments = parser.parse_args()
    rows = [row for name in CHAINS for row in measure(name, arguments.targets, arguments.frames)]
    print(
        "| Chain | Solver | Reached | Error | Iterations | One pose | Per frame | Frames missed |",
        *rows,
        sep="\n",
    )


if __name__ == "__main__":
    run(main)
