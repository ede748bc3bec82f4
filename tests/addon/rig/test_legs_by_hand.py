"""Legs that the user enters or corrects."""

import bpy
import pytest

from support.angles import bend
from support.file_state import refused
from support.playback import frames, joints
from support.rigs.bodies import LEFT_LEG, SPIDER, creature
from support.scenes.scenery import ground, path
from support.walking import assert_holds_ground, bake
from surefoot.addon.blender import compat
from surefoot.addon.demo.modelling import Part, mirrored


def test_legs_entered_by_hand_with_a_sole_of_their_own():
    obj = creature()
    for side in "LR":
        leg = obj.surefoot.legs.add()
        leg.hip = f"thigh.{side}"
        leg.foot = f"foot.{side}"
        leg.sole_from_skin = False
        leg.sole_depth = 0.25
        leg.sole_heel = 0.05
        leg.sole_toe = 0.2
        leg.sole_width = 0.1
    bake(obj)
    assert joints(obj, ["foot.L"], [1])[0, 0, 2] == pytest.approx(0.25 * 0.84, abs=0.003)


def test_add_leg_from_selected_bones_and_correct_the_knee_and_forward():
    obj = creature()
    bpy.ops.object.mode_set(mode="POSE")
    for side in "LR":
        for bone in obj.pose.bones:
            compat.select(bone, bone.name in (f"thigh.{side}", f"toe.{side}"))
        bpy.ops.surefoot.add_leg()
    leg = obj.surefoot.legs[0]
    assert (leg.hip, leg.shin, leg.foot, leg.toe) == LEFT_LEG
    leg.knee = "BACKWARD"
    obj.surefoot.walk.path = path((0, 0), (4, 0))
    bake(obj)
    assert bend(joints(obj, LEFT_LEG[:3])).max() < 0
    obj.surefoot.walk.path = None
    bpy.ops.surefoot.set_forward(direction="+Y")
    bake(obj)
    assert joints(obj, ["pelvis"], frames(obj)[-1:])[0, 0, 1] > 8


def test_legs_that_stick_straight_out_are_explained_and_can_be_set_by_hand():
    parts = [SPIDER[1]] + mirrored(
        [
            Part(
                f"leg{n}.{i}.L",
                f"leg{n}.0.L" if i else "thorax",
                (0.1 + 0.3 * i, y, 0.22),
                (0.4 + 0.3 * i, y, 0.22),
                (0.01, 0.01),
            )
            for n, y in enumerate((-0.25, 0.25))
            for i in range(2)
        ]
    )
    obj = creature(parts)
    with refused("No legs found.*Body and Legs"):
        bpy.ops.surefoot.setup_rig()
    for name in ("leg0.{}.L", "leg1.{}.L", "leg0.{}.R", "leg1.{}.R"):
        leg = obj.surefoot.legs.add()
        leg.hip = name.format(0)
        leg.shin = name.format(1)
    bpy.ops.surefoot.set_forward(direction="-Y")
    ground()
    obj.surefoot.walk.path = path((0, 0), (3, 0))
    bake(obj)
    assert_holds_ground(obj)
