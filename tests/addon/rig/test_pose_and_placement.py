"""How the pose, scale and placement of a rig bear on its walk."""

import bpy
import numpy as np
import pytest

from support.playback import joints, keys
from support.rigs.bodies import BODIES, creature
from support.scenes.scenery import TERRAINS, ground, link, path
from support.walking import assert_holds_ground, bake, ready


def test_the_current_pose_is_used_if_it_stands_and_the_rest_pose_if_not():
    obj = ready()
    obj.pose.bones["head"].scale = (2, 2, 2)
    bake(obj)
    assert keys(obj)['pose.bones["head"].scale', 0] == [(1, 2)]
    obj.animation_data.action = None
    obj.pose.bones["thigh.L"].rotation_quaternion = (0.8, 0.6, 0, 0)
    bake(obj)
    assert keys(obj)['pose.bones["head"].scale', 0] == [(1, 1)]


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
@pytest.mark.parametrize("seed", range(2))
def test_names_rolls_tails_and_placement_do_not_change_the_walk(body, seed):
    names = [part.name for part in BODIES[body] if part.name != "root"]
    ground(TERRAINS["hills"])
    obj = ready(BODIES[body], 4)
    bake(obj)
    expected = joints(obj, names)

    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    random = np.random.default_rng(seed)
    hills = ground(TERRAINS["hills"])
    obj = creature(BODIES[body])
    route = path((0, 0), (4, 0))
    bpy.ops.object.mode_set(mode="EDIT")
    for bone in obj.data.edit_bones:
        bone.tail = np.add(bone.head, random.normal(0, 0.1, 3))
        bone.roll = random.uniform(-3, 3)
    bpy.ops.object.mode_set(mode="OBJECT")
    renamed = [f'r"ig\\{n}:脚.{"LR"[n % 2]}' for n in random.permutation(len(names))]
    for old, new in zip(names, renamed, strict=True):
        obj.data.bones[old].name = new
    stage = hills.parent = obj.parent = route.parent = link("Stage")
    size = (0.01, 80)[seed]
    stage.scale = (size,) * 3
    bpy.context.scene.unit_settings.scale_length = 1 / size  # its real size sets its pace
    stage.rotation_euler.z = random.uniform(-3, 3)
    stage.location = size * random.normal(0, 9, 3)
    bpy.ops.surefoot.setup_rig()
    obj.surefoot.walk.path = route
    bake(obj)
    back = np.linalg.inv(stage.matrix_world)
    assert np.abs(joints(obj, renamed) @ back[:3, :3].T + back[:3, 3] - expected).max() < 0.001


@pytest.mark.parametrize(
    ("bone", "scale"), [("pelvis", (1.2, 1, 0.85)), ("thigh.L", (1.3, 1.05, 1.1))]
)
def test_uneven_bone_scale(bone, scale):
    ground(TERRAINS["hills"])
    obj = creature()
    obj.pose.bones[bone].scale = scale
    obj.pose.bones[bone].keyframe_insert("scale")
    obj.surefoot.walk.idle_action = obj.animation_data.action
    bake(ready(obj=obj))
    assert assert_holds_ground(obj).contact > 55


def test_applying_rotation_or_scale_later_is_followed():
    obj = creature()
    obj.rotation_euler.z = np.pi / 2
    obj.scale = (0.5, 0.5, 0.5)
    ready(obj=obj, length=2)
    for each in (obj, *obj.children):
        each.select_set(True)
    bpy.ops.object.transform_apply(scale=False)
    obj.surefoot.walk.travel = "OBJECT"
    bake(obj)
    left, right = joints(obj, ["thigh.L", "thigh.R"], [1])[0]
    assert np.allclose(left - right, (0, 0.09, 0), atol=1e-3)
    obj.scale = (2, 2, 2)
    bake(obj)
    assert joints(obj, ["pelvis"], [1])[0, 0, 2] == pytest.approx(1.92, abs=0.01)
