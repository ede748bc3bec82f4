"""Time Solve Pose on a pinned person with both hands at random places, beside an easy pose.

    python benchmarks/hard_poses.py [CHARACTER.glb] [--poses 60]

Each is solved from the standing pose. The places fill a box two legs wide, from the floor to above
the head, so many are out of reach.
"""

import argparse

import bpy
import numpy as np
from common import best_time, run
from ik_speed import character

from surefoot.addon.blender.armature import Armature

REACHED = 0.01  # leg lengths


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--poses", type=int, default=60)
    arguments = parser.parse_args()

    obj, body = character(arguments.file)
    bpy.ops.surefoot.pin_body()
    solver = obj.surefoot.solver
    solver.live = False
    armature = Armature(obj)
    rows = armature.rows()
    rig = body.rig
    to_world = np.linalg.inv(rig.to_body)
    hands = [effector.target for effector in obj.surefoot.effectors[:2]]
    shoulders = rig.joints[[arm.shoulder for arm in rig.trunk.arms]]
    sides = np.sign(shoulders[:, 1:2])

    def solve(places, repeats):
        """`places` are in leg lengths: forward, left and up. Returns the seconds and the miss."""

        def stand():
            armature.write_rows(rows)
            solver.last_solve = ""
            for hand, place in zip(hands, places, strict=True):
                hand.location = (to_world @ (*place, 1))[:3]
            bpy.context.view_layer.update()

        return best_time(stand, bpy.ops.surefoot.solve_pose, repeats), solver.error / rig.size

    easy = solve(shoulders + (0.2, 0, -0.1) + sides * (0, 0.5, 0), 9)[0]
    pick_up, short = solve((0.5, 0, 0.12) + sides * (0, 0.18, 0), 5)
    places = np.random.default_rng(0).uniform((-0.7, -1, 0.1), (1, 1, 2.4), (arguments.poses, 2, 3))
    times, misses = np.array([solve(each, 3) for each in places]).T
    ratios = " | ".join(f"{each / easy:.1f}" for each in (pick_up, np.median(times), times.max()))
    print("| Easy pose | Pick-up | Median | Worst | Pick-up's miss | Reached |")
    print(f"| {1000 * easy:.0f} ms | {ratios} | {short:.1%} | {(misses < REACHED).mean():.0%} |")


if __name__ == "__main__":
    run(main)
