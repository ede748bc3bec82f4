"""Rigs that have been renamed, copied, appended or overridden."""

from dataclasses import replace

import bpy
import pytest

from support.file_state import dump, everything
from support.playback import keys
from support.scenes.workshop import BAKES, furnish
from support.walking import bake
from surefoot.addon.demo.creatures import PERSON
from surefoot.addon.demo.skin_check import measure_walk

AWKWARD = "a\"]\\'足 ساق {0}%s."


def activate(obj):
    bpy.context.view_layer.objects.active = obj
    return obj


def test_quotes_backslashes_and_other_scripts_in_every_name(tmp_path):
    plain = furnish()
    expected = [*keys(plain, bake(plain)).values()]
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    parts = [
        replace(part, name=AWKWARD + part.name, parent=part.parent and AWKWARD + part.parent)
        for part in PERSON
    ]
    obj = furnish(parts, AWKWARD)
    obj.surefoot.styles[0].name = obj.surefoot.fields[0].name = AWKWARD
    assert [*keys(obj, bake(obj)).values()] == expected
    obj.surefoot.waypoints[1].weights[0].style = AWKWARD
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "足 'a'.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "足 'a'.blend"))
    obj = bpy.data.objects[AWKWARD]
    bpy.context.scene.frame_end = 5
    for name in ("bake_ik", "bake_reach", "pin_body", "label_clips", *BAKES):
        assert getattr(bpy.ops.surefoot, name)() == {"FINISHED"}
        for data_path, _ in keys(obj):
            obj.path_resolve(data_path)
    bake(obj)
    assert measure_walk(obj).slide < 1


def test_renaming_the_rig_and_all_that_it_uses_changes_no_key():
    obj = furnish()
    expected = keys(obj, bake(obj))
    counts = len(bpy.data.objects), len(bpy.data.actions), len(bpy.data.collections)
    for each in (*bpy.data.objects, *bpy.data.armatures, *bpy.data.collections):
        each.name = f"New {each.name}"
    assert keys(obj, bake(obj)) == expected
    assert counts == (len(bpy.data.objects), len(bpy.data.actions), len(bpy.data.collections))


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_leaves_the_original_alone_and_outlives_it(linked):
    obj = furnish()
    bpy.ops.object.mode_set(mode="OBJECT")
    expected = keys(obj, bake(obj))
    prints = obj.surefoot.walk.footprints.objects.keys()
    for each in bpy.context.scene.objects:
        each.select_set(each in (obj, *obj.children))
    bpy.ops.object.duplicate(linked=linked)
    twin = bpy.context.object
    before = dump(obj.surefoot)
    assert twin != obj and keys(twin, bake(twin)) == expected
    bpy.ops.surefoot.remove_waypoint()
    bpy.ops.surefoot.clear_footprints()
    shorter = keys(twin, bake(twin))
    assert dump(obj.surefoot) == before and keys(obj) == expected != shorter
    assert obj.surefoot.walk.footprints.objects.keys() == prints
    bpy.data.batch_remove([obj, *obj.children])
    assert keys(twin, bake(twin)) == shorter


@pytest.mark.parametrize("how", ["appended", "overridden"])
def test_a_rig_from_another_file_bakes_the_same_keys(tmp_path, how):
    obj = furnish()
    expected = keys(obj, bake(obj))
    character = bpy.data.collections.new("Character")
    for each in (obj, *obj.children, bpy.data.objects["Floor"]):
        character.objects.link(each)
    for item in (
        *obj.surefoot.waypoints,
        *obj.surefoot.planner.goals,
        *obj.surefoot.planner.threats,
    ):
        character.objects.link(item.point)
    character.objects.link(obj.surefoot.effectors[0].target)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {character})
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    layer = bpy.context.view_layer
    scene.render.fps = 30
    scene.frame_end = 5
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=how != "appended") as (
        _,
        to,
    ):
        to.collections = ["Character"]
    if how == "appended":
        scene.collection.children.link(to.collections[0])
    else:
        to.collections[0].override_hierarchy_create(scene, layer, do_fully_editable=True)
    obj = activate(scene.objects["Rig"])
    assert keys(obj, bake(obj)) == expected
    for name in BAKES:
        before = everything()
        try:
            assert getattr(bpy.ops.surefoot, name)() == {"FINISHED"}
        except RuntimeError as error:
            assert how == "overridden" and name == "plan_route", error
            assert "comes from the linked file" in str(error) and everything() == before
