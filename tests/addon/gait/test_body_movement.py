import numpy as np
import pytest

from support.playback import frames, joints, play
from support.rigs.bodies import BODIES, TAIL
from support.scenes.scenery import TERRAINS, ground, path
from support.walking import bake, ready
from surefoot.addon.demo.creatures import DOG, PERSON

STEADY = range(70, 140)


def yaw(left, right):
    return np.degrees(np.arctan2(*(left - right)[:, :2].T))


def spread(name, axis):
    return lambda obj: np.ptp(joints(obj, [name], STEADY)[:, 0, axis])


def turning(*names):
    return lambda obj: np.ptp(yaw(*joints(obj, names, STEADY).swapaxes(0, 1)))


def foot_pitch(obj):
    toe = np.diff(joints(obj, ["foot.L", "toe.L"], STEADY), axis=1)[:, 0]
    return np.degrees(np.ptp(np.arctan2(toe[:, 2], toe[:, 0])))


def arm_swing(obj):
    return np.ptp(np.diff(joints(obj, ["upper_arm.L", "hand.L"], STEADY), axis=1)[:, 0, 0])


def head_turn(obj):
    return np.degrees(np.ptp(play(obj, ["head"], STEADY)[:, 0, 0, 0]))


def head_steadiness(obj):
    return 1 / (1 + head_turn(obj))


def hand_drop(obj):
    return 1.43 - joints(obj, ["hand.L"], [1])[0, 0, 2]


def chest_against_hips(obj):
    track = joints(obj, ["thigh.L", "thigh.R", "upper_arm.L", "upper_arm.R"], STEADY).swapaxes(0, 1)
    return np.ptp(yaw(*track[:2]) - yaw(*track[2:]))


# The measure, and its range with the amount at 1, from studies of people walking.
LIFELIKE = {
    "foot_roll": (foot_pitch, 70, 100),
    "bounce": (spread("pelvis", 2), 0.025, 0.05),
    "sway": (spread("pelvis", 1), 0.035, 0.07),
    "twist": (turning("thigh.L", "thigh.R"), 8, 20),
    "counter_turn": (chest_against_hips, 14, 30),
    "steady_head": (head_steadiness, 0.5, 1),
    "arms_down": (hand_drop, 0.45, 0.55),
    "arm_swing": (arm_swing, 0.2, 0.45),
}


@pytest.mark.parametrize("amount", LIFELIKE)
def test_each_movement_is_lifelike_and_its_amount_turns_it_off(amount):
    measure, low, high = LIFELIKE[amount]
    obj = ready(length=8)
    bake(obj)
    full = measure(obj)
    setattr(obj.surefoot.walk.amounts, amount, 0)
    bake(obj)
    assert low <= full <= high and measure(obj) < 0.35 * full


def test_each_arm_swings_against_its_own_leg():
    obj = ready(length=8)
    bake(obj)
    ahead = np.diff(joints(obj, ["hand.L", "pelvis", "foot.L"], STEADY)[..., 0], axis=1)
    assert np.corrcoef(-ahead[:, 0], ahead[:, 1])[0, 1] < -0.85


def circle(radius):
    turn = np.linspace(0, 2 * np.pi, 90)
    return path(*(radius * np.c_[np.sin(turn), 1 - np.cos(turn)]))


def test_a_runner_leans_into_a_turn():
    obj = ready(path=circle(4), gait="RUN")
    leans = []
    for obj.surefoot.walk.amounts.lean in (1, 0):
        bake(obj)
        radii = np.linalg.norm(joints(obj, ["pelvis", "head"], STEADY)[..., :2] - (0, 4), axis=-1)
        leans.append((radii[:, 0] - radii[:, 1]).mean())
    assert leans[0] > 0.1 and abs(leans[1]) < 0.01


@pytest.mark.parametrize(("amount", "bone"), [("spine_bend", "pelvis"), ("tail", "tail.3")])
def test_spine_and_tail_lie_along_a_curve(amount, bone):
    obj = ready(DOG, path=circle(1.2))
    turns = []
    for value in (1, 0):
        setattr(obj.surefoot.walk.amounts, amount, value)
        bake(obj)
        other = "chest" if bone == "pelvis" else "pelvis"
        sides = play(obj, [bone, other], STEADY)[..., :2, 0] @ (1, 1j)
        turns.append(abs(np.degrees(np.arcsin((sides[:, 1] / sides[:, 0]).imag)).mean()))
    assert turns[0] > 12 and turns[1] < 2


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
def test_the_walk_starts_and_ends_standing_still_on_every_foot(body):
    obj = ready(BODIES[body], 3)
    names = [name for leg in obj.surefoot.legs for name in (leg.hip, leg.shin, leg.foot) if name]
    standing = joints(obj, names, [1])[0][:, 2]
    bake(obj)
    last = frames(obj)[-1]
    track = joints(obj, names, [1, 2, last - 1, last])
    assert np.abs(track[..., 2] - standing).max() < 0.006
    assert np.abs(track[[1, 3]] - track[[0, 2]]).max() < 0.002


def test_a_low_tail_stays_out_of_a_ramp_behind():
    ground(TERRAINS["down"])
    obj = ready(PERSON + TAIL, 3)
    bake(obj)
    tip = play(obj, ["tail3"])[:, 0] @ (0, obj.data.bones["tail3"].length, 0, 1)
    assert (tip[:, 2] - TERRAINS["down"](tip[:, 0], 0)).min() > -0.01
