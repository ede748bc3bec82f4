"""Grass, characters and water are not ground; rocks are; and the user has the last word."""

import tracemalloc

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from support.playback import joints, keys, tips
from support.rigs.bodies import creature
from support.scenes.production import collection_of, instance_of, mesh_object, scattered, sheet
from support.scenes.scenery import box, floor, link, path
from support.walking import assert_holds_ground, bake, ready, steer, warnings_of
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.ground.scene_ground import ground_now
from surefoot.core.ground.corridor import Corridor


def blade():
    points = [(-0.03, 0, 0), (0.03, 0, 0), (0.02, 0.08, 0.2), (-0.02, 0.08, 0.2), (0, 0.2, 0.3)]
    return mesh_object("Thing", points, [(0, 1, 2), (0, 2, 3), (3, 2, 4)])


def cone():
    points = [(-0.02, 0, 0), (0.02, 0, 0), (0, 0.03, 0), (0.1, 0.05, 0.3)]
    return mesh_object("Thing", points, [(0, 1, 3), (1, 2, 3), (2, 0, 3), (0, 2, 1)])


def fern():
    random = np.random.default_rng(0)
    leaves = random.normal(0, 0.1, (12, 4, 3)) + random.uniform((-0.2, -0.2, 0.2), 0.3, (12, 1, 3))
    leaves[:, 3] = leaves[:, 0] + leaves[:, 2] - leaves[:, 1]
    return mesh_object("Thing", leaves.reshape(-1, 3), np.arange(48).reshape(-1, 4))


def rock(radius=0.15, split=False):
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=2, radius=radius)
    obj = bpy.context.object
    if split:  # as a file with flat shading comes in
        obj.modifiers.new("Split", "EDGE_SPLIT").split_angle = 0
    return obj


def rule(obj, role):
    item = bpy.context.scene.surefoot_ground.rules.add()
    item.object = obj
    item.role = role


def highest():
    """Of the ground that a leg of 0.9 finds, round the origin."""
    ground = ground_now(None, Corridor(np.zeros((1, 2)), 2), 0.9)
    origins = np.random.default_rng(0).uniform((-1, -1, 3), (1, 1, 3), (5000, 3))
    heights = ground.cast_down(origins, 10)[0]
    return np.nanmax(heights, initial=-np.inf)


@pytest.mark.parametrize("realized", [False, True])
@pytest.mark.parametrize("thing", [blade, cone, fern, lambda: rock(0.02)])
def test_feet_go_through_small_scatter(thing, realized):
    scattered(sheet((-2, -2), (2, 2)), thing(), 30, realized=realized)
    assert highest() == 0


@pytest.mark.parametrize("realized", [False, True])
@pytest.mark.parametrize("split", [False, True])
def test_rocks_are_stood_on(realized, split):
    scattered(sheet((-2, -2), (2, 2)), rock(split=split), 5, realized=realized)
    assert highest() == pytest.approx(0.15, abs=0.01)


def test_one_mesh_is_grit_where_it_is_small_and_a_rock_where_it_is_large():
    floor()
    stones = collection_of(rock(1), in_scene=False)
    instance_of(stones).scale = (0.025,) * 3
    assert highest() == 0
    instance_of(stones, (0.5, 0, 0)).scale = (0.2,) * 3
    assert highest() == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("kind", ["slats", "cobbles", "steps"])
def test_what_is_built_of_small_parts_is_stood_on(kind):
    if kind == "steps":
        points = [
            (0, -0.4, 0),
            (0, 0.4, 0),
            (0, 0.4, 0.2),
            (0, -0.4, 0.2),
            (0.25, 0.4, 0.2),
            (0.25, -0.4, 0.2),
        ]
        part = mesh_object("Step", points, [(0, 1, 2, 3), (3, 2, 4, 5)])
    else:
        part = box((0, 0, 0.16), (0.05, 0.8 if kind == "slats" else 0.05, 0.2))
    array = part.modifiers.new("Array", "ARRAY")
    array.count = 20
    array.relative_offset_displace[0] = 1.2
    if kind != "cobbles":  # which are grit, unless there is nothing under them
        floor()
    assert highest() == pytest.approx(0.2)


def test_the_user_can_overrule_any_object_or_instancer():
    soil = sheet((-2, -2), (2, 2))
    stone = rock()
    scattered(soil, stone, 5)
    meadow = sheet((-2, -2), (2, 2), z=0.5)
    scattered(meadow, blade(), 50)
    rules = bpy.context.scene.surefoot_ground.rules

    for given, expected in (
        ({}, 0.5),
        ({meadow: "GROUND"}, 0.5),
        ({meadow: "SOLID"}, 0.77),
        ({meadow: "IGNORED"}, 0.15),
        ({meadow: "IGNORED", soil: "SURFACE"}, 0),
        ({meadow: "IGNORED", stone: "IGNORED"}, 0),
        ({meadow: "IGNORED", soil: "SURFACE", stone: "SOLID"}, 0.15),
    ):
        rules.clear()
        for obj, role in given.items():
            rule(obj, role)
        assert highest() == pytest.approx(expected, abs=0.03), given


def test_the_button_adds_a_rule_for_the_selection():
    slab = box((-3, -3, 0), (9, 3, 0.2))
    floor()
    obj = ready(length=1)
    slab.select_set(True)
    for operator, height in (("add_ground_rule", 0), ("remove_ground_rule", 0.2)):
        getattr(bpy.ops.surefoot, operator)()
        bake(obj)
        assert joints(obj, ["root"], [1])[0, 0, 2] == pytest.approx(height, abs=0.002)


@pytest.mark.parametrize("capsule", ["parent", "sibling", "child", "constrained"])
@pytest.mark.parametrize("instanced", [False, True])
def test_characters_and_their_collision_shapes_are_left_out(instanced, capsule):
    floor()
    other = creature(PERSON)
    for number, bone in enumerate(other.data.bones):
        bone.name = f"Bone.{number}"
    shape = box((-0.35, -0.35, 0), (0.35, 0.35, 1.8))
    top = link("Top")
    if capsule == "constrained":
        shape.constraints.new("COPY_LOCATION").target = other
    else:
        other.parent = {"parent": shape, "sibling": top, "child": None}[capsule]
        shape.parent = other if capsule == "child" else top
    if instanced:
        instance_of(collection_of(other, shape, top, *other.children, in_scene=False), (0.3, 0, 0))
    assert highest() == 0


def test_the_deck_that_a_character_is_parented_to_is_ground():
    creature(PERSON).parent = box((-1.5, -1.5, 0), (1.5, 1.5, 0.1))
    assert highest() == pytest.approx(0.1)


def test_a_railed_bridge_that_shares_a_parent_with_a_character_is_ground():
    points = [
        (x, y, z) for x in (-1.4, 1.4) for y, z in ((-0.5, 1.3), (-0.5, 0), (0.5, 0), (0.5, 1.3))
    ]
    bridge = mesh_object("Bridge", points, [(0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3)])
    bridge.parent = creature(PERSON).parent = link("Top")
    assert highest() == 0


def test_the_deck_of_a_ship_whose_rig_has_limbs_is_ground():
    ship = creature(DOG)
    for number, bone in enumerate(ship.data.bones):
        bone.name = f"Bone.{number}"
    box((-3, -3, 0), (3, 3, 0.1)).parent = ship
    assert highest() == pytest.approx(0.1)


def test_boots_that_follow_a_bone_by_a_constraint_are_not_ground():
    floor()
    boot = box((-0.3, -0.3, 0), (0.3, 0.3, 0.3))
    target = boot.constraints.new("ARMATURE").targets.new()
    target.target = creature(PERSON)
    target.subtarget = "shin.L"
    assert highest() == 0


def test_a_rule_that_cannot_apply_to_real_instances_says_so():
    soil = sheet((-2, -2), (6, 2))
    scattered(soil, rock(0.05), 1, realized=True)
    rule(soil, "SURFACE")
    assert any("Mute its Realize Instances" in each for each in warnings_of(ready(length=2)))


@pytest.mark.parametrize("sign", ["name", "material", "unrendered", "displacement", "keyed"])
def test_doubtful_ground_is_named_if_it_is_stood_on_and_the_advice_works(sign):
    bed = floor()
    pond = sheet((1, -3), (3, 3), z=0.1, name="Pond" if sign == "name" else "Plane")
    material = bpy.data.materials.new("Material")
    if not material.node_tree:
        material.use_nodes = True
    pond.data.materials.append(material)
    nodes = material.node_tree.nodes
    if sign == "material":
        nodes["Principled BSDF"].inputs["Transmission Weight"].default_value = 1
    if sign == "displacement":
        material.displacement_method = "BOTH"
        output = nodes["Material Output"].inputs["Displacement"]
        material.node_tree.links.new(nodes.new("ShaderNodeDisplacement").outputs[0], output)
    if sign == "keyed":
        pond.keyframe_insert("hide_render")
    pond.hide_render = sign == "unrendered"
    obj = ready(length=4, ground=collection_of(bed, pond))

    (warning,) = warnings_of(obj)
    assert f'The feet stand on "{pond.name}"' in warning
    for role, height in (("GROUND", 0.1), ("IGNORED", 0)):
        bpy.context.scene.surefoot_ground.rules.clear()
        rule(pond, role)
        assert warnings_of(obj) == []
        assert tips(obj)[..., 2].min(axis=1).max() == pytest.approx(height + 0.04, abs=0.04)

    bpy.context.scene.surefoot_ground.rules.clear()
    obj.surefoot.walk.path = path((0, 0), (0, 2))
    assert warnings_of(obj) == []


def test_a_thickened_path_is_not_ground_but_a_road_made_from_it_is():
    floor()
    obj = ready(length=3)
    curve = obj.surefoot.walk.path.data
    expected = keys(obj, bake(obj))
    curve.bevel_depth = 0.1
    assert keys(obj, bake(obj)) == expected

    curve.bevel_mode = "OBJECT"
    curve.bevel_object = path((-1, 0.1), (1, 0.1))
    for is_disabled in (False, True):
        obj.surefoot.walk.path.hide_viewport = is_disabled
        bake(obj)
        assert joints(obj, ["root"], [50])[0, 0, 2] == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize("work", ["bake_walk", "bake_crowd", "plan_route", "drive"])
def test_a_far_forest_costs_no_memory(work):
    floor(500)
    tree = rock(1)
    tree.modifiers.new("Fine", "SUBSURF").levels = 3
    tree.data.transform(Matrix.Translation((0, 0, 1)))
    places = np.random.default_rng(0).uniform((100, 100, 0), (500, 500, 0), (3000, 3))
    tree.parent = mesh_object("Forest", places, [])
    tree.parent.instance_type = "VERTS"
    obj = ready(DOG, length=2)
    obj.select_set(True)
    bpy.context.scene.cursor.location = (3, 0, 0)

    tracemalloc.start()
    if work == "drive":
        steer(obj, ("W", 20))[0].keep()
    else:
        getattr(bpy.ops.surefoot, work)()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6  # all their triangles would take 1 GB
    bake(obj)
    assert_holds_ground(obj)
