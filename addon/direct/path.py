"""Read a curve or a Grease Pencil stroke as the line that is drawn."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.anatomy.figure import path_length
from ...core.course.spline import bezier
from ...core.errors import SurefootError
from ...core.maths.arrays import Array, transform
from ..actions.worlds import worlds_now
from ..blender import compat
from ..blender.rows import read_vectors
from ..blender.safeguard import at_frame
from ..scene.rendered import shown
from ..scene.wire import wire_group, without_sweep

CURVE_TYPES = ("CURVE", "CURVES", compat.GREASE_PENCIL)
RESOLUTION = 32  # at least, between two control points
ANGULAR = 4  # a resolution under this is meant to show its corners


def read_path(obj: Any) -> Array:
    """World points (n, 3) of its longest spline or stroke. A closed one ends where it starts."""
    if not obj.users_scene and not obj.library:
        raise SurefootError(
            f'The path "{obj.name}" was deleted. Choose another, or clear the field.'
        )
    if obj.mode == "EDIT" and obj.type == "CURVE":
        obj.update_from_editmode()

    lines = _plain_lines(obj) if _is_plain(obj) else _evaluated_lines(obj)
    if obj.type == compat.GREASE_PENCIL:  # it may have been drawn with the playhead further on
        drawn = {frame.frame_number for layer in obj.data.layers for frame in layer.frames}
        for frame in sorted(drawn):
            if not lines:
                with at_frame(frame):
                    lines = _evaluated_lines(obj)
    if not lines:
        raise SurefootError(
            f'The path "{obj.name}" is empty. Draw a curve with at least two points in it.'
        )
    world = worlds_now([obj])[0]
    return max((transform(world, line) for line in lines), key=path_length)


def _is_plain(obj: Any) -> bool:
    """Whether its control points alone say where it goes."""
    if obj.type != "CURVE" or obj.modifiers or obj.data.shape_keys or obj.data.animation_data:
        return False
    is_deformed = obj.parent and obj.parent_type in ("ARMATURE", "LATTICE")
    return not is_deformed and all(each.type != "NURBS" for each in obj.data.splines)


def _plain_lines(obj: Any) -> list[Array]:
    lines = []
    for spline in obj.data.splines:
        points = spline.bezier_points if spline.type == "BEZIER" else spline.points
        if len(points) < 2:
            continue
        rows = np.arange(len(points) + spline.use_cyclic_u) % len(points)
        if spline.type == "POLY":
            lines.append(read_vectors(points, "co", 4)[rows, :3].astype(float))
            continue
        before, knots, after = (
            read_vectors(points, name, 3)[rows] for name in ("handle_left", "co", "handle_right")
        )
        lines.append(bezier(before, knots, after, _resolution(spline)))
    return lines


def _resolution(spline: Any) -> int:
    drawn = int(spline.resolution_u)
    return drawn if drawn < ANGULAR else max(drawn, RESOLUTION)


def _evaluated_lines(obj: Object) -> list[Array]:
    """With as many of its modifiers as leave it a line."""
    with ExitStack() as undo, _bare_copy(obj) as bare, _wire_of(bare) as read:
        lines: list[Array] = read()
        for modifier in reversed(bare.modifiers):
            if (
                not lines
                and modifier.type == "NODES"
                and (group := without_sweep(modifier.node_group))
            ):
                undo.callback(bpy.data.node_groups.remove, group)
                modifier.node_group = group
                lines = read()
            if not lines:
                modifier.show_viewport = False
                lines = read()
    return lines


@contextmanager
def _bare_copy(obj: Any) -> Iterator[Any]:
    """A bevel or a fill would turn the line into a surface."""
    with ExitStack() as undo:
        bare = obj.copy()
        if obj.type == "CURVE":
            curve = bare.data = obj.data.copy()
            undo.callback(bpy.data.curves.remove, curve)
            curve.fill_mode = "NONE" if curve.dimensions == "2D" else "FULL"
            curve.bevel_mode = "ROUND"
            curve.bevel_depth = curve.extrude = curve.offset = 0.0
            for spline in curve.splines:
                spline.resolution_u = _resolution(spline)
            if curve.animation_data:  # such keys are for the bevel, or for what follows the path
                curve.animation_data_clear()
        undo.callback(bpy.data.objects.remove, bare)
        with shown([bare]):
            yield bare


@contextmanager
def _wire_of(bare: Any) -> Iterator[Any]:
    """A function that gives its lines, as Blender now evaluates them."""
    if bare.type == "GPENCIL":
        yield lambda: compat.old_strokes(bare.evaluated_get(bpy.context.evaluated_depsgraph_get()))
        return

    with ExitStack() as undo:
        group = wire_group(bare)
        undo.callback(bpy.data.node_groups.remove, group)
        mesh = bpy.data.meshes.new("Surefoot")
        undo.callback(bpy.data.meshes.remove, mesh)
        wire: Any = bpy.data.objects.new("Surefoot", mesh)
        undo.callback(bpy.data.objects.remove, wire)
        wire.modifiers.new("Wire", "NODES").node_group = group
        with shown([wire]):
            yield lambda: _edge_lines(
                wire.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
            )


def _edge_lines(mesh: Any) -> list[Array]:
    """Blender lists each spline's vertices in order, with an edge from each to the next."""
    if not len(mesh.edges):
        return []
    vertices = read_vectors(mesh.vertices, "co", 3).astype(float)
    edges = np.empty((len(mesh.edges), 2), dtype=np.int32)
    mesh.edges.foreach_get("vertices", edges.ravel())
    runs = np.split(edges, np.flatnonzero(edges[1:, 0] != edges[:-1, 1]) + 1)
    return [vertices[np.r_[run[:, 0], run[-1, 1]]] for run in runs]
