"""Every bake measures itself, as the pose that Blender evaluates would show."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import play
from support.rigs.bodies import BODIES
from support.rigs.control_rigs import hand_made
from support.scenes.scenery import TERRAINS, floor, ground, stepped
from support.walking import bake, ready, warnings_of
from surefoot.addon.actions.checks import check_of
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.walk.requests import ask_walk
from surefoot.core.bake import plan_route
from surefoot.core.check.causes import Circumstances
from surefoot.core.check.verdict import judge
from surefoot.core.ground.placed import PlacedGround
from surefoot.core.ground.surfaces import LevelFloor
from surefoot.core.maths.arrays import scaling
from surefoot.core.progress import finish
from surefoot.core.solve.solver import Solver


@pytest.mark.parametrize("body", BODIES)
def test_a_good_walk_has_small_figures_and_no_warning(body):
    ground(TERRAINS["hills"])
    obj = ready(BODIES[body])
    assert not warnings_of(obj)
    figures = check_of(obj).figures
    assert figures["slide"] < 0.005 and figures["sink"] < 0.01 and figures["flip"] == 0
    with refused("has no faults"):
        bpy.ops.surefoot.jump_to_fault()


@pytest.mark.parametrize("operator", ["bake_cycle", "lock_feet"])
def test_other_bakes_have_figures_too(operator):
    obj = ready()
    bake(obj)
    getattr(bpy.ops.surefoot, operator)()
    assert check_of(obj).figures["slide"] < 0.005 and not check_of(obj).faults


@pytest.mark.parametrize(("weight", "most"), [(0, 0), (0.05, 0.01), (1, 0.085)])
def test_a_mood_is_allowed_only_the_crouch_that_it_asks_for(weight, most, monkeypatch):
    floor()
    allowed = []

    def watched(rig, plan, readings, asked):
        allowed.append(asked.crouch)
        return judge(rig, plan, readings, asked)

    monkeypatch.setattr("surefoot.core.bake.judge", watched)
    obj = ready()
    obj.surefoot.walk.moods.stealthy = weight
    assert not warnings_of(obj)
    assert most / 2 <= allowed[-1] <= most


def test_a_long_stride_is_blamed_and_the_button_goes_to_its_frame():
    ground(TERRAINS["hills"])
    bpy.context.scene.frame_start = 101
    obj = ready(length=12, stride=5.0)
    warning = warnings_of(obj)[0]
    frame, message = check_of(obj).faults[0]
    assert message == warning and frame > 101
    assert '"thigh.' in warning and f"frame {frame}" in warning and "Lower Stride" in warning
    bpy.ops.surefoot.jump_to_fault(index=0)
    assert bpy.context.scene.frame_current == frame
    with refused("no fault number 9"):
        bpy.ops.surefoot.jump_to_fault(index=9)


def test_high_steps_are_blamed_on_the_ground_and_not_on_the_stride():
    stepped([2, 2.3, 2.6], [0.5] * 3)
    obj = ready(DOG, speed=0.6)
    warnings = warnings_of(obj)
    assert warnings and all("ground" in each and "Stride" not in each for each in warnings)


def test_a_rig_whose_constraints_fail_is_measured_as_blender_plays_it():
    floor()
    obj = hand_made("root")
    obj.pose.bones["shin.L"].constraints[0].influence = 0.7
    obj.pose.bones["shin.R"].ik_stretch = obj.pose.bones["thigh.R"].ik_stretch = 0.5
    ready(obj=obj)
    warnings = warnings_of(obj)
    chain = play(obj, ["thigh.R", "shin.R", "foot.R"])[..., :3, 3]
    lengths = np.linalg.norm(np.diff(chain, axis=1), axis=-1)
    assert check_of(obj).figures["stretch"] >= np.ptp(lengths, axis=0).max() / 0.93 / 2 > 0.01
    assert any("constraint" in each for each in warnings)


def test_a_knee_that_its_pole_turns_back_counts_as_flipped():
    obj = ready(obj=hand_made("root"))
    for leg in obj.surefoot.legs:
        leg.knee = "BACKWARD"  # which the rig's IK takes no notice of
    warnings = warnings_of(obj)
    assert check_of(obj).figures["flip"] > 50 and "the wrong way" in warnings[0]


@pytest.mark.parametrize(("kind", "height", "depth"), [("sink", 0.05, 0.05), ("buried", 0.6, 0.13)])
def test_what_is_under_the_ground_is_measured(kind, height, depth):
    """The walk is planned for one floor, and checked against a higher one. Knees dip to 0.47."""
    request = finish(ask_walk(ready())).request
    rig = request.rig
    plan = finish(plan_route(request)).plan
    plan = replace(plan, ground=PlacedGround.still(LevelFloor(height), plan.times))
    posed = finish(Solver(rig, request.skeleton).pose(plan, scaling(1 / rig.size)[None]))
    verdict = judge(rig, plan, posed.readings, Circumstances())
    assert verdict.figures[kind] == pytest.approx(depth, abs=0.005 if kind == "sink" else 0.02)
    assert kind in [fault.kind for fault in verdict.faults]
