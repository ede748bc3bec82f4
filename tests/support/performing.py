"""Buttons to reach for, and trackers to follow."""

import bpy
import numpy as np
from mathutils import Euler, Matrix, Vector

from support.scenes.scenery import link
from surefoot.addon.rig.skin import skin_positions

STANDING = (0, -0.025, 1.63)
AT_EASE = (0.25, -0.3, -0.45)


def with_buttons(obj, places, hand=""):
    bpy.context.scene.frame_end = 10
    for number, place in enumerate(places):
        link(f"Button {number}").location = place
        bpy.ops.surefoot.add_reach_target(name=f"Button {number}")
    obj.surefoot.reach.hand = hand
    return obj


def touches(obj, places):
    """For each place, the frames in which the skin is on it."""
    gaps = []
    for frame in range(1, bpy.context.scene.frame_end + 1):
        bpy.context.scene.frame_set(frame)
        gaps.append(np.linalg.norm(skin_positions(obj)[:, None] - places, axis=2).min(axis=0))
    return [np.flatnonzero(column < 0.012) + 1 for column in np.array(gaps).T]


def with_trackers(obj, stops, grip=(0, 0, 0)):
    """Each stop is the head's place and yaw, and the left hand from it. The right hand mirrors."""
    bpy.context.scene.frame_end = 30 * len(stops) - 29
    settings = obj.surefoot.three_point
    trackers = settings.head, settings.left_hand, settings.right_hand = [link(n) for n in "HLR"]
    for number, (place, yaw, hand) in enumerate(stops):
        turn = Matrix.Rotation(yaw, 3, "Z")
        for tracker, offset in zip(trackers, ((0, 0, 0), hand, (-hand[0], *hand[1:])), strict=True):
            tracker.location = Vector(place) + turn @ Vector(offset)
            tracker.rotation_euler = (turn @ Euler(grip).to_matrix()).to_euler(
                "XYZ", tracker.rotation_euler
            )
            for name in ("location", "rotation_euler"):
                tracker.keyframe_insert(name, frame=1 + 30 * number)
    bpy.context.scene.frame_set(1)
    return trackers
