"""Read back the keys, and the pose that Blender evaluates."""

import bpy
import numpy as np

from surefoot.addon.blender import compat


def frames(obj):
    first, last = obj.animation_data.action.frame_range
    return range(round(first), round(last) + 1)


def play(obj, names, over=None):
    """World matrices (frames, bones, 4, 4)."""
    result = []
    for frame in frames(obj) if over is None else over:
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
        result.append([np.array(obj.matrix_world @ obj.pose.bones[name].matrix) for name in names])
    return np.array(result)


def joints(obj, names, over=None):
    return play(obj, names, over)[..., :3, 3]


def keys(obj, action=None):
    curves = compat.curves_of(action or obj.animation_data.action, obj)
    return {(c.data_path, c.array_index): [tuple(k.co) for k in c.keyframe_points] for c in curves}


def tips(obj, over=None):
    """(frames, legs, 3) the tail of each leg's last bone."""
    names = [leg.toe or leg.foot or leg.shin for leg in obj.surefoot.legs]
    tails = [(0, obj.pose.bones[name].bone.length, 0, 1) for name in names]
    return np.einsum("flij,lj->fli", play(obj, names, over), tails)[..., :3]
