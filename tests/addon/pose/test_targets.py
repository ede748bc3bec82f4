"""Targets that are hidden, carried or far away."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from support.file_state import refused
from support.playback import play
from support.posing import animate, arm, every_method, miss, using
from support.scenes.scenery import animated, link


def parent_to_bone(child, obj, bone):
    child.parent = obj
    child.parent_type = "BONE"
    child.parent_bone = bone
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


@pytest.mark.parametrize("stretched", [100, 300])
def test_a_disabled_target_that_a_constraint_moves_is_followed(stretched):
    obj, target = arm()
    scene = bpy.context.scene
    leader = animated(link("Leader"), f1=(1, 1, 2), f20=(-1, 1, 2))
    target.constraints.new("COPY_LOCATION").target = leader
    target.hide_viewport = True
    scene.render.frame_map_new = stretched
    scene.frame_end = 20 * stretched // 100
    bpy.ops.surefoot.bake_ik()

    assert target.hide_viewport
    target.hide_viewport = False
    for playhead in (6, 15, scene.frame_end):
        scene.frame_set(playhead)
        assert miss(obj) < 0.02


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
    follower, carried = arm()
    leader, target = arm()
    follower.surefoot.solver.live = leader.surefoot.solver.live = True
    parent_to_bone(carried, leader, "b3")
    bpy.context.view_layer.update()
    target.location = (1, 1, 2.5)
    assert miss(leader) < 4e-3 and miss(follower) < 4e-3


@every_method
def test_a_very_far_target_straightens_the_chain_toward_it(method):
    obj, target = using(method, 2)
    target.location = (300, 0, 0)
    bpy.ops.surefoot.solve_pose()
    assert miss(obj) == pytest.approx(298, abs=0.01)


@every_method
def test_two_orbits_over_the_root_bake_without_a_flip(method):
    obj, target = using(method)
    count = len(obj.pose.bones)
    bpy.context.scene.frame_end = 96
    for frame in range(1, 97):
        angle = frame / 48 * 2 * np.pi
        target.location = np.array([0.2, np.sin(angle), np.cos(angle)]) * count * 2 / 3
        target.keyframe_insert("location", frame=frame)
    bpy.ops.surefoot.bake_ik()
    turns = play(obj, obj.pose.bones.keys(), range(1, 97))[..., :3, :3]
    cosines = ((turns[1:] * turns[:-1]).sum((-1, -2)) - 1) / 2
    assert cosines.min() > np.cos(np.radians(40))
