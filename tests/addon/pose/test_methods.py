"""Every method, on the pose that Blender evaluates."""

import bpy
import numpy as np
import pytest
from mathutils import Vector

from support.file_state import refused
from support.playback import play
from support.posing import animate, every_method, mess_up, miss, using
from support.rigs.bodies import creature
from support.rigs.ik_chains import chain, reach_for
from support.scenes.scenery import link
from surefoot.addon.demo.modelling import Part
from surefoot.core.ik.kinematics import Kinematics
from surefoot.core.ik.methods import METHODS
from surefoot.core.ik.settings import SolverSettings

iterative_methods = pytest.mark.parametrize("method", [m for m in METHODS if m != "TWO_BONE"])


def solved(obj, place):
    obj.surefoot.effectors[0].target.location = place
    assert bpy.ops.surefoot.solve_pose() == {"FINISHED"}
    return np.array([bone.matrix for bone in obj.pose.bones])


def twist(bone):
    return abs(np.degrees(bone.matrix_basis.to_quaternion().to_swing_twist("Y")[1]))


@every_method
@pytest.mark.parametrize(
    ("share", "left"),
    [
        ((0, 0, 0), 0),
        ((0, 0, 0.6), 0),
        ((0, 0, 1), 0),
        ((0, 0, -0.5), 0),
        ((2, 0, 0), 1),
        ((0, 0, 3), 2),
    ],
)
def test_a_goal_on_the_root_on_the_line_and_out_of_reach(method, share, left):
    obj, _ = using(method)
    length = len(obj.pose.bones)
    matrices = solved(obj, length * Vector(share))
    assert miss(obj) / length == pytest.approx(left, abs=2e-3)
    assert np.allclose(np.linalg.norm(np.diff(matrices[:, :3, 3], axis=0), axis=1), 1, atol=1e-5)
    assert np.allclose([bone.length for bone in obj.pose.bones], 1, atol=1e-5)


@every_method
@pytest.mark.parametrize("collapsed", [(0,), (2,), (0, 1, 2, 3)])
def test_bones_of_no_length(method, collapsed):
    heights = np.cumsum([0, *(i not in collapsed for i in range(4))]).tolist()
    # Blender deletes a bone whose tail is on its head, so these joints coincide instead.
    obj = creature(
        [
            Part(f"b{i}", f"b{i - 1}", (0, 0, z), (0, 0, z + 1), (0.1, 0.1))
            for i, z in enumerate(heights)
        ]
    )
    bpy.ops.surefoot.add_effector(bone="b4", depth=0)
    obj.surefoot.effectors[0].use_tail = False
    obj.surefoot.solver.method = method
    assert np.isfinite(solved(obj, (1, 0.5, 1.8))).all()
    if len(collapsed) == 1:
        assert (obj.pose.bones["b4"].head - Vector((1, 0.5, 1.8))).length < 5e-3


@every_method
def test_an_orbit_adds_no_twist_and_comes_back_to_the_same_pose(method):
    obj, _ = using(method)
    poses = []
    length = len(obj.pose.bones)
    for angle in np.linspace(0, 4 * np.pi, 65):
        poses.append(solved(obj, length * Vector((0.5 * np.cos(angle), 0.5 * np.sin(angle), 0.6))))
        assert miss(obj) < 1e-3 * length
        # Newton may use a little twist, where that makes for less turning in all.
        assert max(map(twist, obj.pose.bones)) < (5 if method == "NEWTON" else 0.5)
    assert np.abs(poses[-1] - poses[32]).max() < 5e-3 and np.abs(poses[32] - poses[0]).max() < 5e-3


@every_method
@pytest.mark.parametrize("place", [(1, 0.5, 1), (5, 1, 1)])
def test_solving_again_does_not_drift(method, place):
    obj, _ = using(method)
    obj.surefoot.solver.regularizer_weight = 2.0
    first = solved(obj, place)
    assert np.abs([solved(obj, place) - first for _ in range(5)]).max() < 1e-5


@every_method
@pytest.mark.parametrize("side", [(1, 0), (0, -1), (-0.6, 0.8)])
def test_the_middle_joint_faces_the_pole(method, side):
    obj, _ = using(method, 2)
    obj.surefoot.effectors[0].pole = link("Pole")
    obj.surefoot.effectors[0].pole.location = (*(3 * np.array(side)), 0.5)
    knee = solved(obj, (0, 0, 1.5))[1, :3, 3]
    assert miss(obj) < 2e-3 and np.allclose(knee[:2] / np.hypot(*knee[:2]), side, atol=0.03)


@iterative_methods
def test_two_hands_on_one_spine(method):
    obj = creature()
    obj.surefoot.solver.method = method
    for side, x in (("L", 0.3), ("R", -0.2)):
        bpy.ops.surefoot.add_effector(bone=f"hand.{side}", depth=5)
        obj.surefoot.effectors[-1].target.location = (x, -0.72, 1.25)
    bpy.ops.surefoot.solve_pose()
    assert max(miss(obj, 0), miss(obj, 1)) < 2e-3
    assert obj.pose.bones["chest"].rotation_quaternion.angle > 0.01


@iterative_methods
def test_uneven_scale_and_every_rotation_mode(method):
    obj, target = using(method, 8)
    mess_up(obj, np.random.default_rng(3), use_inherit_rotation=False)
    bpy.context.view_layer.update()
    solved(obj, obj.matrix_world @ (0.8 * obj.pose.bones[-1].tail + Vector((0.5, 0, 0))))
    assert miss(obj) < 3e-4


@iterative_methods
def test_the_root_slides(method):
    obj, _ = using(method)
    obj.surefoot.solver.root_translation = (True, False, False)
    root = solved(obj, (7, 0.5, 2))[0, :3, 3]
    assert miss(obj) < 3e-3 and root[0] > 4 and np.abs(root[1:]).max() < 1e-5


def test_fabrik_keeps_to_cones():
    obj, _ = using("FABRIK", 4)
    for bone in obj.pose.bones:
        bone.use_ik_limit_x = bone.use_ik_limit_z = True
        bone.ik_min_x = bone.ik_min_z = -np.radians(30)
        bone.ik_max_x = bone.ik_max_z = np.radians(30)
    ways = np.vstack([(0, 0, 1), solved(obj, (2, 2, -1))[:, :3, 1]])
    bends = np.degrees(np.arccos((ways[1:] * ways[:-1]).sum(axis=1)))
    assert bends.max() < 31 and bends.min() > 27
    solved(obj, (1.2, 1.2, 3.3))
    assert miss(obj) < 4e-3


def test_the_pseudoinverse_returns_spare_joints_toward_the_input_pose():
    problem = reach_for(chain(5), [(0.3, 0.7, 0.2)])
    start = np.full((1, 15), 0.5)
    loose, kept = (
        METHODS["PSEUDOINVERSE"].descend(problem, SolverSettings(pose_pull=pull), start)
        for pull in (0, 0.5)
    )
    assert max(Kinematics(problem, each.q).misses[0, 0] for each in (loose, kept)) < 1e-3
    assert np.linalg.norm(kept.q) < 0.9 * np.linalg.norm(loose.q)


def test_softness_takes_the_snap_out_of_a_straightening_knee():
    obj, _ = using("TWO_BONE")
    snaps = []
    for softness in (0, 0.05):
        obj.surefoot.solver.softness = softness
        knees = [np.hypot(*solved(obj, (0, 0, z))[1, :2, 3]) for z in np.arange(1.7, 2.3, 0.02)]
        snaps.append(np.abs(np.diff(knees, 2)).max())
    assert snaps[1] < 0.1 * snaps[0] and 1.99 < obj.pose.bones[1].tail.z < 2


def test_two_bone_bends_a_hinge_the_way_that_its_limits_allow():
    obj, _ = using("TWO_BONE")
    knee = obj.pose.bones[1]
    knee.rotation_mode = "XYZ"
    knee.lock_ik_x = True
    knee.lock_ik_y = True
    knee.use_ik_limit_z = True
    knee.ik_min_z = -2.5
    knee.ik_max_z = 0
    solved(obj, (0, 1, 1))
    assert miss(obj) < 1e-5 and np.allclose(knee.rotation_euler, (0, 0, -np.pi / 2), atol=1e-5)


@every_method
def test_a_bake_follows_the_target_without_jumps(method):
    obj, target = using(method, 2 if method == "TWO_BONE" else 4)
    obj.location.z = 1.7 * (method == "TWO_BONE")
    animate(target)
    bpy.ops.surefoot.bake_ik()
    played = play(obj, [bone.name for bone in obj.pose.bones])
    assert np.abs(np.diff(played[..., :3, :3], axis=0)).max() < 0.25
    for frame in range(1, 41):
        bpy.context.scene.frame_set(frame)
        assert miss(obj) < 4e-3


def test_add_pole_puts_it_where_the_knee_points_and_needs_a_middle_joint():
    obj, _ = using("NEWTON", 2)
    before = solved(obj, (1, 0, 1))
    bpy.ops.surefoot.add_pole()
    assert np.abs(solved(obj, (1, 0, 1)) - before).max() < 1e-3
    obj.surefoot.effectors[0].depth = 1
    with refused("no middle joint"):
        bpy.ops.surefoot.add_pole()


def test_a_bone_posed_by_hand_or_a_changed_weight_starts_from_the_present_pose():
    obj, target = using("NEWTON")
    first = solved(obj, (1, 0, 2))
    obj.surefoot.solver.regularizer_weight = 1e5
    assert np.abs(solved(obj, (1, 0.1, 2)) - first).max() < 0.01
    obj.pose.bones[2].rotation_quaternion = (1, 0, 0, 0)
    solved(obj, (1, 0.1, 2))
    assert obj.pose.bones[2].rotation_quaternion.angle < 0.01


@pytest.mark.parametrize(
    "record", ["", "[]", "{", '{"format": 1, "bones": ["b0"], "values": "AA"}']
)
def test_a_damaged_record_of_the_last_solve_is_ignored(record):
    obj, _ = using("NEWTON")
    obj.surefoot.solver.last_solve = record
    solved(obj, (1, 0, 2))
    assert miss(obj) < 1e-3


@iterative_methods
def test_a_goal_to_one_side_keeps_a_straight_chain_in_that_plane(method):
    obj, _ = using(method, 4)
    heads = solved(obj, len(obj.pose.bones) * Vector((0.25, 0, 0.75)))[:, :3, 3]
    assert np.abs(heads[:, 1]).max() < 0.02
    assert miss(obj) < 4e-3
