"""Cycles, markers, footprints, and export."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix
from stage import (
    BODIES,
    TERRAINS,
    assert_holds_ground,
    bake,
    creature,
    frames,
    ground,
    joints,
    keys,
    play,
    ready,
)

from surefoot.addon.demo.creatures import DOG
from surefoot.addon.demo.skin_check import measure_walk
from surefoot.addon.walk.footprints import prints_of


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
@pytest.mark.parametrize("gait", ["WALK", "RUN"])
@pytest.mark.parametrize("travel", ["in place", "ROOT", "OBJECT"])
def test_a_cycle_is_seamless(body, gait, travel):
    ground(width=6)
    obj = ready(BODIES[body], gait=gait, travel=travel.replace("in place", "ROOT"))
    names = [bone.name for bone in obj.pose.bones]
    bpy.ops.surefoot.bake_cycle(root_motion=travel != "in place")
    last = frames(obj)[-1]
    track = play(obj, names, [1, 2, last, last + 1])
    stride = track[2, 0, :3, 3] - track[0, 0, :3, 3]
    track[2:, :, :3, 3] -= stride
    assert np.abs(track[:2] - track[2:]).max() < 1e-3
    assert np.abs(track[0, 0, :3, 3]).max() < 1e-3
    if travel == "in place":
        assert np.abs(joints(obj, ["root"])).max() < 1e-4
    else:
        assert stride[1] < -0.3 and abs(stride[0]) < 1e-4
        assert measure_walk(obj).slide < 1


def test_markers_stand_where_feet_land():
    obj = ready(DOG, 3, use_markers=True)
    markers = [(marker.name, marker.frame) for marker in bake(obj).pose_markers]
    assert len(markers) > 16 and len({name for name, _ in markers}) == 4
    for name, frame in markers:
        before, at, after = joints(obj, [name], [frame - 4, frame, frame + 3])[:, 0]
        assert np.linalg.norm(at - before) > np.linalg.norm(after - at) and at[2] < 0.04


def test_a_moved_footprint_is_stepped_in_until_it_is_cleared():
    ground(TERRAINS["hills"])
    obj = ready(show_footprints=True)
    bake(obj)
    first, count = keys(obj), len(prints_of(obj))
    bake(obj)
    assert keys(obj) == first and len(prints_of(obj)) == count > 8
    moved = bpy.data.objects["foot.L 003"]
    moved.location.x, moved.location.y = moved.location.x + 0.12, moved.location.y + 0.15
    moved.rotation_euler.z += 0.5
    bpy.context.view_layer.objects.active = moved
    for _ in range(2):
        bpy.ops.surefoot.bake_walk()
    assert_holds_ground(obj)
    heel, toe = joints(obj, ["heel.L", "toe.L"])[..., :2].swapaxes(0, 1)
    gaps = np.linalg.norm(0.3 * heel + 0.7 * toe - moved.location[:2], axis=1)
    assert (gaps < 0.025).sum() > 5 and len(prints_of(obj)) == count
    assert np.arctan2(*(toe - heel)[gaps.argmin(), ::-1]) == pytest.approx(0.5, abs=0.1)
    bpy.ops.surefoot.clear_footprints()
    obj.surefoot.walk.show_footprints = False
    bake(obj)
    assert keys(obj) == first and not bpy.data.collections


@pytest.mark.parametrize("kind", ["glb", "fbx"])
@pytest.mark.parametrize("travel", ["ROOT", "OBJECT"])
def test_a_centimetre_rig_walks_alike_and_exports_with_its_feet_in_place(kind, travel, tmp_path):
    ground(TERRAINS["hills"])
    plain = ready(length=3)
    bake(plain)
    expected = joints(plain, ["toe.L", "toe.R"])
    bpy.data.batch_remove([plain, *plain.children, *bpy.data.actions])

    obj, names = creature(), ["rig1:toe.L", "rig1:toe.R"]
    into_centimetres = Matrix.Rotation(-np.pi / 2, 4, "X") @ Matrix.Scale(100, 4)
    obj.data.transform(into_centimetres)
    obj.children[0].data.transform(into_centimetres)
    obj.matrix_world = into_centimetres.inverted()
    for bone in obj.data.bones:
        bone.name = f"rig1:{bone.name}"
    bake(ready(obj=obj, length=3, travel=travel))
    over = frames(obj)
    assert np.abs(joints(obj, names) - expected).max() < 1e-3

    file, bpy.context.scene.frame_end = str(tmp_path / f"walk.{kind}"), over[-1]
    if kind == "glb":
        bpy.ops.export_scene.gltf(filepath=file)
    else:
        bpy.ops.export_scene.fbx(filepath=file, bake_anim_simplify_factor=0)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    (bpy.ops.import_scene.gltf if kind == "glb" else bpy.ops.import_scene.fbx)(filepath=file)
    imported = next(each for each in bpy.data.objects if each.type == "ARMATURE")
    assert np.abs(joints(imported, names) - expected).max() < 2e-3


def test_a_duplicated_rig_gets_footprints_of_its_own():
    obj = ready(show_footprints=True)
    bake(obj)
    before, twin = prints_of(obj), obj.copy()
    bpy.context.scene.collection.objects.link(twin)
    bake(twin)
    assert (
        prints_of(obj) == before
        and len(prints_of(twin)) > 8
        and not set(prints_of(twin)) & set(before)
    )
