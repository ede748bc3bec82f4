"""Draw each joint's range."""

from typing import Any

import numpy as np

from ...core.maths.arrays import Array
from ...core.posture.given import Given
from ...core.posture.ranges_of_motion import range_arcs
from ..blender.armature import Armature
from ..props.root import settings_of
from . import pen

COLOURS = ((1.0, 0.25, 0.3), (0.55, 0.9, 0.1), (0.2, 0.55, 1.0))  # of X, Y and Z
FILL = 0.22  # opacity
OUTLINE = 0.9  # opacity


def fans(obj: Any) -> tuple[Array, Array]:
    """As `range_arcs`, for the pose that is on show."""
    armature = Armature(obj, refresh=False)
    shown = armature.pose(armature.rows()[None]), armature.matrices()[None], armature.world[None]
    return range_arcs(armature.skeleton, Given(*shown))


def draw(obj: Any) -> None:
    if not settings_of(obj).solver.show_limits or not obj.visible_get():
        return
    points, axes = fans(obj)
    rim = np.arange(1, points.shape[1])
    triangles = np.column_stack([0 * rim[1:], rim[:-1], rim[1:]]).ravel()
    for axis in np.unique(axes).tolist():
        pen.triangles(points[axes == axis][:, triangles], (*COLOURS[axis], FILL))
        pen.lines(points[axes == axis][:, np.r_[0, rim.repeat(2), 0]], (*COLOURS[axis], OUTLINE))
