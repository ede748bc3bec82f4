"""A transform's raw values as one row, whatever its rotation mode."""

from typing import Any

import numpy as np
from bpy.types import Object

from ...core.channels import from_channels
from ...core.maths.arrays import Array, affine

COLUMNS = {
    "location": slice(0, 3),
    "rotation_quaternion": slice(3, 7),
    "rotation_euler": slice(7, 10),
    "rotation_axis_angle": slice(10, 14),
    "scale": slice(14, 17),
}
REST_ROW = np.array([0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 1, 1], dtype=float)


def rotation_property(mode: str) -> str:
    return "rotation_euler" if len(mode) == 3 else f"rotation_{mode.lower()}"


def read_object_row(obj: Object) -> Array:
    return np.concatenate([getattr(obj, name)[:] for name in COLUMNS])


def read_vectors(items: Any, name: str, width: int) -> Array:
    """(items, width) of one property of a collection's items, in Blender's own order."""
    values = np.empty((len(items), width), dtype=np.float32)
    items.foreach_get(name, values.ravel())
    return values


def read_bone_rows(bones: Any) -> Array:
    return np.hstack(
        [read_vectors(bones, name, at.stop - at.start) for name, at in COLUMNS.items()]
    )


def write_bone_rows(obj: Any, rows: Array) -> None:
    for name, columns in COLUMNS.items():
        obj.pose.bones.foreach_set(name, rows[:, columns].astype(np.float32).ravel())
    obj.update_tag(refresh={"DATA"})


def write_object_row(obj: Object, row: Array) -> None:
    for name, columns in COLUMNS.items():
        setattr(obj, name, row[columns])


def delta_rotation(obj: Object) -> Array:
    """Blender ignores it in Axis Angle mode."""
    name = rotation_property(obj.rotation_mode)
    if name == "rotation_axis_angle":
        return np.eye(3)
    return from_channels(np.array(getattr(obj, f"delta_{name}")), obj.rotation_mode)


def object_basis(obj: Object, rows: Array) -> Array:
    """The matrices (..., 4, 4) that raw values give an object, with its delta transform."""
    mode = obj.rotation_mode
    turn = delta_rotation(obj) @ from_channels(rows[..., COLUMNS[rotation_property(mode)]], mode)
    scale = rows[..., None, COLUMNS["scale"]] * np.array(obj.delta_scale)
    return affine(turn * scale, rows[..., COLUMNS["location"]] + np.array(obj.delta_location))
