"""Give bones joint types and anatomical limits, as their own IK settings."""

from typing import Any

import numpy as np
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.maths.rotations import euler_pair
from ...core.posture.body import Body
from ...core.posture.joints import Joint, kind_of, lever, of_kind
from ...core.posture.limits import anatomical_joints
from ..blender.armature import Armature
from ..blender.bones import read_skeleton
from ..blender.safeguard import remember
from ..props.posing import joint_record
from ..props.root import settings_of
from .whole_body import read_body


def set_joint_type(obj: Object, names: list[str], kind: str) -> None:
    armature = Armature(obj)
    skeleton = armature.skeleton
    for index in [skeleton.index(name, "The joint", "Select a bone.") for name in names]:
        _store(armature.bones[index], of_kind(skeleton, index, kind))
    joint_record.note(obj)  # an autosave runs no handlers


def joint_type(obj: Object, name: str) -> str:
    skeleton = read_skeleton(obj)[0]
    index = skeleton.indices[name]
    return kind_of(skeleton.bones[index], lever(skeleton, index))


def set_anatomical_limits(obj: Object) -> int:
    """Returns how many bones were given limits."""
    armature = Armature(obj)
    count = limit_joints(armature, read_body(armature), keep=False)
    if not count:
        raise SurefootError(
            "Constraints move every joint of this body, so IK limits on them would do nothing. "
            "Set joint types on its controls instead."
        )
    settings_of(obj).solver.show_limits = True
    return count


def limit_joints(armature: Armature, body: Body, keep: bool) -> int:
    """With `keep`, a bone's own IK settings stay, and the limits allow the present pose."""
    poses = [body.rig.figure.pose.rotation, *[armature.pose(armature.rows()).rotation] * keep]
    joints = anatomical_joints(body, armature.skeleton, np.array(poses))
    count = 0
    for index, joint in joints.items():
        bone = armature.skeleton.bones[index]
        # Limits on a bone in an IK constraint's chain would change how the rig works.
        if index not in armature.constrained and not (
            keep and (bone.restricted or any(bone.stiffness))
        ):
            _store(armature.bones[index], joint)
            count += joint.on(bone).restricted
    joint_record.note(armature.object)
    return count


def _store(bone: Any, joint: Joint) -> None:
    values: dict[str, Any] = {
        "surefoot_order": joint.order or "OWN",
        "surefoot_rest": joint.rest,
        "surefoot_axes": euler_pair(joint.axes, "XYZ")[0],
    }
    for axis, locked, (low, high), stiffness in zip(
        "xyz", joint.locked, joint.limits, joint.stiffness, strict=True
    ):
        values |= {
            f"lock_ik_{axis}": locked,
            f"use_ik_limit_{axis}": bool(np.isfinite(low)),
            f"ik_min_{axis}": max(low, -np.pi),
            f"ik_max_{axis}": min(high, np.pi),
            f"ik_stiffness_{axis}": stiffness,
        }
    remember(bone, *values)
    for name, value in values.items():
        setattr(bone, name, value)
