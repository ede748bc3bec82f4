"""Plot a baked walk's joint curves over those of captured walks.

    python benchmarks/human_gait.py CAPTURE ... [--output gait.png]

The captures are BVH or FBX files on the CMU skeleton.
Both sides are measured on the pose that Blender evaluates.
"""

import argparse
from pathlib import Path

import bpy
import numpy as np
from common import run

SHARES = np.linspace(0, 1, 51)
CURVES = ("knee °", "hip °", "foot pitch °", "pelvis rise %", "pelvis sway %", "pelvis twist °")
CAPTURED = [
    [side + name for name in ("UpLeg", "Leg", "Foot", "ToeBase")] for side in ("Left", "Right")
]


def record(obj, legs):
    """Joint positions (frames, legs, 4, 3) over the object's action."""
    first, last = (round(frame) for frame in obj.animation_data.action.frame_range)
    frames = []
    for frame in range(first + 1, last + 1):  # the captures begin with one frame of T-pose
        bpy.context.scene.frame_set(frame)
        frames.append([[obj.matrix_world @ obj.pose.bones[n].head for n in leg] for leg in legs])
    return np.array(frames)


def cycle(joints, fps):
    """The middle cycle of the first leg, from one heel strike to the next: curves and timing."""
    hip, knee, ankle, ball = joints[:, 0].swapaxes(0, 1)
    pelvis = joints[:, :, 0].mean(axis=1)
    size = np.linalg.norm(np.diff(joints[0, 0, :3], axis=0), axis=1).sum() / 0.87
    ahead = (pelvis[-1] - pelvis[0]) * (1, 1, 0)
    ahead /= np.linalg.norm(ahead)
    left = np.cross((0, 0, 1), ahead)
    lead = (ankle - pelvis) @ ahead
    strikes, lifts = (
        np.flatnonzero((x[1:-1] > x[:-2]) & (x[1:-1] >= x[2:]) & (x[1:-1] > 0.6 * x.max())) + 1
        for x in (lead, (pelvis - ball) @ ahead)
    )
    strikes = strikes[np.r_[True, np.diff(strikes) > 0.4 * fps]]
    start, end = strikes[(len(strikes) - 1) // 2 :][:2] if len(strikes) > 2 else strikes

    def swing(segment):
        return np.degrees(np.arctan2(segment @ ahead, -segment[:, 2]))

    across = joints[:, 0, 0] - joints[:, 1, 0]
    across *= np.sign(across @ left)[:, None]
    side = np.sign((hip[0] - pelvis[0]) @ left)
    curves = np.array([
        swing(knee - hip) - swing(ankle - knee), swing(knee - hip), swing(ball - ankle),
        100 * pelvis[:, 2] / size, 100 * side * (pelvis @ left) / size,
        side * np.degrees(np.arctan2(across @ ahead, across @ left)),
    ])  # fmt: skip
    frames = start + SHARES * (end - start)
    curves = np.array([np.interp(frames, np.arange(len(joints)), curve) for curve in curves])
    curves[2] -= curves[2, 14]  # the foot is flat in the middle of its stance
    curves[3:] -= np.outer(curves[3:, -1] - curves[3:, 0], SHARES)
    curves[3:] -= curves[3:].mean(axis=1, keepdims=True)
    planted = (lifts[lifts > start][0] - start) / (end - start)
    stride = (pelvis[end] - pelvis[start]) @ ahead / size
    return curves, ((end - start) / fps, planted, stride)


def captured(file):
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 120
    (bpy.ops.import_anim.bvh if file.suffix == ".bvh" else bpy.ops.import_scene.fbx)(
        filepath=str(file)
    )
    obj = next(obj for obj in bpy.data.objects if obj.type == "ARMATURE")
    joints = record(obj, CAPTURED)
    fps = bpy.context.scene.render.fps
    try:
        return cycle(joints, fps)
    except ValueError:  # a short take may hold a whole cycle of the other leg only
        return cycle(joints[:, ::-1], fps)


def baked(gait):
    from surefoot.addon.demo.creatures import biped

    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 120
    obj = bpy.context.view_layer.objects.active = biped(bpy.context.scene.collection)
    bpy.ops.surefoot.setup_rig()
    obj.surefoot.walk.gait = gait
    bpy.ops.surefoot.bake_walk()
    return cycle(record(obj, [[x.hip, x.shin, x.foot, x.toe] for x in obj.surefoot.legs]), 120)


def span(values):
    return f"{values.min():.3g} to {values.max():.3g}"


def main():
    from matplotlib.figure import Figure

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("captures", nargs="+", type=Path)
    parser.add_argument("--gait", choices=("WALK", "RUN"), default="WALK")
    parser.add_argument("--output", type=Path, default=Path("build/gait.png"))
    arguments = parser.parse_args()
    references = [captured(file) for file in arguments.captures]
    ours, timing = baked(arguments.gait)
    theirs = np.array([curves for curves, _ in references])
    figure = Figure(figsize=(13, 7), layout="tight")
    print("| Curve | Range, baked | Range, captured | Correlation with the captures' mean |")
    for i, axes in enumerate(figure.subplots(2, 3).flat):
        axes.plot(SHARES, theirs[:, i].T, color="0.6")
        axes.plot(SHARES, ours[i], color="C3", linewidth=2)
        axes.set_title(CURVES[i])
        ranges = np.ptp(theirs[:, i], axis=1)
        fit = np.corrcoef(ours[i], theirs[:, i].mean(0))[0, 1]
        print(f"| {CURVES[i]} | {np.ptp(ours[i]):.1f} | {span(ranges)} | {fit:.2f} |")
    timings = np.array([each for _, each in references])
    for i, name in enumerate(("cycle, s", "foremost to hindmost", "stride, leg lengths")):
        print(f"| {name} | {timing[i]:.2f} | {span(timings[:, i])} | |")
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(arguments.output)


if __name__ == "__main__":
    run(main)
