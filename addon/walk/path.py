"""Read a curve object as a polyline."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.anatomy.figure import path_length
from ...core.errors import SurefootError
from ...core.maths.arrays import Array, transform
from ..rig.skin import vertex_positions

CURVE_TYPES = ("CURVE", "CURVES")
RESOLUTION = 32  # at least, between two control points


def read_path(obj: Object, depsgraph: Any = None) -> Array:
    """World points (n, 3) of the curve's longest spline. A closed one ends where it starts.

    Reading makes Blender rebuild its dependency graph, so many paths should share one.
    """
    if not obj.users_scene and not obj.library:
        raise SurefootError(
            f'The path "{obj.name}" was deleted. Choose another, or clear the field.'
        )
    if obj.mode == "EDIT":
        obj.update_from_editmode()
    evaluated: Any = obj.evaluated_get(depsgraph or bpy.context.evaluated_depsgraph_get())
    lines = _hair_lines(evaluated.data) if obj.type == "CURVES" else _spline_lines(obj, evaluated)
    if not lines:
        raise SurefootError(
            f'The path "{obj.name}" is empty. Draw a curve with at least two points in it.'
        )
    world = evaluated.matrix_world if evaluated.is_evaluated else obj.matrix_basis
    return max((transform(np.array(world), line) for line in lines), key=path_length)


def _hair_lines(curves: Any) -> list[Array]:
    lines = [np.array([point.position for point in curve.points]) for curve in curves.curves]
    return [line for line in lines if len(line) > 1]


def _spline_lines(obj: Any, evaluated: Any) -> list[Array]:
    if (obj.modifiers or obj.data.shape_keys) and (lines := _edge_lines(evaluated)):
        return lines
    # A bevel or a fill would turn the line into a surface, so a bare copy is evaluated.
    curve = obj.data.copy()
    bare = bpy.data.objects.new("Surefoot path", curve)
    try:
        curve.dimensions = "3D"
        curve.bevel_mode = "ROUND"
        curve.bevel_depth = curve.extrude = curve.offset = 0.0
        for spline in curve.splines:
            spline.resolution_u = max(spline.resolution_u, RESOLUTION)
        return _edge_lines(bare)
    finally:
        bpy.data.objects.remove(bare)
        bpy.data.curves.remove(curve)


def _edge_lines(obj: Any) -> list[Array]:
    """Blender lists each spline's vertices in order, with an edge from each to the next."""
    mesh = obj.to_mesh()
    try:
        if mesh is None or len(mesh.polygons) or not len(mesh.edges):
            return []
        vertices = vertex_positions(mesh)
        edges = np.empty((len(mesh.edges), 2), dtype=np.int32)
        mesh.edges.foreach_get("vertices", edges.ravel())
    finally:
        obj.to_mesh_clear()
    runs = np.split(edges, np.flatnonzero(edges[1:, 0] != edges[:-1, 1]) + 1)
    return [vertices[np.r_[run[:, 0], run[-1, 1]]] for run in runs]
