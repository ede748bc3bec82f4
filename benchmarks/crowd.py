"""Time and memory for each spider of a small crowd and a large one, as the ratio of the two.

    python benchmarks/crowd.py [--sizes 10 100]

The paths of each pair of spiders cross, so every crowd is as dense as the next. Each size is
baked in a process of its own. Time is the processor's.
Memory is the growth of that process's peak, keys included.
"""

import argparse
import resource
import subprocess
import sys
import time

import bpy
import numpy as np
from common import run
from walk_scenes import hills

from surefoot.addon.demo import creatures
from surefoot.addon.demo.scene import bezier_path


def stage(count):
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    scene.render.fps = 30
    hills(2.2 * count + 8, width=8)
    for number in range(count):
        obj = bpy.context.view_layer.objects.active = creatures.spider(scene.collection)
        bpy.ops.surefoot.setup_rig()
        x = 2.2 * number
        way = 1 if number % 2 else -1
        ends = np.array([(x, -4 * way, 0), (x - 2.2 * way, 4 * way, 0)])
        obj.surefoot.walk.path = bezier_path("Path", ends, scene.collection)
    bpy.context.view_layer.update()
    bpy.ops.object.select_all(action="SELECT")


def bake(count):
    stage(count)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    start = time.process_time()
    bpy.ops.surefoot.bake_crowd()
    seconds = time.process_time() - start
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    assert len(bpy.data.actions) == count
    frames = np.mean([action.frame_range[1] for action in bpy.data.actions])
    print("RESULT", seconds / count, grown / count, frames)


def measure(count):
    command = [sys.executable, __file__, "--only", str(count)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    clashes = output.count("cannot keep clear")
    return np.array([*output.split("RESULT")[1].split()[:3], clashes], dtype=float)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs=2, default=(10, 100))
    parser.add_argument("--only", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.only:
        return bake(arguments.only)
    small, large = np.median([[*map(measure, arguments.sizes)] for _ in range(3)], axis=0)
    for count, (seconds, memory, frames, clashes) in zip(
        arguments.sizes, (small, large), strict=True
    ):
        print(
            f"{count:4} spiders: {seconds:.3f} s and {memory / 1024:.1f} MB each, "
            f"{frames:.0f} frames, {clashes:.0f} clashes"
        )
    return print("Large over small: time {:.2f}, memory {:.2f}".format(*large[:2] / small[:2]))


if __name__ == "__main__":
    run(main)
