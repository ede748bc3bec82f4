"""Copy a curve from one action to another, so that it plays exactly as it did."""

from typing import Any

import numpy as np
from bpy.types import FCurve

# Some settings limit or overwrite others, so these go last, in this order.
LAST = ("coefficients", "frame_end", "frame_start", "frame_end", "blend_in", "blend_out", "co")
HANDLES = ("handle_left", "handle_right")
DERIVED = ("co_ui", "group", "data_path", "array_index", "is_valid")


def copy_curve(source: FCurve, curve: Any) -> None:
    """`curve` is new, and has the same path."""
    _copy_settings(source, curve)

    keys = curve.keyframe_points
    keys.add(len(source.keyframe_points))
    for original, key in zip(source.keyframe_points, keys, strict=True):
        _copy_settings(original, key)
    if samples := [point.co[:] for point in source.sampled_points]:
        _add_linear_keys(curve, samples)
        curve.convert_to_samples(round(samples[0][0]), round(samples[-1][0]) + 1)

    for modifier in source.modifiers:
        twin = curve.modifiers.new(modifier.type)
        _copy_settings(modifier, twin)
        if modifier.type == "ENVELOPE":
            _copy_envelope(modifier, twin)


def make_editable(curve: Any) -> None:
    """Samples become keys."""
    if samples := [point.co[:] for point in curve.sampled_points]:
        curve.convert_to_keyframes(round(samples[0][0]), round(samples[-1][0]) + 1)


def _add_linear_keys(curve: Any, points: list[Any]) -> None:
    curve.keyframe_points.add(len(points))
    curve.keyframe_points.foreach_set("co", np.ravel(points))
    for key in curve.keyframe_points:
        key.interpolation = "LINEAR"


def _copy_envelope(source: Any, target: Any) -> None:
    """In bulk, since Blender can crash when one point's value is set."""
    for point in source.control_points:
        target.control_points.add(point.frame)
    for name in ("min", "max"):
        values = [getattr(point, name) for point in source.control_points]
        target.control_points.foreach_set(name, values)


def _copy_settings(source: Any, target: Any) -> None:
    names = [each.identifier for each in source.bl_rna.properties if not each.is_readonly]
    late = [name for name in (*LAST, *HANDLES) if name in names]
    for name in [name for name in names if name not in (*late, *DERIVED)] + late:
        setattr(target, name, getattr(source, name))
