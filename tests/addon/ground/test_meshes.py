"""Which surfaces count as ground, and where they are felt."""

import bpy
import numpy as np
import pytest

from support.playback import joints
from support.scenes.scenery import TERRAINS, box, floor, ground, link
from support.walking import bake, ready


@pytest.mark.parametrize("height", [-3, 1.5, 9])
def test_the_paths_height_does_not_matter_and_a_roof_is_not_the_floor(height):
    ground(TERRAINS["hills"])
    obj = ready()
    bake(obj)
    expected = joints(obj, ["pelvis"])
    ground(lambda x, y: 2.6 + 0 * x)
    obj.surefoot.walk.path.location.z = height
    bake(obj)
    assert np.allclose(joints(obj, ["pelvis"]), expected, atol=1e-4)


@pytest.mark.parametrize("kind", ["modifier", "collection instance", "geometry nodes", "disabled"])
def test_ground_is_what_blender_evaluates(kind):
    slab = ground(lambda x, y: 0.4 + 0 * x)
    chosen = bpy.data.collections.new("Chosen")
    bpy.context.scene.collection.children.link(chosen)
    owner = slab
    if kind == "modifier":
        slab.modifiers.new("Lift", "DISPLACE").strength = 0.6
        slab.location.z = -0.3
    elif kind == "disabled":
        slab.hide_viewport = True
    else:
        slab.location.z = 0
        source = bpy.data.collections.new("Source")
        source.objects.link(slab)
        bpy.context.scene.collection.objects.unlink(slab)
        owner = link("Owner", bpy.data.meshes.new("Empty") if kind == "geometry nodes" else None)
        if kind == "collection instance":
            owner.instance_type = "COLLECTION"
            owner.instance_collection = source
        else:
            tree = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
            tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
            info = tree.nodes.new("GeometryNodeCollectionInfo")
            info.inputs["Collection"].default_value = source
            tree.links.new(info.outputs[0], tree.nodes.new("NodeGroupOutput").inputs[0])
            owner.modifiers.new("Nodes", "NODES").node_group = tree
    chosen.objects.link(owner)
    ground(lambda x, y: 0.1 + 0 * x)
    obj = ready(ground=chosen)
    bake(obj)
    assert joints(obj, ["foot.L"], [1])[0, 0, 2] == pytest.approx(0.49, abs=0.002)


def test_stairs_on_an_enormous_plane_are_felt_where_they_are():
    plane = floor(10)
    for step in range(4):
        box((2 + 0.3 * step, -1, 0), (5, 1, 0.15 * (step + 1)))
    obj = ready(length=4.5)
    bake(obj)
    expected = joints(obj, ["foot.L", "foot.R"])
    plane.scale = (1e5, 1e5, 1)
    bake(obj)
    assert joints(obj, ["foot.L", "foot.R"]) == pytest.approx(expected, abs=1e-3)
