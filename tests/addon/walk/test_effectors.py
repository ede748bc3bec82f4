"""Effectors that join a walk."""

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints, keys, play
from support.rigs.bodies import BODIES
from support.rigs.control_rigs import hand_made
from support.scenes.scenery import TERRAINS, animated, floor, ground, path
from support.walking import assert_holds_ground, bake, ready, warnings_of

LEG = 0.93  # the person's, in metres


def join(obj, bone, depth, place=None):
    bpy.context.view_layer.objects.active = obj
    bpy.ops.surefoot.add_effector(bone=bone, depth=depth)
    effector = obj.surefoot.effectors[-1]
    effector.in_walk = True
    if place:
        effector.target.location = place
    return effector


def fade(obj, index, **by_frame):
    for frame, value in by_frame.items():
        obj.surefoot.effectors[index].influence = value
        obj.keyframe_insert(f"surefoot.effectors[{index}].influence", frame=int(frame[1:]))


def on_rail(obj, depth=3, side=0.4):
    """The left hand's target keeps pace with the hips, along a level rail."""
    bake(obj)
    hips = joints(obj, ["pelvis"])[:, 0]
    effector = join(obj, "hand.L", depth)
    steps = {f"f{frame}": (x + 0.2, side, 1.1) for frame, x in enumerate(hips[:, 0], 1)}
    animated(effector.target, **steps)
    return effector


def misses(obj, effector):
    """In each frame, from the bone's tail to its target."""
    found = []
    for frame in frames(obj):
        bpy.context.scene.frame_set(frame)
        tail = obj.matrix_world @ obj.pose.bones[effector.bone].tail
        found.append((tail - effector.target.matrix_world.translation).length)
    return np.array(found)


@pytest.mark.parametrize("depth", [3, 5, 0])
@pytest.mark.parametrize("travel", ["ROOT", "OBJECT"])
def test_a_hand_slides_along_a_rail_and_the_feet_stay_planted(depth, travel):
    ground(lambda x, y: 0.4 * TERRAINS["hills"](x, y))
    obj = ready(length=4, travel=travel)
    obj.surefoot.walk.amounts.lean = 0
    effector = on_rail(obj, depth)
    assert warnings_of(obj) == []
    assert misses(obj, effector).max() < 0.01 * LEG
    hips, neck = joints(obj, ["pelvis", "neck"]).swapaxes(0, 1)
    assert np.abs(neck - hips)[:, :2].max() < 0.1  # the arm does the work
    assert np.abs(np.diff(joints(obj, ["forearm.L"]), 2, axis=0)).max() < 0.02
    assert_holds_ground(obj)


def test_a_hand_holds_a_rail_on_a_control_rig():
    floor()
    obj = ready(obj=hand_made("goal.L"), length=4)
    effector = on_rail(obj, depth=5)
    assert warnings_of(obj) == []
    assert misses(obj, effector).max() < 0.01 * LEG
    assert_holds_ground(obj)


def test_an_effector_is_left_out_until_it_is_asked_in():
    obj = ready(length=3)
    usual = keys(obj, bake(obj))
    join(obj, "hand.L", 3, (1, 0.4, 1.1)).in_walk = False
    assert keys(obj, bake(obj)) == usual


def test_keyed_influence_takes_a_hand_to_a_post_and_lets_it_go():
    floor()
    obj = ready(length=5)
    bake(obj)
    usual = joints(obj, ["hand.L"])[:, 0]
    beside = joints(obj, ["pelvis"], [60])[0, 0]
    effector = join(obj, "hand.L", 3, (beside[0], 0.35, 1.15))
    fade(obj, 0, f42=0, f55=1, f65=1, f78=0)

    for _ in range(2):  # the keys go into each new bake
        assert warnings_of(obj) == []
        assert misses(obj, effector)[54:65].max() < 0.01 * LEG
        hand = joints(obj, ["hand.L"])[:, 0]
        away = np.r_[:32, 88 : len(hand)]
        assert np.abs(hand - usual)[away].max() < 0.003
        assert np.abs(np.diff(hand, 2, axis=0)).max() < 0.04
    assert_holds_ground(obj)


def test_a_head_looks_at_a_target():
    floor()
    obj = ready(BODIES["dog"], length=3)
    effector = join(obj, "head", 2, (5, 3, 1.5))
    effector.weight = 0
    effector.look_weight = 1
    assert warnings_of(obj) == []

    head = play(obj, ["head"])[:, 0]
    to_target = np.array(effector.target.location) - head[:, :3, 3]
    cosines = (to_target * head[:, :3, 1]).sum(axis=1) / np.linalg.norm(to_target, axis=1)
    assert cosines.min() > np.cos(np.radians(2))
    assert_holds_ground(obj)


@pytest.mark.parametrize("depth", [3, 0])
def test_a_target_out_of_reach_is_named_and_the_feet_stay_planted(depth):
    floor()
    obj = ready(length=4)
    join(obj, "hand.L", depth, (2, 0.4, 1.1))
    assert any('"hand.L" misses its target' in each for each in warnings_of(obj))
    assert_holds_ground(obj)


def test_an_effector_on_a_leg_takes_the_foot_from_the_ground():
    obj = ready(BODIES["dog"], length=3)
    bake(obj)
    effector = join(obj, "fore_paw.L", 3)
    effector.target.parent = obj
    effector.target.parent_type = "BONE"
    effector.target.parent_bone = "chest"
    effector.target.location = (0, 0, 0)
    bpy.context.view_layer.update()
    chest = obj.matrix_world @ obj.pose.bones["chest"].tail
    effector.target.matrix_world.translation = (chest.x + 0.2, chest.y + 0.09, 0.3)

    assert warnings_of(obj) == []
    assert misses(obj, effector).max() < 0.006
    assert joints(obj, ["fore_paw.L"])[..., 2].min() > 0.2


def test_a_cycle_carries_its_targets_along():
    obj = ready()
    join(obj, "hand.L", 3, (0.25, -0.35, 1.2))
    bpy.ops.surefoot.bake_cycle(root_motion=False)
    assert misses(obj, obj.surefoot.effectors[0]).max() < 0.01 * LEG


def test_keys_of_influence_stay_with_their_effector_when_another_is_removed():
    obj = ready(path=path((0, 0), (2, 0)))
    join(obj, "hand.R", 3)
    join(obj, "hand.L", 3)
    fade(obj, 0, f1=0.2)
    fade(obj, 1, f1=0.7)
    obj.surefoot.active_effector = 0
    bpy.ops.surefoot.remove_effector()
    bpy.context.scene.frame_set(2)
    assert [(each.bone, round(each.influence, 2)) for each in obj.surefoot.effectors] == [
        ("hand.L", 0.7)
    ]


def test_an_effector_with_no_target_is_refused():
    obj = ready(length=2)
    bpy.data.objects.remove(join(obj, "hand.L", 3).target)
    with refused("target"):
        bpy.ops.surefoot.bake_walk()
