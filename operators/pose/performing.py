"""The reach sequence and the three-point body."""

from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Object

from ...addon.pose import reach_and_trackers
from ...addon.props.root import highlighted, move_highlighted, remove_highlighted, settings_of
from ...core.errors import SurefootError
from ...core.progress import Job
from ..base import DIRECTIONS, ArmatureOperator, LongOperator


def _lacks_highlight(obj: Object) -> str:
    return "" if highlighted(settings_of(obj).reach, "target") else "Highlight a target"


class SUREFOOT_OT_add_reach_target(ArmatureOperator):
    """Add the selected objects to the reach, or an empty row to fill in"""

    bl_idname = "surefoot.add_reach_target"
    bl_label = "Add Reach Target"

    name: StringProperty(
        name="Object", description="Empty means the selected objects", options={"SKIP_SAVE"}
    )

    def run(self, obj: Object) -> None:
        reach = settings_of(obj).reach
        context = bpy.context
        if self.name and self.name not in bpy.data.objects:
            raise SurefootError(f'There is no object "{self.name}".')
        chosen: list[Any] = [bpy.data.objects[self.name]] if self.name else context.selected_objects
        chosen = [each for each in chosen if each != obj and each not in obj.children_recursive]
        for each in sorted(chosen, key=lambda each: each.name) or [None]:
            reach.targets.add().target = each
        reach.active_target = len(reach.targets) - 1


class SUREFOOT_OT_remove_reach_target(ArmatureOperator):
    """Remove the highlighted target from the reach. Its object stays in the scene"""

    bl_idname = "surefoot.remove_reach_target"
    bl_label = "Remove Reach Target"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return _lacks_highlight(obj)

    def run(self, obj: Object) -> None:
        remove_highlighted(settings_of(obj).reach, "target")


class SUREFOOT_OT_move_reach_target(ArmatureOperator):
    """Press the highlighted target earlier or later"""

    bl_idname = "surefoot.move_reach_target"
    bl_label = "Move Reach Target"

    direction: EnumProperty(**DIRECTIONS)

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return _lacks_highlight(obj)

    def run(self, obj: Object) -> None:
        reach = settings_of(obj).reach
        index = reach.active_target + (1 if self.direction == "DOWN" else -1)
        move_highlighted(reach, "target", index)


class SUREFOOT_OT_bake_reach(LongOperator):
    """Press each target in turn, on top of the present action, in a copy of it"""

    bl_idname = "surefoot.bake_reach"
    bl_label = "Bake Reach"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if settings_of(obj).reach.targets else "Add an object to reach for"

    def job(self, obj: Object) -> Job[None]:
        action, warnings = yield from reach_and_trackers.bake_reach(obj)
        self.conclude(f'Baked "{action.name}"', warnings)


class SUREFOOT_OT_bake_three_point(LongOperator):
    """Make the body follow a head and two hands over the scene's range, in a copy of the action"""

    bl_idname = "surefoot.bake_three_point"
    bl_label = "Bake Three-Point Body"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        trackers = settings_of(obj).three_point
        chosen = trackers.head and trackers.left_hand and trackers.right_hand
        return "" if chosen else "Choose an object for the head and for each hand"

    def job(self, obj: Object) -> Job[None]:
        action, warnings = yield from reach_and_trackers.bake_three_point(obj)
        self.conclude(f'Baked "{action.name}"', warnings)


CLASSES = (
    SUREFOOT_OT_add_reach_target,
    SUREFOOT_OT_remove_reach_target,
    SUREFOOT_OT_move_reach_target,
    SUREFOOT_OT_bake_reach,
    SUREFOOT_OT_bake_three_point,
)
