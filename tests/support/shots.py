"""Hand keys around a walk, and measures of how the two meet."""

import bpy
import numpy as np
from mathutils import Matrix, Vector

from support.playback import joints, play
from support.scenes.scenery import link


def ranged(obj, first, last, **settings):
    walk = obj.surefoot.walk
    walk.use_range = True
    walk.frame_start = first
    walk.frame_end = last
    for name, value in settings.items():
        setattr(walk, name, value)
    return obj


def marker(name, place):
    obj = link(name)
    obj.location = place
    bpy.context.view_layer.update()
    return obj


def moved(obj, name, by=(0, 0, 0), axis="Z", angle=0.0):
    """A bone, in the world and about its own head."""
    bpy.context.view_layer.update()
    bone = obj.pose.bones[name]
    about_head = Matrix.Translation(bone.head + Vector(by)) @ Matrix.Rotation(angle, 4, axis)
    bone.matrix = about_head @ Matrix.Translation(-bone.head) @ bone.matrix
    bpy.context.view_layer.update()


def key_pose(obj, frame, names=None):
    for bone in obj.pose.bones if names is None else map(obj.pose.bones.get, names):
        rotation = "rotation_quaternion" if bone.rotation_mode == "QUATERNION" else "rotation_euler"
        for channel in ("location", rotation):
            bone.keyframe_insert(channel, frame=frame)


def deforming(obj):
    return [bone.name for bone in obj.data.bones if bone.use_deform and bone.name != "root"]


def jerk(obj, frame):
    """The most that any joint changes its speed by in a frame, about this one."""
    places = joints(obj, deforming(obj), range(frame - 2, frame + 3))
    return np.linalg.norm(np.diff(places, 2, axis=0), axis=-1).max()


def speed(obj, frame, bone="root"):
    return 15 * np.linalg.norm(np.ptp(joints(obj, [bone], [frame - 1, frame + 1]), axis=0))


def off_target(obj, bone, ahead, target, frames):
    """Degrees between a target and the way that a bone looks, which at rest is `ahead`."""
    own = np.array(obj.data.bones[bone].matrix_local.to_3x3().inverted() @ Vector(ahead))
    matrices = play(obj, [bone], frames)[:, 0]
    looks = matrices[:, :3, :3] @ own
    toward = np.array(target) - matrices[:, :3, 3]
    cosines = (looks * toward).sum(axis=1) / np.linalg.norm([looks, toward], axis=2).prod(axis=0)
    return np.degrees(np.arccos(cosines.clip(-1, 1)))


def strips(obj):
    """From the bottom up."""
    return [strip for track in obj.animation_data.nla_tracks for strip in track.strips]


def under_hips(obj, frames):
    """(frames, 2) the point that the root carries, and the hips stand over."""
    hips = np.mean([obj.data.bones[leg.hip].head_local for leg in obj.surefoot.legs], axis=0)
    own = obj.data.bones["root"].matrix_local.inverted() @ Vector((*hips[:2], 0))
    return (play(obj, ["root"], frames)[:, 0] @ (*own, 1))[:, :2]
