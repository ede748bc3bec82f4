"""Read an armature's bones in bulk. Their skeleton is built again only if they have changed."""

from functools import lru_cache
from typing import Any

import numpy as np

from ...core.maths.arrays import Array
from ...core.maths.rotations import from_euler
from ...core.skeleton import Bone, Skeleton, lineage
from ..props.posing.joints import ORDERS

_AXIS_FIELDS = ("lock_ik", "use_ik_limit", "ik_min", "ik_max", "ik_stiffness")
_POSE_FIELDS = (
    *(
        (f"{name}_{axis}", 1, "?" if "lock" in name or "use" in name else "f")
        for name in _AXIS_FIELDS
        for axis in "xyz"
    ),
    ("rotation_mode", 1, "i"),
    ("surefoot_order", 1, "i"),
    ("surefoot_axes", 3, "f"),
    ("surefoot_rest", 3, "f"),
)
_REST_FIELDS = (
    ("matrix_local", 16, "f"),
    ("length", 1, "f"),
    ("use_connect", 1, "?"),
    ("use_inherit_rotation", 1, "?"),
    ("inherit_scale", 1, "i"),
    ("use_local_location", 1, "?"),
)
# By Blender's numbers. Axis-angle is -1.
_ROTATION_MODES = ("QUATERNION", "XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "AXIS_ANGLE")
_SCALE_MODES = ("FULL", "FIX_SHEAR", "AVERAGE", "NONE", "NONE_LEGACY", "ALIGNED")


def read_skeleton(obj: Any) -> tuple[Skeleton, Array]:
    """The skeleton, parents first; and where each of its bones is in `obj.pose.bones`."""
    posed = obj.pose.bones
    resting = obj.data.bones
    parents = tuple(parent.name if (parent := bone.parent) else "" for bone in resting)
    values = _read(posed, _POSE_FIELDS), _read(resting, _REST_FIELDS)
    return _build(tuple(posed.keys()), tuple(resting.keys()), parents, *values)


def _read(bones: Any, fields: tuple[tuple[str, int, str], ...]) -> tuple[bytes, ...]:
    columns = []
    count = len(bones)
    for name, width, kind in fields:
        values = np.empty(count * width, dtype=kind)
        bones.foreach_get(name, values)
        columns.append(values.tobytes())
    return tuple(columns)


def _tables(
    fields: tuple[tuple[str, int, str], ...], columns: tuple[bytes, ...], rows: list[int] | Array
) -> dict[str, Array]:
    return {
        name: np.frombuffer(column, dtype=kind).reshape(-1, width)[rows].astype(float)
        for (name, width, kind), column in zip(fields, columns, strict=True)
    }


@lru_cache(maxsize=8)
def _build(
    names: tuple[str, ...],
    rest_names: tuple[str, ...],
    rest_parents: tuple[str, ...],
    pose_columns: tuple[bytes, ...],
    rest_columns: tuple[bytes, ...],
) -> tuple[Skeleton, Array]:
    rest_rows = {name: row for row, name in enumerate(rest_names)}
    above = [rest_rows.get(parent, -1) for parent in rest_parents]
    order = np.argsort([len(lineage(above, rest_rows[name])) for name in names], kind="stable")
    indices = {names[row]: index for index, row in enumerate(order.tolist())}
    posed = _tables(_POSE_FIELDS, pose_columns, order)
    resting = _tables(_REST_FIELDS, rest_columns, [rest_rows[name] for name in indices])
    locked, limited, low, high, stiffness = (
        np.hstack([posed[f"{name}_{axis}"] for axis in "xyz"]) for name in _AXIS_FIELDS
    )
    limits = np.where(limited[..., None] > 0, np.stack([low, high], axis=-1), (-np.inf, np.inf))
    axes = from_euler(posed["surefoot_axes"], "XYZ")
    bones = []
    for name, i in indices.items():
        parent = indices.get(rest_parents[rest_rows[name]], -1)
        bones.append(
            Bone(
                name=name,
                parent=parent,
                rest=resting["matrix_local"][i].reshape(4, 4).T,
                length=float(resting["length"][i, 0]),
                connected=bool(resting["use_connect"][i, 0]) and parent >= 0,
                inherit_rotation=bool(resting["use_inherit_rotation"][i, 0]),
                inherit_scale=_SCALE_MODES[int(resting["inherit_scale"][i, 0])],
                local_location=bool(resting["use_local_location"][i, 0]),
                rotation_mode=_ROTATION_MODES[int(posed["rotation_mode"][i, 0])],
                locked=tuple((locked[i] > 0).tolist()),
                limits=limits[i],
                stiffness=tuple(stiffness[i].tolist()),
                joint_order=ORDERS[int(posed["surefoot_order"][i, 0])],
                joint_axes=axes[i],
                joint_rest=posed["surefoot_rest"][i],
            )
        )
    return Skeleton(tuple(bones)), order
