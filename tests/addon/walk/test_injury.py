import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints, play, tips
from support.rigs.bodies import BODIES, SPIDER
from support.scenes.scenery import floor
from support.walking import bake, ready
from support.waypoints import directed
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.demo.skin_check import measure_walk

pytestmark = pytest.mark.parametrize("controller", ["GAIT", "REACTIVE"])


def hurt(obj, injury, *legs, frame=70):
    for index in legs:
        obj.surefoot.legs[index].injury = injury
        obj.surefoot.legs[index].injury_frame = frame
    bake(obj)


def down(feet):
    """(frames - 1, legs)"""
    return np.linalg.norm(np.diff(feet, axis=0), axis=-1) < 0.004


def widest_gap(feet, planted, body):
    """The largest angle round the body in which there is no foot. Under half a turn, it stands."""
    angles = np.sort(np.angle((feet[planted] - body)[:, :2] @ (1, 1j)))
    return np.diff(angles, append=angles[0] + 2 * np.pi).max()


@pytest.mark.parametrize(("body", "legs"), [("spider", [0]), ("spider", [0, 1]), ("ant", [1])])
def test_the_body_stays_over_its_feet_when_legs_are_lost(controller, body, legs):
    floor()
    obj = ready(BODIES[body], controller=controller)
    hurt(obj, "LOST", *legs)
    feet = tips(obj)
    centre = joints(obj, [leg.hip for leg in obj.surefoot.legs]).mean(axis=1)
    planted = feet[..., 2] < 0.02
    assert planted[:69, legs].any(axis=0).all() and not planted[72:, legs].any()
    assert max(map(widest_gap, feet, planted, centre)) < np.pi
    measured = measure_walk(obj)
    assert measured.slide < 1 and measured.sink < 2


def test_the_neighbours_spread_into_the_gap_and_stay_down_longer(controller):
    obj = ready(SPIDER, controller=controller)
    names = [leg.hip for leg in obj.surefoot.legs]
    lost, ahead, behind = (names.index(f"leg{n}.1.L") for n in (2, 1, 3))
    bake(obj)
    before = tips(obj)[110:-60]
    hurt(obj, "LOST", lost)
    after = tips(obj)[110:-60]
    gaps = [(feet[:, ahead, 0] - feet[:, behind, 0]).mean() for feet in (before, after)]
    assert gaps[1] < gaps[0] - 0.2
    assert down(after)[:, ahead].mean() > down(before)[:, ahead].mean() + 0.04


@pytest.mark.parametrize("parts", [PERSON, DOG])
def test_a_lame_leg_is_spared(controller, parts):
    floor()
    obj = ready(parts, length=8, controller=controller)
    hurt(obj, "LAME", 0)
    measured = measure_walk(obj)
    names = [leg.hip for leg in obj.surefoot.legs]
    assert measured.slide < 1 and measured.sink < 2
    twin = names.index(names[0].translate(str.maketrans("LR", "RL")))
    shares = down(tips(obj))[100:-50].mean(axis=0)
    assert shares[0] < 0.75 * shares[twin]


def test_one_leg_hops_under_the_body(controller):
    floor()
    obj = ready(PERSON, length=4, controller=controller)
    hurt(obj, "LOST", 0, frame=1)
    feet = tips(obj)[60:-60]
    assert feet[:, 0, 2].min() > 0.08 and np.abs(feet[:, 1, 1]).mean() < 0.04
    assert 0.25 < down(feet)[:, 1].mean() < 0.6


def test_a_hidden_leg_is_gone_from_its_frame(controller):
    obj = ready(SPIDER, length=3, controller=controller)
    obj.surefoot.legs[2].hide_lost = True
    hurt(obj, "LOST", 2)
    sizes = np.linalg.norm(play(obj, [obj.surefoot.legs[2].shin])[:, 0, :3, 1], axis=1)
    assert sizes[:69].min() > 0.99 and sizes[69:].max() < 0.01


def test_a_limping_cycle_loops(controller):
    obj = ready(DOG, controller=controller)
    obj.surefoot.legs[0].injury = "LOST"
    obj.surefoot.legs[0].injury_frame = 500
    bpy.ops.surefoot.bake_cycle()
    feet = tips(obj)
    assert len(frames(obj)) > 10 and np.abs(feet[0] - feet[-1]).max() < 0.005
    assert feet[:, 0, 2].min() > 0.05


def test_it_needs_one_leg(controller):
    obj = ready(PERSON, controller=controller)
    for leg in obj.surefoot.legs:
        leg.injury = "LOST"
    with refused("Every leg is lost"):
        bake(obj)


def test_a_lost_leg_stays_out_of_the_floor_while_sitting(controller):
    obj = ready(PERSON, controller=controller, path=None)
    bpy.ops.surefoot.add_waypoint(location=(0, -1, 0), style="SIT", hold=1)
    hurt(obj, "LOST", 1, frame=1)
    assert tips(obj)[..., 2].min() > 0


@pytest.mark.parametrize("frame", [105, 220, 330])
def test_an_injury_does_not_hold_up_an_earlier_jump_and_is_prepared_for_in_time(controller, frame):
    floor()
    obj = directed("spider", (0, 0), (0.6, 0, "JUMP"), (1.2, 0), (5, 0))
    obj.surefoot.walk.controller = controller
    bake(obj)
    leap = np.flatnonzero(tips(obj)[..., 2].min(axis=1) > 0.02)
    hurt(obj, "LOST", 0, 1, frame=frame)
    feet = tips(obj)
    centre = joints(obj, [leg.hip for leg in obj.surefoot.legs]).mean(axis=1)
    planted = feet[..., 2] < 0.02
    stands = planted.any(axis=1)
    assert np.flatnonzero(~stands)[0] == leap[0] and len(feet) > frame
    assert max(map(widest_gap, feet[stands], planted[stands], centre[stands])) < np.pi
