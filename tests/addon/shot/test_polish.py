"""Strips, several walks, polish layers and reduced keys."""

import bpy
import numpy as np
import pytest

from support.file_state import everything, refused
from support.playback import frames, joints, keys
from support.rigs.bodies import BODIES, creature
from support.rigs.control_rigs import rigify
from support.scenes.scenery import TERRAINS, floor, ground, path
from support.shots import deforming, jerk, key_pose, marker, moved, ranged, strips
from support.walking import assert_holds_ground, bake, key, ready, warnings_of
from surefoot.addon.actions.bakes import is_untouched
from surefoot.addon.actions.strips import new_track, push_down
from surefoot.addon.blender import compat
from surefoot.addon.demo.skin_check import measure_walk
from surefoot.addon.shot.replanting import plant_feet
from surefoot.addon.walk.baking import bake_cycle
from surefoot.core.progress import finish


def polished(obj, bone, **change):
    """A key in frame 60 of the rig's action."""
    bpy.context.scene.frame_set(60)
    moved(obj, bone, **change)
    key_pose(obj, 60, [bone])


def test_a_strip_is_updated_in_place_beneath_its_layers():
    obj = ready(length=3, output="STRIP")
    bake(obj)
    (strip,) = strips(obj)
    assert obj.animation_data.action is None
    plain = joints(obj, ["hand.L", "head"], [60])

    for bone in ("upper_arm.L", "neck"):
        bpy.ops.surefoot.add_polish_layer()
        polished(obj, bone, axis="Y", angle=0.6)
    layered = joints(obj, ["hand.L", "head"], [60])
    assert (np.linalg.norm(layered - plain, axis=-1) > 0.05).all()

    obj.surefoot.walk.path = path((0, 1), (4, 1))
    assert warnings_of(obj) == []
    assert strips(obj)[0] == strip and len(strips(obj)) == 2 and len(bpy.data.actions) == 3
    assert strip.frame_end == strip.action.frame_range[1]
    assert np.allclose(joints(obj, ["hand.L", "head"], [60]), layered + (0, 1, 0), atol=0.02)

    obj.surefoot.walk.output = "ACTION"
    hidden, displaced = warnings_of(obj)
    assert "hides the NLA strip" in hidden and "takes the place of the layer" in displaced
    assert len(strips(obj)) == 1


def test_a_first_strip_leaves_a_wave_above_it_and_says_if_it_hides_one():
    obj = ready(length=3, output="STRIP")
    for frame in (1, 200):
        moved(obj, "upper_arm.L", axis="Y", angle=-0.6)
        key_pose(obj, frame, ["upper_arm.L"])
    wave = obj.animation_data.action
    assert warnings_of(obj) == [] and obj.animation_data.action == wave
    assert joints(obj, ["hand.L"], [60])[0, 0, 2] > 1.5

    obj = ready(length=3, output="STRIP")
    compat.assign(obj, wave)
    push_down(obj, new_track(obj, "Wave"))
    assert "The walk hides the NLA strip" in warnings_of(obj)[0]
    obj.surefoot.arms[0].mode = "KEEP"
    assert warnings_of(obj) == [] and joints(obj, ["hand.L"], [60])[0, 0, 2] > 1.5


def test_keys_on_settings_outlive_the_move_into_a_strip():
    obj = ready(length=4)
    key(obj, "speed", f1=0.5, f100=0.5, f110=1.5)
    bake(obj)
    over = frames(obj)[::9]
    before = joints(obj, ["root"], over)
    bpy.ops.surefoot.add_polish_layer()
    for _ in range(2):
        bake(obj)
        assert np.allclose(joints(obj, ["root"], over), before, atol=1e-4)
    assert [each.name for each in strips(obj)] == ["Rig Walk", "Rig Walk Settings"]


@pytest.mark.parametrize("kind", ["plain", "euler", "rigify"])
def test_the_feet_are_planted_again_under_polish(kind):
    obj = rigify("human")[0] if kind == "rigify" else creature()
    for bone in obj.pose.bones if kind == "euler" else ():
        bone.rotation_mode = "XYZ"
    floor()
    bake(ready(obj=obj, length=3))
    over = frames(obj)
    bpy.ops.surefoot.add_polish_layer()
    body, head = ("root", "head") if kind == "rigify" else ("pelvis", "head")
    polished(obj, body, by=(0, 0.04, -0.08), axis="Z", angle=0.2)
    polished(obj, "foot_ik.L" if kind == "rigify" else "shin.L", axis="X", angle=0.1)
    assert measure_walk(obj, over).sink > 5
    heads = joints(obj, [head], over)

    for _ in range(2):
        assert finish(plant_feet(obj))[1] == []
        assert_holds_ground(obj, over)
        assert np.abs(joints(obj, [head], over) - heads).max() < 0.01
    assert len(bpy.data.actions) == 3
    assert "Press Plant Feet Again" in warnings_of(obj)[0]
    assert sorted(bpy.data.actions.keys()) == [f"{obj.name} Polish", f"{obj.name} Walk"]


def test_several_walks_each_have_their_own_frames_and_route():
    floor()
    obj = ranged(ready(length=3), 1, 110)
    settings = obj.surefoot
    bake(obj)
    bpy.ops.surefoot.add_walk()
    assert settings.walk.path is None and (settings.walk.frame_start, settings.walk.entry) == (
        110,
        "MATCH",
    )
    ranged(obj, 130, 260)
    bpy.ops.surefoot.add_waypoint(location=(3, 3, 0))
    assert warnings_of(obj) == []

    def assert_passes(*places):
        assert np.allclose(joints(obj, ["root"], [1, 120, 270])[:, 0, :2], places, atol=0.03)
        assert max(jerk(obj, 110), jerk(obj, 130)) < 0.009

    assert_passes((0, 0), (3, 0), (3, 3))
    assert_holds_ground(obj, range(1, 262))

    settings.active_walk = 0
    assert settings.walk.frame_end == 110 and not settings.waypoints
    settings.walk.path = path((0, 1), (3, 0))
    assert warnings_of(obj) == []
    settings.active_walk = 1
    settings.waypoints[0].point.location.x = 5
    assert warnings_of(obj) == []
    assert_passes((0, 1), (3, 0), (5, 3))
    assert len(strips(obj)) == len(bpy.data.actions) == 2

    settings.walk.frame_start = 100
    before = everything()
    with refused('overlap walk 1, "Walk 1", which has frames 1 to 110'):
        bpy.ops.surefoot.bake_walk()
    assert everything() == before

    ranged(obj, -150, -20, entry="STANDING")
    bake(obj)
    assert [(each.frame_start, each.frame_end) for each in strips(obj)] == [(-150, -20), (1, 110)]

    bpy.ops.surefoot.remove_walk()
    assert len(strips(obj)) == len(bpy.data.actions) == 1
    assert (
        not settings.walks
        and settings.walk.frame_end == 110
        and "Waypoint" not in str(bpy.data.objects.keys())
    )


@pytest.mark.parametrize(("kind", "share"), [("rigify", 0.15), ("person", 0.25), ("dog", 0.3)])
def test_reduced_keys_are_few_and_hold_the_ground(kind, share):
    obj = rigify("human")[0] if kind == "rigify" else creature(BODIES[kind])
    ground(TERRAINS["hills"])
    bake(ready(obj=obj, path=path((0, 0), (4, 0), (7, 2), kind="NURBS"), use_markers=True))
    dense = sum(map(len, keys(obj).values()))
    over = frames(obj)
    every_frame = joints(obj, deforming(obj), over)

    obj.surefoot.walk.key_spacing = "REDUCED"
    assert warnings_of(obj) == [] and frames(obj) == over
    few = sum(map(len, keys(obj).values()))
    assert few < share * dense
    assert_holds_ground(obj)
    assert np.linalg.norm(joints(obj, deforming(obj), over) - every_frame, axis=-1).max() < 0.02

    action = obj.animation_data.action
    curves = compat.curves_of(action, obj)
    moving = [[key.co.y for key in each.keyframe_points] for each in curves]
    assert all(
        np.ptp(values) > 0 or (len(values) == 1 and values[0] not in (0, 1)) for values in moving
    )
    marked = {round(k.co.x) for each in curves for k in each.keyframe_points if k.type == "EXTREME"}
    assert marked == {each.frame for each in action.pose_markers}

    assert is_untouched(action, obj)
    max(curves, key=lambda each: len(each.keyframe_points)).keyframe_points[3].handle_left.y += 0.1
    assert not is_untouched(action, obj)

    obj.surefoot.walk.key_tolerance = 0.03
    bake(obj)
    assert sum(map(len, keys(obj).values())) < few
    assert_holds_ground(obj)


def test_reduced_keys_go_among_hand_keys_without_changing_them():
    floor()
    obj = ready(length=4, key_spacing="REDUCED")
    moved(obj, "root", by=(4, 0, 0), angle=np.pi / 2)
    for frame in (150, 165, 180, 200):
        moved(obj, "head", axis="Y", angle=0.2 if frame < 170 else -0.3)
        key_pose(obj, frame, ["root", "head"])
    after = np.arange(150, 210, 0.5)
    own = joints(obj, deforming(obj), after)

    assert warnings_of(ranged(obj, 1, 150, exit="MATCH")) == []
    assert np.abs(joints(obj, deforming(obj), after) - own).max() < 1e-4
    nod = keys(obj)['pose.bones["head"].rotation_quaternion', 1]
    assert [frame for frame, _ in nod if frame >= 150] == [150, 165, 180, 200]
    assert_holds_ground(obj, range(1, 152))


def with_something_on_top(obj, kind):
    if kind == "reach":
        bpy.ops.surefoot.add_reach_target(name=marker("Cup", (2, -0.5, 1.2)).name)
        bpy.ops.surefoot.bake_reach()
    else:
        bpy.ops.surefoot.lock_feet()
    return joints(obj, ["root", "hand.R"], range(101, 221, 7))


@pytest.mark.parametrize("kind", ["reach", "lock"])
def test_a_bake_on_top_of_a_walk_goes_into_its_strip(kind):
    obj = ranged(ready(length=4), 101, 220)
    bake(obj)
    shown = with_something_on_top(obj, kind)
    bpy.ops.surefoot.add_walk()
    obj.surefoot.walk.path = path((4, 0), (8, 0))
    assert warnings_of(obj) == []
    assert np.allclose(joints(obj, ["root", "hand.R"], range(101, 221, 7)), shown, atol=1e-4)
    assert len(strips(obj)) == 2


@pytest.mark.parametrize("kind", ["reach", "lock"])
def test_polish_over_such_a_bake_leaves_no_old_walk_behind(kind):
    obj = ranged(ready(length=4), 101, 220)
    bake(obj)
    with_something_on_top(obj, kind)
    bpy.ops.surefoot.add_polish_layer()
    assert bpy.ops.surefoot.plant_feet() == {"FINISHED"}
    obj.surefoot.walk.path = path((0, 1), (5, 1))
    bake(obj)
    assert np.allclose(joints(obj, ["root"], [220, 221])[:, 0], (5, 1, 0), atol=0.02)


def test_a_cycle_says_that_it_displaces_the_polish():
    obj = ready(length=2)
    bake(obj)
    bpy.ops.surefoot.add_polish_layer()
    (warning,) = finish(bake_cycle(obj, False)).warnings
    assert "takes the place of the layer" in warning


def test_planting_says_that_it_stops_at_a_match():
    obj = ready(length=2)
    key_pose(obj, 1)
    bake(ranged(obj, 40, 120, entry="MATCH"))
    bpy.ops.surefoot.add_polish_layer()
    polished(obj, "pelvis", by=(0, 0, -0.08))
    (warning,) = finish(plant_feet(obj))[1]
    assert "beyond frame 40" in warning
