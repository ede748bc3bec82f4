"""The Pose panel."""

from typing import Any

from ..addon.blender.units import counted, with_unit
from ..addon.pose import live
from ..addon.pose.joints import joint_type
from ..addon.props.root import settings_of
from ..core.ik.methods import METHODS
from ..core.ik.settings import WEIGHTS
from .base import BoneList, SidebarPanel, editable_list, paragraph
from .fields import bone_field, weight_slider

SOLVER_FIELDS = (
    "regularizer_weight", "limiter_weight", "ground_weight", "balance_weight", "inertia_weight",
    "effector_inertia_weight", "lag_free", "damping", "pose_pull", "softness", "max_iterations",
)  # fmt: skip


class SUREFOOT_UL_effectors(BoneList):
    def describe(self, item: Any) -> tuple[str, str, bool]:
        return item.bone, "CON_KINEMATIC", bool(item.target)


class SUREFOOT_PT_pose(SidebarPanel):
    bl_label = "Pose"
    job = "POSE"
    manual = "tasks/pose-a-body"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        layout.operator("surefoot.pin_body", icon="PINNED")
        if not settings.effectors:
            layout.operator("surefoot.add_effector", icon="ADD")
            return
        if effector := editable_list(layout, "SUREFOOT_UL_effectors", settings, "effector"):
            _effector_fields(layout.column(), obj, effector, METHODS[settings.solver.method].uses)
        row = layout.row(align=True)
        row.scale_y = 1.3
        row.use_property_split = False
        row.operator("surefoot.solve_pose", icon="POSE_HLT")
        toggle = row.row(align=True)
        toggle.ui_units_x = 3
        toggle.prop(settings.solver, "live", toggle=True)
        if settings.solver.live and (trouble := live.message(obj)):
            paragraph(layout, trouble, "ERROR")
        layout.operator("surefoot.bake_ik", icon="ACTION")
        if settings.solver.iterations >= 0:
            miss = with_unit(round(settings.solver.error, 4))
            layout.label(text=f"Off by {miss} after {counted(settings.solver.iterations, 'step')}")


def _effector_fields(column: Any, obj: Any, effector: Any, uses: tuple[str, ...]) -> None:
    bone_field(column, effector, "bone", obj)
    column.prop(effector, "target")
    row = column.row(align=True)
    row.prop(effector, "pole")
    if not effector.pole:
        row.operator("surefoot.add_pole", icon="ADD", text="")
    for name in ("depth", "use_tail", *["offset"] * any(effector.offset), "weight"):
        column.prop(effector, name)
    if "normal_weight" in uses:
        for name in ("orientation", "normal", "look", *["pole"] * bool(effector.pole)):
            column.prop(effector, f"{name}_weight")
        if effector.normal_weight or effector.look_weight:
            column.prop(effector, "normal_axis")
    column.prop(effector, "in_walk")
    if effector.in_walk:
        column.prop(effector, "influence")


class PoseSubPanel(SidebarPanel):
    bl_parent_id = "SUREFOOT_PT_pose"
    bl_options = {"DEFAULT_CLOSED"}


class SUREFOOT_PT_solver(PoseSubPanel):
    bl_label = "Solver"
    manual = "reference/posing#newtons-weights"
    bakes = "surefoot.solve_pose"

    def fill(self, layout: Any, obj: Any) -> None:
        solver = settings_of(obj).solver
        uses = METHODS[solver.method].uses
        layout.row().prop(solver, "method", text="")
        column = layout.column(align=True)
        column.use_property_split = False
        for name in SOLVER_FIELDS:
            if name in uses and name in WEIGHTS:
                weight_slider(column, solver, name)
            elif name in uses:
                column.prop(solver, name)
        column.prop(solver, "whole_body")
        if "root_translation" not in uses:
            return
        row = layout.row(align=True, heading="Move Root")
        for index, axis in enumerate("XYZ"):
            row.prop(solver, "root_translation", index=index, text=axis, toggle=True)


class SUREFOOT_PT_joint(PoseSubPanel):
    """The bone's own IK settings, which Blender greys out unless a constraint uses them."""

    bl_label = "Joints"
    manual = "reference/posing#joints"
    bakes = "surefoot.solve_pose"

    def fill(self, layout: Any, obj: Any) -> None:
        layout.use_property_split = False
        layout.operator("surefoot.set_anatomical_limits", icon="CON_ROTLIMIT")
        layout.prop(settings_of(obj).solver, "show_limits")
        active = obj.data.bones.active
        bone = active and obj.pose.bones.get(active.name)
        if not bone:
            layout.label(text="Select a bone in Pose Mode")
            return
        layout.label(text=bone.name, icon="BONE_DATA", translate=False)
        kind = joint_type(obj, bone.name).title() if obj.mode != "EDIT" else "Type"
        layout.operator_menu_enum("surefoot.set_joint_type", "type", text=kind)
        if obj.override_library:
            paragraph(layout, "On a library override, only the two buttons can set these", "INFO")
        for axis in "xyz":
            column = layout.column(align=True)
            row = column.row(align=True)
            row.prop(bone, f"lock_ik_{axis}", text=f"Lock {axis.upper()}", toggle=True, icon="NONE")
            if getattr(bone, f"lock_ik_{axis}"):
                continue
            row.prop(bone, f"use_ik_limit_{axis}", text="Limit", toggle=True)
            if getattr(bone, f"use_ik_limit_{axis}"):
                row = column.row(align=True)
                row.prop(bone, f"ik_min_{axis}", text="Min")
                row.prop(bone, f"ik_max_{axis}", text="Max")
            column.prop(bone, f"ik_stiffness_{axis}", text="Stiffness", slider=True)
        layout.use_property_split = True
        layout.prop(bone, "surefoot_order")
        for name in ("surefoot_axes", "surefoot_rest"):
            if any(getattr(bone, name)):
                layout.prop(bone, name)


CLASSES = (SUREFOOT_UL_effectors, SUREFOOT_PT_pose, SUREFOOT_PT_solver, SUREFOOT_PT_joint)
