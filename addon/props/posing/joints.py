"""`PoseBone.surefoot_*`: the angles to which Surefoot applies a bone's IK locks and limits."""

from typing import Any

import bpy

from ..declaring import FIXED, EnumProperty, FloatVectorProperty

ORDERS = ("", "XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")


def register() -> None:
    pose_bone: Any = bpy.types.PoseBone
    own = ("OWN", "Bone's Own", "The bone's Euler order, or XYZ if it has none", 0)
    pose_bone.surefoot_order = EnumProperty(
        name="Order",
        description="The order of the angles that the IK locks and limits apply to",
        items=[own, *((o, o, f"{o[0]} is applied first", n) for n, o in enumerate(ORDERS) if o)],
        options=FIXED,
    )
    pose_bone.surefoot_axes = _angles(
        "Axes", "Turns the joint's axes from the bone's, where its roll or tail does not suit it"
    )
    pose_bone.surefoot_rest = _angles(
        "Rest", "The joint's angles in the rest pose. They move gimbal lock out of a wide range"
    )


def _angles(name: str, description: str) -> Any:
    return FloatVectorProperty(
        name=name, description=description, subtype="EULER", min=-7.0, max=7.0, options=FIXED
    )


def unregister() -> None:
    pose_bone: Any = bpy.types.PoseBone
    del pose_bone.surefoot_order, pose_bone.surefoot_axes, pose_bone.surefoot_rest
