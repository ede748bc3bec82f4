"""The sidebar's weights, and the bones' own IK settings, govern what is baked."""

import bpy
import numpy as np
import pytest

from support.angles import bend
from support.performing import with_buttons
from support.playback import joints, play
from support.rigs.bodies import BODIES, LEFT_LEG
from support.scenes.scenery import TERRAINS, floor, ground, stepped
from support.walking import assert_holds_ground, bake, ready, warnings_of
from support.waypoints import directed
from surefoot.core.ik.settings import WEIGHTS, SolverSettings

STEADY = slice(40, -40)  # frames, past the start and before the stop


def knee_of(obj, **weights):
    """Degrees in each frame of a new bake."""
    for name, value in weights.items():
        setattr(obj.surefoot.solver, f"{name}_weight", value)
    bake(obj)
    return bend(joints(obj, LEFT_LEG[:3]))[STEADY]


def jolt(values):
    return np.sqrt(np.mean(np.diff(values, 2, axis=0) ** 2))


def delay(values, reference):
    """In frames, by least squares."""
    rate = np.gradient(reference)
    return -np.dot(values - reference, rate) / np.dot(rate, rate)


def limit_knees(obj, degrees, name="shin"):
    for side in "LR":
        shin = obj.pose.bones[f"{name}.{side}"]
        shin.use_ik_limit_x = True
        shin.ik_min_x = -np.radians(degrees)
        shin.ik_max_x = np.radians(degrees)


def turns_from_rest(obj, name):
    """A bone's Euler angles in degrees, (frames, 3), from the pose that Blender evaluates."""
    bone = obj.data.bones[name]
    rest = np.array(bone.parent.matrix_local.inverted() @ bone.matrix_local)
    above, own = play(obj, [bone.parent.name, name]).swapaxes(0, 1)
    local = np.linalg.inv(above @ rest) @ own
    x = np.arctan2(local[:, 2, 1], local[:, 2, 2])
    z = np.arctan2(local[:, 1, 0], local[:, 0, 0])
    return np.degrees(np.c_[x, -np.arcsin(local[:, 2, 0]), z])


def test_the_regularizer_keeps_the_legs_nearer_to_their_pose():
    floor()
    obj = ready(length=6)
    usual = knee_of(obj)
    held = knee_of(obj, regularizer=1)
    assert held.max() < usual.max() - 15
    assert_holds_ground(obj)


def test_the_limiter_keeps_a_knee_from_locking_straight():
    floor()
    obj = ready(length=6)
    usual = knee_of(obj)
    assert knee_of(obj, limiter=10).min() > usual.min() + 8
    assert_holds_ground(obj)


def test_joint_inertia_smooths_the_knees_without_lag():
    floor()
    obj = ready(length=6)
    usual = knee_of(obj)
    smooth = knee_of(obj, inertia=10)
    assert jolt(smooth) < 0.85 * jolt(usual)
    assert abs(delay(smooth, usual)) < 0.1
    assert_holds_ground(obj)


def test_effector_inertia_smooths_the_feet_without_lag():
    obj = ready(length=6)
    bake(obj)
    usual = joints(obj, ["foot.L"])[STEADY, 0]
    obj.surefoot.solver.effector_inertia_weight = 10
    bake(obj)
    smooth = joints(obj, ["foot.L"])[STEADY, 0]
    assert jolt(smooth) < 0.9 * jolt(usual)
    assert abs(delay(smooth[:, 0], usual[:, 0])) < 0.1


def test_a_weight_that_pulls_the_feet_off_their_holds_is_blamed():
    obj = ready(length=6)
    obj.surefoot.solver.regularizer_weight = 100
    assert any("Regularizer" in each for each in warnings_of(obj))


@pytest.mark.parametrize("controller", ["GAIT", "REACTIVE", "NEURAL", "CLIP"])
@pytest.mark.parametrize(("name", "weight"), list(zip(WEIGHTS, (1, 10, 10, 1), strict=True)))
def test_each_weight_changes_each_controllers_walk(controller, name, weight, dog_model):
    obj = ready(BODIES["dog"], length=3, model_path=dog_model)
    limit_knees(obj, 40, "forearm")  # or the limiter would have no limit to ease
    if controller == "CLIP":
        bpy.ops.surefoot.bake_cycle()
        obj.surefoot.walk.source_action = obj.animation_data.action
    else:
        obj.surefoot.walk.controller = controller
    bake(obj)
    usual = joints(obj, ["shin.L", "hock.L", "forearm.L"])

    setattr(obj.surefoot.solver, name, weight)
    bake(obj)
    assert np.abs(joints(obj, ["shin.L", "hock.L", "forearm.L"]) - usual).max() > 0.002


@pytest.mark.parametrize("terrain", ["flat", "hills"])
@pytest.mark.parametrize("controller", ["GAIT", "REACTIVE"])
def test_a_stiff_knee_keeps_its_limit_and_the_feet_still_hold(terrain, controller):
    ground(TERRAINS[terrain])
    obj = ready(length=6, controller=controller)
    bake(obj)
    assert np.abs(turns_from_rest(obj, "shin.L")[:, 0]).max() > 55

    limit_knees(obj, 35)
    assert warnings_of(obj) == []
    assert 30 < np.abs(turns_from_rest(obj, "shin.L")[:, 0]).max() < 36
    assert_holds_ground(obj)


def test_a_stiff_leg_that_swings_out_uphill_clears_the_slope():
    ground(lambda x, y: 0.25 * y)
    obj = ready(length=4)
    limit_knees(obj, 35)
    assert warnings_of(obj) == []
    assert_holds_ground(obj)


def test_a_knee_that_is_too_stiff_for_the_ground_is_blamed():
    stepped(2 + 0.3 * np.arange(5), [0.15] * 5)
    obj = ready(length=6)
    limit_knees(obj, 20)
    warnings = warnings_of(obj)
    assert np.abs(turns_from_rest(obj, "shin.L")[:, 0]).max() < 21
    assert any("IK locks or limits" in each for each in warnings)


def test_a_locked_axis_does_not_turn():
    floor()
    obj = ready(BODIES["dog"], length=3)
    bake(obj)
    assert np.ptp(turns_from_rest(obj, "hock.L")[:, 0]) > 15

    for side in "LR":
        obj.pose.bones[f"hock.{side}"].lock_ik_x = True
    bake(obj)
    assert np.abs(turns_from_rest(obj, "hock.L")[:, 0]).max() < 1
    assert_holds_ground(obj)


def test_a_stiff_joint_leaves_more_of_the_bending_to_the_others():
    floor()
    obj = ready(BODIES["dog"], length=3)
    bake(obj)
    usual = np.ptp(turns_from_rest(obj, "hock.L")[:, 0])

    obj.pose.bones["hock.L"].ik_stiffness_x = 0.9
    bake(obj)
    assert np.ptp(turns_from_rest(obj, "hock.L")[:, 0]) < 0.7 * usual
    assert_holds_ground(obj)


@pytest.mark.parametrize("body, style", [("person", "SIT"), ("dog", "SIT"), ("dog", "LIE")])
def test_anatomical_limits_hold_through_a_posture(body, style):
    floor()
    obj = directed(BODIES[body], (0, 0), (2, 0, style, 1), (4, 0))
    bpy.ops.surefoot.set_anatomical_limits()
    assert warnings_of(obj) == []
    shin = obj.pose.bones["shin.L"]
    angles = turns_from_rest(obj, "shin.L")[:, 0]
    assert np.degrees(shin.ik_min_x) - 1 < angles.min()
    assert angles.max() < np.degrees(shin.ik_max_x) + 1
    assert_holds_ground(obj)


def test_a_posture_and_a_reach_use_the_weights():
    dog = directed(BODIES["dog"], (0, 0), (2, 0, "EAT", 1))
    lowest = []
    for weight in (0.001, 1):
        dog.surefoot.solver.regularizer_weight = weight
        bake(dog)
        lowest.append(joints(dog, ["muzzle"])[..., 2].min())
    assert lowest[1] > lowest[0] + 0.03

    person = ready()
    with_buttons(person, [(0.2, -0.55, 0.5)])
    lowest = []
    for weight in (0.001, 1):
        person.surefoot.solver.regularizer_weight = weight
        bpy.ops.surefoot.bake_reach()
        lowest.append(joints(person, ["head"])[..., 2].min())
    assert lowest[1] > lowest[0] + 0.03


@pytest.mark.parametrize("name", WEIGHTS)
def test_a_slider_spans_the_useful_weights_and_stores_only_the_weight(name):
    solver = ready().surefoot.solver
    sliders = bpy.context.scene.surefoot_sliders
    default = getattr(SolverSettings, name)
    assert getattr(solver, name) == pytest.approx(default)
    assert 0.15 < getattr(sliders, name) < 0.5 or not default

    weights = []
    for position in (0, 0.25, 0.5, 0.75, 1):
        setattr(sliders, name, position)
        assert getattr(sliders, name) == pytest.approx(position, abs=1e-5)
        weights.append(getattr(solver, name))
    assert weights[0] == 0 and weights[-1] >= 1
    assert weights[2] / weights[1] == pytest.approx(weights[4] / weights[3], rel=1e-4)
    assert not sliders.keys()
