import bpy
import numpy as np
import pytest
from mathutils import Vector

from support.file_state import refused
from support.playback import frames, keys, play
from support.posing import MODES, SCALE_MODES, animate, arm, mess_up, miss
from support.rigs.bodies import creature
from support.scenes.scenery import link
from surefoot.addon.blender import compat
from surefoot.addon.blender.armature import Armature
from surefoot.addon.pose.solving import solve_current_pose


@pytest.mark.parametrize("inherit_scale", SCALE_MODES)
@pytest.mark.parametrize(
    ("inherit_rotation", "local"), [(True, True), (False, True), (True, False), (False, False)]
)
def test_kinematics_match_blender_and_the_solve_lands(inherit_scale, inherit_rotation, local):
    obj, target = arm(8)
    random = np.random.default_rng(3)
    mess_up(
        obj,
        random,
        inherit_scale=inherit_scale,
        use_inherit_rotation=inherit_rotation,
        use_local_location=local,
    )
    armature = Armature(obj)
    assert np.allclose(
        armature.skeleton.matrices(armature.pose(armature.rows())), armature.matrices(), atol=1e-4
    )
    target.location = obj.matrix_world @ (0.8 * obj.pose.bones[-1].tail + Vector((0.5, 0, 0)))
    bpy.ops.surefoot.solve_pose()
    assert miss(obj) < 1e-4
    assert obj.surefoot.solver.error == pytest.approx(miss(obj), abs=1e-6)
    assert obj.surefoot.solver.iterations > 0
    assert [bone.rotation_mode for bone in obj.pose.bones] == list(MODES)


def test_effectors_come_from_the_selection_with_targets_at_the_tails():
    obj = creature()
    bpy.ops.object.mode_set(mode="POSE")
    for bone in obj.pose.bones:
        compat.select(bone, bone.name.startswith("hand"))
    bpy.ops.surefoot.add_effector(depth=3)
    assert [(e.bone, e.depth) for e in obj.surefoot.effectors] == [("hand.L", 3), ("hand.R", 3)]
    assert miss(obj, 0) < 1e-6 and miss(obj, 1) < 1e-6


def test_the_target_of_a_tiny_bone_can_be_seen():
    obj = creature()
    bpy.ops.object.mode_set(mode="EDIT")
    obj.data.edit_bones["hand.L"].length = 0.004
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.surefoot.add_effector(bone="hand.L")
    assert obj.surefoot.effectors[0].target.empty_display_size > 0.05


def test_two_hands_share_the_spine_and_other_bones_stay():
    obj = creature()
    for side in "LR":
        bpy.ops.surefoot.add_effector(bone=f"hand.{side}", depth=5)
    for effector, x in zip(obj.surefoot.effectors, (0.25, -0.25), strict=True):
        effector.target.location = (x, -0.75, 1.2)
    bpy.ops.surefoot.solve_pose()
    assert max(miss(obj, 0), miss(obj, 1)) < 1e-3
    moved = {b.name.split(".")[0] for b in obj.pose.bones if b.rotation_quaternion.angle > 1e-6}
    assert moved == {"hand", "forearm", "upper_arm", "chest", "spine"}


def test_the_solve_works_with_the_target_active():
    obj, target = arm()
    target.location = (1, 1, 2)
    bpy.context.view_layer.objects.active = target
    bpy.ops.surefoot.solve_pose()
    assert miss(obj) < 1e-3


def test_locks_and_limits_hold():
    obj, target = arm()
    for bone in obj.pose.bones:
        bone.rotation_mode = "XYZ"
        bone.lock_ik_y = True
        bone.lock_ik_z = True
        bone.use_ik_limit_x = True
        bone.ik_min_x = -0.1
        bone.ik_max_x = 0.4
    obj.pose.bones[1].rotation_euler = (1.0, 0, 0.2)
    target.location = (0, -2, 0)
    bpy.ops.surefoot.solve_pose()
    angles = np.array([bone.rotation_euler for bone in obj.pose.bones])
    assert np.allclose(angles[:, 1:], [(0, 0), (0, 0.2), (0, 0), (0, 0)], atol=1e-6)
    assert np.allclose(angles[:, 0], 0.4, atol=1e-5)


def test_a_stiff_bone_turns_less_and_a_strong_regularizer_holds_the_pose():
    def solved(stiffness, regularizer):
        bpy.ops.wm.read_homefile(use_empty=True)
        obj, target = arm()
        bone = obj.pose.bones[1]
        bone.ik_stiffness_x = bone.ik_stiffness_z = stiffness
        target.location = (1.5, 1, 3)
        obj.surefoot.solver.regularizer_weight = regularizer
        bpy.ops.surefoot.solve_pose()
        return bone.rotation_quaternion.angle, miss(obj)

    plain = solved(0, 0.001)
    stiff = solved(0.95, 0.001)
    held = solved(0, 1000)
    assert stiff[0] < 0.3 * plain[0] and stiff[1] < 4e-3 and held[1] > 1


def test_normal_aims_the_chosen_axis():
    obj, target = arm()
    effector = obj.surefoot.effectors[0]
    effector.normal_weight = 1
    effector.normal_axis = "Z"
    target.location = (1, 1, 2)
    target.rotation_euler = (0.4, 0.9, 0)
    bpy.ops.surefoot.solve_pose()
    assert miss(obj) < 4e-3
    assert obj.pose.bones[-1].z_axis.angle(target.matrix_world.col[2].xyz) < 0.01


def test_the_root_slides_only_along_the_chosen_world_axes():
    obj, target = arm()
    obj.rotation_euler.z = 1.0
    target.location = (9, 0.5, 3)
    obj.surefoot.solver.root_translation = (True, False, False)
    bpy.ops.surefoot.solve_pose()
    head = obj.matrix_world @ obj.pose.bones[0].head
    assert miss(obj) < 4e-3 and head.x > 4 and head.yz.length < 1e-5


def test_an_unreachable_target_is_reported_and_reached_for():
    obj, target = arm()
    target.location = (10, 0, 0)
    assert bpy.ops.surefoot.solve_pose() == {"FINISHED"}
    assert obj.surefoot.solver.error == pytest.approx(6, abs=1e-3)
    assert "out of reach by 6" in solve_current_pose(obj)[0]


@pytest.mark.parametrize("auto", [True, False])
def test_auto_keying(auto):
    obj, target = arm(depth=2)
    target.location = (1, 0, 3)
    bpy.context.scene.frame_set(7)
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = auto
    bpy.ops.surefoot.solve_pose()
    assert bool(obj.animation_data) == auto
    if auto:
        assert len(keys(obj)) == 8 and {k[0][0] for k in keys(obj).values()} == {7}


def test_undo_and_redo():
    obj, target = arm()
    target.location = (1, 0, 3)
    bpy.ops.ed.undo_push()
    bpy.ops.surefoot.solve_pose("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    assert miss(bpy.data.objects["Rig"]) == pytest.approx(2**0.5)
    bpy.ops.ed.redo()
    assert miss(bpy.data.objects["Rig"]) < 4e-3


def test_bake_ik_follows_the_target_on_top_of_the_users_action():
    obj, target = arm(depth=3)
    animate(target)
    for frame, x in ((1, 0), (40, 0.5), (60, 0)):
        for bone in obj.pose.bones[:2]:
            bone.rotation_quaternion.x = x / 4
            bone.keyframe_insert("rotation_quaternion", frame=frame)
    own = obj.animation_data.action
    before = keys(obj)
    bpy.context.scene.frame_set(5)
    bpy.ops.surefoot.bake_ik()
    first = keys(obj)
    assert bpy.context.scene.frame_current == 5 and keys(obj, own) == before and own.users > 0
    assert (
        first['pose.bones["b0"].rotation_quaternion', 1]
        == before['pose.bones["b0"].rotation_quaternion', 1]
    )
    assert first['pose.bones["b1"].rotation_quaternion', 1][-1] == (60, 0)
    for frame in range(1, 41):
        bpy.context.scene.frame_set(frame)
        assert miss(obj) < 3e-3
    count = len(bpy.data.actions)
    bpy.ops.surefoot.bake_ik()
    assert keys(obj) == first and len(bpy.data.actions) == count


@pytest.mark.parametrize("mover", ["parent", "constraint", "driver", "delta"])
def test_bake_ik_follows_a_target_however_it_is_moved(mover):
    obj, target = arm()
    leader = link("Leader")
    animate(leader)
    target.location = (0, 0, 0)
    obj.parent = link("Platform")
    for frame in (1, 40):
        obj.parent.rotation_euler.z = frame / 20
        obj.parent.keyframe_insert("rotation_euler", frame=frame)
    if mover == "parent":
        target.parent = leader
        target.delta_location.x = 0.2
    elif mover == "constraint":
        target.constraints.new("COPY_LOCATION").target = leader
    elif mover == "driver":
        target.location.z = 3
        target.driver_add("location", 0).driver.expression = "sin((frame - 1) * pi / 39)"
    else:
        for frame, x in ((1, 0), (20, 1), (40, 0)):
            target.delta_location = (x, 0, 3)
            target.keyframe_insert("delta_location", frame=frame)
    bpy.ops.surefoot.bake_ik()
    for frame in range(1, 41):
        bpy.context.scene.frame_set(frame)
        assert miss(obj) < 4e-3


@pytest.mark.parametrize("weight", ["inertia_weight", "effector_inertia_weight"])
def test_inertia_steadies_a_shaking_target(weight):
    obj, target = arm()
    animate(target, shake=0.05)
    shakes = []
    for value in (0, 50):
        setattr(obj.surefoot.solver, weight, value)
        bpy.ops.surefoot.bake_ik(frame_start=3, frame_end=30)
        assert frames(obj) == range(3, 31)
        heads = play(obj, ["b0", "b1", "b2", "b3"])
        tips = heads[:, 3, :3, 3] + heads[:, 3, :3, 1]
        shakes.append(np.abs(np.diff(tips[:, 0], 2)).mean())
    # A shake that reverses each frame meets 4w of inertia. The position's stiffness is 1 / 0.2².
    levers = ((tips[:, None] - heads[..., :3, 3])[..., 1:] ** 2).sum(axis=(1, 2)).mean()
    stiffness = 25 * levers if weight == "inertia_weight" else 1
    assert shakes[0] == pytest.approx(0.2, rel=0.01)
    assert shakes[1] / shakes[0] == pytest.approx(stiffness / (stiffness + 4 * 50), abs=0.07)


@pytest.mark.parametrize("operator", ["solve_pose", "bake_ik"])
def test_bad_effectors_are_refused(operator):
    obj, target = arm(depth=1)
    run = getattr(bpy.ops.surefoot, operator)
    bone = obj.pose.bones[-1]
    bone.lock_ik_x = bone.lock_ik_y = bone.lock_ik_z = True
    with refused("locked for IK"):
        run()
    bpy.data.objects.remove(target)
    with refused("has no target"):
        run()
    bone.name = "b3 new"
    with refused('"b3", which was renamed or deleted'):
        run()
    bpy.ops.surefoot.remove_effector()
    with refused("No effectors"):
        run()


def test_a_driver_in_the_chain_is_named():
    obj, target = arm()
    obj.pose.bones[1].rotation_mode = "XYZ"
    target.location = (1, 1, 2)
    obj.pose.bones[1].driver_add("rotation_euler", 0).driver.expression = "0.1"
    assert '"b1" has a driver' in "".join(solve_current_pose(obj))
