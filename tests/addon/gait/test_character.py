"""Moods, stance width, irregularity, and keys on those and on the steps."""

import bpy
import numpy as np
import pytest

from support.playback import frames, joints, keys
from support.rigs.bodies import BODIES
from support.scenes.scenery import TERRAINS, floor, ground
from support.soles import Soles
from support.walking import assert_holds_ground, bake, key, ready, warnings_of
from support.waypoints import directed
from surefoot.core.gait.moods import MOODS


def traits(obj):
    bake(obj)
    soles = Soles(obj)
    middle = slice(len(soles.body) // 3, -len(soles.body) // 3)
    return {
        "speed": np.diff(soles.body[middle, 0]).mean(),
        "stride": soles.strides().mean(),
        "lift": soles.heights[:, middle].max(),
        "width": np.ptp(soles.middles[:, middle, 1].mean(axis=1)),
        "hips": soles.body[middle, 2].mean(),
        "bounce": np.ptp(soles.body[middle, 2]),
        "head": joints(obj, ["head"])[middle, 0, 2].mean(),
    }


# What each raises, and what it lowers
SIGNS = {
    "tired": ("", "speed lift hips head"),
    "proud": ("stride lift", ""),
    "heavy": ("width", "speed hips head"),
    "timid": ("", "speed stride hips head"),
    "bouncy": ("speed lift bounce", ""),
    "relaxed": ("", "speed lift"),
    "stealthy": ("lift", "speed hips head"),
}


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
def test_each_mood_changes_timing_legs_and_carriage_and_holds_the_ground(body):
    floor()
    obj = ready(BODIES[body], 7 if body == "person" else 4.5, irregularity=0)
    plain = traits(obj)
    for mood, (raised, lowered) in SIGNS.items():
        setattr(obj.surefoot.walk.moods, mood, 1)
        moody = traits(obj)
        assert warnings_of(obj) == []
        assert_holds_ground(obj)
        assert all(moody[name] > 1.02 * plain[name] for name in raised.split()), mood
        assert all(moody[name] < 0.995 * plain[name] for name in lowered.split()), mood
        setattr(obj.surefoot.walk.moods, mood, 0)


def test_moods_mix():
    obj = ready(length=7, irregularity=0)
    moods = obj.surefoot.walk.moods
    seen = []
    for moods.tired, moods.bouncy in ((1, 0), (1, 1), (0, 1)):
        seen.append(traits(obj))
        seen[-1]["upright"] = seen[-1]["head"] - seen[-1]["hips"]
    assert all(seen[0][x] < seen[1][x] < seen[2][x] for x in ("speed", "lift", "upright"))


@pytest.mark.parametrize("body", ["person", "dog"])
def test_all_the_moods_at_once_hold_the_ground_on_hills(body):
    ground(TERRAINS["hills"])
    obj = ready(BODIES[body], 3, irregularity=1)
    for mood in MOODS:
        setattr(obj.surefoot.walk.moods, mood, 1)
    bake(obj)
    assert_holds_ground(obj)


def test_a_mood_leaves_a_posture_as_it_is():
    obj = directed("dog", (0, 0), (1, 0, "LIE", 2))
    lying = []
    for obj.surefoot.walk.moods.tired in (0, 1):
        bake(obj)
        track = joints(obj, ["head", "pelvis"])
        lying.append(track[:, :, 2].min(axis=0))
    assert lying[1] == pytest.approx(lying[0], abs=0.01)


def swing_of(name, axis):
    return lambda obj, soles, span: np.ptp(joints(obj, [name])[span, 0, axis])


KEYED = {
    "moods.timid": (0, 1, lambda obj, soles, span: -soles.body[span, 2].mean(), 0.02),
    "amounts.bounce": (0, 2.5, swing_of("pelvis", 2), 0.02),
    "amounts.sway": (0, 2, swing_of("pelvis", 1), 0.05),
    "amounts.arms_down": (
        1,
        0,
        lambda obj, _, span: joints(obj, ["hand.L"])[span, 0, 2].min(),
        0.3,
    ),
    "step_height": (0, 0.2, lambda obj, soles, span: soles.heights[:, span].max(), 0.1),
    "stride": (0, 0.7, lambda obj, soles, span: np.diff(soles.down[:, span]).sum(), 3),
    "stance_width": (0, 0.2, lambda obj, soles, span: np.ptp(soles.middles[:, span, 1]), 0.15),
}


@pytest.mark.parametrize("name", KEYED)
def test_a_keyed_setting_changes_on_the_way_and_the_feet_hold(name):
    first, second, measure, growth = KEYED[name]
    floor()
    obj = ready(length=9)
    key(obj, name, f100=first, f115=second)
    for _ in range(2):  # the keys move into each new bake
        assert warnings_of(obj) == []
    assert_holds_ground(obj)
    soles = Soles(obj)
    assert measure(obj, soles, slice(135, 185)) > measure(obj, soles, slice(40, 90)) + growth


@pytest.mark.parametrize("body", ["person", "dog"])
def test_every_amount_can_be_keyed_at_once_with_waypoints(body):
    floor()
    obj = directed(body, (0, 0), (2, 0, "JUMP"), (3, 0), (4, 1))
    amounts = [name for name in obj.surefoot.walk.amounts.__annotations__ if name != "ease"]
    for name in [*(f"amounts.{each}" for each in amounts), "moods.heavy"]:
        key(obj, name, f20=0, f60=1, f200=0.3)
    assert warnings_of(obj) == []
    assert_holds_ground(obj)


def test_irregularity_is_seeded_and_off_in_a_cycle():
    floor()
    obj = ready(length=12, irregularity=0)
    walk = obj.surefoot.walk
    bake(obj)
    assert Soles(obj).strides().std() < 0.004

    walk.irregularity = 1
    bake(obj)
    first = keys(obj)
    assert 0.015 < Soles(obj).strides().std() < 0.1
    assert_holds_ground(obj)
    assert keys(obj, bake(obj)) == first
    walk.seed = 1
    assert keys(obj, bake(obj)) != first

    cycles = []
    for walk.irregularity in (1, 0):
        bpy.ops.surefoot.bake_cycle()
        cycles.append(keys(obj))
    assert cycles[0] == cycles[1] and len(frames(obj)) > 20
