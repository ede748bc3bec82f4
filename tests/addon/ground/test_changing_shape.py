"""Ground that changes shape is followed, whatever changes it."""

import bpy
import numpy as np
import pytest
from mathutils import Vector
from mathutils.bvhtree import BVHTree

from support.playback import frames
from support.rigs.bodies import BODIES
from support.scenes.animating import keyed
from support.scenes.production import (
    Nodes,
    all_settings,
    collection_of,
    instance_of,
    scattered,
    sheet,
)
from support.scenes.scenery import animated, box, link
from support.walking import ready, warnings_of
from surefoot.addon.demo.skin_check import record_soles
from surefoot.addon.ground.scene_ground import SceneGround
from surefoot.addon.ground.survey import Survey
from surefoot.core.ground.source import Strip
from surefoot.core.progress import finish

SWING = {"f1": (0, 0, 0), "f40": (0, 0.15, -0.25), "f80": (0, -0.1, 0.05), "f130": (0, 0.1, -0.2)}


def bridge():
    return sheet((-2, -1.2), (6, 1.2), (24, 4), name="Bridge")


def by_shape_key():
    deck = bridge()
    deck.shape_key_add(name="Basis")
    key = deck.shape_key_add(name="Sag")
    for point in key.data:
        point.co += Vector((0, 0.2, -0.3)) * float(np.sin(np.pi * (point.co.x + 2) / 8))
    for frame, value in ((1, 0), (40, 1), (80, 0), (120, 1)):
        key.value = value
        key.keyframe_insert("value", frame=frame)


def by_wave():
    wave = bridge().modifiers.new("Wave", "WAVE")
    wave.use_y = False
    wave.height = 0.15
    wave.width = 3
    wave.narrowness = 0.7
    wave.speed = -0.04


def by_hook(deck=None):
    deck = deck or bridge()
    hook = deck.modifiers.new("Hook", "HOOK")
    hook.object = animated(link("Hook"), **SWING)
    hook.center = (2, 0, 0)
    hook.falloff_radius = 4
    hook.vertex_indices_set(range(len(deck.data.vertices)))
    return deck


def by_armature():
    rig = bpy.context.view_layer.objects.active = link("Span", bpy.data.armatures.new("Span"))
    bpy.ops.object.mode_set(mode="EDIT")
    for name in ("Ends", "Middle"):
        rig.data.edit_bones.new(name).tail = (0, 0, 1)
    bpy.ops.object.mode_set(mode="OBJECT")
    keyed(rig, 'pose.bones["Middle"].location', 1, (0, -0.3, 0, -0.3), (1, 40, 80, 120))

    deck = bridge()
    ends, middle = (deck.vertex_groups.new(name=name) for name in ("Ends", "Middle"))
    for vertex in deck.data.vertices:
        share = np.sin(np.pi * (vertex.co.x + 2) / 8)
        middle.add([vertex.index], share, "REPLACE")
        ends.add([vertex.index], 1 - share, "REPLACE")
    deck.parent = rig
    deck.modifiers.new("Armature", "ARMATURE").object = rig


def by_nodes():
    nodes = Nodes(bridge())
    x = nodes("ShaderNodeSeparateXYZ", nodes("InputPosition")[0])[0]
    rise = nodes("ShaderNodeMath", x, nodes("InputSceneTime")[0])[0]
    for operation, factor in (("SINE", 0), ("MULTIPLY", 0.1)):
        rise = nodes("ShaderNodeMath", rise, factor)[0]
        rise.node.operation = operation
    offset = nodes("ShaderNodeCombineXYZ", Z=rise)[0]
    nodes.give(nodes("SetPosition", nodes.input, Offset=offset)[0])


def planks_on_a_line():
    line = by_hook(sheet((-2, 0), (6, 0.001), (26, 1)))
    plank = box((-0.14, -1.2, -0.04), (0.14, 1.2, 0))
    collection_of(plank, in_scene=False)
    nodes = Nodes(line)
    shape = nodes("ObjectInfo", plank, **{"As Instance": True})["Geometry"]
    nodes.give(nodes("InstanceOnPoints", nodes.input, Instance=shape)[0])


def inside_an_instance():
    lift = animated(box((-2, -2, -0.2), (6, 2, 0)), **SWING)
    instance_of(collection_of(lift, in_scene=False))


def by_scale():
    animated(box((-2, -2, -0.2), (6, 2, 0.1)), "scale", f1=(1, 1, 1), f130=(1.1, 1.2, 3))


def by_cloth():
    deck = bridge()
    pins = deck.vertex_groups.new(name="Pins")
    pins.add([v.index for v in deck.data.vertices if abs(v.co.y) > 1], 1, "REPLACE")
    deck.modifiers.new("Cloth", "CLOTH").settings.vertex_group_mass = "Pins"


KINDS = [
    by_shape_key,
    by_wave,
    by_hook,
    by_armature,
    by_nodes,
    planks_on_a_line,
    inside_an_instance,
    by_scale,
    by_cloth,
]


def surface_now(but=()):
    """Blender's own tree of all that it shows, and its corners (triangles, 3, 3)."""
    corners = []
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        if each.object.type == "MESH" and each.object.original not in but:
            mesh = each.object.data
            points = np.array([each.matrix_world @ vertex.co for vertex in mesh.vertices])
            corners += [points[list(face.vertices)] for face in mesh.loop_triangles]
    triangles = np.arange(3 * len(corners)).reshape(-1, 3)
    return BVHTree.FromPolygons(np.vstack(corners).tolist(), triangles.tolist())


def heights_of(tree, points):
    hits = (tree.ray_cast((x, y, 5), (0, 0, -1))[0] for x, y, *_ in points)
    return np.array([hit.z if hit else np.nan for hit in hits])


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_felt_where_blender_has_it_in_each_frame(kind):
    kind()
    bpy.context.scene.frame_set(1)
    before = all_settings()
    strip = Strip(np.column_stack([np.arange(0, 4, 0.5), np.zeros(8)]), 1.0)
    scenery = finish(SceneGround(Survey(None, 1), 1.0).near(strip, 2.0))
    assert all_settings() == before and scenery.platforms

    random = np.random.default_rng(KINDS.index(kind))
    for frame in range(1, 60):
        bpy.context.scene.frame_set(frame)
        origins = random.uniform((0, -0.8, 5), (4, 0.8, 5), (10, 3))
        hits = scenery.cast(origins, np.array([0, 0, -10.0]), np.full(10, (frame - 1) / 30))
        expected = heights_of(surface_now(), origins)
        assert hits.points[:, 2] == pytest.approx(expected, abs=2e-3, nan_ok=True)


@pytest.mark.parametrize(
    ("kind", "body", "controller"),
    [
        *((kind, "person", "GAIT") for kind in KINDS),
        (by_shape_key, "dog", "GAIT"),
        (by_wave, "dog", "REACTIVE"),
        (by_hook, "spider", "REACTIVE"),
    ],
)
def test_feet_stay_on_it(kind, body, controller):
    kind()
    obj = ready(BODIES[body], length=4, controller=controller)
    assert warnings_of(obj) == []

    rig, soles, _ = record_soles(obj)
    gaps = []
    for row, frame in enumerate(frames(obj)):
        bpy.context.scene.frame_set(frame)
        tree = surface_now(but=obj.children)
        over = [sole[row, :, 2] - heights_of(tree, sole[row]) for sole in soles]
        gaps.append([np.nanmin(each, initial=1) / rig.size for each in over])
    assert np.min(gaps) > -0.02
    assert (np.abs(gaps) < 0.01).mean(axis=0).min() > 0.45


def test_a_planted_foot_goes_sideways_with_the_surface():
    by_shape_key()
    deck = bpy.data.objects["Bridge"]
    obj = ready(length=4)
    assert warnings_of(obj) == []

    # Each point of the deck moves along Y by two thirds of what it sinks.
    _, soles, _ = record_soles(obj)
    for sole in soles:
        on_deck = []
        for row, frame in enumerate(frames(obj)):
            bpy.context.scene.frame_set(frame)
            sag = deck.data.shape_keys.key_blocks["Sag"].value * np.sin(
                np.pi * (sole[row, :, 0] + 2) / 8
            )
            on_deck.append(sole[row] - np.outer(sag, (0, 0.2, -0.3)))
        on_deck = np.array(on_deck)
        down = np.maximum(on_deck[1:, :, 2], on_deck[:-1, :, 2]) < 0.004
        moves = np.linalg.norm(np.diff(on_deck, axis=0)[..., :2], axis=-1)
        assert down.any(axis=1).mean() > 0.45 and np.percentile(moves[down], 90) < 0.001


def test_grass_in_the_wind_leaves_the_ground_still():
    scattered(sheet((-2, -2), (6, 2)), box((0, 0, 0), (0.01, 0.02, 0.2)), 20, sways=True)
    strip = Strip(np.zeros((1, 2)), 1.0)
    assert not finish(SceneGround(Survey(None, 1), 1.0).near(strip, 2.0)).platforms


def test_ground_whose_faces_come_and_go_is_named():
    deck = bridge()
    modifier = deck.modifiers.new("Fewer", "DECIMATE")
    for frame, ratio in ((1, 1), (60, 0.2)):
        modifier.ratio = ratio
        modifier.keyframe_insert("ratio", frame=frame)
    (warning,) = warnings_of(ready(length=4))
    assert '"Bridge", whose faces come and go' in warning
