"""The reach sequence and the three-point body."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from mathutils import Matrix, Vector

from support.file_state import refused
from support.performing import AT_EASE, STANDING, touches, with_buttons, with_trackers
from support.playback import joints, keys, play
from support.rigs.bodies import BODIES, changed, creature, with_any_rolls
from support.scenes.scenery import animated, link
from support.walking import bake, ready
from surefoot.addon.pose.reach_and_trackers import bake_reach, bake_three_point
from surefoot.addon.rig.skin import skin_positions
from surefoot.core.progress import finish

WALL = [(0.25, -0.55, 1.3), (0.45, -0.8, 1.45), (-0.15, -0.55, 1.0)]
ARM = ["upper_arm.L", "forearm.L", "hand.L"]


def over_scene():
    return range(1, bpy.context.scene.frame_end + 1)


@pytest.mark.parametrize("seed", [None, 4])
def test_each_button_is_pressed_and_held_in_turn_and_the_body_returns(seed):
    obj = with_buttons(creature() if seed is None else with_any_rolls(creature(), seed), WALL)
    before = skin_positions(obj)
    obj.surefoot.reach.targets[1].hold = 1.0
    assert bpy.ops.surefoot.bake_reach() == {"FINISHED"}
    first, second, third = touches(obj, WALL)
    assert first[-1] < second[0] and second[-1] < third[0]
    assert 9 <= len(first) < 16 and 30 <= len(second) < 37
    assert np.abs(skin_positions(obj) - before).max() < 1e-4
    moved = joints(obj, ["foot.L", "foot.R", "neck", *ARM], over_scene())
    assert np.ptp(moved[:, :2], axis=0).max() < 1e-3
    assert np.abs(np.diff(moved, 2, axis=0)).max() < 0.02
    leans = -moved[[first[4], second[4]], 2, 1]
    assert leans[0] < 0.06 and leans[1] > 0.1
    assert moved[first[4], 4, 2] < moved[first[4], [3, 5], 2].mean()  # the elbow hangs


def test_the_head_looks_unless_told_not_to():
    obj = with_buttons(creature(), [(0.45, -0.4, 1.2)])
    errors = []
    rest = np.array(obj.pose.bones["head"].matrix)[:3, :3]
    for look in (1, 0):
        obj.surefoot.reach.look = look
        bpy.ops.surefoot.bake_reach()
        head = play(obj, ["head"], [touches(obj, [(0.45, -0.4, 1.2)])[0][3]])[0, 0]
        gaze = Vector(head[:3, :3] @ rest.T @ (0, -1, 0))
        errors.append(np.degrees(gaze.angle(Vector((0.45, -0.4, 1.2) - head[:3, 3]))))
    assert errors[0] < 20 and errors[1] > 45


def test_a_low_button_bends_the_knees_and_a_mesh_is_pressed_on_its_face():
    obj = with_buttons(creature(), [])
    bpy.ops.mesh.primitive_cube_add(location=(0.2, -0.6, 0.45), scale=(0.1, 0.05, 0.1))
    bpy.context.view_layer.objects.active = obj
    bpy.ops.surefoot.add_reach_target()
    bpy.ops.surefoot.bake_reach()
    (frames,) = touches(obj, [(0.2, -0.55, 0.45)])
    hip, knee = joints(obj, ["thigh.L", "shin.L"], frames[3:4])[0]
    assert hip[2] < 0.8 and knee[1] < -0.1


def test_reordering_moving_and_baking_again_on_top_of_the_users_action():
    obj = with_buttons(creature(), WALL, hand="hand.L")
    for frame, turn in ((1, 0), (400, 0.3)):
        for name in ("hand.R", "chest"):
            obj.pose.bones[name].rotation_quaternion.y = turn
            obj.pose.bones[name].keyframe_insert("rotation_quaternion", frame=frame)
    own = obj.animation_data.action
    before = keys(obj)
    bpy.ops.surefoot.bake_reach()
    count = len(bpy.data.actions)
    moved = [(0.1, -0.5, 1.5), *WALL[1:]]
    bpy.data.objects["Button 0"].location = moved[0]
    bpy.ops.surefoot.move_reach_target(direction="UP")
    bpy.ops.surefoot.bake_reach()
    first, second, third, gone = touches(obj, [*moved, WALL[0]])
    assert first[-1] < third[0] < third[-1] < second[0] and len(gone) < 3
    assert len(bpy.data.actions) == count and keys(obj, own) == before
    path = 'pose.bones["hand.R"].rotation_quaternion', 2
    assert keys(obj)[path] == before[path]


def test_a_reach_during_a_walk_keeps_its_footsteps():
    obj = ready(length=3, speed=0.4)
    bake(obj)
    bpy.context.scene.frame_end, end = 10, bpy.context.scene.frame_end
    feet = joints(obj, ["foot.L", "foot.R"], range(1, end))
    with_buttons(obj, [(0.95, 0.3, 1.2)])
    assert finish(bake_reach(obj))[1] == []
    assert np.abs(joints(obj, ["foot.L", "foot.R"], range(1, end)) - feet).max() < 2e-3


@pytest.mark.parametrize("detached", [False, True])
def test_a_dog_presses_with_a_paw(detached):
    parts = changed(BODIES["dog"], fore_paw={"parent": "root"}) if detached else BODIES["dog"]
    obj = with_buttons(creature(parts), [(0.1, -0.65, 0.3)])
    bpy.ops.surefoot.bake_reach()
    assert len(touches(obj, [(0.1, -0.65, 0.3)])[0]) >= 9
    elbow, paw, other = joints(
        obj, ["forearm.L", "fore_paw.L", "fore_paw.R"], over_scene()
    ).swapaxes(0, 1)
    assert np.ptp(np.linalg.norm(elbow - paw, axis=1)) < 1e-3 and np.ptp(other, axis=0).max() < 1e-3


def test_a_button_out_of_reach_is_named_and_bad_input_is_refused():
    obj = with_buttons(creature(), [(0, -3, 1)])
    assert 'misses "Button 0"' in finish(bake_reach(obj))[1][0]
    obj.surefoot.reach.hand = "mitt"
    with refused('"mitt", which was renamed or deleted'):
        bpy.ops.surefoot.bake_reach()
    bpy.data.objects.remove(bpy.data.objects["Button 0"])
    with refused("target 1 has no object"):
        bpy.ops.surefoot.bake_reach()
    bpy.ops.surefoot.remove_reach_target()
    with refused("Add an object"):
        bpy.ops.surefoot.bake_reach()


GESTURES = [
    (STANDING, 0, (0.27, -0.05, -0.68)),
    (STANDING, 0.2, AT_EASE),
    (STANDING, -0.2, (0.35, -0.2, 0.2)),
    ((0, -0.15, 1.25), 0, AT_EASE),
]


@pytest.mark.parametrize("grip", [(0, 0, 0), (np.pi / 2, 0, np.pi)])
def test_the_body_follows_with_elbows_down_and_out_whatever_the_trackers_axes(grip):
    obj = creature()
    trackers = with_trackers(obj, GESTURES, grip)
    assert finish(bake_three_point(obj))[1] == []
    for frame in range(1, 92, 5):
        bpy.context.scene.frame_set(frame)
        for name, tracker, near in zip(
            ("head", "hand.L", "hand.R"), trackers, (0.02, 3e-3, 3e-3), strict=True
        ):
            assert (obj.pose.bones[name].head - tracker.location).length < near
    moved = joints(obj, [*ARM, "foot.L", "shin.L"], over_scene())
    out = moved[:, 1] - (moved[:, 0] + moved[:, 2]) / 2
    assert out[0, 1] > 0.02 and out[30, 2] < -0.05 and out[30, 0] > 0.02 and out[60, 0] > 0.02
    assert np.abs(np.diff(moved, 2, axis=0)).max() < 0.01
    assert np.ptp(moved[:, 3], axis=0).max() < 2e-3 and moved[-1, 4, 1] < -0.15
    head, rest = play(obj, ["head"], [31])[0, 0], np.array(obj.data.bones["head"].matrix_local)
    assert np.allclose(head[:3, :3] @ rest[:3, :3].T, Matrix.Rotation(0.2, 3, "Z"), atol=0.05)


def test_the_legs_come_along_when_the_player_walks_off_and_turns_round():
    obj = creature()
    far = (2, 1, 1.63)
    with_trackers(obj, [(STANDING, 0, AT_EASE), (far, 1.5, AT_EASE), *[(far, 3, AT_EASE)] * 2])
    bpy.ops.surefoot.bake_three_point()
    left, right = joints(obj, ["foot.L", "foot.R"], [91])[0]
    assert np.allclose((left + right) / 2, (2, 1, 0.09), atol=0.1) and left[0] < right[0] - 0.15
    first = keys(obj)
    bpy.ops.surefoot.bake_three_point()
    assert keys(obj) == first


def test_three_point_refusals_and_a_recording_that_is_too_large():
    obj = creature()
    with refused("Choose an object"):
        bpy.ops.surefoot.bake_three_point()
    trackers = with_trackers(obj, [((0, 0, 2.4), 0, AT_EASE)] * 2)
    assert "scale that to the character" in finish(bake_three_point(obj))[1][-1]
    obj.surefoot.three_point.left_hand = trackers[0]
    with refused("three different objects"):
        bpy.ops.surefoot.bake_three_point()
    with_trackers(creature(BODIES["dog"]), GESTURES)
    with refused("a head and two arms"):
        bpy.ops.surefoot.bake_three_point()


def test_a_rig_whose_legs_and_spine_are_all_roots_reaches():
    gone = {"root", "pelvis"}
    parts = [part for part in BODIES["person"] if part.name not in gone]
    parts = [replace(part, parent="") if part.parent in gone else part for part in parts]
    obj = with_buttons(creature(parts), [near := (0.25, -0.4, 1.3)])
    assert bpy.ops.surefoot.bake_reach() == {"FINISHED"}
    assert len(touches(obj, [near])[0]) >= 9


@pytest.mark.parametrize("first", [59, 67, 75])
def test_trackers_that_start_in_mid_stride_leave_the_feet_of_a_walk_alone(first):
    obj = ready()
    scene = bpy.context.scene
    bake(obj)
    scene.frame_start = first
    scene.frame_end = first + 50
    over = range(first, first + 51)
    feet, places = (joints(obj, x, over) for x in (["foot.L"], ["head", "hand.L", "hand.R"]))
    for slot, track in zip(("head", "left_hand", "right_hand"), places.swapaxes(0, 1), strict=True):
        keyed = {f"f{frame}": place for frame, place in zip(over, track, strict=True)}
        setattr(obj.surefoot.three_point, slot, animated(link(slot), **keyed))
    bpy.ops.surefoot.bake_three_point()
    assert np.abs(joints(obj, ["foot.L"], over) - feet).max() < 0.005


def test_one_hop_does_not_make_the_rest_of_a_take_crouch():
    obj = creature()
    aloft = np.add(STANDING, (0, 0, 0.3))
    with_trackers(obj, [(aloft if stop == 4 else STANDING, 0, AT_EASE) for stop in range(7)])
    bpy.ops.surefoot.bake_three_point()
    assert joints(obj, ["head"], [5])[0, 0, 2] == pytest.approx(STANDING[2], abs=0.02)
