"""Joint types and limits."""

from bpy.props import EnumProperty, StringProperty
from bpy.types import Object

from ...addon.pose import joints
from ..base import ArmatureOperator, chosen_bones

KINDS = [
    ("HINGE", "Hinge", "Bends one way, as an elbow or a knee does"),
    ("PIVOT", "Pivot", "Twists about its own length, as a forearm does"),
    ("SADDLE", "Saddle", "Bends equally two ways without twisting, as the base of a thumb does"),
    ("CONDYLOID", "Condyloid", "Bends far one way and a little the other, as a wrist does"),
    ("PLANE", "Plane", "Gives a little two ways, as the bones within a foot do"),
    ("BALL", "Ball", "Turns every way within limits, as a shoulder or a hip does"),
    ("FREE", "Free", "Has no locks and no limits"),
]


class SUREFOOT_OT_set_joint_type(ArmatureOperator):
    """Set the IK locks and limits of the selected bones to those of a kind of joint"""

    bl_idname = "surefoot.set_joint_type"
    bl_label = "Set Joint Type"

    type: EnumProperty(name="Type", description="The kind of joint", items=KINDS)
    bone: StringProperty(
        name="Bone", description="Empty means the selected bones", options={"SKIP_SAVE"}
    )

    def run(self, obj: Object) -> None:
        joints.set_joint_type(obj, chosen_bones(obj, self.bone), self.type)


class SUREFOOT_OT_set_anatomical_limits(ArmatureOperator):
    """Give the legs, arms, spine, neck and tail natural IK limits, in place of any they have"""

    bl_idname = "surefoot.set_anatomical_limits"
    bl_label = "Set Anatomical Limits"

    def run(self, obj: Object) -> None:
        self.conclude(f"Limited {joints.set_anatomical_limits(obj)} joints", [])


CLASSES = (SUREFOOT_OT_set_joint_type, SUREFOOT_OT_set_anatomical_limits)
