"""A bake replaces only its own unedited result, and the user's work is kept."""

import bpy
import pytest

from support.playback import keys
from support.scenes.scenery import TERRAINS, ground, link
from support.walking import bake, ready
from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import DOG


def own_action(obj):
    obj.pose.bones["head"].keyframe_insert("location", frame=3)
    return obj.animation_data.action


def test_the_users_action_is_unchanged_and_survives_saving(tmp_path):
    obj = ready()
    name = own_action(obj).name
    before = keys(obj)
    bake(obj)
    baked = keys(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    obj = bpy.data.objects["Rig"]
    assert keys(obj, bpy.data.actions[name]) == before
    bake(obj)
    assert keys(obj) == baked and len(bpy.data.actions) == 2


def test_baking_a_then_b_then_a_gives_the_same_keys_in_one_action():
    ground(TERRAINS["hills"])
    obj = ready(DOG)
    obj.pose.bones["head"].rotation_quaternion.x = 0.1
    name = bake(obj).name
    first = keys(obj)
    for travel, speed in (("OBJECT", 2), ("ROOT", 0)):
        bpy.context.scene.frame_set(33)
        obj.surefoot.walk.travel = travel
        obj.surefoot.walk.speed = speed
        bpy.ops.surefoot.setup_rig()
        bake(obj)
    assert keys(obj) == first and [action.name for action in bpy.data.actions] == [name]


EDITS = {
    "key": lambda obj, action, curve: setattr(curve.keyframe_points[0].co, "y", 0.123),
    "handle": lambda obj, action, curve: setattr(
        curve.keyframe_points[0], "handle_right_type", "FREE"
    ),
    "interpolation": lambda obj, action, curve: setattr(
        curve.keyframe_points[0], "interpolation", "LINEAR"
    ),
    "marker": lambda obj, action, curve: action.pose_markers.new("Mine"),
    "modifier": lambda obj, action, curve: curve.modifiers.new("NOISE"),
    "name": lambda obj, action, curve: setattr(action, "name", "Keeper"),
    "strip": lambda obj, action, curve: obj.animation_data.nla_tracks.new().strips.new(
        "s", 1, action
    ),
    "shared": lambda obj, action, curve: compat.assign(link("Other"), action),
}


@pytest.mark.parametrize("edit", EDITS)
def test_a_bake_that_was_edited_or_is_in_use_is_kept(edit):
    obj = ready()
    old = bake(obj)
    EDITS[edit](obj, old, compat.curves_of(old, obj)[0])
    name = old.name
    before = keys(obj)
    assert bake(obj) != old
    assert old.name == name and old.users > 0 and keys(obj, old) == before


@pytest.mark.parametrize("kind", ["bake_walk", "bake_ik"])
def test_a_bake_whose_keyed_settings_are_not_carried_over_is_kept(kind):
    obj = ready(length=1)
    bpy.context.scene.frame_end = 3
    bpy.ops.surefoot.add_effector(bone="hand.L")
    getattr(bpy.ops.surefoot, kind)()
    keyed = obj.animation_data.action
    obj.surefoot.walk.speed = 1
    obj.keyframe_insert("surefoot.walk.speed", frame=1)
    obj.animation_data.action = None if kind == "bake_walk" else keyed
    getattr(bpy.ops.surefoot, kind)()
    assert keyed.users and keys(obj, keyed)["surefoot.walk.speed", 0] == [(1, 1)]
