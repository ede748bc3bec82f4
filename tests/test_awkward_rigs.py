"""Rigs that have been renamed, deleted, copied, appended or overridden, and the limits."""

from dataclasses import replace

import bpy
import pytest
from stage import DOG, PERSON, bake, creature, keys, path, ready, refused, spider_parts
from workshop import dump, everything, furnish

from surefoot.addon.blender.selection import MOST_BONES
from surefoot.addon.demo.modelling import Part
from surefoot.addon.demo.skin_check import measure_walk
from surefoot.core.anatomy.rig import MOST_LEGS
from surefoot.core.direct.script import MOST_WAYPOINTS

AWKWARD = "a\"]\\'足 ساق {0}%s."
BAKES = ("bake_walk", "bake_cycle", "lock_feet", "bake_ik", "solve_pose", "plan_route")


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
    obj, bpy.context.scene.frame_end = bpy.data.objects[AWKWARD], 5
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
    expected, prints = keys(obj, bake(obj)), obj.surefoot.walk.footprints.objects.keys()
    for each in bpy.context.scene.objects:
        each.select_set(each in (obj, *obj.children))
    bpy.ops.object.duplicate(linked=linked)
    twin, before = bpy.context.object, dump(obj.surefoot)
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
    expected, character = keys(obj, bake(obj)), bpy.data.collections.new("Character")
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
    scene, layer = bpy.context.scene, bpy.context.view_layer
    scene.render.fps, scene.frame_end = 30, 5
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


@pytest.mark.parametrize("kind", ["objects", "actions", "collections", "bones"])
def test_after_any_deletion_an_operator_works_or_says_why_not(kind):
    obj = furnish()
    if kind == "bones":
        bpy.ops.object.mode_set(mode="EDIT")
        for name in ("foot.L", "spine"):
            obj.data.edit_bones.remove(obj.data.edit_bones[name])
        bpy.ops.object.mode_set(mode="POSE")
    else:
        bpy.data.batch_remove({*getattr(bpy.data, kind)} - {obj})
    for name in (*BAKES, "add_correction", "bake_reach", "label_clips", "jump_to_example"):
        before = everything()
        try:
            getattr(bpy.ops.surefoot, name)()
        except RuntimeError as error:
            assert "Traceback" not in str(error) and everything() == before, name


def hairy(count):
    hairs = [Part(f"hair{n}", "head", (0, 0, 1.7), (0, n / 1e4, 1.8)) for n in range(count)]
    return creature([*PERSON, *hairs[len(PERSON) :]])


def test_a_thousand_bones_walk_and_a_range_too_long_for_them_is_refused():
    obj = ready(obj=hairy(1000), length=2)
    bake(obj)
    assert measure_walk(obj).slide < 1
    bpy.ops.surefoot.add_effector(bone="hand.L")
    with refused("For 1,000 bones, the most is 10,000 frames"):
        bpy.ops.surefoot.bake_ik(frame_start=1, frame_end=10_001)


def test_too_many_bones_are_refused():
    hairy(MOST_BONES + 1)
    with pytest.raises(RuntimeError, match="5,001 bones, and the most is 5,000"):
        bpy.ops.surefoot.setup_rig()


def test_too_many_legs_are_refused():
    obj = ready(spider_parts())
    while len(obj.surefoot.legs) <= MOST_LEGS:
        obj.surefoot.legs.add()
    with refused("101 legs, and the most is 100"):
        bpy.ops.surefoot.bake_walk()


def test_too_many_waypoints_are_refused():
    obj, point = ready(DOG, path=None), path((0, 0), (1, 0))
    for _ in range(MOST_WAYPOINTS):
        obj.surefoot.waypoints.add().point = point
    with refused("2,000 waypoints, which is the most"):
        bpy.ops.surefoot.add_waypoint()
    obj.surefoot.waypoints.add().point = point
    with refused("2,001 waypoints"):
        bpy.ops.surefoot.bake_walk()
