"""An automatic setting shows the value that the bake will use."""

import bpy
import numpy as np
import pytest

from support.file_state import everything, refused
from support.playback import frames, joints
from support.rigs.bodies import BODIES
from support.scenes.scenery import floor
from support.shots import moved, ranged
from support.walking import bake, ready
from support.waypoints import directed, track
from surefoot.addon.walk.automatic import automatic_of, baked_timing, measure


def measured(obj):
    measure(obj)
    return automatic_of(obj)


@pytest.mark.parametrize(
    ("body", "gait", "tired"), [("person", "AUTO", 0), ("person", "AUTO", 1), ("dog", "TROT", 0)]
)
def test_setting_what_is_shown_gives_the_same_walk(body, gait, tired):
    floor()
    obj = ready(BODIES[body], 12, gait=gait, irregularity=0)
    walk = obj.surefoot.walk
    walk.moods.tired = tired
    shown = measured(obj)
    seen = []
    for _ in range(2):
        bake(obj)
        middle = frames(obj)[len(frames(obj)) // 2 - 30 :][:60]
        places = joints(obj, ["root", *(leg.foot for leg in obj.surefoot.legs)], middle)
        sweep, _, lift = np.ptp(places[:, 1:] - places[:, :1], axis=0).mean(axis=0)
        seen.append([np.ptp(places[:, 0, 0]), sweep, lift])
        for name in ("speed", "stride", "step_height"):
            bpy.ops.surefoot.set_number(path=f"walk.{name}", value=getattr(shown, name))
    assert seen[0][0] * 30 / 59 == pytest.approx(shown.speed, rel=0.03)
    assert seen[1] == pytest.approx(seen[0], rel=0.06)


def test_it_follows_the_speed_the_scale_and_the_clip():
    obj = ready(BODIES["dog"])
    walk = obj.surefoot.walk
    slow = measured(obj)
    walk.speed = 2.5
    assert (slow.gait, automatic_of(obj).gait) == ("WALK", "TROT")
    assert "GALLOP" in slow.gaits and "TRIPOD" not in slow.gaits

    walk.speed = 0.6
    bpy.ops.surefoot.bake_cycle()
    walk.speed = 0
    walk.source_action = obj.animation_data.action
    assert automatic_of(obj) is None
    assert measured(obj).speed == pytest.approx(0.6, rel=0.05)

    other = ready(BODIES["dog"])
    other.scale = (2, 2, 2)
    bpy.context.view_layer.update()
    assert measured(other).stride > 1.7 * slow.stride


def test_measuring_changes_nothing_even_in_a_pose_that_is_not_keyed():
    obj = ready()
    bake(obj)
    bpy.context.scene.frame_set(30)
    moved(obj, "head", angle=0.4)
    before = everything()
    measure(obj)
    assert everything() == before


def test_a_walk_that_cannot_be_baked_shows_no_values():
    assert measured(ready(gait="TRIPOD")) is None


def test_a_speed_that_fills_a_range_is_shown_once_it_is_baked():
    obj = ready(length=8, use_range=True, frame_start=101, frame_end=250, entry="MOVING")
    walk = obj.surefoot.walk
    walk.exit = "MOVING"
    assert baked_timing(obj) is None
    bake(obj)
    assert baked_timing(obj).speed == pytest.approx(8 * 30 / 149, rel=0.03)
    walk.frame_end = 300
    assert baked_timing(obj) is None


@pytest.mark.parametrize("entry", ["STANDING", "MOVING"])
def test_each_waypoint_shows_when_it_was_reached(entry):
    floor()
    places = [(0, 0), (3, 0), (5, 0), (6, 0), (9, 0)]
    obj = directed("person", places[0], places[1], (*places[2], "JUMP"), *places[3:])
    obj.surefoot.walk.entry = entry
    bake(obj)
    arrivals = baked_timing(obj).arrivals
    along = track(obj)[:, 0]
    reached = [along[round(30 * arrivals[number])] for number in range(1, 6)]
    assert reached == pytest.approx([x for x, _ in places], abs=0.2)

    bpy.ops.surefoot.set_number(path="waypoints[1].arrival", value=arrivals[2])
    bake(obj)
    assert baked_timing(obj).arrivals == pytest.approx(arrivals, abs=0.1)


@pytest.mark.parametrize("index", [1, 2])
def test_keeping_the_baked_time_of_a_stop_leaves_the_walk_as_it_was(index):
    floor()
    obj = directed("person", (0, 0), (3, 0, "WALK", 1), (6, 0))
    bake(obj)
    before = track(obj)
    obj.surefoot.waypoints[index].arrival = baked_timing(obj).arrivals[index + 1]
    bake(obj)
    after = track(obj)
    assert abs(len(after) - len(before)) <= 1
    assert np.abs(after[: len(before) - 1] - before[:-1]).max() < 0.04, "a frame's travel"


def test_a_closed_route_shows_the_times_of_the_lap_that_is_baked():
    floor()
    places = [(0, 0), (2, 0), (2, 2)]
    obj = directed("dog", *places)
    obj.surefoot.route.closed = True
    bake(obj)
    rows = [round(30 * baked_timing(obj).arrivals[number]) for number in (1, 2, 3)]
    assert np.allclose(track(obj)[rows, :2], places, atol=0.1)


def test_the_speed_that_is_shown_is_not_that_of_a_jump():
    floor()
    obj = ranged(directed("dog", (0, 0), (2, 0, "JUMP"), (4, 0), (6, 0)), 1, 400)
    bake(obj)
    assert 0.3 < baked_timing(obj).speed < 0.7


def test_frames_that_are_not_in_use_do_not_outdate_a_bake():
    obj = ready()
    bake(obj)
    obj.surefoot.walk.frame_end = 100
    assert baked_timing(obj)


def test_a_style_is_chosen_and_a_path_that_leads_nowhere_is_refused():
    obj = directed("dog", (0, 0))
    bpy.ops.surefoot.set_style(path="waypoints[0].weights[0].style", style="HYDRATE")
    assert obj.surefoot.waypoints[0].weights[0].style == "HYDRATE"
    with refused("cannot be set"):
        bpy.ops.surefoot.set_number(path="waypoints[4].speed", value=1)
