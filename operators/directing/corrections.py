"""Teach and manage corrections."""

from typing import Any

import bpy
from bpy.types import Object

from ...addon.actions.trace import trace_of
from ...addon.direct import correcting, correction_fields
from ...addon.props.root import highlighted, remove_highlighted, settings_of
from ...core.errors import SurefootError
from ...core.progress import Job
from ..base import ArmatureOperator, LongOperator


class SUREFOOT_OT_add_correction(LongOperator):
    """Learn from how you have changed this frame's pose, and use it wherever the walk is alike"""

    bl_idname = "surefoot.add_correction"
    bl_label = "Add Correction"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if trace_of(obj) else "Press Bake Walk first, then pose a frame that looks wrong"

    def job(self, obj: Object) -> Job[None]:
        summary, warnings = yield from correcting.add_correction(obj)
        self.conclude(f"Added a correction. {summary}", warnings)


class SUREFOOT_OT_add_field(ArmatureOperator):
    """Add a field: a set of corrections with its own idea of which situations are alike"""

    bl_idname = "surefoot.add_field"
    bl_label = "Add Field"

    def run(self, obj: Object) -> None:
        correcting.add_field(obj)


class FieldOperator(ArmatureOperator):
    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if highlighted(settings_of(obj), "field") else "Highlight a field"


class SUREFOOT_OT_remove_field(FieldOperator):
    """Delete the highlighted field and its examples"""

    bl_idname = "surefoot.remove_field"
    bl_label = "Remove Field"

    def run(self, obj: Object) -> None:
        remove_highlighted(settings_of(obj), "field")


class SUREFOOT_OT_copy_corrections(FieldOperator):
    """Copy every field to the other selected armatures, which must have the same bones"""

    bl_idname = "surefoot.copy_corrections"
    bl_label = "Copy to Selected"

    def run(self, obj: Object) -> None:
        context: Any = bpy.context
        others = [o for o in context.selected_objects if o.type == "ARMATURE" and o != obj]
        if not others:
            raise SurefootError("Select the armatures to copy to, and this one last.")
        correction_fields.copy_fields(obj, others)
        self.conclude(f"Copied to {len(others)}. Bake them again to see it", [])


class ExampleOperator(ArmatureOperator):
    @classmethod
    def lacks(cls, obj: Object) -> str:
        field = highlighted(settings_of(obj), "field")
        return "" if field and highlighted(field, "example") else "Highlight an example"


class SUREFOOT_OT_remove_example(ExampleOperator):
    """Delete the highlighted example"""

    bl_idname = "surefoot.remove_example"
    bl_label = "Remove Example"

    def run(self, obj: Object) -> None:
        remove_highlighted(highlighted(settings_of(obj), "field"), "example")


class SUREFOOT_OT_jump_to_example(ExampleOperator):
    """Go to the frame most like the highlighted example. Add Correction there revises it"""

    bl_idname = "surefoot.jump_to_example"
    bl_label = "Jump to Example"

    def run(self, obj: Object) -> None:
        field = highlighted(settings_of(obj), "field")
        correction_fields.jump_to_example(obj, field, highlighted(field, "example"))


CLASSES = (
    SUREFOOT_OT_add_correction,
    SUREFOOT_OT_add_field,
    SUREFOOT_OT_remove_field,
    SUREFOOT_OT_copy_corrections,
    SUREFOOT_OT_remove_example,
    SUREFOOT_OT_jump_to_example,
)
