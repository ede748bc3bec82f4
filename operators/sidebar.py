"""Buttons that serve the sidebar's own fields and links."""

from typing import Any

import bpy
from bpy.props import FloatProperty, StringProperty
from bpy.types import Object

from ..addon.manual import manual_address
from ..addon.props.root import settings_of
from ..core.errors import SurefootError
from .base import ArmatureOperator


class FieldOperator(ArmatureOperator):
    bl_options = {"UNDO", "INTERNAL"}

    path: StringProperty(description="Of a setting, from Object.surefoot", options={"HIDDEN"})

    def store(self, obj: Object, value: object) -> None:
        owner, _, name = self.path.rpartition(".")
        try:
            setattr(settings_of(obj).path_resolve(owner), name, value)
        except (AttributeError, TypeError, ValueError) as error:
            raise SurefootError(f'"{self.path}" cannot be set to that.') from error


class SUREFOOT_OT_set_number(FieldOperator):
    """Set a value of your own, starting from this one"""

    bl_idname = "surefoot.set_number"
    bl_label = "Set by Hand"

    value: FloatProperty(description="0 makes it automatic", options={"HIDDEN"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        if properties.value:
            return "This is automatic. Click to set a value of your own, or to key it"
        return "Make this automatic again"

    def run(self, obj: Object) -> None:
        self.store(obj, round(self.value) if self.path.endswith(".frame") else self.value)


class SUREFOOT_OT_set_style(FieldOperator):
    """Use this style"""

    bl_idname = "surefoot.set_style"
    bl_label = "Set Style"

    style: StringProperty(description="A built-in style or one of your own", options={"HIDDEN"})

    def run(self, obj: Object) -> None:
        self.store(obj, self.style)


class SUREFOOT_OT_select_rig(bpy.types.Operator):
    """Select this armature, to work on it"""

    bl_idname = "surefoot.select_rig"
    bl_label = "Select Rig"
    bl_options = {"UNDO", "INTERNAL"}

    name: StringProperty(description="Of the armature", options={"HIDDEN"})

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Switch to Object Mode first")
        return bool(context.mode == "OBJECT")

    def execute(self, context: Any) -> set[Any]:
        objects = context.view_layer.objects
        if not (rig := objects.get(self.name)):
            self.report({"ERROR"}, f'There is no object "{self.name}".')
            return {"CANCELLED"}
        for each in {*objects.selected, rig}:
            each.select_set(each == rig)
        objects.active = rig
        return {"FINISHED"}


class SUREFOOT_OT_open_manual(bpy.types.Operator):
    """Open this panel's page of the manual in a web browser"""

    bl_idname = "surefoot.open_manual"
    bl_label = "Open Manual"

    page: StringProperty(description="Its name", default="README", options={"HIDDEN", "SKIP_SAVE"})

    def execute(self, context: Any) -> set[Any]:
        try:
            return set(bpy.ops.wm.url_open(url=manual_address(self.page)))
        except SurefootError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}


CLASSES = (
    SUREFOOT_OT_set_number,
    SUREFOOT_OT_set_style,
    SUREFOOT_OT_select_rig,
    SUREFOOT_OT_open_manual,
)
