"""Pose with effectors."""

from typing import Any

import bpy
from bpy.props import FloatProperty, IntProperty, StringProperty
from bpy.types import Object

from ...addon.actions.keyed_settings import forget_item
from ...addon.actions.on_top import scene_range
from ...addon.blender.armature import Armature
from ...addon.blender.safeguard import on_success
from ...addon.blender.units import counted
from ...addon.pose import effectors, pinning, solving
from ...addon.pose.subject import Subject
from ...addon.props.posing.pose import DEPTH
from ...addon.props.root import highlighted, remove_highlighted, settings_of
from ...core.progress import Job
from ..base import ArmatureOperator, LongOperator, chosen_bones


def _lacks_effectors(obj: Object) -> str:
    return "" if settings_of(obj).effectors else "No effectors yet. Select a bone and add one"


def _lacks_highlight(obj: Object) -> str:
    return "" if highlighted(settings_of(obj), "effector") else "Highlight an effector"


class SUREFOOT_OT_pin_body(ArmatureOperator):
    """Add targets for the hands, feet, head and hips, give the joints limits, and turn Live on"""

    bl_idname = "surefoot.pin_body"
    bl_label = "Pin Hands and Feet"

    def run(self, obj: Object) -> None:
        self.conclude(f"Added {pinning.pin_body(obj)} targets. Drag one in Object Mode", [])


class SUREFOOT_OT_add_effector(ArmatureOperator):
    """Add an effector on each selected bone, with a target to drag"""

    bl_idname = "surefoot.add_effector"
    bl_label = "Add Effector"

    bone: StringProperty(
        name="Bone", description="Empty means the selected bones", options={"SKIP_SAVE"}
    )
    depth: IntProperty(**DEPTH)

    def run(self, obj: Object) -> None:
        for name in chosen_bones(obj, self.bone):
            effectors.add_effector(obj, name, self.depth)


class SUREFOOT_OT_remove_effector(ArmatureOperator):
    """Remove the highlighted effector. Its target stays in the scene"""

    bl_idname = "surefoot.remove_effector"
    bl_label = "Remove Effector"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return _lacks_highlight(obj)

    def run(self, obj: Object) -> None:
        index = settings_of(obj).active_effector
        remove_highlighted(settings_of(obj), "effector")
        on_success(lambda: forget_item(obj, "effectors", index))


class SUREFOOT_OT_add_pole(ArmatureOperator):
    """Give the highlighted effector an empty for its elbow or knee to point toward"""

    bl_idname = "surefoot.add_pole"
    bl_label = "Add Pole"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return _lacks_highlight(obj)

    def run(self, obj: Object) -> None:
        subject = Subject.read(Armature(obj))
        effectors.add_pole(subject.armature, subject.forest, settings_of(obj).active_effector)


class SUREFOOT_OT_solve_pose(ArmatureOperator):
    """Move the bones so that each effector reaches its target"""

    bl_idname = "surefoot.solve_pose"
    bl_label = "Solve Pose"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return _lacks_effectors(obj)

    def run(self, obj: Object) -> None:
        warnings = solving.solve_current_pose(obj)
        iterations = counted(settings_of(obj).solver.iterations, "iteration")
        self.conclude(f"Solved in {iterations}", warnings)


class SUREFOOT_OT_bake_ik(LongOperator):
    """Solve every frame of the scene's range, or its preview range, into a copy of the action"""

    bl_idname = "surefoot.bake_ik"
    bl_label = "Bake IK"

    frame_start: IntProperty(
        name="Start", description="The first frame; by default the scene's", options={"SKIP_SAVE"}
    )
    frame_end: IntProperty(
        name="End", description="The last frame; by default the scene's", options={"SKIP_SAVE"}
    )
    ease: FloatProperty(
        name="Ease",
        description="The time that it takes to come and go, where other motion lies beyond it",
        default=solving.EASE,
        min=0.0,
        unit="TIME_ABSOLUTE",
    )

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return _lacks_effectors(obj)

    def job(self, obj: Object) -> Job[None]:
        scene: Any = bpy.context.scene
        first, last = scene_range(scene)
        first = self.frame_start if self.properties.is_property_set("frame_start") else first
        last = self.frame_end if self.properties.is_property_set("frame_end") else last
        action, warnings = yield from solving.bake_ik(obj, first, last, self.ease)
        self.conclude(f'Baked "{action.name}", frames {first} to {last}', warnings)


CLASSES = (
    SUREFOOT_OT_pin_body,
    SUREFOOT_OT_add_pole,
    SUREFOOT_OT_add_effector,
    SUREFOOT_OT_remove_effector,
    SUREFOOT_OT_solve_pose,
    SUREFOOT_OT_bake_ik,
)
