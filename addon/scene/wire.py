"""Geometry nodes that turn whatever lines an object has into edges, which Python can read."""

from typing import Any

import bpy
from bpy.types import Object


def wire_group(obj: Object) -> Any:
    """Its curves, strokes and loose edges, in its own space. The caller removes the group."""
    group: Any = bpy.data.node_groups.new("Surefoot", "GeometryNodeTree")
    group.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")

    def node(kind: str, *inputs: Any) -> Any:
        made = group.nodes.new(kind)
        for socket, given in zip(made.inputs, inputs, strict=False):
            group.links.new(given, socket)
        return made.outputs

    source = group.nodes.new("GeometryNodeObjectInfo")
    source.inputs["Object"].default_value = obj
    geometry = source.outputs["Geometry"]
    if obj.type == "GREASEPENCIL":
        geometry = node("GeometryNodeGreasePencilToCurves", geometry)[0]
        geometry = node("GeometryNodeRealizeInstances", geometry)[0]  # each layer is an instance

    has_faces = node("GeometryNodeInputMeshEdgeNeighbors")[0]
    is_loose = node("FunctionNodeBooleanMath", has_faces)[0]
    is_loose.node.operation = "NOT"
    joined = node(
        "GeometryNodeJoinGeometry", node("GeometryNodeMeshToCurve", geometry, is_loose)[0]
    )
    curves = node("GeometryNodeSeparateComponents", geometry)["Curve"]
    group.links.new(curves, joined[0].node.inputs[0])

    node("NodeGroupOutput", node("GeometryNodeCurveToMesh", joined[0])[0])
    return group


def without_sweep(group: Any) -> Any:
    """A copy that gives the curve which its Curve to Mesh node is given, if it has just one.

    The caller removes the copy.
    """
    if not group or sum(node.type == "CURVE_TO_MESH" for node in group.nodes) != 1:
        return None
    copy = group.copy()
    sweep = next(node for node in copy.nodes if node.type == "CURVE_TO_MESH")
    for output in (node for node in copy.nodes if node.type == "GROUP_OUTPUT"):
        for link in sweep.inputs[0].links:
            copy.links.new(link.from_socket, output.inputs[0])
    return copy
