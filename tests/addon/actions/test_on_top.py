"""Bakes on top of other actions, and over part of them."""

import bpy
import numpy as np
import pytest
from mathutils import Quaternion

from support.file_state import refused
from support.performing import with_buttons
from support.playback import joints, keys, play
from support.posing import arm, miss
from support.rigs.bodies import creature
from support.walking import bake, ready
from surefoot.addon.pose.reach_and_trackers import bake_reach
from surefoot.addon.pose.solving import bake_ik
from surefoot.core.progress import finish


def test_a_walk_baked_again_under_an_ik_bake_is_the_same_and_keeps_it():
    obj = ready(length=2, travel="OBJECT")
    obj.pose.bones["head"].rotation_quaternion.x = 0.1
    bake(obj)
    first = keys(obj)
    bpy.context.scene.frame_set(40)
    bpy.ops.surefoot.add_effector(bone="hand.L")
    bpy.ops.surefoot.bake_ik(frame_start=38, frame_end=42)
    reaching = obj.animation_data.action
    bake(obj)
    assert keys(obj) == first and reaching.users > 0


@pytest.mark.parametrize("on_top", ["bake_ik", "lock_feet"])
def test_walks_that_were_kept_only_for_a_bake_on_top_go_with_it(on_top):
    obj = ready(length=2)
    bpy.context.scene.frame_end = 5
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=2)
    for turn in range(4):
        walk = bake(obj)
        if turn == 1:
            walk.name = "Mine"
        getattr(bpy.ops.surefoot, on_top)()
    assert set(bpy.data.actions) == {bpy.data.actions["Mine"], walk, obj.animation_data.action}


def test_bakes_on_top_of_one_take_outlive_a_bake_on_another():
    obj = ready(length=2)
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=2)
    bake(obj).name = "One"
    bpy.ops.surefoot.lock_feet()
    for first in (1, 10, 20):
        bpy.ops.surefoot.bake_ik(frame_start=first, frame_end=first + 4)
    beneath = obj.animation_data.action["surefoot_source"]
    expected = keys(obj, beneath)
    names = set(bpy.data.actions.keys())
    bake(obj).name = "Two"
    bpy.ops.surefoot.lock_feet()
    bpy.ops.surefoot.bake_ik(frame_start=1, frame_end=5)
    assert names < set(bpy.data.actions.keys()) and keys(obj, beneath) == expected and beneath.users


def test_bake_ik_over_part_of_a_cycle_leaves_the_rest_moving():
    obj = ready()
    bpy.ops.surefoot.bake_cycle(root_motion=False)
    bpy.context.scene.frame_end = 100
    others = [*range(1, 13), *range(18, 101)]
    before = joints(obj, ["hand.L"], others)
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=3)
    bpy.ops.surefoot.bake_ik(frame_start=14, frame_end=16)
    assert np.allclose(joints(obj, ["hand.L"], others), before, atol=1e-4)


def test_bake_ik_over_part_of_a_strip_says_how_to_keep_the_rest_moving():
    obj = ready(length=2)
    walk = bake(obj)
    data = obj.animation_data
    data.nla_tracks.new().strips.new("Walk", 1, walk)
    data.action = None
    before = joints(obj, ["hand.L"], [60, 20])
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=3)
    assert "Extrapolation to Nothing" in finish(bake_ik(obj, 19, 21))[1][-1]
    data.action_extrapolation = "NOTHING"
    assert not finish(bake_ik(obj, 19, 21))[1]
    assert np.allclose(joints(obj, ["hand.L"], [60, 20]), before, atol=1e-3)


def nodding():
    obj, target = arm(3)
    target.location = (1, 0.5, 2)
    bone = obj.pose.bones[1]
    for frame, angle in ((1, 0), (50, 1), (100, 0)):
        bone.rotation_quaternion = Quaternion((1, 0, 0), angle)
        bone.keyframe_insert("rotation_quaternion", frame=frame)
    return obj, target


def test_ranges_leave_the_rest_of_the_action_and_each_other_alone():
    obj, _ = nodding()
    outside = [1, 20, 39, 61, 79, 91, 100]
    before = play(obj, ["b0", "b1", "b2"], outside)
    bpy.ops.surefoot.bake_ik(frame_start=40, frame_end=60, ease=0)
    bpy.ops.surefoot.bake_ik(frame_start=80, frame_end=90, ease=0)
    assert np.abs(play(obj, ["b0", "b1", "b2"], outside) - before).max() < 1e-4
    for frame in (40, 50, 60, 80, 90):
        bpy.context.scene.frame_set(frame)
        assert miss(obj) < 3e-3


def test_bake_ik_over_part_of_a_range_eases_in_and_out_within_it():
    obj, _ = nodding()
    outside = [1, 20, 29, 81, 100]
    before = play(obj, ["b2"], outside)
    steps = {}
    for ease in (0, 0.4):
        bpy.ops.surefoot.bake_ik(frame_start=30, frame_end=80, ease=ease)
        ways = play(obj, ["b0", "b1", "b2"], range(25, 86))[..., :3, 1]
        steps[ease] = np.degrees(np.linalg.norm(np.diff(ways, axis=0), axis=-1).max())
    assert steps[0] > 50 and steps[0.4] < steps[0] / 5
    assert np.abs(play(obj, ["b2"], outside) - before).max() < 1e-4
    for frame in (42, 55, 68):
        bpy.context.scene.frame_set(frame)
        assert miss(obj) < 3e-3


def test_a_manual_frame_range_does_not_cut_the_bake_short():
    obj, _ = nodding()
    action = obj.animation_data.action
    bpy.context.scene.frame_end = 120
    action.use_frame_range = True
    action.frame_start = 1
    action.frame_end = 20
    bpy.ops.surefoot.bake_ik()
    assert obj.animation_data.action.frame_range[:] == (1, 120)


def test_playback_that_would_not_show_the_bake_is_refused():
    obj, _ = nodding()
    data = obj.animation_data
    track = data.nla_tracks.new()
    track.strips.new("Nod", 1, data.action.copy())
    for owner, setting, value, message in (
        (data, "action_blend_type", "COMBINE", "blended with the NLA"),
        (data, "action_influence", 0.5, "blended with the NLA"),
        (track, "is_solo", True, "is soloed"),
    ):
        usual = getattr(owner, setting)
        setattr(owner, setting, value)
        with refused(message):
            bpy.ops.surefoot.bake_ik()
        setattr(owner, setting, usual)


def test_a_reach_on_top_of_a_buried_reach_says_so():
    obj = with_buttons(creature(), [(0.25, -0.45, 1.3)])
    assert not finish(bake_reach(obj))[1]
    bpy.ops.surefoot.add_effector(bone="head", depth=2)
    bpy.ops.surefoot.bake_ik()
    assert "on top of the earlier" in "".join(finish(bake_reach(obj))[1])
