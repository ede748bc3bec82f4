from dataclasses import replace

import bpy
import numpy as np
import pytest

from support.playback import frames, joints, keys, play
from support.rigs.bodies import BODIES, creature
from support.scenes.scenery import TERRAINS, floor, ground, path
from support.walking import assert_holds_ground, bake, key, ready
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.walk.character import Character

PAWS = ("hind_paw.L", "fore_paw.L", "hind_paw.R", "fore_paw.R")


def landings(obj, names):
    """Each foot's landing phase in a baked cycle, with the first foot's at 0."""
    obj.surefoot.walk.use_markers = True
    bpy.ops.surefoot.bake_cycle()
    marked = {marker.name: marker.frame for marker in obj.animation_data.action.pose_markers}
    return (
        np.array([marked[name] - marked[names[0]] for name in names]) / (len(frames(obj)) - 1) % 1
    )


@pytest.mark.parametrize(
    ("gait", "phases"),
    [
        ("WALK", (0, 0.13, 0.5, 0.63)),
        ("TROT", (0, 0.45, 0.5, 0.95)),
        ("PACE", (0, 0, 0.5, 0.5)),
        ("CANTER", (0, 0.3, 0.3, 0.6)),
        ("GALLOP", (0, 0.45, 0.17, 0.26)),
        ("ROTARY", (0, 0.45, 0.17, 0.26)),
        ("TRANSVERSE", (0, 0.36, 0.16, 0.55)),
        ("BOUND", (0, 0.5, 0, 0.5)),
    ],
)
def test_four_legged_gaits(gait, phases):
    ground(TERRAINS["hills"])
    bpy.context.scene.render.fps = 60
    obj = ready(DOG, 9, gait=gait)
    bake(obj)
    assert_holds_ground(obj)
    assert np.abs((landings(obj, PAWS) - phases + 0.5) % 1 - 0.5).max() < 0.05


@pytest.mark.parametrize(("gait", "lag"), [("TRIPOD", 1 / 2), ("RIPPLE", 1 / 3), ("WAVE", 1 / 6)])
def test_six_legged_gaits(gait, lag):
    ground()
    obj = ready(BODIES["ant"], 1.5, gait=gait)
    bake(obj)
    assert_holds_ground(obj)
    found = landings(obj, ["leg3.3.L", "leg2.3.L", "leg1.3.L", "leg3.3.R"])
    assert np.abs((found - (0, lag, 2 * lag, 0.5) + 0.5) % 1 - 0.5).max() < 0.05


def airborne(obj, names, over):
    return (joints(obj, names, over)[..., 2].min(axis=1) > 0.06).mean()


@pytest.mark.parametrize(
    ("body", "feet", "top"), [(PERSON, ["toe.L", "toe.R"], 4), (DOG, PAWS, 5.5)]
)
def test_the_gait_changes_with_keyed_speed_without_sliding(body, feet, top):
    ground()
    obj = ready(body, 27)
    key(obj, "speed", f90=0.9, f210=top)
    bake(obj)
    assert_holds_ground(obj)
    assert airborne(obj, feet, range(30, 90)) == 0 and airborne(obj, feet, range(215, 260)) > 0.05
    first = keys(obj)
    bake(obj)
    assert keys(obj) == first and len(first["surefoot.walk.speed", 0]) == 2


def test_speed_through_zero_stops_backs_up_and_goes_on():
    ground()
    obj = ready(length=7)
    key(obj, "speed", f70=1, f100=0, f200=0, f230=-0.6, f260=-0.6, f320=1)
    bake(obj)
    assert_holds_ground(obj)
    assert np.ptp(joints(obj, ["toe.L", "toe.R", "pelvis"], range(150, 168)), axis=0).max() < 0.002
    x = joints(obj, ["pelvis"], [170, 280, frames(obj)[-1]])[:, 0, 0]
    assert x[1] < x[0] - 0.5 and x[2] == pytest.approx(7, abs=0.02)


def gap_between_feet(obj):
    """The least distance between the midlines of the soles, which are 9 cm wide."""
    ends = joints(obj, ["heel.L", "toe.L", "heel.R", "toe.R"]).reshape(-1, 2, 2, 3)
    lines = np.linspace(ends[:, :, 0], ends[:, :, 1] * 1.3 - ends[:, :, 0] * 0.3, 9)
    return np.linalg.norm(lines[:, None, :, 0] - lines[None, :, :, 1], axis=-1).min()


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
@pytest.mark.parametrize("facing", [180, 90, -45])
def test_backward_and_sideways(body, facing):
    ground(TERRAINS["hills"])
    obj = ready(BODIES[body], 3, facing=np.radians(facing))
    bake(obj)
    assert_holds_ground(obj)
    ahead = -play(obj, ["root"])[:, 0, :2, 1] @ (1, 1j)
    assert np.allclose(ahead, np.exp(1j * np.radians(facing)), atol=1e-3)
    assert body != "person" or gap_between_feet(obj) > 0.09


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
def test_turning_on_the_spot(body):
    ground()
    obj = ready(BODIES[body], path=None, end_turn=np.pi)
    bake(obj)
    assert_holds_ground(obj)
    hips = joints(obj, [leg.hip for leg in obj.surefoot.legs]).mean(axis=1)
    root = play(obj, ["root"])[:, 0]
    assert np.ptp(hips[:, :2], axis=0).max() < 0.07 and np.allclose(
        root[-1, :2, 1], (0, -1), atol=1e-3
    )
    assert body != "person" or gap_between_feet(obj) > 0.09


def test_feet_do_not_cross_in_a_hairpin():
    obj = ready(path=path((0, 0), (2, 0), (0, 0.3), (2, 1)))
    bake(obj)
    assert gap_between_feet(obj) > 0.09


@pytest.mark.parametrize("gait", ["WALK", "RUN"])
def test_four_legs_that_are_not_in_pairs_take_turns(gait):
    """As a captured dog's are in some frames."""
    hind_right = ("thigh.R", "shin.R", "hock.R", "hind_paw.R")

    def crossed(part):
        head, tail = ((x + 0.14, y + 0.25, z) for x, y, z in (part.head, part.tail))
        return replace(part, head=head, tail=tail)

    obj = ready(DOG, length=3, gait=gait)
    lopsided = creature([crossed(part) if part.name in hind_right else part for part in DOG])
    for leg in obj.surefoot.legs:
        copy = lopsided.surefoot.legs.add()
        copy.hip, copy.shin, copy.foot = leg.hip, leg.shin, leg.foot
    lopsided.surefoot.forward = obj.surefoot.forward
    lopsided.surefoot.walk.gait = gait
    assert sum(leg.side for leg in Character.read(lopsided).rig.legs)
    floor()
    bake(lopsided)
    assert_holds_ground(lopsided)
