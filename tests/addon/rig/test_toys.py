"""Voxel and toy characters: legs with no knee, and arms of one or two bones."""

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import play
from support.rigs.bodies import changed, creature
from support.scenes.scenery import TERRAINS, floor, ground, stepped
from support.scenes.workshop import furnish
from support.walking import assert_holds_ground, bake, ready, warnings_of
from support.waypoints import directed
from surefoot.addon.actions.checks import check_of
from surefoot.addon.demo.creatures import DOG, PERSON, ROOT
from surefoot.addon.demo.modelling import Part, mirrored

TRUNK = [
    ROOT,
    Part("pelvis", "root", (0, 0, 0.8), (0, 0, 1.0), (0.16, 0.16)),
    Part("chest", "pelvis", (0, 0, 1.0), (0, 0, 1.3), (0.16, 0.16)),
    Part("head", "chest", (0, 0, 1.45), (0, 0, 1.6), (0.15, 0.15)),
    Part("arm.L", "chest", (0.2, 0, 1.3), (0.75, 0, 1.3), (0.05, 0.05)),
]
BLOCK = Part("leg.L", "pelvis", (0.15, 0, 0.8), (0.15, 0, 0.0), (0.11, 0.11))
TOYS = {
    "blocks": mirrored([*TRUNK, BLOCK]),
    "a bone and a foot": changed(
        [p for p in PERSON if not p.name.startswith("shin")],
        thigh={"tail": (0.09, 0.01, 0.09)},
        foot={"parent": "thigh.L"},
    ),
    "four blocks": [p for p in DOG if not p.name.endswith((".L", ".R"))]
    + mirrored([
        Part(f"leg{n}.L", parent, (0.1, y, 0.62), (0.1, y, 0), (0.06, 0.06))
        for n, (parent, y) in enumerate((("chest", -0.32), ("pelvis", 0.36)))
    ]),
}  # fmt: skip


@pytest.mark.parametrize("terrain", ["hills", "down", "stairs"])
@pytest.mark.parametrize("toy", TOYS)
def test_a_leg_with_no_knee_holds_the_ground_and_stays_rigid(toy, terrain):
    stepped(2 + 0.45 * np.arange(4), [0.12] * 4) if terrain == "stairs" else ground(
        TERRAINS[terrain]
    )
    obj = ready(TOYS[toy])
    assert all(leg.hip == leg.shin for leg in obj.surefoot.legs)
    bake(obj)
    assert assert_holds_ground(obj).contact > 50 and not check_of(obj).faults
    matrices = play(obj, [leg.hip for leg in obj.surefoot.legs])
    assert np.allclose(np.linalg.norm(matrices[..., :3, :3], axis=-2), 1, atol=1e-4)
    assert np.ptp(matrices[:, 0, 0, 1]) > 0.35, "it does not swing"


def test_a_connected_hip_is_hitched_by_its_pelvis_bone():
    stub = Part("stub.L", "pelvis", (0, 0, 0.82), BLOCK.head)
    obj = creature(changed(mirrored([*TRUNK, stub, BLOCK]), leg={"parent": "stub.L"}))
    bpy.ops.object.mode_set(mode="EDIT")
    obj.data.edit_bones["pelvis"].head.z = 1.0
    obj.data.edit_bones["pelvis"].tail.z = 0.82
    for name in ("stub.L", "stub.R", "leg.L", "leg.R"):
        obj.data.edit_bones[name].use_connect = True
    bpy.ops.object.mode_set(mode="OBJECT")
    ground(TERRAINS["hills"])
    bake(ready(obj=obj))
    assert [leg.hip for leg in obj.surefoot.legs] == ["leg.L", "leg.R"]
    assert assert_holds_ground(obj).contact < 75


@pytest.mark.parametrize("bones", [1, 2])
@pytest.mark.parametrize("holder", ["chest", "pelvis"])
def test_short_arms_come_down_from_a_t_pose(bones, holder):
    parts = changed(TOYS["blocks"], arm={"parent": holder})
    if bones == 2:
        parts = changed(parts, arm={"tail": (0.48, 0, 1.3)})
        parts += mirrored([Part("hand.L", "arm.L", (0.48, 0, 1.3), (0.75, 0, 1.3), (0.05, 0.05))])
    obj = ready(parts)
    bake(obj)
    along_arms = play(obj, ["arm.L", "arm.R"])[..., :3, 1]
    assert along_arms[..., 2].max() < -0.8 and np.ptp(along_arms[:, 0, 0]) > np.radians(15)


@pytest.mark.parametrize("toy", TOYS)
def test_a_toy_follows_its_own_clip_and_the_reactive_controller(toy):
    ground(TERRAINS["hills"])
    obj = ready(TOYS[toy])
    bpy.ops.surefoot.bake_cycle()
    obj.surefoot.walk.source_action = obj.animation_data.action
    for controller in ("GAIT", "REACTIVE"):
        obj.surefoot.walk.controller = controller
        bake(obj)
        assert_holds_ground(obj)


@pytest.mark.parametrize("style", ["RUN", "JUMP", "IDLE"])
@pytest.mark.parametrize("toy", ["blocks", "four blocks"])
def test_a_toy_runs_jumps_and_idles(toy, style):
    floor()
    obj = directed(TOYS[toy], (0, 0), (2, 0, style), (3, 0))
    assert warnings_of(obj) == []
    assert_holds_ground(obj)


@pytest.mark.parametrize("style", ["SNEAK", "HYDRATE", "SIT", "LIE", "STAND"])
@pytest.mark.parametrize("toy", ["blocks", "four blocks"])
def test_a_style_that_needs_knees_says_so(toy, style):
    directed(TOYS[toy], (0, 0), (2, 0, style), (3, 0))
    with refused("Waypoint 2 .* needs legs with knees"):
        bpy.ops.surefoot.bake_walk()


@pytest.mark.parametrize("arms_on", ["chest", "pelvis"])
def test_every_operator_works_on_a_toy(arms_on):
    furnish(changed(TOYS["a bone and a foot"], upper_arm={"parent": arms_on}))
    for name in (
        "set_anatomical_limits", "pin_body", "solve_pose", "bake_ik", "bake_reach",
        "bake_three_point", "lock_feet", "bake_crowd", "label_clips", "plan_route", "bake_cycle",
    ):  # fmt: skip
        assert getattr(bpy.ops.surefoot, name)() == {"FINISHED"}, name
