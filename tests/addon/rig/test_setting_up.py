"""The legs that Set Up Rig finds."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from support.playback import frames, joints
from support.rigs.bodies import BODIES, LEFT_LEG, SPIDER, TAIL, changed, creature
from support.scenes.scenery import TERRAINS, ground
from support.walking import assert_holds_ground, bake, ready
from surefoot.addon.demo.creatures import DOG, PERSON, spider_parts
from surefoot.addon.demo.modelling import Part, mirrored


def found(obj):
    bpy.ops.surefoot.setup_rig()
    return [(leg.hip, leg.shin, leg.foot, leg.toe, leg.knee) for leg in obj.surefoot.legs]


def test_person():
    obj = creature()
    assert found(obj)[0] == (*LEFT_LEG, "FORWARD") and len(obj.surefoot.legs) == 2
    assert obj.surefoot.body == "pelvis" and np.allclose(
        obj.surefoot.forward, (0, -1, 0), atol=1e-4
    )
    leg = obj.surefoot.legs[0]
    assert (
        leg.sole_depth == pytest.approx(0.09 / 0.84, abs=0.005)
        and leg.sole_toe > 2 * leg.sole_heel > 0
    )


def test_dog():
    assert found(creature(DOG))[:2] == [
        ("upper_arm.L", "forearm.L", "fore_paw.L", "", "BACKWARD"),
        ("thigh.L", "hock.L", "hind_paw.L", "", "FORWARD"),
    ]


@pytest.mark.parametrize("pairs", [2, 3, 4, 7])
def test_sprawled_legs_of_any_number(pairs):
    obj = creature(spider_parts(pairs))
    legs = found(obj)
    assert len(legs) == 2 * pairs and legs[0] == ("leg1.1.L", "leg1.3.L", "", "", "UP")
    assert obj.surefoot.forward[1] == pytest.approx(-1)


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("angle", [0.9, np.pi])
def test_forward_comes_from_the_body_not_the_axes(body, angle):
    obj = creature(BODIES[body])
    turn = Matrix.Rotation(angle, 4, "Z")
    obj.data.transform(turn)
    obj.children[0].data.transform(turn)
    found(obj)
    assert np.allclose(obj.surefoot.forward, (np.sin(angle), -np.cos(angle), 0), atol=1e-3)


WINGS = mirrored([
    Part("wing1.L", "chest", (0.08, 0.12, 1.4), (0.5, 0.3, 1.7), (0.04, 0.03)),
    Part("wing2.L", "wing1.L", (0.5, 0.3, 1.7), (0.9, 0.4, 0.7), (0.03, 0.02)),
])  # fmt: skip
FEELERS = mirrored([
    Part("palp1.L", "head", (0.05, -0.27, 0.2), (0.07, -0.38, 0.18), (0.012, 0.012)),
    Part("palp2.L", "palp1.L", (0.07, -0.38, 0.18), (0.08, -0.42, 0.02), (0.012, 0.01)),
])  # fmt: skip
TWISTS = mirrored([
    Part("twist.L", "thigh.L", (0.09, -0.0075, 0.72), (0.09, -0.015, 0.51), (0.06, 0.055)),
    Part("helper.L", "shin.L", (0.09, -0.07, 0.5), (0.09, -0.1, 0.5), (0.02, 0.02)),
])  # fmt: skip
SKIRT = mirrored(
    [
        Part(
            f"skirt{n}{i}.L",
            f"skirt{n}{i - 1}.L" if i else "pelvis",
            (0.14 + 0.05 * i, y, 0.95 - 0.31 * i),
            (0.19 + 0.05 * i, y, 0.64 - 0.31 * i),
            (0.02, 0.02),
        )
        for n, y in enumerate((-0.15, 0.15))
        for i in range(3)
    ]
)
BIRD_TOES = mirrored(
    [
        Part(
            f"claw{n}.L", "hock.L", (0.085, 0.41, 0.035), (0.085 + x, 0.41 - y, 0.01), (0.012, 0.01)
        )
        for n, (x, y) in enumerate(((0, 0.1), (0.06, 0.07), (-0.06, 0.07), (0, -0.05)))
    ]
)
PEG = Part("peg", "thigh.R", (-0.09, -0.015, 0.51), (-0.09, 0, 0.02), (0.03, 0.02))
MESSY = {
    "a skirt to the floor": (PERSON + SKIRT, 2),
    "toes that fork at the ankle": ([p for p in DOG if "hind_paw" not in p.name] + BIRD_TOES, 4),
    "a peg leg": ([p for p in PERSON if not (p.head[0] < 0 and p.head[2] < 0.6)] + [PEG], 2),
    "tail on the floor and wings": (PERSON + TAIL + WINGS, 2),
    "feelers on the floor": (SPIDER + FEELERS, 8),
    "twist and helper bones": (
        [PERSON[0], *changed(PERSON[1:], shin={"parent": "twist.L"}), *TWISTS],
        2,
    ),
    "feet under the root": (changed(PERSON, foot={"parent": "root"}), 2),
    "several roots": (changed(PERSON[1:], foot={"parent": ""}, head={"parent": ""}), 2),
    "no bone above the legs": (changed(PERSON[1:], thigh={"parent": ""}), 2),
    "no feet": (
        [p for p in changed(PERSON, shin={"tail": (0.09, 0.01, 0.035)}) if p.head[2] > 0.1],
        2,
    ),
    "three legs": (
        [p for p in spider_parts(2) if not (p.name.startswith("leg2") and p.name.endswith("R"))],
        3,
    ),
}


@pytest.mark.parametrize("name", MESSY)
def test_messy_rigs_walk(name):
    parts, legs = MESSY[name]
    ground(TERRAINS["hills"])
    obj = ready(parts)
    assert len(obj.surefoot.legs) == legs
    bake(obj)
    assert_holds_ground(obj)
    ends = joints(obj, [bone.name for bone in obj.pose.bones], frames(obj)[-1:])[0]
    assert np.abs(ends[:, 0] - 5).max() < 1.2, "a bone was left behind"


@pytest.mark.parametrize("body", BODIES)
def test_a_rig_without_skin_finds_the_same_legs_and_walks(body):
    obj = creature(BODIES[body])
    hips = [leg[0] for leg in found(obj)]
    skin = obj.children[0]
    skin.hide_viewport = True
    assert [leg[0] for leg in found(obj)] == hips and obj.surefoot.forward[1] < -0.99
    bake(ready(obj=obj))
    lowest = joints(obj, [leg.foot or leg.shin for leg in obj.surefoot.legs])[..., 2].min()
    assert lowest > 0 and joints(obj, hips, frames(obj)[-1:])[..., 0].mean() == pytest.approx(
        5, abs=0.05
    )


def test_twin_legs_are_set_up_alike_when_one_foot_is_tipped():
    """The dog's hind leg ends in a hock that is only just low enough to be its foot."""
    parts = [part for part in DOG if not part.name.startswith("hind_paw")]
    low = (0.085, 0.44, 0.135)
    obj = creature(changed(parts, shin={"tail": low}, hock={"head": low}))
    obj.pose.bones["hock.L"].rotation_mode = "XYZ"
    obj.pose.bones["hock.L"].rotation_euler.x = 0.6
    obj.pose.bones["hock.L"].keyframe_insert("rotation_euler", frame=1)
    obj.surefoot.walk.idle_action = obj.animation_data.action
    ready(obj=obj)
    assert sorted(leg.foot for leg in obj.surefoot.legs)[2:] == ["hock.L", "hock.R"]
