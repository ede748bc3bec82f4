"""Posing in files that are already hidden, layered, parented and driven."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix, Quaternion
from stage import creature, joints, link, play, refused
from test_methods import every_method, using
from test_performing import AT_EASE, STANDING, with_buttons, with_trackers
from test_posing import animate, arm, miss

from surefoot.addon.pose.reach_and_trackers import bake_reach
from surefoot.addon.pose.solving import solve_current_pose
from surefoot.core.progress import finish


def nodding():
    obj, target = arm(3)
    target.location, bone = (1, 0.5, 2), obj.pose.bones[1]
    for frame, angle in ((1, 0), (50, 1), (100, 0)):
        bone.rotation_quaternion = Quaternion((1, 0, 0), angle)
        bone.keyframe_insert("rotation_quaternion", frame=frame)
    return obj, target


def parent_to_bone(child, obj, bone):
    child.parent, child.parent_type, child.parent_bone = obj, "BONE", bone
    child.matrix_basis = Matrix()


@pytest.mark.parametrize("how", ["eye", "disabled", "excluded"])
def test_a_hidden_target_is_followed(how):
    obj, target = arm()
    animate(target)
    bpy.context.scene.frame_set(1)
    if how == "excluded":
        shelf = bpy.data.collections.new("Shelf")
        bpy.context.scene.collection.children.link(shelf)
        target.users_collection[0].objects.unlink(target)
        shelf.objects.link(target)
        bpy.context.view_layer.layer_collection.children["Shelf"].exclude = True
    else:
        target.hide_set(how == "eye")
        target.hide_viewport = how == "disabled"
    bpy.ops.surefoot.bake_ik()
    bpy.context.scene.frame_set(30)
    wanted = (np.sin(30 / 9), np.cos(30 / 9), 3)
    assert obj.pose.bones[-1].tail[:] == pytest.approx(wanted, abs=4e-3)


def test_a_disabled_target_that_a_constraint_moves_is_refused():
    _, target = arm()
    target.constraints.new("COPY_LOCATION").target = link("Leader")
    target.hide_viewport = True
    with refused("is disabled in the viewport"):
        bpy.ops.surefoot.bake_ik()


def test_ranges_leave_the_rest_of_the_action_and_each_other_alone():
    obj, _ = nodding()
    outside = [1, 20, 39, 61, 79, 91, 100]
    before = play(obj, ["b0", "b1", "b2"], outside)
    bpy.ops.surefoot.bake_ik(frame_start=40, frame_end=60)
    bpy.ops.surefoot.bake_ik(frame_start=80, frame_end=90)
    assert np.abs(play(obj, ["b0", "b1", "b2"], outside) - before).max() < 1e-4
    for frame in (40, 50, 60, 80, 90):
        bpy.context.scene.frame_set(frame)
        assert miss(obj) < 3e-3


def test_a_manual_frame_range_does_not_cut_the_bake_short():
    obj, _ = nodding()
    action, bpy.context.scene.frame_end = obj.animation_data.action, 120
    action.use_frame_range, action.frame_start, action.frame_end = True, 1, 20
    bpy.ops.surefoot.bake_ik()
    assert obj.animation_data.action.frame_range[:] == (1, 120)


def test_playback_that_would_not_show_the_bake_is_refused():
    obj, _ = nodding()
    data, render = obj.animation_data, bpy.context.scene.render
    track = data.nla_tracks.new()
    track.strips.new("Nod", 1, data.action.copy())
    for owner, setting, value, message in (
        (data, "action_blend_type", "COMBINE", "blended with the NLA"),
        (data, "action_influence", 0.5, "blended with the NLA"),
        (track, "is_solo", True, "is soloed"),
        (render, "frame_map_new", 200, "Time Stretching"),
    ):
        usual = getattr(owner, setting)
        setattr(owner, setting, value)
        with refused(message):
            bpy.ops.surefoot.bake_ik()
        setattr(owner, setting, usual)


def test_a_target_may_ride_on_a_bone_only_above_its_chain():
    obj, target = arm(depth=3)
    parent_to_bone(target, obj, "b1")
    with refused('is parented to "b1", which the solve moves'):
        bpy.ops.surefoot.solve_pose()
    parent_to_bone(target, obj, "b0")
    target.location = (1, 2, 0)
    bpy.ops.surefoot.solve_pose()
    assert miss(obj) < 3e-3


def test_a_live_rig_follows_a_target_that_another_carries():
    (follower, carried), (leader, target) = arm(), arm()
    follower.surefoot.solver.live = leader.surefoot.solver.live = True
    parent_to_bone(carried, leader, "b3")
    bpy.context.view_layer.update()
    target.location = (1, 1, 2.5)
    assert miss(leader) < 4e-3 and miss(follower) < 4e-3


def test_a_driver_in_the_chain_is_named():
    obj, target = arm()
    obj.pose.bones[1].rotation_mode, target.location = "XYZ", (1, 1, 2)
    obj.pose.bones[1].driver_add("rotation_euler", 0).driver.expression = "0.1"
    assert '"b1" has a driver' in "".join(solve_current_pose(obj))


@every_method
def test_a_very_far_target_straightens_the_chain_toward_it(method):
    obj, target = using(method, 2)
    target.location = (300, 0, 0)
    bpy.ops.surefoot.solve_pose()
    assert miss(obj) == pytest.approx(298, abs=0.01)


@every_method
def test_two_orbits_over_the_root_bake_without_a_flip(method):
    obj, target = using(method)
    count, bpy.context.scene.frame_end = len(obj.pose.bones), 96
    for frame in range(1, 97):
        angle = frame / 48 * 2 * np.pi
        target.location = np.array([0.2, np.sin(angle), np.cos(angle)]) * count * 2 / 3
        target.keyframe_insert("location", frame=frame)
    bpy.ops.surefoot.bake_ik()
    turns = play(obj, obj.pose.bones.keys(), range(1, 97))[..., :3, :3]
    cosines = ((turns[1:] * turns[:-1]).sum((-1, -2)) - 1) / 2
    assert cosines.min() > np.cos(np.radians(40))


def test_a_reach_on_top_of_a_buried_reach_says_so():
    obj = with_buttons(creature(), [(0.25, -0.45, 1.3)])
    assert not finish(bake_reach(obj))[1]
    bpy.ops.surefoot.add_effector(bone="head", depth=2)
    bpy.ops.surefoot.bake_ik()
    assert "on top of the earlier" in "".join(finish(bake_reach(obj))[1])


def test_one_hop_does_not_make_the_rest_of_a_take_crouch():
    obj, aloft = creature(), np.add(STANDING, (0, 0, 0.3))
    with_trackers(obj, [(aloft if stop == 4 else STANDING, 0, AT_EASE) for stop in range(7)])
    bpy.ops.surefoot.bake_three_point()
    assert joints(obj, ["head"], [5])[0, 0, 2] == pytest.approx(STANDING[2], abs=0.02)
