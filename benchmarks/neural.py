"""Train on a folder of captured dog, and measure how the network then walks.

    python benchmarks/neural.py FOLDER [--keep DIR] [--effort 1] [--minutes 5]

Lengths are in centimetres, and skate is for each foot and frame at 60 fps. Baked figures are from
the bones that Blender evaluates. With --keep, the import and the models are kept and used again.
"""

import argparse
import tempfile
import time
from itertools import product
from pathlib import Path
from unittest.mock import patch

import bpy
import numpy as np
from common import run

from surefoot.addon.demo.scene import bezier_path
from surefoot.addon.neural.training import prepare_lesson
from surefoot.addon.walk.character import Character
from surefoot.addon.walk.requests import ask_walk
from surefoot.core.controllers.neural import Performance
from surefoot.core.course.spline import through
from surefoot.core.learning.dataset import MOVE
from surefoot.core.learning.training import Recipe, checked_rows, train
from surefoot.core.maths.arrays import norm, transform
from surefoot.core.maths.series import distances_along, resample, runs
from surefoot.core.neural.capture import RATE
from surefoot.core.neural.model import load_model
from surefoot.core.progress import finish

FPS = 60
CONTACT = 2.5
STYLES = ("SIT", "LIE", "SNEAK", "EAT", "HYDRATE")


def ring(radii):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * np.c_[radii]


ROUTES = {  # one lap, in metres
    "circle": ring([2.0] * 90),
    "square": ring([2 * np.sqrt(2)] * 4),
    "star": ring([4.0, 1.53] * 5),
    "free-form": through(ring(np.random.default_rng(0).uniform(2, 6, 14)), True)[0][:-1],
}


def skate(tips):
    """For points (frames, feet, 3) in metres."""
    weights = 2 - 2 ** (np.clip(100 * tips[1:, :, 2], 0, CONTACT) / CONTACT)
    return 100 * norm(np.diff(tips[..., :2], axis=0)) * weights


def own_skate(capture):
    """Of the tail of each leg's last bone, before any fitting."""
    capture, rig = capture.at(np.arange(0, len(capture) - 1, RATE / FPS)), capture.joints.rig
    ends = [leg.bones.all[-1] for leg in rig.legs]
    tails = transform(rig.to_body, rig.figure.tails)
    return skate(rig.size * np.stack([transform(capture.motion(b), tails[b]) for b in ends], 1))


def played(obj):
    """Each frame's hips (legs, 3), the tips of the feet, and the highest end of the neck."""
    legs = obj.surefoot.legs
    bones = obj.pose.bones
    hips = [bones[x.hip] for x in legs]
    ends = [bones[x.toe or x.foot or x.shin] for x in legs]
    rig = Character.read(obj).rig
    head = bones[rig.figure.skeleton.bones[rig.trunk.beyond[-1]].name]
    seen = []
    for frame in range(1, round(obj.animation_data.action.frame_range[1]) + 1):
        bpy.context.scene.frame_set(frame)
        seen.append([b.head[:] for b in hips] + [b.tail[:] for b in (*ends, head)])
    seen = transform(np.array(obj.matrix_world), np.array(seen))
    return seen[:, : len(legs)], seen[:, len(legs) : -1], seen[:, -1]


def walk_route(obj, lap, minutes):
    request = finish(ask_walk(obj)).request
    speed = request.controller.mover.speeds(request.settings).walk * request.rig.size
    line = np.vstack([lap, lap[:1]])
    length = 60 * minutes * speed
    laps = np.vstack([lap] * int(np.ceil(length / distances_along(line)[-1])) + [lap[:1]])
    obj.surefoot.walk.path = bezier_path("Route", laps, bpy.context.scene.collection, "VECTOR")
    with patch.object(Performance, "of", wraps=Performance.of) as fitting:
        bpy.ops.surefoot.bake_walk()
    hips, tips, _ = played(obj)
    along = distances_along(line)
    drawn = resample(np.arange(0, along[-1], 0.005), along, line[:, :2])
    errors = np.array([100 * norm(drawn - at).min() for at in hips.mean(axis=1)[::6, :2]])

    learned, rollout, *_ = fitting.call_args.args  # as the network gave it, before any fitting
    raw = own_skate(rollout.capture(learned.model, learned.binding))
    longest = max(np.diff(runs(down)).max() for down in rollout.contacts[60:-90].T > 0.5) / RATE
    drift = errors[-len(errors) // 5 :].mean()
    return len(hips) / FPS / 60, errors.mean(), drift, raw.mean(), skate(tips).mean(), longest


def cues(obj, style, hold=3.0):
    """How deep the style gets, and the seconds from its cues to its being half there and gone."""
    obj.surefoot.walk.path = None
    obj.surefoot.waypoints.clear()
    for x, name in enumerate(
        ("WALK", "WALK", style, style if style == "SNEAK" else "WALK", "WALK")
    ):
        held = hold * (name != "WALK" and style != "SNEAK")
        bpy.ops.surefoot.add_waypoint(location=(2 * x, 0, 0), style=name, hold=held)
    bpy.ops.surefoot.bake_walk()
    hips, tips, nose = played(obj)
    x = hips[..., 0].mean(axis=1)
    fore = hips[0, :, 0] > hips[0, :, 0].mean()
    heights = {
        "SIT": hips[:, ~fore, 2].mean(axis=1), "LIE": hips[:, fore, 2].mean(axis=1),
        "SNEAK": hips[..., 2].mean(axis=1), "EAT": nose[:, 2], "HYDRATE": tips[..., 2].max(axis=1),
    }[style]  # fmt: skip
    heights = np.convolve(np.pad(heights, 15, "edge"), np.ones(31) / 31, "valid")
    there = np.flatnonzero(np.abs(x - (5 if style == "SNEAK" else 4)) < 0.2)
    middle = (there[0] + there[-1]) // 2
    usual = np.median(heights[x < 2])
    reached = heights[middle]
    spans = runs((heights - usual) / (reached - usual) > 0.5)
    start, end = spans[(spans[:, 0] <= middle) & (spans[:, 1] > middle)][0]
    # A hold has 1.2 s at each end to get into and out of; a sneak is half on between waypoints.
    wanted = middle + np.array([-1, 1]) * (hold + 1.2) / 2 * FPS
    wanted = np.searchsorted(x, (3, 7)) if style == "SNEAK" else wanted
    return 100 * usual, 100 * reached, *(np.array([start, end]) - wanted) / FPS


def trained(data, recipe, path):
    if not path.exists():
        began = time.perf_counter()
        finish(train(data, recipe, path))
        print(f"Trained {path.name} in {(time.perf_counter() - began) / 60:.1f} minutes")
    return load_model(path)[0].losses[-1, 2]


def repeating(data):
    """The error of a guess that each output stays as it was in the frame before."""
    rows = checked_rows(data)[1:]
    rows = rows[data.clips[rows] == data.clips[rows - 1]]
    return np.mean(
        ((data.outputs[rows] - data.outputs[rows - 1]) / data.repertoire.outputs[1]) ** 2
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--minutes", type=float, default=5.0)
    arguments = parser.parse_args()
    scratch = tempfile.TemporaryDirectory()
    keep = (arguments.keep or Path(scratch.name)).resolve()
    keep.mkdir(parents=True, exist_ok=True)
    if not (keep / "clips.blend").exists():
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.surefoot.import_clips(directory=str(arguments.folder))
        bpy.ops.wm.save_as_mainfile(filepath=str(keep / "clips.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(keep / "clips.blend"))
    obj = bpy.context.object
    bpy.context.scene.render.fps = FPS
    lesson = finish(prepare_lesson(obj, str(keep / "model.npz"), True))
    own = trained(lesson.data, Recipe(effort=arguments.effort), keep / "model.npz")
    plain = trained(lesson.data, Recipe(1, effort=arguments.effort), keep / "plain.npz")
    lines = [lesson.material.summary]
    lines += [
        f"Held-out error {own:.4f}; plain {plain:.4f}; repeating {repeating(lesson.data):.4f}"
    ]
    captures = [piece.capture for piece in lesson.material.pieces if not piece.made]
    moving = [c[a:b] for c in captures for a, b in runs(c.labels == MOVE) if b - a > RATE]
    lines += [
        f"The capture's own skate while moving: {np.vstack([*map(own_skate, moving)]).mean():.3f}"
    ]

    walk = obj.surefoot.walk
    walk.controller = "NEURAL"
    walk.model_path = str(keep / "model.npz")
    row = "{:22}{:8.1f}{:8.1f}{:8.1f}{:8.3f}{:8.3f}{:8.1f}".format
    lines += [f"{'':22} minutes    path  at end     raw  locked  longest stance, s"]
    lines += [row(name, *walk_route(obj, lap, arguments.minutes)) for name, lap in ROUTES.items()]
    lines += [f"{'':22}   usual reached   start     end"]
    lines += ["{:22}{:8.0f}{:8.0f}{:+8.2f}{:+8.2f}".format(s, *cues(obj, s)) for s in STYLES]
    lines += ["Control, correction"]
    for walk.control, walk.correction in product((0.1, 0.3, 0.6, 1.0), (0.0, 0.6, 1.0)):
        name = f"{walk.control:.1f}, {walk.correction:.1f}"
        lines += [row(name, *walk_route(obj, ROUTES["star"], arguments.minutes / 5))]
    print(*lines, sep="\n")
    scratch.cleanup()


if __name__ == "__main__":
    run(main)
