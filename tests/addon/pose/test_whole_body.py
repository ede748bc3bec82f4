"""Newton's further objectives, joint types, anatomical limits and pins."""

import bpy
import numpy as np
import pytest
from mathutils import Vector

from support.file_state import refused
from support.posing import arm, head_of, miss
from support.rigs.bodies import BODIES, creature, with_any_rolls
from support.scenes.scenery import ground, link
from surefoot.addon.demo.modelling import Part
from surefoot.addon.pose.joints import joint_type
from surefoot.addon.rig.skin import skin_positions


def targets(obj):
    return {effector.bone: effector.target for effector in obj.surefoot.effectors}


def pinned(parts=BODIES["person"], obj=None):
    obj = obj or creature(parts)
    assert bpy.ops.surefoot.pin_body() == {"FINISHED"}
    return obj


def let_go(obj, *names):
    for effector in obj.surefoot.effectors:
        effector.weight *= effector.bone not in names


def drag(target, by, steps=8):
    for _ in range(steps):
        target.location += Vector(by) / steps
        bpy.context.view_layer.update()


@pytest.mark.parametrize("mirrored", [False, True])
def test_orientation_turns_the_bone_with_its_target(mirrored):
    obj, target = arm()
    obj.scale.x = -1 if mirrored else 1
    obj.surefoot.effectors[0].orientation_weight = 1
    target.location = (1, 1, 2)
    target.rotation_euler = (0.4, 0.9, 1.3)
    target.scale = (3, 2, 1)
    bpy.ops.surefoot.solve_pose()
    axes = np.array(obj.matrix_world @ obj.pose.bones[-1].matrix)[:3, :2]
    assert miss(obj) < 4e-3
    assert np.allclose(axes, np.array(target.rotation_euler.to_matrix())[:, :2], atol=5e-3)


def test_look_at_aims_an_axis_and_ignores_the_distance():
    obj, target = arm(depth=2)
    effector = obj.surefoot.effectors[0]
    effector.weight = 0
    effector.look_weight = 1
    effector.normal_axis = "NEGATIVE_Z"
    target.location = (6, 9, 1)
    bpy.ops.surefoot.solve_pose()
    bone = obj.pose.bones[-1]
    assert (-bone.z_axis).angle(target.location - bone.tail) < 0.01


@pytest.mark.parametrize("floor", [None, "slope"])
def test_above_ground_keeps_the_skin_out(floor):
    obj = pinned()
    height = (lambda x, y: 0.3 * np.maximum(-y - 0.3, 0)) if floor else (lambda x, y: 0 * x)
    if floor:
        ground(height, width=3)
    depths = []
    solver = obj.surefoot.solver
    drag(targets(obj)["pelvis"], (0, 0, -0.5))
    drag(targets(obj)["hand.R"], (0.3, 0, -0.7))
    drag(targets(obj)["hand.L"], (-0.5, -0.6, -1.55))
    for weight in (0, 1):
        solver.ground_weight = weight
        drag(targets(obj)["hand.L"], (0, 0, -0.01), 2)
        x, y, z = skin_positions(obj).T
        depths.append((height(x, y) - z).max())
    assert depths[0] > 0.1 and depths[1] < 0.02


def test_balance_moves_the_weight_over_the_foot_that_is_left():
    obj = pinned()
    let_go(obj, "hand.L", "hand.R", "head", "pelvis")
    drag(targets(obj)["foot.R"], (0, -0.1, 0.3))
    before = head_of(obj, "chest")[0]
    obj.surefoot.solver.balance_weight = 1
    drag(targets(obj)["foot.R"], (0, 0, 0.01), 2)
    assert abs(before) < 0.02 and 0.06 < head_of(obj, "chest")[0] < 0.3
    assert np.allclose(head_of(obj, "foot.L"), (0.09, 0.01, 0.09), atol=1e-3)


def test_balance_needs_legs():
    obj, _ = arm()
    obj.surefoot.solver.balance_weight = 1
    with refused("Press Set Up Rig"):
        bpy.ops.surefoot.solve_pose()


@pytest.mark.parametrize(
    ("kind", "freedoms"),
    [
        ("HINGE", 1),
        ("PIVOT", 1),
        ("SADDLE", 2),
        ("CONDYLOID", 2),
        ("PLANE", 2),
        ("BALL", 3),
        ("FREE", 3),
    ],
)
def test_joint_types(kind, freedoms):
    obj, target = arm(depth=1)
    bone = obj.pose.bones[-1]
    bpy.ops.surefoot.set_joint_type(type="SADDLE", bone=bone.name)
    bpy.ops.surefoot.set_joint_type(type=kind, bone=bone.name)
    assert joint_type(obj, bone.name) == kind
    assert 3 - (bone.lock_ik_x + bone.lock_ik_y + bone.lock_ik_z) == freedoms
    target.location = (1, -1, 3)
    bpy.ops.surefoot.solve_pose()
    reached = {
        "HINGE": 90,
        "PIVOT": 0,
        "SADDLE": 48,
        "CONDYLOID": 48,
        "PLANE": 14,
        "BALL": 90,
        "FREE": 90,
    }
    assert np.degrees(bone.vector.angle((0, 0, 1))) == pytest.approx(reached[kind], abs=1)


def test_a_hinge_folds_the_way_that_it_is_bent():
    obj = creature(BODIES["dog"])
    for name, ahead in (("shin.L", 1), ("hock.L", -1)):
        bpy.ops.surefoot.set_joint_type(type="HINGE", bone=name)
        bpy.ops.surefoot.add_effector(bone=name, depth=1)
        effector = obj.surefoot.effectors[0]
        bone = obj.pose.bones[name]
        effector.target.location = bone.head + Vector((0, -ahead, 0))
        bpy.ops.surefoot.solve_pose()
        assert bone.vector.angle(bone.parent.vector) < 0.02  # straight, and no further
        bpy.ops.surefoot.remove_effector()


@pytest.mark.parametrize("seed", [None, 1, 2])
@pytest.mark.parametrize("turned", [False, True])
def test_knees_and_elbows_bend_only_their_own_way_whatever_the_rolls(seed, turned):
    obj = creature() if seed is None else with_any_rolls(creature(), seed)
    if turned:
        obj.rotation_euler.z = np.pi
        obj.scale = (-1, 1, 1)
    obj = pinned(obj=obj)
    ahead = 1 if turned else -1
    assert joint_type(obj, "shin.L") == joint_type(obj, "forearm.R") == "HINGE"
    let_go(obj, "hand.R")
    drag(targets(obj)["pelvis"], (0, 0, -0.35))
    drag(targets(obj)["hand.L"], (-0.4, 0.25 * ahead, -0.5))
    for side in "LR":
        hip, knee, ankle = (head_of(obj, f"{name}.{side}") for name in ("thigh", "shin", "foot"))
        assert ahead * (knee - (hip + ankle) / 2)[1] > 0.25 and abs(knee[0] - hip[0]) < 0.1
    shoulder, elbow, wrist = (head_of(obj, f"{n}.L") for n in ("upper_arm", "forearm", "hand"))
    assert ahead * (elbow - (shoulder + wrist) / 2)[1] < 0.02
    assert np.allclose(wrist, targets(obj)["hand.L"].location, atol=2e-3)


@pytest.mark.parametrize("name", BODIES)
def test_pinning_moves_nothing_and_the_feet_stay_as_the_hips_are_dragged(name):
    obj = creature(BODIES[name])
    before = skin_positions(obj)
    pinned(obj=obj)
    bpy.ops.surefoot.solve_pose()
    assert np.abs(skin_positions(obj) - before).max() < 1e-4
    let_go(obj, "hand.L", "hand.R")
    hips = targets(obj)[obj.surefoot.body]
    low = before[:, 2] < 0.01
    drag(hips, (0.03, 0.03, -0.07))
    assert np.allclose(head_of(obj, obj.surefoot.body), hips.location, atol=0.01)
    assert low.any() and np.abs(skin_positions(obj) - before)[low].max() < 0.012
    drag(hips, (-0.03, -0.03, 0.07))
    assert np.abs(skin_positions(obj) - before).max() < 1e-3
    assert "head" in targets(obj)


def test_pinning_keeps_a_pose_that_is_sheared_or_beyond_the_limits():
    obj = creature()
    obj.pose.bones["thigh.L"].scale = (1.1, 0.9, 1.2)
    obj.pose.bones["foot.L"].rotation_quaternion = (1, 0.1, 0.2, 0.1)
    obj.pose.bones["head"].rotation_quaternion.x = 0.7
    before = skin_positions(obj)
    pinned(obj=obj)
    bpy.ops.surefoot.solve_pose()
    assert np.abs(skin_positions(obj) - before).max() < 1e-4


@pytest.mark.parametrize(
    "extra",
    [
        [Part("crown", "head", (0, 0, 1.8), (0, 0, 1.65), (0.1, 0.1))],
        [
            Part(
                f"hair{i}",
                f"hair{i - 1}" if i else "head",
                (0, y, 1.7),
                (0, y + 0.1, 1.7),
                (0.02, 0.02),
            )
            for i, y in enumerate((0.1, 0.2, 0.3))
        ],
    ],
)
def test_the_head_is_not_a_bone_on_the_crown_or_a_ponytail(extra):
    assert "head" in targets(pinned([*BODIES["person"], *extra]))


def test_a_far_hand_takes_the_whole_body_but_not_the_feet():
    obj = pinned()
    let_go(obj, "hand.R")
    feet = head_of(obj, "foot.L"), head_of(obj, "foot.R")
    drag(targets(obj)["hand.L"], (-0.4, -0.75, -0.3))
    assert np.allclose(head_of(obj, "hand.L"), targets(obj)["hand.L"].location, atol=5e-3)
    assert head_of(obj, "neck")[1] < -0.1
    drag(targets(obj)["hand.L"], (0, -1, 0))
    assert np.allclose((head_of(obj, "foot.L"), head_of(obj, "foot.R")), feet, atol=0.01)


def test_an_arm_goes_up_in_front_and_down_at_the_side_without_a_jump():
    obj = pinned()
    hand = targets(obj)["hand.L"]
    shoulder = Vector((0.2, 0, 1.43))
    elbows = []
    stops = [(1, 0, 0), (0.2, -0.1, -1), (0, -1, 0), (0.1, -0.15, 1), (1, -0.1, 0), (0.2, 0, -1)]
    for start, end in zip(stops, stops[1:], strict=False):
        for share in np.linspace(0, 1, 20):
            hand.location = shoulder + 0.45 * Vector(start).lerp(end, share).normalized()
            elbows.append(head_of(obj, "forearm.L"))
            assert np.allclose(head_of(obj, "hand.L"), hand.location, atol=2e-3)
    assert np.linalg.norm(np.diff(elbows, axis=0), axis=1).max() < 0.06


def test_pinning_again_keeps_targets_and_the_users_limits_and_replaces_lost_ones():
    obj = creature()
    obj.pose.bones["shin.L"].use_ik_limit_x = True
    obj.pose.bones["shin.L"].ik_max_x = 0.25
    kept = targets(pinned(obj=obj))
    bpy.data.objects.remove(kept.pop("hand.L"))
    again = targets(pinned(obj=obj))
    assert len(obj.surefoot.effectors) == 6 and again.pop("hand.L") and again == kept
    assert obj.pose.bones["shin.L"].ik_max_x == 0.25
    bpy.ops.surefoot.set_anatomical_limits()
    assert obj.pose.bones["shin.L"].ik_max_x != 0.25


def test_a_rig_with_constraints_is_not_pinned_and_keeps_its_chains_settings():
    obj = creature()
    constraint = obj.pose.bones["shin.L"].constraints.new("IK")
    constraint.target = link("Goal")
    constraint.chain_count = 2
    constraint.target.location = obj.pose.bones["shin.L"].tail
    with refused('"thigh.L" is moved by a constraint'):
        bpy.ops.surefoot.pin_body()
    bpy.ops.surefoot.set_anatomical_limits()
    assert (joint_type(obj, "shin.L"), joint_type(obj, "shin.R")) == ("FREE", "HINGE")
