"""Find a character's anatomy, and correct it."""

from bpy.props import EnumProperty, StringProperty
from bpy.types import Object

from ..addon.blender import compat
from ..addon.props.root import highlighted, remove_highlighted, settings_of
from ..addon.rig import setting_up
from ..addon.rig.loose_chains import add_chains
from .base import ArmatureOperator, chosen_bones, lacks_legs

DIRECTIONS = {"-Y": (0, -1, 0), "+Y": (0, 1, 0), "-X": (-1, 0, 0), "+X": (1, 0, 0)}


class SUREFOOT_OT_setup_rig(ArmatureOperator):
    """Find the legs, body, forward direction, knees and soles. Replaces the list of legs"""

    bl_idname = "surefoot.setup_rig"
    bl_label = "Set Up Rig"

    def run(self, obj: Object) -> None:
        rig, doubts = setting_up.set_up_rig(obj)
        self.conclude(f"Found {len(rig.legs)} legs", doubts)


class SUREFOOT_OT_turn_round(ArmatureOperator):
    """Swap the character's front and back, if the arrow points the wrong way"""

    bl_idname = "surefoot.turn_round"
    bl_label = "Turn Round"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def run(self, obj: Object) -> None:
        setting_up.turn_round(obj)


class SelectionOperator(ArmatureOperator):
    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if obj.mode == "POSE" else "Select the limb's bones in Pose Mode"


class SUREFOOT_OT_make_leg(SelectionOperator):
    """Make a leg of the limb from the highest selected bone down, and of its twin"""

    bl_idname = "surefoot.make_leg"
    bl_label = "Make Leg"

    def run(self, obj: Object) -> None:
        setting_up.make_legs(obj, chosen_bones(obj, ""))


class SUREFOOT_OT_unmake_leg(SelectionOperator):
    """Stop walking on the legs that have a selected bone, and on their twins"""

    bl_idname = "surefoot.unmake_leg"
    bl_label = "Not a Leg"

    def run(self, obj: Object) -> None:
        setting_up.unmake_legs(obj, chosen_bones(obj, ""))


class SUREFOOT_OT_use_idle(ArmatureOperator):
    """Stand as the first frame of the rig's own idle action does"""

    bl_idname = "surefoot.use_idle"
    bl_label = "Use Its Idle"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def run(self, obj: Object) -> None:
        setting_up.use_own_idle(obj)


class SUREFOOT_OT_add_leg(ArmatureOperator):
    """Add a leg made of the selected bones, or an empty one to fill in"""

    bl_idname = "surefoot.add_leg"
    bl_label = "Add Leg"

    def run(self, obj: Object) -> None:
        setting_up.add_leg(obj, compat.selected_bones(obj) if obj.mode == "POSE" else [])


class SUREFOOT_OT_remove_leg(ArmatureOperator):
    """Remove the highlighted leg from the list"""

    bl_idname = "surefoot.remove_leg"
    bl_label = "Remove Leg"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        settings = settings_of(obj)
        return "" if settings.active_leg < len(settings.legs) else "Highlight a leg in the list"

    def run(self, obj: Object) -> None:
        setting_up.remove_leg(obj, settings_of(obj).active_leg)


class SUREFOOT_OT_add_chain(ArmatureOperator):
    """Let the selected bones follow through on springs, as a tail or an ear does"""

    bl_idname = "surefoot.add_chain"
    bl_label = "Add Loose Chain"

    bone: StringProperty(
        name="Bone",
        description="Its first bone. Empty takes the selected ones",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def run(self, obj: Object) -> None:
        selected = compat.selected_bones(obj) if obj.mode == "POSE" else []
        add_chains(obj, [self.bone] if self.bone else selected)


class SUREFOOT_OT_remove_chain(ArmatureOperator):
    """Let the highlighted chain move rigidly with the body"""

    bl_idname = "surefoot.remove_chain"
    bl_label = "Remove Loose Chain"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if highlighted(settings_of(obj), "chain") else "Highlight a chain in the list"

    def run(self, obj: Object) -> None:
        remove_highlighted(settings_of(obj), "chain")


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
        setting_up.set_forward(obj, DIRECTIONS[self.direction])


CLASSES = (
    SUREFOOT_OT_setup_rig,
    SUREFOOT_OT_turn_round,
    SUREFOOT_OT_make_leg,
    SUREFOOT_OT_unmake_leg,
    SUREFOOT_OT_use_idle,
    SUREFOOT_OT_add_leg,
    SUREFOOT_OT_remove_leg,
    SUREFOOT_OT_add_chain,
    SUREFOOT_OT_remove_chain,
    SUREFOOT_OT_set_forward,
)
