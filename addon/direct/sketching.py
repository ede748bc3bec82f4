"""Draw Path: turn a stroke of the mouse over the ground into a curve."""

from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Vector

from ...core.course.spline import fitted_bezier
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.maths.series import distances_along
from ..blender.objects import add_object
from ..blender.safeguard import made
from ..props.root import settings_of
from .markers import height_of
from .placing import point_under

# Shares of the rig's height.
SHORTEST = 0.2
TOLERANCE = 0.04  # by which the curve may leave the stroke, which smooths a shaky hand


@dataclass(eq=False)
class Sketch:
    obj: Object
    points: list[Any] = field(default_factory=list)

    def extend(self, origin: Vector, direction: Vector) -> None:
        """With the point under the mouse, whose ray this is."""
        floor = self.points[-1].z if self.points else self.obj.matrix_world.translation.z
        if (point := point_under(self.obj, origin, direction, floor)) is not None:
            self.points.append(point)

    def keep(self) -> Object:
        """As a new curve, which becomes the walk's Path."""
        stroke: Array = np.array(self.points).reshape(-1, 3)
        size = height_of(self.obj)
        if len(stroke) < 2 or distances_along(stroke)[-1] < SHORTEST * size:
            raise SurefootError("That is too short for a path. Hold the button down, and drag.")

        curve: Any = made(bpy.data.curves.new(f"{self.obj.name} Path", "CURVE"))
        curve.dimensions = "3D"
        before, knots, after = fitted_bezier(stroke, TOLERANCE * size)
        points = curve.splines.new("BEZIER").bezier_points
        points.add(len(knots) - 1)
        for point, left, knot, right in zip(points, before, knots, after, strict=True):
            point.co = knot
            point.handle_left = left
            point.handle_right = right
            point.handle_left_type = point.handle_right_type = "ALIGNED"

        path = settings_of(self.obj).walk.path = add_object(self.obj, curve.name, curve)
        return path


sketches: list[Sketch] = []  # for the overlay
