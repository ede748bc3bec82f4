"""What production scenes are made of: nodes, instances, and the many ways to hide a thing."""

import bpy
import numpy as np

from support.scenes.scenery import link


def mesh_object(name, vertices, faces):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(np.asarray(vertices, float).tolist(), [], np.asarray(faces).tolist())
    return link(name, mesh)


def sheet(low, high, cells=(1, 1), z=0.0, name="Sheet"):
    x, y = np.meshgrid(*map(np.linspace, low, high, np.add(cells, 1)), indexing="ij")
    index = np.arange(x.size).reshape(x.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], -1)
    return mesh_object(name, np.stack([x, y, z + 0 * x], -1).reshape(-1, 3), quads.reshape(-1, 4))


def collection_of(*objects, name="Collection", in_scene=True):
    """They leave any other."""
    collection = bpy.data.collections.new(name)
    if in_scene:
        bpy.context.scene.collection.children.link(collection)
    for obj in objects:
        for other in obj.users_collection:
            other.objects.unlink(obj)
        collection.objects.link(obj)
    return collection


def instance_of(collection, location=(0, 0, 0)):
    empty = link("Instance")
    empty.instance_type = "COLLECTION"
    empty.instance_collection = collection
    empty.location = location
    return empty


class Nodes:
    """A Geometry Nodes modifier, built by chaining calls."""

    def __init__(self, obj):
        self.group = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
        for side in ("INPUT", "OUTPUT"):
            self.group.interface.new_socket(
                "Geometry", in_out=side, socket_type="NodeSocketGeometry"
            )
        self.input = self.group.nodes.new("NodeGroupInput").outputs[0]
        self._obj = obj

    def __call__(self, kind, *sockets, **named):
        """Returns its outputs."""
        node = self.group.nodes.new(kind if "Node" in kind else f"GeometryNode{kind}")
        for key, value in (*enumerate(sockets), *named.items()):
            socket = node.inputs[0 if kind == "JoinGeometry" else key]
            if isinstance(value, bpy.types.NodeSocket):
                self.group.links.new(value, socket)
            else:
                socket.default_value = value
        return node.outputs

    def give(self, geometry):
        self("NodeGroupOutput", geometry)
        self.modifier = self._obj.modifiers.new("Nodes", "NODES")
        self.modifier.node_group = self.group
        return self


def scattered(soil, thing, density, *, realized=False, sways=False):
    """By nodes on the soil. The thing itself leaves the scene."""
    collection_of(thing, in_scene=False)
    nodes = Nodes(soil)
    points = nodes("DistributePointsOnFaces", nodes.input, Density=density)[0]
    shape = nodes("ObjectInfo", thing, **{"As Instance": True})["Geometry"]
    turn = {"Rotation": nodes("InputSceneTime")[0]} if sways else {}
    made = nodes("InstanceOnPoints", points, Instance=shape, **turn)[0]
    made = nodes("RealizeInstances", made)[0] if realized else made
    return nodes.give(nodes("JoinGeometry", made, nodes.input)[0])


def _layer_of(obj):
    name = collection_of(obj).name
    return bpy.context.view_layer.layer_collection.children[name]


def _in_background(obj):
    scene = bpy.context.scene
    scene.background_set = scene.background_set or bpy.data.scenes.new("Background")
    scene.background_set.collection.children.link(collection_of(obj, in_scene=False))


def _on_another_layer(obj):
    name = collection_of(obj).name
    layer = bpy.context.view_layer
    bpy.context.scene.view_layers.new("Other")
    layer.layer_collection.children[name].exclude = True


# All these are still rendered.
OUT_OF_SIGHT = {
    "shown": lambda obj: None,
    "eye": lambda obj: (bpy.context.view_layer.update(), obj.hide_set(True)),
    "disabled": lambda obj: setattr(obj, "hide_viewport", True),
    "collection's eye": lambda obj: setattr(_layer_of(obj), "hide_viewport", True),
    "collection disabled": lambda obj: setattr(collection_of(obj), "hide_viewport", True),
    "background": _in_background,
}
ON_ANOTHER_LAYER = {"another layer": _on_another_layer}
NOT_RENDERED = {
    "camera": lambda obj: setattr(obj, "hide_render", True),
    "collection's camera": lambda obj: setattr(collection_of(obj), "hide_render", True),
    "excluded": lambda obj: setattr(_layer_of(obj), "exclude", True),
}


def all_settings():
    """Every setting that reading might change, and every data-block's name."""
    bpy.context.view_layer.update()
    data = bpy.data
    owners = [bpy.context.scene.render, *data.objects, *data.collections, *data.particles]
    owners += [modifier for obj in data.objects for modifier in obj.modifiers]
    owners += [node for group in data.node_groups for node in group.nodes]
    owners += [each for curve in data.curves for each in (curve, *curve.splines)]
    state = [
        (owner, prop.identifier, getattr(owner, prop.identifier))
        for owner in owners
        for prop in owner.bl_rna.properties
        if prop.type in ("BOOLEAN", "INT", "ENUM") and not prop.is_readonly
        if not getattr(prop, "is_array", False) and prop.identifier != "tag"
    ]
    state += [{(x.from_socket, x.to_socket) for x in group.links} for group in data.node_groups]
    state += [(x.name, x.hide_get(), x.select_get(), x.visible_get()) for x in data.objects]
    return state, [x.keys() for x in (data.meshes, data.curves, data.node_groups, data.actions)]
