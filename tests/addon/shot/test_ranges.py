"""A walk in given frames: its pace, its ends and its marks."""

import re

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, play, tips
from support.rigs.bodies import BODIES
from support.scenes.scenery import TERRAINS, animated, box, floor, ground, link, path
from support.shots import marker, ranged, speed, under_hips
from support.walking import assert_clings, assert_holds_ground, bake, key, ready, warnings_of
from support.waypoints import directed, track
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.walk.footprints import prints_of


@pytest.mark.parametrize(
    ("body", "length"), [("person", 3), ("person", 8), ("dog", 2), ("spider", 2)]
)
def test_the_path_is_covered_in_just_those_frames(body, length):
    ground(TERRAINS["hills"])
    obj = ranged(ready(BODIES[body], length), 300, 420)
    assert warnings_of(obj) == []
    assert frames(obj) == range(300, 421) and bpy.context.scene.frame_end == 250
    assert np.allclose(track(obj)[[0, -1], 0], (0, length), atol=0.06)
    moves = np.abs(np.diff(tips(obj), axis=0)).max(axis=(1, 2))
    assert moves[-1] < 2e-3 and moves[-25:].max() > 2e-3
    assert_holds_ground(obj)


def test_a_pace_that_the_legs_cannot_make_names_the_nearest():
    floor()
    obj = ranged(ready(length=25), 1, 60)
    warning = warnings_of(obj)[0]
    assert "too few" in warning and frames(obj) == range(1, 61)
    obj.surefoot.walk.frame_end = int(re.search(r"until frame (\d+)", warning)[1]) + 3
    assert not any("too few" in each for each in warnings_of(obj))
    assert track(obj)[-1, 0] == pytest.approx(25, abs=0.1)

    ranged(obj, 1, 1500, path=path((0, 0), (1, 0)))
    assert "too many" in warnings_of(obj)[0] and frames(obj) == range(1, 1501)


def test_a_speed_that_is_set_is_kept_and_the_range_says_what_it_cuts():
    obj = ranged(ready(length=5, speed=1), 11, 90)
    assert "cut off" in warnings_of(obj)[0]
    assert speed(obj, 80) == pytest.approx(1, abs=0.02)
    obj.surefoot.walk.frame_end = 400
    assert warnings_of(obj) == [] and frames(obj) == range(11, 401)
    obj.surefoot.walk.exit = "MOVING"
    assert "so the walk does too" in warnings_of(obj)[0]


@pytest.mark.parametrize(("first", "last"), [(50, 20), (20, 20)])
def test_a_range_that_runs_backward_is_refused(first, last):
    ranged(ready(), first, last)
    with refused("Make End later than Start"):
        bpy.ops.surefoot.bake_walk()


def test_keys_on_settings_count_from_the_scene_and_not_from_the_range():
    obj = ranged(ready(length=9), 101, 300)
    key(obj, "speed", f100=0.5, f180=0.5, f190=2)
    bake(obj)
    assert np.allclose([speed(obj, 160), speed(obj, 230)], (0.5, 2), atol=0.05)


@pytest.mark.parametrize("controller", ["GAIT", "REACTIVE", "NEURAL"])
def test_moving_ends_need_no_ground_beyond_the_path(controller, dog_model):
    box((-0.8, -1, -1), (4.8, 1, 0))
    obj = ready(DOG, 4, controller=controller, model_path=dog_model)
    ranged(obj, 1, 121, entry="MOVING", exit="MOVING")
    assert warnings_of(obj) == []
    assert np.allclose(under_hips(obj, [1, 121]), [(0, 0), (4, 0)], atol=0.012)
    assert np.allclose([speed(obj, 2), speed(obj, 120)], 1, atol=0.25)
    assert_holds_ground(obj)


@pytest.mark.parametrize("controller", ["GAIT", "REACTIVE"])
def test_half_a_cycle_of_phase_swaps_the_feet_at_each_end(controller):
    obj = ready(length=7, controller=controller, entry="MOVING", exit="MOVING", use_exit_phase=True)
    leads = []
    for phase in (0.0, 0.5):
        obj.surefoot.walk.entry_phase = phase
        obj.surefoot.walk.exit_phase = 0.5 - phase
        assert warnings_of(obj) == []
        leads.append(-np.diff(tips(obj)[[0, -1], :, 0])[:, 0])
    assert (np.multiply(leads, [(1, -1), (-1, 1)]) > 0.4).all()


def test_moving_ends_on_a_wall_and_after_an_object():
    box((-5, 2, -5), (5, 3, 9))
    obj = ready(BODIES["spider"], path=path((0, 2, 1), (0, 2, 3)))
    ranged(obj, 11, 100, entry="MOVING", exit="MOVING")
    assert warnings_of(obj) == [] and min(speed(obj, 12), speed(obj, 99)) > 0.5
    assert_clings(obj)

    obj.surefoot.walk.path = animated(link("Lead"), f1=(0, -3, 0), f151=(3, -3, 0))
    assert warnings_of(obj) == [] and frames(obj) == range(11, 101)
    assert np.allclose([speed(obj, 12), speed(obj, 99)], 0.6, atol=0.05)


@pytest.mark.parametrize("hold", [0, 1])
@pytest.mark.parametrize("controller", ["GAIT", "REACTIVE", "NEURAL"])
def test_a_waypoint_is_reached_in_its_frame(controller, hold, dog_model):
    ground(TERRAINS["hills"])
    obj = directed("dog", (0, 0), (2, 0.5, "WALK", hold), (3, -0.5), (5, 0))
    obj.surefoot.walk.controller = controller
    obj.surefoot.walk.model_path = dog_model
    obj.surefoot.waypoints[1].frame = 100
    obj.surefoot.waypoints[2].frame = 170 + 50 * hold
    assert warnings_of(obj) == []
    places = under_hips(obj, [100, 170 + 50 * hold])
    assert np.linalg.norm(places - [(2, 0.5), (3, -0.5)], axis=1).max() < 0.02 * 0.6
    assert_holds_ground(obj)


def test_a_frame_that_cannot_be_kept_is_named():
    obj = directed("person", (0, 0), (20, 0))
    obj.surefoot.waypoints[1].frame = 20
    assert "cannot be reached at frame 20; the earliest is frame" in warnings_of(obj)[0]
    ranged(obj, 50, 300)
    with refused("before the walk starts in frame 50"):
        bpy.ops.surefoot.bake_walk()


@pytest.mark.parametrize("hold", [0, 1])
def test_a_waypoint_faces_an_object(hold):
    floor()
    obj = directed("person", (0, 0), (4, 0, "WALK", hold), (8, 0))
    obj.surefoot.waypoints[1].frame = 120
    obj.surefoot.waypoints[1].face_target = marker("Window", (5, 2, 1))
    assert warnings_of(obj) == []
    ahead = -play(obj, ["root"], [45, 120, frames(obj)[-1]])[:, 0, :2, 1]
    assert np.allclose(np.arctan2(*ahead.T[::-1]), (0, np.arctan2(2, 1), 0), atol=0.05)
    assert_holds_ground(obj)


def test_a_closed_route_and_a_jump_fit_a_range():
    floor()
    obj = ranged(directed("person", (0, 0), (3, 0, "JUMP"), (4, 0), (5, 3), (0, 3)), 1, 480)
    obj.surefoot.route.closed = True
    assert [each for each in warnings_of(obj) if "goes round once" not in each] == []
    assert frames(obj) == range(1, 481) and np.abs(track(obj)[-1]).max() < 0.05
    assert speed(obj, 440) > 0.3


def test_a_footprint_can_be_moved_in_time():
    floor()
    obj = ready(length=5, show_footprints=True, use_markers=True)

    def landings():
        return [each.frame for each in obj.animation_data.action.pose_markers]

    bake(obj)
    before = landings()
    moved = next(each for each in prints_of(obj) if each.name == "foot.L 003")
    index = before.index(moved["frame"])
    moved["frame"] -= 3
    assert warnings_of(obj) == []
    before[index] -= 3
    assert landings() == before
    assert_holds_ground(obj)

    moved["frame"] -= 30
    assert "The nearest is frame" in warnings_of(obj)[0]
