"""Markers and footprints, which show when and where feet land."""

import bpy
import numpy as np
import pytest

from support.playback import joints, keys
from support.scenes.scenery import TERRAINS, ground
from support.walking import assert_holds_ground, bake, ready
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.walk.footprints import prints_of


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
    first = keys(obj)
    count = len(prints_of(obj))
    bake(obj)
    assert keys(obj) == first and len(prints_of(obj)) == count > 8
    moved = bpy.data.objects["foot.L 003"]
    moved.location.x = moved.location.x + 0.12
    moved.location.y = moved.location.y + 0.15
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


def test_a_duplicated_rig_gets_footprints_of_its_own():
    obj = ready(show_footprints=True)
    bake(obj)
    before = prints_of(obj)
    twin = obj.copy()
    bpy.context.scene.collection.objects.link(twin)
    bake(twin)
    assert (
        prints_of(obj) == before
        and len(prints_of(twin)) > 8
        and not set(prints_of(twin)) & set(before)
    )
