"""Leaving the rig's own animation, and arriving in it."""

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import joints, keys
from support.rigs.bodies import BODIES
from support.rigs.control_rigs import hand_made, rigify
from support.scenes.scenery import animated, box, floor, path
from support.shots import deforming, jerk, key_pose, moved, ranged, speed, strips
from support.walking import assert_holds_ground, bake, ready, warnings_of
from surefoot.addon.actions.checks import check_of
from surefoot.addon.actions.strips import new_track, push_down
from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.demo.skin_check import record_soles
from surefoot.addon.walk import crowds
from surefoot.core.check.metrics import footing
from surefoot.core.progress import finish

OUTSIDE = [*np.arange(1, 40.5, 1.5), *np.arange(200, 250, 1.5)]


def with_hand_keys(obj, mover="root", turn=1.2):
    """It nods near the origin until frame 40, and near (4, 1) from frame 200."""
    poses = {1: (0, 0), 20: (0, 0.3), 40: (0, 0), 200: (1, 0), 225: (1, 0.3), 250: (1, 0)}
    nodding = "head" if "head" in obj.pose.bones else deforming(obj)[1]
    for frame, (far, nod) in poses.items():
        for bone in obj.pose.bones:
            bone.matrix_basis.identity()
        moved(obj, nodding, axis="X", angle=nod + 0.1)
        place = (4, 1, 0) if far else (-0.3, 0.2, 0)
        angle = 2.0 if far else turn
        if mover:
            moved(obj, mover, by=place, angle=angle)
        else:
            obj.location = place
            obj.rotation_euler.z = angle
            for channel in ("location", "rotation_euler"):
                obj.keyframe_insert(channel, frame=frame)
        key_pose(obj, frame)
    return ranged(obj, 40, 200, entry="MATCH", exit="MATCH")


def assert_matches(obj, size, outside=OUTSIDE, ends=(40, 200), allowed=()):
    own = joints(obj, deforming(obj), outside)
    for _ in range(2):
        assert [x for x in warnings_of(obj) if not any(each in x for each in allowed)] == []
        assert np.abs(joints(obj, deforming(obj), outside) - own).max() < 1e-3 * size
    assert max(jerk(obj, frame) for frame in ends) < 0.01 * size


@pytest.mark.parametrize("output", ["ACTION", "STRIP"])
@pytest.mark.parametrize(
    ("body", "controller"),
    [("person", "GAIT"), ("person", "REACTIVE"), ("dog", "NEURAL"), ("spider", "GAIT")],
)
def test_a_walk_leaves_and_joins_hand_keys(body, controller, output, dog_model):
    floor()
    obj = ready(BODIES[body], 4, controller=controller, model_path=dog_model, output=output)
    with_hand_keys(obj)
    own = obj.animation_data.action
    as_keyed = keys(obj)
    assert_matches(obj, 0.9 if body == "person" else 0.6)
    assert keys(obj, own) == as_keyed and own.users
    assert_holds_ground(obj, range(38, 203))


@pytest.mark.parametrize(
    ("mover", "travel", "turn"),
    [("pelvis", "ROOT", 1.2), ("", "ROOT", 1.2), ("", "OBJECT", 1.2), ("root", "OBJECT", -1.2)],
)
def test_it_does_not_matter_what_the_animator_moved(mover, travel, turn):
    floor()
    obj = with_hand_keys(ready(length=4, travel=travel), mover, turn)
    assert_matches(obj, 0.9)
    assert_holds_ground(obj, range(38, 203))


def test_a_crouch_with_one_foot_ahead_is_left_without_a_slide():
    floor()
    obj = ready(obj=hand_made("goal.L"), length=4)
    moved(obj, "root", angle=np.pi / 2)
    moved(obj, "pelvis", by=(0, 0, -0.25))
    moved(obj, "goal.L", by=(0.3, 0, 0))
    moved(obj, "goal.R", by=(-0.1, 0, 0))
    key_pose(obj, 40)
    ranged(obj, 40, 200, entry="MATCH")
    assert_matches(obj, 0.9, range(1, 41), ends=[40])
    feet = joints(obj, ["foot.L", "foot.R"], range(40, 100))
    lifts = (np.linalg.norm(feet - feet[0], axis=-1) > 0.01).argmax(axis=0)
    assert 0 < lifts[1] < (lifts[0] or np.inf)
    assert_holds_ground(obj, range(38, 201))


@pytest.mark.parametrize("frame", [70, 78, 86])
@pytest.mark.parametrize("body", ["person", "dog"])
def test_it_takes_over_from_a_walk_in_mid_stride_and_hands_back(body, frame):
    floor()
    obj = ready(BODIES[body], 14)
    bake(obj).name = "Mine"
    last = frame + 130
    usual = max(jerk(obj, each) for each in range(frame - 20, frame + 20, 3))
    own = joints(obj, deforming(obj), [*range(frame - 9, frame + 1), *range(last, last + 9)])
    start, end = joints(obj, ["root"], [frame, last])[:, 0, 0]

    detour = path((start, 0), ((start + end) / 2, 0.6), (end, 0))
    ranged(obj, frame, last, entry="MATCH", exit="MATCH", path=detour)
    assert warnings_of(obj) == []
    now = joints(obj, deforming(obj), [*range(frame - 9, frame + 1), *range(last, last + 9)])
    assert np.abs(now - own).max() < 1e-3
    assert max(jerk(obj, frame), jerk(obj, last)) < 2 * usual
    assert min(speed(obj, frame + 5), speed(obj, last - 5)) > 0.8 * speed(obj, frame - 5)
    assert_holds_ground(obj, range(frame - 2, last + 3))


def test_hand_keys_in_a_strip_show_around_an_action():
    obj = with_hand_keys(ready(length=4))
    push_down(obj, new_track(obj, "Mine"))
    assert_matches(obj, 0.9)
    assert len(strips(obj)) == 1


def test_a_pose_with_no_keys_stays_beside_a_strip():
    obj = ready(length=4, output="STRIP")
    moved(obj, "upper_arm.L", axis="Y", angle=1.2)
    moved(obj, "root", by=(4, 0, 0), angle=np.pi / 2)
    for frame in (150, 200):
        key_pose(obj, frame, ["root"])
    ranged(obj, 1, 150, exit="MATCH")
    assert_matches(obj, 0.9, range(150, 200, 7), ends=[150])


def test_a_match_finds_the_action_that_a_plain_walk_displaced():
    obj = with_hand_keys(ready(length=4))
    own = joints(obj, deforming(obj), OUTSIDE)
    ranged(obj, 40, 200, entry="STANDING", exit="STANDING", use_range=False)
    bake(obj)
    ranged(obj, 40, 200, entry="MATCH", exit="MATCH")
    assert warnings_of(obj) == []
    assert np.abs(joints(obj, deforming(obj), OUTSIDE) - own).max() < 1e-3


def test_a_match_with_nothing_to_match_says_so_and_a_slow_speed_gives_way():
    obj = ranged(ready(length=2), 1, 200, exit="MATCH")
    assert "no animation of its own" in warnings_of(obj)[0]
    obj = with_hand_keys(ready(length=4, speed=0.3))
    assert warnings_of(obj) == ["Speed is left out: the walk must be on time for its match."]
    assert jerk(obj, 200) < 0.009


def test_a_match_on_a_moving_deck():
    deck = box((-9, -9, -1), (9, 9, 0), "Deck")
    obj = with_hand_keys(ready(length=4))
    obj.parent = obj.surefoot.walk.path.parent = deck
    animated(deck, f1=(0, 0, 0), f300=(6, -9, 1))
    assert_matches(obj, 0.9)
    rig, soles, hips = record_soles(obj, range(38, 203))
    sailed = np.outer(np.arange(37, 202) / 299, (6, -9, 1))
    soles = [sole - sailed[:, None] for sole in soles]
    measured = footing(soles, [x[..., 2] for x in soles], hips.mean(axis=0) - sailed, rig.size)
    assert measured.slide < 1 and measured.sink < 2 and measured.contact > 50


def test_a_crowd_keeps_its_frames_and_its_matches_and_steps_aside():
    floor()
    hero = with_hand_keys(ready(length=4))
    other = ranged(ready(DOG, path=path((4.5, 0.2), (-2, 0.6))), 20, 180, entry="MOVING")
    hero.name = "A Hero"
    other.location.y = -5
    third = ranged(ready(path=path((8, 3), (0, 3))), 61, 220, entry="MOVING", exit="MOVING")
    fourth = ranged(ready(path=path((0, 3), (8, 3))), 41, 200, entry="MOVING", exit="MOVING")
    other.surefoot.walk.path.location.y = -3
    bpy.context.view_layer.update()
    own = joints(hero, deforming(hero), OUTSIDE)

    rigs = [hero, other, third, fourth]
    assert finish(crowds.bake_crowd(rigs, crowds.CrowdSettings(0, 0.5, 0.1, True))) == []
    assert np.abs(joints(hero, deforming(hero), OUTSIDE) - own).max() < 1e-3
    assert other.animation_data.action.frame_range[:] == (20, 180)
    meeting = [joints(each, ["root"], range(61, 201))[:, 0] for each in (third, fourth)]
    assert np.linalg.norm(meeting[0] - meeting[1], axis=1).min() > 0.6
    assert np.allclose(meeting[1][-1], (8, 3, 0), atol=0.02)


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION"])
def test_ends_a_whole_turn_apart_do_not_spin_between_frames(mode):
    obj = ready(length=4)
    obj.pose.bones["root"].rotation_mode = mode
    with_hand_keys(obj)
    for curve in compat.curves_of(obj.animation_data.action, obj):
        if curve.data_path.startswith('pose.bones["root"].rotation'):
            for point in curve.keyframe_points[3:]:
                point.co.y = point.co.y + 2 * np.pi if mode == "XYZ" else -point.co.y
            curve.update()
    assert_matches(obj, 0.9)
    places = joints(obj, ["head", "hand.L"], np.arange(198, 203, 0.25))
    assert np.abs(np.diff(places, axis=0)).max() < 0.002


@pytest.mark.parametrize("frame", [185, 200])
def test_a_mark_where_the_match_stands_is_reached_in_time(frame):
    obj = with_hand_keys(ready(length=4))
    obj.surefoot.walk.path = None
    for place in ((0, 0, 0), (4, 1, 0)):
        bpy.ops.surefoot.add_waypoint(location=place)
    obj.surefoot.waypoints[1].frame = frame
    assert_matches(obj, 0.9)
    assert np.linalg.norm(joints(obj, ["root"], [frame])[0, 0] - (4, 1, 0)) < 0.018

    obj.surefoot.waypoints[1].frame = 201
    with refused("Waypoint 2 is due in frame 201, after the walk ends"):
        bake(obj)


def test_the_trunk_does_not_twitch_as_it_brakes_for_a_crouch():
    obj = with_hand_keys(ready(length=4))
    bpy.context.scene.frame_set(200)
    moved(obj, "pelvis", by=(0, 0, -0.1))
    key_pose(obj, 200)
    bake(ranged(obj, 90, 200, entry="STANDING"))
    head = joints(obj, ["head"], range(150, 200))[:, 0]
    assert np.abs(np.diff(head[:, :2], 2, axis=0)).max() < 0.025


def test_an_end_with_no_match_says_if_the_body_jumps():
    obj = with_hand_keys(ready(length=6))
    obj.surefoot.walk.exit = "STANDING"
    (warning,) = warnings_of(obj)
    assert "jumps by 2.2 m in frame 200" in warning and "Set Exit to Match" in warning
    assert check_of(obj).warnings == [warning]


def test_a_jump_at_an_end_of_the_scene_is_not_seen():
    obj = with_hand_keys(ready(length=6))
    obj.surefoot.walk.exit = "STANDING"
    bpy.context.scene.frame_end = 200
    assert warnings_of(obj) == check_of(obj).warnings == []


def test_a_range_begins_as_the_scene_s_and_is_then_the_user_s():
    bpy.context.scene.frame_end = 1200
    bpy.context.scene.frame_start = 1001
    walk = ready().surefoot.walk
    walk.use_range = True
    assert (walk.frame_start, walk.frame_end) == (1001, 1200)
    walk.frame_end = 1150
    walk.use_range = False
    walk.use_range = True
    assert (walk.frame_start, walk.frame_end) == (1001, 1150)


@pytest.mark.parametrize("output", ["ACTION", "STRIP"])
def test_keys_on_an_arm_alone_leave_the_body_where_the_walk_has_it(output):
    obj = ready(length=4)
    obj.surefoot.walk.path = path((2, 0), (6, 0))
    for frame in (1, 100, 200):
        moved(obj, "hand.L", angle=0.3)
        key_pose(obj, frame, ["hand.L"])
    obj.surefoot.arms["Left Arm"].mode = "KEEP"
    assert warnings_of(ranged(obj, 40, 160, output=output)) == []
    assert np.allclose(joints(obj, ["root"], [1, 40, 160, 200])[:, 0, 0], (2, 2, 6, 6), atol=0.02)


@pytest.mark.parametrize("output", ["ACTION", "STRIP"])
def test_before_a_walk_into_later_keys_it_waits_at_the_start(output):
    obj = ready(length=4)
    moved(obj, "root", by=(4, 0, 0), angle=np.pi / 2)
    key_pose(obj, 160)
    bake(ranged(obj, 40, 160, exit="MATCH", output=output))
    for _ in range(2):
        assert np.allclose(joints(obj, ["root"], [1, 40, 160])[:, 0, 0], (0, 0, 4), atol=0.02)
        bpy.ops.surefoot.add_polish_layer()


def test_a_switch_of_an_arm_that_changes_during_the_walk_is_named():
    obj = rigify("human")[0]
    switch = obj.pose.bones["upper_arm_parent.L"]
    for frame, value in ((1, 0.0), (20, 1.0)):
        switch["IK_FK"] = value
        switch.keyframe_insert('["IK_FK"]', frame=frame)
        key_pose(obj, frame, ["root"])
    ranged(ready(obj=obj, length=1), 30, 90, entry="MATCH")
    assert any('["upper_arm_parent.L"]["IK_FK"]' in each for each in warnings_of(obj))
