import bpy
import numpy as np
import pytest

from support.playback import keys
from support.posing import animate, arm, miss
from support.walking import bake, ready
from surefoot.addon.pose import live


def pose(obj):
    bpy.context.view_layer.update()
    return np.array([bone.matrix_basis for bone in obj.pose.bones])


def live_arm():
    obj, target = arm()
    obj.surefoot.solver.live = True
    return obj, target


def test_the_pose_follows_the_target_only_while_live_is_on():
    obj, target = arm()
    target.location = (1, 0, 3)
    assert miss(obj) > 1
    obj.surefoot.solver.live = True
    for x in (1.1, 1.5, -2):
        target.location.x = x
        assert miss(obj) < 4e-3
    obj.surefoot.solver.live = False
    target.location.x = 2
    assert miss(obj) > 3


def test_a_drag_that_comes_back_gives_the_same_pose():
    obj, target = live_arm()
    target.location = (1, 0, 3)
    first = pose(obj)
    for angle in np.linspace(0, 6 * np.pi, 90):
        target.location = (np.cos(angle), np.sin(angle), 3)
        bpy.context.view_layer.update()
    assert np.abs(pose(obj) - first).max() < 1e-3
    first = pose(obj)
    bpy.ops.surefoot.solve_pose()
    assert np.abs(pose(obj) - first).max() < 1e-5


def test_moving_the_armature_or_a_bone_keeps_the_pin():
    obj, target = live_arm()
    obj.surefoot.effectors[0].depth = 3
    target.location = (1, 0, 3)
    obj.location.x = 0.5
    assert miss(obj) < 3e-3
    obj.pose.bones[0].rotation_quaternion.x = 0.1
    assert miss(obj) < 3e-3 and obj.pose.bones[0].rotation_quaternion.x == pytest.approx(0.1)


def test_frame_changes_and_renders_show_the_keys(tmp_path):
    obj, target = arm()
    animate(target)
    for bone in obj.pose.bones:
        bone.keyframe_insert("rotation_quaternion", frame=1)
    rest = pose(obj)
    scene = bpy.context.scene
    obj.surefoot.solver.live = True
    target.location.x = 1
    assert miss(obj) < 4e-3
    for frame in (5, 20):
        scene.frame_set(frame)
        bpy.ops.object.empty_add()  # an edit that has nothing to do with it
        assert np.array_equal(pose(obj), rest)
    bpy.ops.object.camera_add()
    scene.camera = bpy.context.object
    scene.frame_end = 2
    scene.render.engine = "CYCLES"
    scene.render.resolution_percentage = 1
    scene.cycles.samples = 1
    scene.render.filepath = f"{tmp_path}/"
    scene.cycles.use_denoising = False
    bpy.ops.render.render(animation=True)
    assert np.array_equal(pose(obj), rest)


def test_undo_restores_the_pose_and_live_goes_on():
    obj, target = live_arm()
    poses = []
    for x in (1, -1):
        target.location = (x, 0, 3)
        poses.append(pose(obj))
        bpy.ops.ed.undo_push()
    for step, expected in ((bpy.ops.ed.undo, poses[0]), (bpy.ops.ed.redo, poses[1])):
        step()
        assert np.array_equal(pose(bpy.data.objects["Rig"]), expected)
    obj = bpy.data.objects["Rig"]
    obj.surefoot.effectors[0].target.location.y = 1
    assert miss(obj) < 4e-3


def test_it_survives_loading_and_changes_nothing_on_opening(tmp_path):
    obj, target = live_arm()
    target.location = (1, 0, 3)
    first = pose(obj)
    target.location = (0, 1, 3)
    saved = pose(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "live.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    with pytest.raises(RuntimeError):
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "absent.blend"))
    obj, target = live_arm()
    target.location = (1, 1, 1)
    assert miss(obj) < 4e-3
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "live.blend"))
    obj = bpy.data.objects["Rig"]
    assert np.array_equal(pose(obj), saved)
    obj.surefoot.effectors[0].target.location = (1, 0, 3)
    assert np.abs(pose(obj) - first).max() < 0.01  # so the input pose was saved too


def test_it_leaves_a_bake_alone():
    obj = ready()
    expected = keys(obj, bake(obj))
    bpy.ops.surefoot.add_effector(bone="foot.L", depth=3)
    obj.surefoot.solver.live = True
    bpy.context.scene.frame_set(40)
    shown = pose(obj)
    assert keys(obj, bake(obj)) == expected and np.array_equal(pose(obj), shown)


def test_auto_keying_keys_the_bones():
    obj, target = live_arm()
    pose(obj)
    target.location.x = 0.1
    pose(obj)
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    target.location = (1, 0, 3)
    assert miss(obj) < 4e-3 and len(keys(obj)) == 16


def test_trouble_is_shown_in_the_panel_and_not_raised(capfd):
    obj, target = live_arm()
    target.location = (9, 0, 0)
    assert miss(obj) > 4 and "out of reach" in live.message(obj)
    bpy.data.objects.remove(target)
    pose(obj)
    assert "has no target" in live.message(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.context.view_layer.update()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.objects.remove(obj)
    bpy.context.view_layer.update()
    assert "Traceback" not in "".join(capfd.readouterr())
