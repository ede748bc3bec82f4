"""Accounts of a file's state, to show that nothing in it changed."""

import zlib
from contextlib import contextmanager

import bpy
import numpy as np
import pytest

from support.playback import keys
from surefoot.addon.actions.keys import key_points
from surefoot.addon.blender import compat

KINDS = (
    "objects",
    "actions",
    "collections",
    "scenes",
    "meshes",
    "curves",
    "armatures",
    "materials",
    "node_groups",
)
JOINT = ("ik_", "lock_ik_", "use_ik_limit_", "surefoot_")


def snapshot():
    bpy.context.view_layer.update()
    scene = bpy.context.scene
    state = []
    for obj in scene.objects:
        action = obj.animation_data and obj.animation_data.action
        state += [
            obj.name,
            obj.mode,
            obj.select_get(),
            str(np.array(obj.matrix_basis)),
            action and keys(obj),
        ]
        if obj.pose:
            state += [str(np.array(bone.matrix_basis)) for bone in obj.pose.bones]
            state += [(leg.hip, leg.foot) for leg in obj.surefoot.legs]
    actions = [(action.name, action.users) for action in bpy.data.actions]
    return (
        state,
        actions,
        scene.frame_current,
        scene.frame_end,
        len(bpy.data.objects),
        len(bpy.data.curves),
    )


@contextmanager
def refused(message):
    """The operator reports `message`, without a traceback, and leaves the file as it was."""
    before = snapshot()
    with pytest.raises(RuntimeError, match=message) as caught:
        yield
    assert "Traceback" not in str(caught.value)
    assert snapshot() == before


def dump(value):
    """Every saved setting, as JSON would hold it."""
    if isinstance(value, bpy.types.ID):
        return value.name
    if isinstance(value, bpy.types.PropertyGroup):
        return {name: dump(getattr(value, name)) for name in value.bl_rna.properties.keys()[1:]}
    return (
        [*map(dump, value)] if hasattr(value, "__len__") and not isinstance(value, str) else value
    )


def everything():
    context = bpy.context
    context.view_layer.update()
    scene = context.scene
    state = {kind: getattr(bpy.data, kind).keys() for kind in KINDS}
    state["scene"] = (
        scene.name,
        scene.frame_current,
        scene.frame_start,
        scene.frame_end,
        scene.render.fps,
    )
    state["ground"] = dump(scene.surefoot_ground)
    state["active"] = context.object.name, context.mode
    for obj in scene.objects:
        data = obj.animation_data
        state[obj.name] = dump(obj.matrix_basis), obj.select_get(), data and dump(data.action)
        state[obj.name, "strips"] = [
            (track.name, track.mute, [(dump(x.action), x.frame_start) for x in track.strips])
            for track in (data.nla_tracks if data else ())
        ]
        state[obj.name, "shown"] = obj.visible_get()
        if obj.pose:
            bones = obj.pose.bones
            state[obj.name, "settings"] = dump(obj.surefoot)
            state[obj.name, "selection"] = compat.selected_bones(obj)
            state[obj.name, "pose"] = dump([bone.matrix_basis for bone in bones])
            names = [name for name in dir(bones[0]) if name.startswith(JOINT)]
            state[obj.name, "joints"] = [dump(getattr(b, name)) for b in bones for name in names]
    for action in bpy.data.actions:
        points = [key_points(curve) for curve in compat.curves_of(action, context.object)]
        state["action", action.name] = action.users, zlib.crc32(np.vstack([*points, (0, 0)]))
    return state
