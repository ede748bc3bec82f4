"""Several walks, masks, and polish."""

from bpy.props import StringProperty
from bpy.types import Object

from ...addon.blender import compat
from ...addon.props.root import highlighted, remove_highlighted, settings_of
from ...addon.shot import layers, replanting, walk_list
from ...core.errors import SurefootError
from ...core.progress import Job
from ..base import ArmatureOperator, LongOperator, lacks_legs


class SUREFOOT_OT_add_walk(ArmatureOperator):
    """Give the rig one more walk, with its own frames and its own route"""

    bl_idname = "surefoot.add_walk"
    bl_label = "Add Walk"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def run(self, obj: Object) -> None:
        walk_list.add_walk(obj)


class SUREFOOT_OT_remove_walk(ArmatureOperator):
    """Remove the highlighted walk, with its strip and its waypoints"""

    bl_idname = "surefoot.remove_walk"
    bl_label = "Remove Walk"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if len(settings_of(obj).walks) > 1 else "This is the rig's only walk"

    def run(self, obj: Object) -> None:
        walk_list.remove_walk(obj)


class SUREFOOT_OT_add_mask(ArmatureOperator):
    """Leave the selected bones out of the bake, so that your own keys on them play"""

    bl_idname = "surefoot.add_mask"
    bl_label = "Add Mask"

    bone: StringProperty(
        name="Bone", description="Empty takes the selected ones", options={"SKIP_SAVE"}
    )

    def run(self, obj: Object) -> None:
        walk = settings_of(obj).walk
        if self.bone and not (obj.pose and self.bone in obj.pose.bones):
            raise SurefootError(f'There is no bone "{self.bone}".')
        selected = compat.selected_bones(obj) if obj.mode == "POSE" else []
        listed = {each.bone for each in walk.masks} - {""}
        for name in [self.bone] if self.bone else selected or [""]:
            if name not in listed:
                walk.masks.add().bone = name
        walk.active_mask = len(walk.masks) - 1


class SUREFOOT_OT_remove_mask(ArmatureOperator):
    """Let the bake move the highlighted bone again"""

    bl_idname = "surefoot.remove_mask"
    bl_label = "Remove Mask"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if highlighted(settings_of(obj).walk, "mask") else "Highlight a mask in the list"

    def run(self, obj: Object) -> None:
        remove_highlighted(settings_of(obj).walk, "mask")


class SUREFOOT_OT_add_polish_layer(ArmatureOperator):
    """Start an action whose keys add to the walk, and stay when it is baked again"""

    bl_idname = "surefoot.add_polish_layer"
    bl_label = "Add Polish Layer"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if obj.animation_data else "There is nothing to polish. Press Bake Walk first"

    def run(self, obj: Object) -> None:
        layer = layers.add_polish_layer(obj)
        self.conclude(f'New keys go into "{layer.name}", and add to the walk', [])


class SUREFOOT_OT_plant_feet(LongOperator):
    """Put the feet back where the walk has them, after a polish layer has moved them"""

    bl_idname = "surefoot.plant_feet"
    bl_label = "Plant Feet Again"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        in_strip = replanting.walk_strip(obj)
        return "" if in_strip else "The walk is not in a strip. Press Add Polish Layer first"

    def job(self, obj: Object) -> Job[None]:
        self.conclude(*(yield from replanting.plant_feet(obj)))


CLASSES = (
    SUREFOOT_OT_add_walk,
    SUREFOOT_OT_remove_walk,
    SUREFOOT_OT_add_mask,
    SUREFOOT_OT_remove_mask,
    SUREFOOT_OT_add_polish_layer,
    SUREFOOT_OT_plant_feet,
)
