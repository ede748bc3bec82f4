import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints
from support.rigs.bodies import BODIES, SPIDER, creature
from support.rigs.control_rigs import hand_made
from support.scenes.scenery import animated, box, floor
from support.soles import Soles
from support.walking import assert_holds_ground, bake, ready, warnings_of
from support.waypoints import directed
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.demo.skin_check import skin_positions
from surefoot.addon.walk.baking import bake_cycle
from surefoot.core.conflicts import left_out
from surefoot.core.progress import finish

RUNNERS = [(PERSON, "RUN"), (DOG, "GALLOP"), (DOG, "TROT")]
FPS = 30


def gap(near, far, far_height=0):
    box((-3, -3, -1), (near, 3, 0))
    box((far, -3, -1), (30, 3, far_height))


def assert_ballistic(soles):
    """It falls as the real world's gravity has it, and keeps its speed."""
    flight = soles.flight
    x, _, z = soles.body[flight][1:-1].T
    times = np.arange(len(z)) / FPS
    parabola = np.polyfit(times, z, 2)
    assert len(z) >= 5 and -2 * parabola[0] == pytest.approx(9.81, rel=0.03)
    assert np.abs(np.polyval(parabola, times) - z).max() < 0.005 and np.ptp(np.diff(x)) < 0.003

    speeds = np.diff(soles.body[flight.start - 12 : flight.stop + 3, 0])
    assert speeds.min() > 0.6 * speeds[:5].mean()


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
def test_a_leap_takes_off_at_its_waypoint_flies_tucked_and_runs_on(body):
    floor()
    obj = directed(body, (0, 0, "RUN"), (7, 0, "LEAP"), (16, 0, "RUN"))
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    soles = Soles(obj)
    assert_ballistic(soles)

    flight = soles.flight
    top = (flight.start + flight.stop) // 2
    risen = soles.body[top, 2] - soles.body[0, 2]
    assert soles.body[flight.start, 0] == pytest.approx(7, abs=0.3)
    assert risen > 0.25 * soles.rig.size and soles.heights[:, top].mean() > risen + 0.05


def test_four_legs_push_with_the_hind_pair_and_land_on_the_fore_pair():
    obj = directed("dog", (0, 0), (6, 0, "LEAP"), (13, 0))
    bake(obj)
    soles = Soles(obj)
    is_fore = soles.rig.hips[:, 0] > 0
    last, first = soles.down[:, [soles.flight.start - 1, soles.flight.stop]].T
    assert not last[is_fore].any() and not first[~is_fore].any()

    ends = joints(obj, ["chest", "pelvis"], [soles.flight.start + 1, soles.flight.stop])[..., 2]
    assert ends[0, 0] > ends[0, 1] + 0.08 and ends[1, 0] < ends[1, 1] - 0.08


@pytest.mark.parametrize(("parts", "gait"), RUNNERS)
@pytest.mark.parametrize("near", [6.0, 6.4, 6.9, 7.3])
def test_a_gap_is_leapt_from_its_edge_wherever_that_is_in_the_stride(parts, gait, near):
    gap(near, near + 1.4)
    obj = ready(parts, 14, gait=gait)
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    soles = Soles(obj)
    assert_ballistic(soles)

    stood_on = soles.middles[soles.down][:, 0]
    assert not ((stood_on > near) & (stood_on < near + 1.4)).any()
    assert stood_on[stood_on < near].max() > near - 0.9


@pytest.mark.parametrize(("parts", "gait"), RUNNERS)
@pytest.mark.parametrize(("width", "height"), [(0.4, 0.3), (0.03, 0.7)])
def test_a_log_or_a_fence_is_leapt_and_no_skin_touches_it(parts, gait, width, height):
    floor()
    box((7.02, -2, 0), (7.02 + width, 2, height))
    obj = ready(parts, 14, gait=gait)
    assert warnings_of(obj) == []
    assert_ballistic(Soles(obj))
    for frame in frames(obj):
        bpy.context.scene.frame_set(frame)
        x, _, z = skin_positions(obj).T
        assert z[(x > 7) & (x < 7.04 + width)].min(initial=9) > height


@pytest.mark.parametrize("far_height", [-0.5, 0.3])
def test_the_far_side_may_be_higher_or_lower(far_height):
    gap(6, 7.2, far_height)
    obj = ready(length=14, gait="RUN")
    assert warnings_of(obj) == []
    assert_holds_ground(obj)


def test_a_row_of_logs_is_leapt_one_by_one_and_a_close_pair_in_one():
    floor()
    for x in (6, 12, 12.9, 19):
        box((x, -2, 0), (x + 0.2, 2, 0.3))
    obj = ready(length=25, gait="RUN")
    assert warnings_of(obj) == []
    high = Soles(obj).heights.min(axis=0) > 0.3
    assert np.count_nonzero(high[1:] & ~high[:-1]) == 3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gap(7, 13), "The gap near X 6.9., Y 0.00 is too wide to leap"),
        (lambda: (floor(), box((7, -2, 0), (7.3, 2, 1.8))), "obstacle near X 6.[89].* is too high"),
        (lambda: gap(0.5, 2), "no room to run up to the gap near X 0.4"),
    ],
)
def test_what_cannot_be_leapt_is_refused_with_its_place(make, message):
    make()
    ready(length=20, gait="RUN")
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.surefoot.bake_walk()


def test_a_leap_with_no_room_to_land_names_its_waypoint():
    directed("person", (0, 0, "RUN"), (6, 0, "LEAP"))
    with refused("The leap at waypoint 2 has no room"):
        bpy.ops.surefoot.bake_walk()


@pytest.mark.parametrize(("parts", "gait"), [(PERSON, "WALK"), (SPIDER, "RUN")])
def test_a_walker_and_a_crawler_step_over_a_log(parts, gait):
    floor()
    box((2, -2, 0), (2.3, 2, 0.22))
    obj = ready(parts, 4, gait=gait)
    bake(obj)
    assert Soles(obj).heights.min(axis=0).max() < 0.25


@pytest.mark.parametrize("extra", ["platform", "reactive", "clip", "control rig"])
def test_a_gap_is_leapt_whatever_else_is_in_the_shot(extra):
    gap(6, 7.4)
    obj = ready(obj=hand_made("goal.L") if extra == "control rig" else creature(), length=14)
    walk = obj.surefoot.walk
    walk.gait = "RUN"
    if extra == "platform":
        animated(box((2, 0.5, 0), (3, 1, 0.2)), f1=(0, 0, 0), f90=(1, 0, 0))
    if extra == "reactive":
        walk.controller = "REACTIVE"
    if extra == "clip":
        walk.source_action = finish(bake_cycle(obj, False)).action.copy()
        walk.gait = "AUTO"

    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    assert_ballistic(Soles(obj))


def test_a_closed_route_with_a_leap_closes():
    floor()
    stops = [(0, 0, "RUN"), (6, 0, "LEAP"), (12, 0, "RUN"), (12, 7, "RUN"), (0, 7, "RUN")]
    obj = directed("person", *stops)
    obj.surefoot.route.closed = True
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    track = joints(obj, ["head", "toe.L", "toe.R"])
    lap = np.vstack([track[-3:-1], track[:3]])
    assert (
        np.abs(np.diff(lap, 2, axis=0)).max() <= np.abs(np.diff(track[:30], 2, axis=0)).max() * 1.2
    )


def test_a_network_says_that_it_cannot_leap(dog_model):
    obj = directed("dog", (0, 0), (2, 0, "LEAP"), (4, 0))
    obj.surefoot.walk.controller = "NEURAL"
    obj.surefoot.walk.model_path = dog_model
    assert left_out("LEAP", "NEURAL") in warnings_of(obj)


def test_a_style_of_the_users_own_may_still_be_called_leap():
    obj = ready(BODIES["dog"], path=None)
    obj.pose.bones["neck"].rotation_quaternion.x = 0.3
    bpy.ops.surefoot.add_style(name="LEAP")
    for x, style in ((0, "WALK"), (2, "LEAP")):
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0), style=style)
    assert warnings_of(obj) == [] and Soles(obj).down.any(axis=0).all()


def test_a_standing_jump_crouches_reaches_and_lands():
    obj = directed("person", (0, 0, "JUMP"), (2, 0))
    bake(obj)
    soles = Soles(obj)
    flight = soles.flight
    hips, head, hand, ankle = joints(obj, ["pelvis", "head", "hand.L", "foot.L"]).swapaxes(0, 1)

    crouched = hips[: flight.start, 2].argmin()
    assert hips[crouched, 2] < hips[0, 2] - 0.15 and hand[crouched, 0] < hips[crouched, 0]
    assert head[crouched, 0] > hips[crouched, 0] + 0.25

    pushing = flight.start - 1
    assert ankle[pushing, 2] > ankle[0, 2] + 0.03 and hips[pushing, 0] > ankle[pushing, 0] + 0.05
    assert hand[flight, 2].max() > head[flight, 2].max() - 0.2
    assert ankle[flight.stop, 0] > hips[flight.stop, 0] + 0.08
    assert hips[flight.stop :, 2].min() < hips[0, 2] - 0.15


@pytest.mark.parametrize("far_height", [-0.45, 0.25])
@pytest.mark.parametrize(("parts", "gait"), RUNNERS[:2])
def test_a_gap_to_another_height_does_not_slow_the_runner(parts, gait, far_height):
    gap(7, 7.9, far_height)
    obj = ready(parts, 16, gait=gait)
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    x = joints(obj, ["root"])[:, 0, 0]
    speeds = np.diff(x[(x > 5) & (x < 10)])
    assert speeds.min() > 0.9 * speeds.max()


def test_a_crawler_does_not_take_the_side_of_a_gap_for_a_wall_to_climb():
    gap(3, 4.2)
    ready(SPIDER, 6)
    with refused("The path leaves the ground"):
        bpy.ops.surefoot.bake_walk()


@pytest.mark.parametrize("scale", [1, 1.8])
@pytest.mark.parametrize("takeoff", [4, 5.5, 7])
def test_a_walker_changes_gait_for_a_leap_without_sinking(scale, takeoff):
    leg = 0.72 * scale
    obj = directed("dog", (0, 0), (takeoff * leg, 0, "LEAP"), ((takeoff + 8) * leg, 0))
    obj.scale *= scale
    assert warnings_of(obj) == []
    soles = Soles(obj)
    assert soles.body[0, 2] - soles.body[:, 2].min() < 0.22 * soles.rig.size
