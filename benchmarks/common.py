"""Run a benchmark with Surefoot registered."""

import time

import bpy

import surefoot
from surefoot.__main__ import leave
from surefoot.addon.actions.key_writer import KeyWriter
from surefoot.addon.blender import compat


def run(main):
    surefoot.register()
    leave(main)


def best_time(prepare, work, repeats=9):
    """The least of several timings, in seconds. Only `work` is timed."""
    times = []
    for _ in range(repeats):
        prepare()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def animate(obj, path):
    """Key an object's location from frame 1."""
    action = bpy.data.actions.new(obj.name)
    KeyWriter(action, obj, 1).write("location", path, "Location")
    compat.assign(obj, action)


def bake_action(last, channels=("ROTATION",)):
    """Blender's own bake of the selected bones."""
    bpy.ops.nla.bake(
        frame_start=1, frame_end=last, only_selected=True, visual_keying=True,
        bake_types={"POSE"}, channel_types=set(channels),
    )  # fmt: skip
