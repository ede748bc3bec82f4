"""The Rig panel: set up, and correct what was found."""

from typing import Any

import bpy

from ..addon.props.root import settings_of
from ..addon.rig.forward import forward_label
from ..addon.rig.measuring import SOLE_FIELDS
from ..addon.rig.sketch import sketch_of
from .base import BoneList, SidebarPanel, bone_field, editable_list, main_button, paragraph


class SUREFOOT_UL_legs(BoneList):
    def describe(self, item: Any) -> tuple[str, str, bool]:
        return item.hip, "BONE_DATA", bool(item.shin or item.foot)


class SUREFOOT_PT_start(SidebarPanel):
    bl_label = "Surefoot"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return not SidebarPanel.poll(context)

    def fill(self, layout: Any, obj: Any) -> None:
        layout.label(text="Select an armature, or:", icon="ARMATURE_DATA")
        layout.operator("surefoot.add_demo_scene", icon="SCENE_DATA")
        layout.operator("surefoot.import_clips", text="Import Motion Capture", icon="FILE_FOLDER")


class SUREFOOT_PT_rig(SidebarPanel):
    bl_label = "Rig"

    def fill(self, layout: Any, obj: Any) -> None:
        if obj != bpy.context.active_object:
            layout.label(text=obj.name, icon="ARMATURE_DATA", translate=False)
        main_button(layout, "surefoot.setup_rig", "ARMATURE_DATA")
        settings = settings_of(obj)
        sketch = sketch_of(obj)
        if count := len(settings.legs):
            row = layout.row()
            row.label(text=f"{count} legs, facing {forward_label(obj)}", icon="CHECKMARK")
            eye = "HIDE_OFF" if settings.show_anatomy else "HIDE_ON"
            row.prop(settings, "show_anatomy", text="", icon=eye, emboss=False)
            for doubt in sketch.doubts:
                paragraph(layout, doubt, "ERROR")

        column = layout.column(align=True)
        column.operator("surefoot.turn_round", icon="LOOP_BACK")
        row = column.row(align=True)
        row.operator("surefoot.make_leg")
        row.operator("surefoot.unmake_leg")
        if count and not settings.walk.idle_action and sketch.idle in bpy.data.actions:
            text = f'Stand as in "{sketch.idle}"'
            layout.operator("surefoot.use_idle", text=text, icon="POSE_HLT", translate=False)


class SUREFOOT_PT_legs(SidebarPanel):
    bl_label = "Body and Legs"
    bl_parent_id = "SUREFOOT_PT_rig"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        layout.prop(settings.walk, "idle_action")
        bone_field(layout, settings, "body", obj)
        split = layout.split(factor=0.4)
        split.alignment = "RIGHT"
        split.label(text="Faces")
        split.operator_menu_enum("surefoot.set_forward", "direction", text=forward_label(obj))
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
        column.enabled = not leg.sole_from_skin
        for name in SOLE_FIELDS:
            column.prop(leg, name)


class SUREFOOT_UL_chains(BoneList):
    def describe(self, item: Any) -> tuple[str, str, bool]:
        return item.bone, "FORCE_HARMONIC", True


class SUREFOOT_PT_chains(SidebarPanel):
    bl_label = "Tails and Ears"
    bl_parent_id = "SUREFOOT_PT_rig"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        if not settings.chains_listed:
            paragraph(layout, "Set Up Rig lists the ones that it finds.", "INFO")
        if chain := editable_list(layout, "SUREFOOT_UL_chains", settings, "chain"):
            bone_field(layout, chain, "bone", obj)
            layout.prop(chain, "stiffness")
            layout.prop(chain, "thickness")


CLASSES = (
    SUREFOOT_UL_legs,
    SUREFOOT_UL_chains,
    SUREFOOT_PT_start,
    SUREFOOT_PT_rig,
    SUREFOOT_PT_legs,
    SUREFOOT_PT_chains,
)
