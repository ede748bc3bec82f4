"""Ground and skin are read as a render has them, on scenes made at random."""

import bpy
import numpy as np
import pytest

from support.playback import joints, keys
from support.scenes.production import (
    NOT_RENDERED,
    ON_ANOTHER_LAYER,
    OUT_OF_SIGHT,
    Nodes,
    all_settings,
    collection_of,
    instance_of,
    sheet,
)
from support.scenes.rendering import assert_same_points, rendered_triangles
from support.scenes.scenery import box, floor, link, path
from support.walking import bake, ready, warnings_of
from surefoot.addon.ground.scene_ground import pieces_now
from surefoot.addon.rig.skin import skin_positions
from surefoot.core.ground.corridor import Corridor
from surefoot.core.maths.arrays import transform

EVERYWHERE = Corridor(np.zeros((1, 2)), 100)


def subdivided(obj, random):
    modifier = obj.modifiers.new("Subdivide", "SUBSURF")
    modifier.levels, modifier.render_levels = random.permutation(3)[:2]


def displaced(obj, random):
    if not (modifier := obj.modifiers.new("Displace", "DISPLACE")):  # a curve cannot have one
        return
    modifier.texture = bpy.data.textures.new("Clouds", "CLOUDS")
    modifier.show_viewport, modifier.show_render = (random.random(2) < 0.6).tolist()


def arrayed(obj, random):
    modifier = obj.modifiers.new("Array", "ARRAY")
    modifier.show_viewport, modifier.show_render = (random.random(2) < 0.5).tolist()


def shape_keyed(obj, random):
    if obj.type == "MESH":
        obj.shape_key_add(name="Basis")
        key = obj.shape_key_add(name="Raised")
        key.data[0].co.z += 1
        key.value = random.random()


def by_viewport_node(obj, random):
    nodes = Nodes(obj)
    level = nodes("ShaderNodeMapRange", nodes("IsViewport")[0], 0, 1, 1, 0)[0]
    nodes.give(nodes("SubdivideMesh", nodes.input, level)[0])


def cut(obj, random):
    cutter = box((0.2, 0.2, -3), (0.7, 0.7, 3))
    subdivided(cutter, random)
    cutter.hide_render = True
    cutter.parent = obj
    if obj.type == "MESH":
        obj.modifiers.new("Cut", "BOOLEAN").object = cutter


def with_particles(obj, random):
    if obj.type == "MESH" and "Cut" not in obj.modifiers:  # whose faces come in any order
        stone = box((0, 0, 0), (0.3, 0.3, 0.3))
        collection_of(stone, in_scene=False)
        settings = obj.modifiers.new("Stones", "PARTICLE_SYSTEM").particle_system.settings
        settings.type = "HAIR"
        settings.count = 10
        settings.render_type = "OBJECT"
        settings.instance_object = stone
        settings.display_percentage = int(random.choice([30, 100]))
        obj.show_instancer_for_render = bool(random.random() < 0.5)


def road(random):
    curve = path((0, 0), (1, 1), (2, 0), (3, 1), kind="NURBS")
    curve.data.bevel_depth = 0.3
    curve.data.resolution_u, curve.data.render_resolution_u = random.integers(1, 5, 2).tolist()
    return curve


def some_ground(random, depth=0):
    states = [*OUT_OF_SIGHT.values(), *NOT_RENDERED.values()]
    if depth < 2 and random.random() < 0.3:
        members = [some_ground(random, depth + 1) for _ in range(2)]
        for member in members:
            member.hide_viewport, member.hide_render = (random.random(2) < 0.3).tolist()
        obj = instance_of(collection_of(*members, in_scene=False))
    else:
        obj = road(random) if random.random() < 0.15 else sheet((0, 0), (2, 2), (2, 2))
        for change in (
            shape_keyed,
            subdivided,
            displaced,
            arrayed,
            by_viewport_node,
            cut,
            with_particles,
        ):
            if random.random() < 0.3:
                change(obj, random)
    obj.location = random.uniform(-5, 5, 3)
    obj.rotation_euler = random.uniform(-0.3, 0.3, 3)
    if not depth:
        states[random.integers(len(states))](obj)
    return obj


def our_triangles(collection=None):
    pieces = pieces_now(collection, EVERYWHERE)
    corners = (
        transform(x.matrices[:, None, None], x.shape.vertices[x.shape.triangles]) for x in pieces
    )
    return np.concatenate([each.reshape(-1, 3, 3) for each in corners])


@pytest.mark.parametrize("seed", range(25))
def test_ground_is_what_a_render_engine_is_given_and_the_scene_is_left_alone(seed):
    random = np.random.default_rng(seed)
    floor().select_set(True)
    for _ in range(5):
        some_ground(random)
    render = bpy.context.scene.render
    render.use_simplify = bool(random.random() < 0.3)
    render.simplify_subdivision = 0

    before = all_settings()
    ours = our_triangles()
    assert all_settings() == before
    assert_same_points(ours, rendered_triangles())


@pytest.mark.parametrize("state", OUT_OF_SIGHT | ON_ANOTHER_LAYER | NOT_RENDERED)
def test_the_chosen_collection_is_walked_on_in_any_state(state):
    floor()
    slab = sheet((-3, -3), (9, 3))
    slab.modifiers.new("Lift", "DISPLACE").strength = 0.6
    (OUT_OF_SIGHT | ON_ANOTHER_LAYER | NOT_RENDERED)[state](slab)
    chosen = bpy.data.collections.new("Chosen")
    chosen.objects.link(slab)

    obj = ready(length=1, ground=chosen)
    assert warnings_of(obj) == []
    assert joints(obj, ["root"], [1])[0, 0, 2] == pytest.approx(0.3, abs=0.002)

    obj.surefoot.walk.ground = None
    bake(obj)
    expected = 0 if state in NOT_RENDERED else 0.3
    assert joints(obj, ["root"], [1])[0, 0, 2] == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("excluded", [False, True])
def test_a_chosen_collection_is_where_it_is_instanced(excluded):
    floor()
    chosen = collection_of(sheet((-3, -3), (9, 3), z=0.5), in_scene=excluded)
    if excluded:
        bpy.context.view_layer.layer_collection.children[chosen.name].exclude = True
    others = collection_of(sheet((-3, -3), (9, 3), z=0.7), in_scene=False)
    others.children.link(chosen)
    owner = instance_of(others, (0, 0, -0.2))

    assert_same_points(
        our_triangles(chosen),
        rendered_triangles(lambda x: x == owner)[-2:] * (1, 1, 0) + (0, 0, 0.3),
    )


def test_a_scene_in_which_nothing_is_rendered_is_walked_on_as_it_is_shown():
    sheet((-3, -3), (9, 3), z=0.2).hide_render = True
    obj = ready(length=1)
    assert warnings_of(obj) == []
    assert joints(obj, ["root"], [1])[0, 0, 2] == pytest.approx(0.2, abs=0.002)


@pytest.mark.parametrize("state", [x for x in OUT_OF_SIGHT | ON_ANOTHER_LAYER if x != "background"])
def test_skin_is_read_as_it_is_rendered(state):
    floor()
    obj = ready(length=1)
    (skin,) = obj.children
    modifier = skin.modifiers.new("Smooth", "SUBSURF")
    modifier.levels = modifier.render_levels = 1
    expected = keys(obj, bake(obj))

    proxy = link("Proxy", skin.data.copy())
    proxy.parent = obj
    proxy.parent_type = "ARMATURE"
    proxy.hide_render = True
    modifier.levels = 0
    skin.modifiers[0].show_viewport = False
    (OUT_OF_SIGHT | ON_ANOTHER_LAYER)[state](skin)
    before = all_settings()
    assert keys(obj, bake(obj)) == expected
    assert all_settings()[0] == before[0]

    if state in OUT_OF_SIGHT:
        bpy.context.scene.frame_set(30)
        rendered = np.unique(rendered_triangles(lambda x: x == skin).reshape(-1, 3), axis=0)
        assert_same_points(skin_positions(obj), rendered)


def test_feet_that_only_sink_in_the_viewport_are_explained():
    floor()
    obj = ready(length=1)
    modifier = obj.children[0].modifiers.new("Raise", "DISPLACE")
    modifier.direction = "Z"
    modifier.strength = 0.05
    modifier.show_viewport = False
    (warning,) = warnings_of(obj)
    assert "in a render, but sink by 3% of a leg in the viewport" in warning
    modifier.show_viewport = True
    assert warnings_of(obj) == []
