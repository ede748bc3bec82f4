"""The Rig panel: set up, and correct what was found."""

from typing import Any

import bpy

from ..addon.blender.selection import working_armature
from ..addon.props.root import settings_of
from ..addon.rig.forward import forward_label
from ..addon.rig.measuring import SOLE_FIELDS
from ..addon.rig.sketch import sketch_of
from .base import BoneList, SidebarPanel, editable_list, labelled, main_button, paragraph
from .fields import bone_field

LONGEST_NAME = 16  # letters that fit in a header


class SUREFOOT_UL_legs(BoneList):
    def describe(self, item: Any) -> tuple[str, str, bool]:
        return item.hip, "BONE_DATA", bool(item.shin or item.foot)


class SUREFOOT_PT_rig(SidebarPanel):
    bl_label = "Rig"
    manual = "tasks/fix-a-rig"

    def draw_header(self, context: Any) -> None:
        """Its name, since a path or a target may be the active object."""
        layout: Any = self.layout
        layout.label(text=working_armature(context).name[:LONGEST_NAME], translate=False)

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        if not settings.legs:
            main_button(layout, "surefoot.setup_rig", "ARMATURE_DATA")
            return

        row = layout.row(align=True)
        row.label(text=f"{len(settings.legs)} legs, facing {forward_label(obj)}", icon="CHECKMARK")
        eye = "HIDE_OFF" if settings.show_anatomy else "HIDE_ON"
        row.prop(settings, "show_anatomy", text="", icon=eye, emboss=False)
        sketch = sketch_of(obj)
        for doubt in sketch.doubts:
            paragraph(layout, doubt, "ERROR")
        if not settings.walk.idle_action and sketch.idle in bpy.data.actions:
            text = "Stand as in Its Idle"
            layout.operator("surefoot.use_idle", text=text, icon="POSE_HLT")


class SUREFOOT_PT_fix(SidebarPanel):
    bl_label = "Fix the Rig"
    bl_parent_id = "SUREFOOT_PT_rig"
    bl_options = {"DEFAULT_CLOSED"}
    manual = "tasks/fix-a-rig"

    def fill(self, layout: Any, obj: Any) -> None:
        column = layout.column(align=True)
        column.operator("surefoot.turn_round", icon="LOOP_BACK")
        row = column.row(align=True)
        row.operator("surefoot.make_leg")
        row.operator("surefoot.unmake_leg")
        if obj.mode != "POSE":
            paragraph(layout, "For those two, select a bone in Pose Mode.", "INFO")
        if settings_of(obj).legs:
            layout.operator("surefoot.setup_rig", text="Set Up Rig Again", icon="FILE_REFRESH")


class SUREFOOT_PT_legs(SidebarPanel):
    bl_label = "Body and Legs"
    bl_parent_id = "SUREFOOT_PT_fix"
    bl_options = {"DEFAULT_CLOSED"}
    manual = "reference/rigs#body-and-legs"
    bakes = "surefoot.bake_walk"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        layout.prop(settings.walk, "idle_action")
        bone_field(layout, settings, "body", obj)
        faces = labelled(layout, "Faces")
        faces.operator_menu_enum("surefoot.set_forward", "direction", text=forward_label(obj))
        leg = editable_list(layout, "SUREFOOT_UL_legs", settings, "leg")
        if leg is None:
            return
        column = layout.column(align=True)
        for name in ("hip", "shin", "foot", "toe"):
            bone_field(column, leg, name, obj)
        layout.prop(leg, "knee")
        column = layout.column(align=True)
        column.prop(leg, "lift")
        column.prop(leg, "land")
        layout.row(heading="Sole").prop(leg, "sole_from_skin", text="From Skin")
        column = layout.column(align=True)
        for name in () if leg.sole_from_skin else SOLE_FIELDS:
            column.prop(leg, name)


CLASSES = (SUREFOOT_UL_legs, SUREFOOT_PT_rig, SUREFOOT_PT_fix, SUREFOOT_PT_legs)
