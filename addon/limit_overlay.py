"""Draw each joint's range in the viewport."""

from typing import Any

import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ..core.arrays import Array
from ..core.errors import SurefootError
from ..core.posture.given import Given
from ..core.posture.ranges_of_motion import range_arcs
from .armature import Armature
from .properties import settings_of
from .selection import working_armature

COLOURS = ((1.0, 0.25, 0.3), (0.55, 0.9, 0.1), (0.2, 0.55, 1.0))  # of X, Y and Z
FILL, OUTLINE = 0.22, 0.9  # opacity
_handles: list[Any] = []


def fans(obj: Any) -> tuple[Array, Array]:
    """As `range_arcs`, for the pose that is on show."""
    armature = Armature(obj, refresh=False)
    pose = armature.pose(armature.rows()[None])
    return range_arcs(
        armature.skeleton, Given(pose, armature.matrices()[None], armature.world[None])
    )


def _draw() -> None:
    context: Any = bpy.context
    obj = working_armature(context)
    if obj is None or obj.type != "ARMATURE" or not settings_of(obj).solver.show_limits:
        return
    if not context.space_data.overlay.show_overlays or not obj.visible_get():
        return
    try:
        points, axes = fans(obj)
    except SurefootError:
        return  # the panel says what is wrong
    rim = np.arange(1, points.shape[1])
    triangles = np.column_stack([0 * rim[1:], rim[:-1], rim[1:]]).ravel()
    outline = np.r_[0, rim.repeat(2), 0]
    gpu.state.blend_set("ALPHA")
    for axis in np.unique(axes).tolist():
        own = points[axes == axis]
        _draw_shapes("TRIS", own[:, triangles], (*COLOURS[axis], FILL))
        _draw_shapes("LINES", own[:, outline], (*COLOURS[axis], OUTLINE))
    gpu.state.blend_set("NONE")


def _draw_shapes(kind: Any, points: Array, colour: tuple[float, ...]) -> None:
    shader: Any = gpu.shader.from_builtin("UNIFORM_COLOR")
    batch = batch_for_shader(shader, kind, {"pos": points.reshape(-1, 3).tolist()})
    shader.uniform_float("color", colour)
    batch.draw(shader)


def register() -> None:
    if not bpy.app.background:
        _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
