"""Bake walks."""

from bpy.props import BoolProperty, IntProperty, StringProperty
from bpy.types import Object

from ...addon.actions import checks
from ...addon.actions.bakes import protect
from ...addon.props.root import highlighted, remove_highlighted, settings_of
from ...addon.walk import baking, clips, footprints
from ...core.progress import Job
from ..base import ArmatureOperator, LongOperator, lacks_legs


class BakeOperator(LongOperator):
    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def bake(self, obj: Object) -> Job[baking.Baked]:
        raise NotImplementedError

    def job(self, obj: Object) -> Job[None]:
        baked = yield from self.bake(obj)
        self.conclude(baked.summary, baked.warnings)


class SUREFOOT_OT_bake_walk(BakeOperator):
    """Walk the character along its route, into an action that replaces the last bake"""

    bl_idname = "surefoot.bake_walk"
    bl_label = "Bake Walk"

    def bake(self, obj: Object) -> Job[baking.Baked]:
        return baking.bake_walk(obj)


class SUREFOOT_OT_bake_cycle(BakeOperator):
    """Bake one seamless loop of the walk on level ground, for a game"""

    bl_idname = "surefoot.bake_cycle"
    bl_label = "Bake Cycle"

    root_motion: BoolProperty(
        name="Root Motion", description="Travel one stride, rather than walk on the spot"
    )
    style: StringProperty(
        name="Style",
        description="Any style that a waypoint can have. Empty takes the first moving style of "
        "the waypoints, or else walks",
        options={"SKIP_SAVE"},
    )

    def bake(self, obj: Object) -> Job[baking.Baked]:
        return baking.bake_cycle(obj, self.root_motion, self.style)


class SUREFOOT_OT_lock_feet(BakeOperator):
    """Stop the feet of the present action sliding, in a new action that keeps its route"""

    bl_idname = "surefoot.lock_feet"
    bl_label = "Lock Feet"

    def bake(self, obj: Object) -> Job[baking.Baked]:
        return baking.lock_feet(obj)


class SUREFOOT_OT_analyse_clip(ArmatureOperator):
    """List the clip's cycle, speed and contacts, so that they can be corrected"""

    bl_idname = "surefoot.analyse_clip"
    bl_label = "Analyse Clip"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj) or ("" if settings_of(obj).walk.source_action else "Choose a clip")

    def run(self, obj: Object) -> None:
        clips.analyse(obj)


class SUREFOOT_OT_add_cycle(ArmatureOperator):
    """List one more idle, walk or run, to blend with the others by speed"""

    bl_idname = "surefoot.add_cycle"
    bl_label = "Add Cycle"

    def run(self, obj: Object) -> None:
        walk = settings_of(obj).walk
        walk.clips.add()
        walk.active_clip = len(walk.clips) - 1


class SUREFOOT_OT_remove_cycle(ArmatureOperator):
    """Take the highlighted cycle off the list. Its action is kept"""

    bl_idname = "surefoot.remove_cycle"
    bl_label = "Remove Cycle"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if highlighted(settings_of(obj).walk, "clip") else "Highlight a cycle in the list"

    def run(self, obj: Object) -> None:
        walk = settings_of(obj).walk
        protect({highlighted(walk, "clip").action})
        remove_highlighted(walk, "clip")


class SUREFOOT_OT_jump_to_fault(ArmatureOperator):
    """Go to the frame in which this fault is worst"""

    bl_idname = "surefoot.jump_to_fault"
    bl_label = "Go to Fault"

    index: IntProperty(name="Fault", description="Its place in the panel, from 0", min=0)

    @classmethod
    def lacks(cls, obj: Object) -> str:
        check = checks.check_of(obj)
        return "" if check and check.faults else "The bake that is playing has no faults"

    def run(self, obj: Object) -> None:
        checks.jump_to_fault(obj, self.index)


class SUREFOOT_OT_clear_footprints(ArmatureOperator):
    """Delete the footprints, and with them any that were moved"""

    bl_idname = "surefoot.clear_footprints"
    bl_label = "Clear Footprints"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if footprints.prints_of(obj) else "There are none. Turn on Footprints and bake"

    def run(self, obj: Object) -> None:
        footprints.clear(obj)


CLASSES = (
    SUREFOOT_OT_bake_walk,
    SUREFOOT_OT_bake_cycle,
    SUREFOOT_OT_lock_feet,
    SUREFOOT_OT_analyse_clip,
    SUREFOOT_OT_add_cycle,
    SUREFOOT_OT_remove_cycle,
    SUREFOOT_OT_jump_to_fault,
    SUREFOOT_OT_clear_footprints,
)
