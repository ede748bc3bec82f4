import numpy as np
import pytest

from support.playback import frames, joints, play
from support.rigs.bodies import BODIES
from support.scenes.scenery import floor, path
from support.soles import Soles
from support.walking import assert_holds_ground, bake, ready, warnings_of


def headings(obj, names):
    """(frames, bones) in degrees from where each began."""
    sides = play(obj, names)[..., :2, 0] @ (1, 1j)
    return np.degrees(np.unwrap(np.angle(sides / sides[0]), axis=0))


@pytest.mark.parametrize("body", ["person", "dog"])
@pytest.mark.parametrize("way", [1, -1])
def test_a_quarter_turn_is_brisk_and_the_head_leads(body, way):
    floor()
    obj = ready(BODIES[body], path=None, end_turn=way * np.pi / 2)
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    assert (len(frames(obj)) - 1) / 30 <= 1.8

    soles = Soles(obj)
    steps = [len(soles.landings(leg)) for leg in range(len(soles.down))]
    assert 2 <= (sum(steps) if body == "person" else max(steps)) <= 3

    head, hips = way * headings(obj, ["head", "pelvis"]).T
    assert (head > 45).argmax() <= (hips > 45).argmax() - 4
    assert np.abs([head[-1] - 90, hips[-1] - 90]).max() < 1


def speeds_of(obj):
    return np.linalg.norm(np.diff(joints(obj, ["root"])[:, 0], axis=0), axis=1) * 30


@pytest.mark.parametrize(("gait", "longest"), [("WALK", 1.0), ("RUN", 1.6)])
def test_starts_and_stops_are_as_brisk_as_a_persons(gait, longest):
    """From 95% of the speed to 5%. In capture that takes about 0.9 s and 1.6 s."""
    obj = ready(length=8, gait=gait)
    bake(obj)
    shares = speeds_of(obj) / speeds_of(obj).max()
    for changing in np.array_split((shares > 0.05) & (shares < 0.95), 2):
        assert 0.4 < changing.sum() / 30 < longest


def test_the_trunk_leans_before_it_sets_off_and_settles_after_it_stops():
    obj = ready(length=5)
    bake(obj)
    leans = np.diff(joints(obj, ["pelvis", "neck"])[..., 0], axis=1)[:, 0]
    speeds = speeds_of(obj)
    half_speed = np.flatnonzero(speeds > speeds.max() / 2)
    assert leans[half_speed[0]] > leans[len(leans) // 2] + 0.015
    assert leans[half_speed[-1] :].min() < -0.02 and abs(leans[-1]) < 1e-3


def test_a_right_angle_is_walked_at_over_half_speed():
    obj = ready(path=path((0, 0), (4, 0), (4, 4)))
    bake(obj)
    speeds = speeds_of(obj)
    assert speeds[45:-60].min() > 0.5 * speeds.max()


@pytest.mark.parametrize("side", [1, -1])
def test_a_strafe_crosses_its_feet_under_a_chest_that_keeps_its_facing(side):
    floor()
    obj = ready(length=6, facing=side * np.pi / 2, speed=1.2)
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    soles = Soles(obj)
    apart = (soles.middles[0] - soles.middles[1])[45:-45]
    assert apart[:, 0].min() < -0.2 and apart[:, 0].max() > 0.2
    assert np.linalg.norm(apart, axis=1).min() > 0.11
    assert np.diff(soles.landings(0))[1:-1].min() > 22
    assert np.abs(headings(obj, ["chest"])).max() < 12


def test_a_slow_sidestep_opens_and_closes_its_feet():
    obj = ready(length=2.5, facing=np.pi / 2)
    bake(obj)
    apart = np.abs(np.diff(Soles(obj).middles[..., 0], axis=0))[0, 45:-45]
    assert 0.1 < apart.min() < 0.25 and 0.45 < apart.max() < 0.8


def test_a_step_back_lands_on_its_toes():
    obj = ready(length=4, facing=np.pi)
    bake(obj)
    landings = Soles(obj).landings(0)[1:-1]
    ankle = joints(obj, ["foot.L"])[:, 0, 2]
    assert (ankle[landings] > ankle[0] + 0.015).all()
