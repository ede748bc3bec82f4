"""The Walk panel."""

from dataclasses import fields
from typing import Any

import bpy

from ..addon.actions.checks import Check, check_of
from ..addon.blender.selection import working_armature
from ..addon.props.ground import ground_of
from ..addon.props.root import settings_of
from ..addon.walk.features_in_use import features_of
from ..addon.walk.footprints import FRAME, prints_of
from ..core.check.verdict import LIMITS
from ..core.direct.script import STYLES
from ..core.gait.moods import MOODS
from ..core.gait.settings import Amounts
from ..core.ik.settings import WEIGHTS
from ..operators.presets import PRESET_FOLDER
from .base import (
    RowList,
    SidebarPanel,
    editable_list,
    main_button,
    natural_at_zero,
    paragraph,
    unless_ruled_out,
    weight_slider,
)

MOVED_PARTS = {
    "arms_down": "arms", "arm_swing": "arms", "tail": "tail", "steady_head": "neck",
    "counter_turn": "spine", "spine_bend": "back", "foot_roll": "feet",
}  # fmt: skip
ROLE_ICONS = {"IGNORED": "CANCEL", "GROUND": "CHECKMARK", "SOLID": "CUBE", "SURFACE": "MESH_GRID"}
FIGURES = {
    "slide": ("Slide", ".1%"),
    "sink": ("Sink", ".1%"),
    "stretch": ("Stretch", ".1%"),
    "flip": ("Knee Flips", ".0f"),
    "buried": ("Body in Ground", ".1%"),
}


class SUREFOOT_MT_walk_presets(bpy.types.Menu):
    bl_label = "Presets"
    preset_subdir = PRESET_FOLDER
    preset_operator = "script.execute_preset"

    def draw(self, context: Any) -> None:
        self.draw_preset(context)


class SUREFOOT_MT_cycle_styles(bpy.types.Menu):
    """Bake a cycle in place, in one of the styles"""

    bl_label = "Bake Cycle of a Style"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        own = [each.name for each in settings_of(working_armature(context)).styles]
        for style in (*STYLES, *own):
            text = style if style in own else style.title()
            button = layout.operator("surefoot.bake_cycle", text=text, translate=False)
            button.style = style
            button.root_motion = False


class SUREFOOT_PT_walk(SidebarPanel):
    bl_label = "Walk"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        in_use = features_of(obj)
        layout.prop(walk, "controller")
        if walk.controller == "NEURAL":
            layout.prop(walk, "model_path")
            layout.prop(walk, "control")
            layout.prop(walk, "correction")

        layout.prop(walk, "path")
        layout.operator("surefoot.draw_path", icon="GREASEPENCIL")
        if "FOLLOWING" in in_use:
            layout.prop(walk, "copy_turn")
        layout.prop(walk, "ground")
        natural_at_zero(unless_ruled_out(layout, in_use, "SPEED", "KEYED_SPEED"), walk, "speed")
        if walk.source_action:
            layout.prop(walk, "source_action")
        unless_ruled_out(layout, in_use, "GAIT").prop(walk, "gait")

        main_button(layout, "surefoot.bake_walk", "ACTION")
        if check := check_of(obj):
            _draw_check(layout.box(), check)
        layout.operator("surefoot.drive", icon="AUTO")


def _draw_check(layout: Any, check: Check) -> None:
    column = layout.column(align=True)
    for kind, (label, form) in FIGURES.items():
        figure = check.figures.get(kind, 0.0)
        row = column.split(factor=0.7)
        row.alert = figure > (0 if kind == "flip" else LIMITS[kind])
        row.label(text=label)
        row.label(text=format(figure, form))
    for index, (frame, message) in enumerate(check.faults):
        paragraph(layout, message, "ERROR")
        button = layout.operator("surefoot.jump_to_fault", text=f"Go to Frame {frame}", icon="TIME")
        button.index = index


class WalkSubPanel(SidebarPanel):
    bl_parent_id = "SUREFOOT_PT_walk"
    bl_options = {"DEFAULT_CLOSED"}


class SUREFOOT_PT_steps(WalkSubPanel):
    bl_label = "Steps"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        row = layout.row(align=True)
        row.enabled = obj == bpy.context.object
        row.menu("SUREFOOT_MT_walk_presets")
        row.operator("surefoot.add_walk_preset", text="", icon="ADD")
        row.operator("surefoot.add_walk_preset", text="", icon="REMOVE").remove_active = True

        in_use = features_of(obj)
        natural_at_zero(unless_ruled_out(layout, in_use, "STRIDE"), walk, "stride")
        natural_at_zero(unless_ruled_out(layout, in_use, "STEP_HEIGHT"), walk, "step_height")
        unless_ruled_out(layout, in_use, "STANCE_WIDTH").prop(walk, "stance_width", text="Width")
        unless_ruled_out(layout, in_use, "FACING", "KEYED_FACING").prop(walk, "facing")
        unless_ruled_out(layout, in_use, "END_TURN").prop(walk, "end_turn")
        layout.prop(walk, "climb")
        layout.prop(walk, "show_footprints")
        chosen: Any = bpy.context.object
        if chosen in prints_of(obj) and FRAME in chosen:
            layout.prop(chosen, f'["{FRAME}"]', text="Lands In")
        layout.operator("surefoot.clear_footprints", icon="TRASH")


class SUREFOOT_UL_ground_rules(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        if not item.object:
            row.label(text="Choose an object", icon="ERROR")
            return
        row.label(text=item.object.name, icon=ROLE_ICONS[item.role], translate=False)


class SUREFOOT_PT_ground(WalkSubPanel):
    bl_label = "Ground"

    def fill(self, layout: Any, obj: Any) -> None:
        ground = ground_of(bpy.context.scene)
        if not ground.rules:
            paragraph(layout, "Feet go through grass and characters. Add any exceptions.", "INFO")
        rule = editable_list(layout, "SUREFOOT_UL_ground_rules", ground, "rule", noun="ground_rule")
        if rule:
            layout.prop(rule, "object")
            layout.prop(rule, "role")


class SUREFOOT_PT_moods(WalkSubPanel):
    bl_label = "Mood"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        layout.use_property_split = False
        column = layout.column(align=True)
        for name in MOODS:
            column.prop(walk.moods, name)

        column = unless_ruled_out(layout, features_of(obj), "IRREGULARITY").column(align=True)
        column.prop(walk, "irregularity")
        column.prop(walk, "seed")


class SUREFOOT_PT_body(WalkSubPanel):
    bl_label = "Body Movement"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        layout.use_property_split = False
        column = unless_ruled_out(layout, features_of(obj), "BODY_MOVEMENT")
        for name in (field.name for field in fields(Amounts) if field.name != "ease"):
            row = column.row(align=True)
            row.active = MOVED_PARTS.get(name) not in settings_of(obj).lacks.split()
            row.prop(walk.amounts, name)
        layout.prop(walk.amounts, "ease")


class SUREFOOT_PT_walk_solver(WalkSubPanel):
    bl_label = "Solver"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        column = layout.column(align=True)
        for name in WEIGHTS:
            weight_slider(column, settings.solver, name)

        layout.use_property_split = False
        layout.label(text="Effectors in the Walk")
        for effector in settings.effectors:
            row = layout.row(align=True)
            row.prop(effector, "in_walk", text=effector.bone, translate=False)
            if effector.in_walk:
                row.prop(effector, "influence")
        if not settings.effectors:
            paragraph(layout, "Add one in the Pose panel.", "INFO")


class SUREFOOT_UL_cycles(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        row.label(text=item.action.name if item.action else "None", icon="ACTION", translate=False)


class SUREFOOT_PT_clip(WalkSubPanel):
    bl_label = "Your Own Clip"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        walk = settings.walk
        layout.prop(walk, "source_action")
        layout.operator("surefoot.analyse_clip", icon="VIEWZOOM")
        if walk.source_action and walk.clip.action == walk.source_action:
            column = layout.column(align=True)
            for name in ("start", "length", "speed"):
                column.prop(walk.clip, name)
            column = layout.column(align=True)
            column.use_property_split = False
            for leg in settings.legs:
                column.label(text=leg.foot or leg.shin, translate=False)
                row = column.row(align=True)
                row.prop(leg, "clip_land")
                row.prop(leg, "clip_lift")
        layout.separator()
        if not walk.clips:
            layout.operator("surefoot.add_cycle", text="Blend More Cycles", icon="ADD")
        elif cycle := editable_list(layout, "SUREFOOT_UL_cycles", walk, "clip", noun="cycle"):
            for name in ("action", "style", "fps"):
                layout.prop(cycle, name)
        layout.separator()
        layout.operator("surefoot.lock_feet", icon="PINNED")


class SUREFOOT_PT_output(WalkSubPanel):
    bl_label = "Output and Loops"

    def fill(self, layout: Any, obj: Any) -> None:
        walk = settings_of(obj).walk
        layout.prop(walk, "travel")
        layout.prop(walk, "use_markers", text="Markers")
        column = layout.column(align=True)
        for text, root_motion in (("Bake Cycle in Place", False), ("Bake Travelling Cycle", True)):
            column.operator("surefoot.bake_cycle", text=text).root_motion = root_motion
        column.menu("SUREFOOT_MT_cycle_styles")


CLASSES = (
    SUREFOOT_MT_walk_presets,
    SUREFOOT_MT_cycle_styles,
    SUREFOOT_PT_walk,
    SUREFOOT_PT_steps,
    SUREFOOT_PT_moods,
    SUREFOOT_UL_ground_rules,
    SUREFOOT_PT_ground,
    SUREFOOT_PT_body,
    SUREFOOT_PT_walk_solver,
    SUREFOOT_UL_cycles,
    SUREFOOT_PT_clip,
    SUREFOOT_PT_output,
)
