"""A baked walk survives export and import."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from support.playback import frames, joints
from support.rigs.bodies import creature
from support.scenes.scenery import TERRAINS, ground
from support.walking import bake, ready


@pytest.mark.parametrize("kind", ["glb", "fbx"])
@pytest.mark.parametrize("travel", ["ROOT", "OBJECT"])
def test_a_centimetre_rig_walks_alike_and_exports_with_its_feet_in_place(kind, travel, tmp_path):
    ground(TERRAINS["hills"])
    plain = ready(length=3)
    bake(plain)
    expected = joints(plain, ["toe.L", "toe.R"])
    bpy.data.batch_remove([plain, *plain.children, *bpy.data.actions])

    obj = creature()
    names = ["rig1:toe.L", "rig1:toe.R"]
    into_centimetres = Matrix.Rotation(-np.pi / 2, 4, "X") @ Matrix.Scale(100, 4)
    obj.data.transform(into_centimetres)
    obj.children[0].data.transform(into_centimetres)
    obj.matrix_world = into_centimetres.inverted()
    for bone in obj.data.bones:
        bone.name = f"rig1:{bone.name}"
    bake(ready(obj=obj, length=3, travel=travel))
    over = frames(obj)
    assert np.abs(joints(obj, names) - expected).max() < 1e-3

    file = str(tmp_path / f"walk.{kind}")
    bpy.context.scene.frame_end = over[-1]
    if kind == "glb":
        bpy.ops.export_scene.gltf(filepath=file)
    else:
        bpy.ops.export_scene.fbx(filepath=file, bake_anim_simplify_factor=0)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    (bpy.ops.import_scene.gltf if kind == "glb" else bpy.ops.import_scene.fbx)(filepath=file)
    imported = next(each for each in bpy.data.objects if each.type == "ARMATURE")
    assert np.abs(joints(imported, names) - expected).max() < 2e-3
