"""Set Up Rig weighs its evidence, says when it is unsure, and can be corrected in one click."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from support.angles import bend
from support.file_state import refused
from support.playback import frames, joints
from support.rigs.bodies import LEFT_LEG, changed, creature
from support.rigs.random_bodies import misreadings, random_body
from support.scenes.scenery import floor
from support.walking import assert_holds_ground, bake, ready
from surefoot.addon.actions.checks import check_of
from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import DOG, PERSON, ROOT
from surefoot.addon.demo.modelling import Part, mirrored
from surefoot.addon.rig.setting_up import set_up_rig
from surefoot.addon.rig.sketch import sketch_of

# A box on four pegs, alike at both ends.
TABLE = mirrored([
    ROOT,
    Part("a", "root", (0, 0.3, 0.7), (0, -0.3, 0.7), (0.15, 0.15)),
    *(
        Part(f"{name}{i}.L", f"{name}0.L" if i else "a", (0.2, y, top), (0.2, y, end), (0.04, 0.04))
        for name, y in (("b", -0.4), ("c", 0.4))
        for i, (top, end) in enumerate(((0.66, 0.35), (0.35, 0.04)))
    ),
])  # fmt: skip


def table():
    obj = creature(TABLE)
    for number, bone in enumerate(obj.data.bones):
        bone.name = f"bone{number}"
    return obj


@pytest.mark.parametrize("seeds", [range(first, first + 30) for first in range(0, 120, 30)])
def test_random_bodies_are_read_as_they_were_built(seeds):
    wrong = {}
    for seed in seeds:
        bpy.ops.wm.read_homefile(use_empty=True)
        body = random_body(seed)
        set_up_rig(body.obj)
        shoulders = {arm[0] for arm in sketch_of(body.obj).arms}
        built = {body.names[arm[:-1] + side] for arm in body.arms[:1] for side in "LR"}
        if faults := misreadings(body) + ["arms"] * bool(built and shoulders != built):
            wrong[seed] = body.oddities, faults
    assert len(wrong) <= 1, wrong


@pytest.mark.parametrize("seed", range(200, 216))
def test_random_bodies_walk_with_no_warning(seed):
    body = random_body(seed)
    set_up_rig(body.obj)
    floor(20 * body.leg_length)
    bake(body.obj)
    assert not check_of(body.obj).faults
    if body.obj.children:
        assert_holds_ground(body.obj)


def test_a_body_that_is_alike_at_both_ends_keeps_to_the_convention_and_says_so():
    obj = table()
    _, doubts = set_up_rig(obj)
    assert obj.surefoot.forward[1] == pytest.approx(-1)
    assert len(doubts) == 1 and "Turn Round" in doubts[0] and sketch_of(obj).doubts == doubts


def test_its_own_walk_shows_which_way_it_faces():
    obj = table()
    bpy.ops.surefoot.setup_rig()
    bpy.ops.surefoot.turn_round()
    bpy.ops.surefoot.bake_cycle()
    walk = obj.animation_data.action
    walk.name = "Walk"
    obj.animation_data.action = None
    del walk["surefoot_bake"]
    for bone in obj.pose.bones:
        bone.matrix_basis.identity()
    assert not set_up_rig(obj)[1] and obj.surefoot.forward[1] == pytest.approx(1)


def test_its_own_walk_shows_which_way_a_straight_knee_bends():
    straight = {"thigh": {"tail": (0.09, 0.005, 0.51)}, "shin": {"head": (0.09, 0.005, 0.51)}}
    obj = ready(changed(PERSON, **straight))
    for leg in obj.surefoot.legs:
        assert leg.knee == "FORWARD"
        leg.knee = "BACKWARD"
    bpy.ops.surefoot.bake_cycle()
    obj.animation_data.action.name = "walk"
    del obj.animation_data.action["surefoot_bake"]
    bpy.ops.surefoot.setup_rig()
    assert [leg.knee for leg in obj.surefoot.legs] == ["BACKWARD"] * 2


def test_turn_round_also_turns_straight_knees():
    straight = {"thigh": {"tail": (0.09, 0.005, 0.51)}, "shin": {"head": (0.09, 0.005, 0.51)}}
    obj = ready(changed(PERSON, **straight))
    floor()
    bpy.ops.surefoot.turn_round()
    assert np.allclose(obj.surefoot.forward, (0, 1, 0), atol=1e-4)
    bake(obj)
    assert bend(joints(obj, LEFT_LEG[:3])[20:-20]).min() > 0
    assert_holds_ground(obj)


def idle_action(obj, turn, name="Idle"):
    root = obj.pose.bones["root"]
    root.matrix_basis = turn
    root.keyframe_insert("rotation_quaternion", frame=1)
    action = obj.animation_data.action
    obj.animation_data.action = None
    action.name = name
    root.matrix_basis.identity()
    return action


def test_an_idle_that_faces_another_way_is_followed_with_no_new_set_up():
    obj = ready()
    obj.surefoot.walk.idle_action = idle_action(obj, Matrix.Rotation(np.pi, 4, "Z"))
    bake(obj)
    heel, toe = joints(obj, LEFT_LEG[2:], frames(obj)[-1:])[0]
    assert toe[0] > heel[0] + 0.1


def test_the_rigs_own_idle_is_offered():
    obj = creature()
    idle_action(obj, Matrix(), "Idle_2_Scratch")
    idle = idle_action(obj, Matrix(), "Rig|Idle")
    bpy.ops.surefoot.setup_rig()
    assert obj.surefoot.walk.idle_action is None and sketch_of(obj).idle == idle.name
    bpy.ops.surefoot.use_idle()
    assert obj.surefoot.walk.idle_action == idle


def test_the_rigs_own_idle_is_taken_where_nothing_else_stands():
    obj = creature(DOG)
    nose_down = Matrix.Rotation(np.pi / 2, 4, "X")
    for data in (obj.data, obj.children[0].data):
        data.transform(nose_down)
    bpy.context.view_layer.update()
    rest = obj.data.bones["root"].matrix_local
    idle = idle_action(obj, rest.inverted() @ nose_down.inverted() @ rest)
    rig, doubts = set_up_rig(obj)
    assert len(rig.legs) == 4 and obj.surefoot.walk.idle_action == idle
    assert 'Idle was set to "Idle"' in doubts[0]


def select(obj, *names):
    bpy.ops.object.mode_set(mode="POSE")
    for bone in obj.pose.bones:
        compat.select(bone, bone.name in names)


def test_one_click_makes_a_limb_and_its_twin_no_legs_and_legs_again():
    obj = ready(DOG)
    found = {(leg.hip, leg.shin, leg.foot, leg.knee) for leg in obj.surefoot.legs}
    select(obj, "forearm.R")
    bpy.ops.surefoot.unmake_leg()
    assert [leg.hip for leg in obj.surefoot.legs] == ["thigh.L", "thigh.R"]
    with refused("None of the selected bones is in a leg"):
        bpy.ops.surefoot.unmake_leg()

    select(obj, "upper_arm.L")
    bpy.ops.surefoot.make_leg()
    assert {(leg.hip, leg.shin, leg.foot, leg.knee) for leg in obj.surefoot.legs} == found
    floor()
    bake(obj)
    assert_holds_ground(obj)


def test_make_leg_moves_the_hip_of_a_leg_that_is_there():
    obj = ready(DOG)
    select(obj, "shin.L")
    bpy.ops.surefoot.make_leg()
    assert sorted(leg.hip for leg in obj.surefoot.legs)[:2] == ["shin.L", "shin.R"]
    assert len(obj.surefoot.legs) == 4


def test_a_thigh_and_a_shin_of_two_bones_each_bend_only_at_the_knee():
    kink = (0.09, -0.03, 0.84)
    calf = (0.09, -0.002, 0.3)
    halves = mirrored([
        Part("b.L", "thigh.L", kink, (0.09, -0.015, 0.51), (0.07, 0.055)),
        Part("c.L", "shin.L", calf, (0.09, 0.01, 0.09), (0.045, 0.036)),
    ])  # fmt: skip
    parts = changed(
        PERSON, thigh={"tail": kink}, shin={"parent": "b.L", "tail": calf}, foot={"parent": "c.L"}
    )
    obj = ready(parts + halves)
    bake(obj)
    points = joints(obj, ["thigh.L", "b.L", "shin.L", "c.L", "foot.L"])
    in_thigh, knee, in_shin = (np.ptp(bend(points[:, i : i + 3])) for i in range(3))
    assert knee > 40 and max(in_thigh, in_shin) < 1
