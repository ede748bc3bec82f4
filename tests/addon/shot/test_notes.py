"""Look At, the arms' modes, masks, and Reach on the move."""

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.performing import with_buttons
from support.playback import frames, joints, play
from support.rigs.bodies import creature
from support.rigs.control_rigs import keyed_bones, rigify
from support.scenes.scenery import floor, path
from support.shots import key_pose, marker, moved, off_target, ranged
from support.walking import assert_holds_ground, bake, key, ready, warnings_of
from surefoot.addon.demo.creatures import PERSON
from surefoot.addon.demo.modelling import Part, mirrored
from surefoot.addon.pose.reach_and_trackers import bake_reach
from surefoot.addon.rig.skin import skin_positions
from surefoot.core.progress import finish

AHEAD = (0, -1, 0)
EYES = mirrored([Part("eye.L", "head", (0.03, -0.08, 1.67), (0.03, -0.1, 1.67), (0.01, 0.01))])
TARGET = (4, 2, 1.2)


def yaws(obj, names, over):
    """Degrees by which bones have turned aside from the root, (frames, bones)."""
    turns = play(obj, ["root", *names], over)[..., :3, :3]
    turns = turns @ [np.array(obj.data.bones[x].matrix_local)[:3, :3].T for x in ("root", *names)]
    ahead = turns[:, :1].swapaxes(2, 3) @ turns[:, 1:] @ AHEAD
    return np.degrees(np.arctan2(ahead[..., 0], -ahead[..., 1]))


def test_the_chest_the_neck_and_the_head_share_a_look_that_eases_in_and_out():
    obj = ready(length=8)
    bake(obj)
    plain = yaws(obj, ["chest", "neck", "head"], range(1, 150))
    obj.surefoot.walk.look_target = marker("Door", TARGET)
    key(obj, "look_weight", f49=0, f50=1, f100=1, f101=0)
    for _ in range(2):
        assert warnings_of(obj) == []
        assert off_target(obj, "head", AHEAD, TARGET, range(66, 86)).max() < 3

    turned = yaws(obj, ["chest", "neck", "head"], range(1, 150)) - plain
    assert np.abs(turned[:30]).max() < 0.01 and np.abs(turned[120:]).max() < 0.01
    assert (np.diff(turned[80], prepend=0) > 8).all()
    assert np.abs(np.diff(turned[:, 2])).max() < 8


def test_a_look_lets_go_of_what_has_gone_behind():
    obj = ready(length=12, look_target=marker("Door", (3, 0.8, 1.6)))
    assert warnings_of(obj) == []
    head = yaws(obj, ["head"], frames(obj))[:, 0]
    assert 60 < head.max() < 106 and abs(head[-1]) < 2 and np.abs(np.diff(head)).max() < 12
    obj.surefoot.walk.look_target.location.x = -5
    assert "is behind the character" in warnings_of(obj)[0]


@pytest.mark.parametrize("aimed", [False, True])
def test_eyes_take_what_the_head_leaves(aimed):
    aimers = mirrored([Part("aim.L", "head", (0.03, -0.5, 1.67), (0.03, -0.52, 1.67))])
    obj = creature(PERSON + EYES + aimers * aimed)
    for side in "LR" * aimed:
        track = obj.pose.bones[f"eye.{side}"].constraints.new("DAMPED_TRACK")
        track.target = obj
        track.subtarget = f"aim.{side}"
    ready(obj=obj, length=8, look_target=marker("Door", TARGET))
    assert warnings_of(obj) == []
    assert off_target(obj, "eye.L", AHEAD, TARGET, range(40, 90)).max() < 1
    assert off_target(obj, "head", AHEAD, TARGET, range(40, 90)).min() > 3


def test_a_load_hangs_plumb_and_the_body_leans_against_it():
    floor()
    obj = ready(length=6)
    assert obj.surefoot.arms.keys() == ["Left Arm", "Right Arm"]
    leans = []
    for modes in (("SWING", "SWING"), ("CARRY", "SWING"), ("SWING", "CARRY"), ("CARRY", "CARRY")):
        obj.surefoot.arms[0].mode, obj.surefoot.arms[1].mode = modes
        assert warnings_of(obj) == []
        neck, pelvis, shoulder, hand = joints(
            obj, ["neck", "pelvis", "upper_arm.L", "hand.L"], range(45, 115)
        ).swapaxes(0, 1)
        leans.append((neck - pelvis)[:, 1].mean())
        assert (np.ptp((hand - shoulder)[:, 0]) < 0.1) == (modes[0] == "CARRY")
    assert leans[1] < -0.02 and leans[2] > 0.02 and abs(leans[0]) + abs(leans[3]) < 0.006
    assert_holds_ground(obj)


@pytest.mark.parametrize("kind", ["plain", "rigify"])
def test_one_arm_holds_a_target_and_the_other_keeps_its_keys(kind):
    obj = creature() if kind == "plain" else rigify("human")[0]
    keyed, hand = ("forearm.R", "hand.L") if kind == "plain" else ("hand_ik.R", "DEF-hand.L")
    ready(obj=obj, length=3)
    for frame, angle in ((1, 0.2), (60, 0.8)):
        moved(obj, keyed, angle=angle)
        key_pose(obj, frame, [keyed])

    def own():
        return [
            play(obj, [keyed], [x]).size and obj.pose.bones[keyed].matrix_basis.copy()
            for x in (9, 40)
        ]

    before = own()
    left, right = obj.surefoot.arms
    left.mode = "HOLD"
    right.mode = "KEEP"
    with refused("has no target"):
        bpy.ops.surefoot.bake_walk()
    left.target = marker("Tray", (0.15, -0.35, 1.2))
    left.target.parent = obj
    left.target.parent_type = "BONE"
    left.target.parent_bone = "root"
    left.target.location.y -= obj.data.bones["root"].length

    for _ in range(2):
        assert warnings_of(obj) == []
        assert np.allclose(own(), before, atol=1e-5)
    for frame in (1, 30, 60):
        wrist = joints(obj, [hand], [frame])[0, 0]
        assert np.linalg.norm(wrist - left.target.matrix_world.translation) < 0.01
    assert {x for x in keyed_bones(obj) if x.endswith(".R") and ("arm" in x or "hand" in x)} == {
        keyed
    }


def test_masked_bones_are_left_out_and_a_masked_leg_is_warned_of():
    obj = ready(length=2)
    bpy.ops.surefoot.add_mask(bone="neck")
    assert warnings_of(obj) == [] and keyed_bones(obj).isdisjoint(["neck", "head"])
    obj.surefoot.walk.masks[0].children = False
    bpy.ops.surefoot.add_mask(bone="shin.L")
    assert "the feet may not hold the ground" in warnings_of(obj)[0]
    assert "head" in keyed_bones(obj)


def test_a_face_that_is_keyed_goes_on_through_a_walk():
    obj = ready(obj=creature(PERSON + EYES), length=3)
    for frame in (1, 60, 200):
        moved(obj, "eye.L", angle=0.3)
        key_pose(obj, frame, ["eye.L"])
    before = yaws(obj, ["eye.L"], [60])
    bake(ranged(obj, 30, 130))
    assert np.diff(yaws(obj, ["head", "eye.L"], [60])) == pytest.approx(before, abs=0.5)


def nearest_skin(obj, places):
    """For each place, how near the skin comes to it, and in which frame."""
    gaps = []
    for frame in frames(obj):
        bpy.context.scene.frame_set(frame)
        gaps.append(np.linalg.norm(skin_positions(obj)[:, None] - places, axis=2).min(axis=0))
    return np.min(gaps, axis=0), np.argmin(gaps, axis=0)


def test_reach_presses_each_button_in_passing():
    floor()
    places = [(2.5, 0.55, 1.3), (6.5, 0.55, 1.2)]
    obj = with_buttons(ready(path=path((0, 0), (8, 0)), speed=0.8), places)
    for target in obj.surefoot.reach.targets:
        target.hold = 0.1
    bake(obj)
    between = joints(obj, ["hand.L"], [178])
    assert finish(bake_reach(obj))[1] == []
    assert nearest_skin(obj, places)[0].max() < 0.015
    assert np.abs(joints(obj, ["hand.L"], [178]) - between).max() < 0.02
    assert_holds_ground(obj)


@pytest.mark.parametrize("kind", ["plain", "rigify"])
def test_reach_steps_over_to_what_is_too_far(kind):
    obj = creature() if kind == "plain" else rigify("human")[0]
    floor()
    places = [(0.3, -0.4, 1.3), (1, -2.2, 1.2)]
    with_buttons(ready(obj=obj), places)
    for _ in range(2):
        assert finish(bake_reach(obj))[1] == []
    gaps, presses = nearest_skin(obj, places)
    assert gaps.max() < 0.02 and presses[0] < presses[1]
    assert_holds_ground(obj)

    obj.surefoot.reach.step = False
    assert "misses" in finish(bake_reach(obj))[1][0]
