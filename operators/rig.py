"""Find a character's anatomy, and correct it."""

from bpy.props import EnumProperty
from bpy.types import Object

from ..addon import compat, rigging
from ..addon.properties import settings_of
from .base import ArmatureOperator

DIRECTIONS = {"-Y": (0, -1, 0), "+Y": (0, 1, 0), "-X": (-1, 0, 0), "+X": (1, 0, 0)}


class SUREFOOT_OT_setup_rig(ArmatureOperator):
    """Find the legs, body, forward direction, knees and soles. Replaces the list of legs"""

    bl_idname = "surefoot.setup_rig"
    bl_label = "Set Up Rig"

    def run(self, obj: Object) -> None:
        self.conclude(f"Found {len(rigging.set_up_rig(obj).legs)} legs", [])


class SUREFOOT_OT_add_leg(ArmatureOperator):
    """Add a leg made of the selected bones, or an empty one to fill in"""

    bl_idname = "surefoot.add_leg"
    bl_label = "Add Leg"

    def run(self, obj: Object) -> None:
        rigging.add_leg(obj, compat.selected_bones(obj) if obj.mode == "POSE" else [])


class SUREFOOT_OT_remove_leg(ArmatureOperator):
    """Remove the highlighted leg from the list"""

    bl_idname = "surefoot.remove_leg"
    bl_label = "Remove Leg"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        settings = settings_of(obj)
        return "" if settings.active_leg < len(settings.legs) else "Highlight a leg in the list"

    def run(self, obj: Object) -> None:
        rigging.remove_leg(obj, settings_of(obj).active_leg)


class SUREFOOT_OT_set_forward(ArmatureOperator):
    """Say which way the standing character faces in the scene"""

    bl_idname = "surefoot.set_forward"
    bl_label = "Set Forward"

    direction: EnumProperty(
        name="Direction",
        description="A world axis",
        items=[(name, name, f"The character faces {name}") for name in DIRECTIONS],
    )

    def run(self, obj: Object) -> None:
        rigging.set_forward(obj, DIRECTIONS[self.direction])


CLASSES = (
    SUREFOOT_OT_setup_rig,
    SUREFOOT_OT_add_leg,
    SUREFOOT_OT_remove_leg,
    SUREFOOT_OT_set_forward,
)
