"""The Pose panel."""

from typing import Any

from ..addon.properties import settings_of
from .base import BoneList, SidebarPanel, bone_field, editable_list, main_button


class SUREFOOT_UL_effectors(BoneList):
    def describe(self, item: Any) -> tuple[str, str, bool]:
        return item.bone, "CON_KINEMATIC", bool(item.target)


class SUREFOOT_PT_pose(SidebarPanel):
    bl_label = "Pose"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        if not settings.effectors:
            layout.operator("surefoot.add_effector", icon="ADD")
            return
        if effector := editable_list(layout, "SUREFOOT_UL_effectors", settings, "effector"):
            column = layout.column()
            bone_field(column, effector, "bone", obj)
            for name in ("target", "depth", "use_tail", "weight", "normal_weight"):
                column.prop(effector, name)
            if effector.normal_weight:
                column.row().prop(effector, "normal_axis", expand=True)
        main_button(layout, "surefoot.solve_pose", "POSE_HLT")
        layout.operator("surefoot.bake_ik", icon="ACTION")
        if settings.solver.iterations >= 0:
            column = layout.column(align=True)
            column.enabled = False
            column.prop(settings.solver, "error")
            column.prop(settings.solver, "iterations")


class PoseSubPanel(SidebarPanel):
    bl_parent_id = "SUREFOOT_PT_pose"
    bl_options = {"DEFAULT_CLOSED"}


class SUREFOOT_PT_solver(PoseSubPanel):
    bl_label = "Solver"

    def fill(self, layout: Any, obj: Any) -> None:
        solver = settings_of(obj).solver
        column = layout.column(align=True)
        column.use_property_split = False
        for name in ("regularizer", "limiter", "inertia", "effector_inertia"):
            column.prop(solver, f"{name}_weight")
        column.prop(solver, "max_iterations")
        row = layout.row(align=True, heading="Move Root")
        for index, axis in enumerate("XYZ"):
            row.prop(solver, "root_translation", index=index, text=axis, toggle=True)


class SUREFOOT_PT_joint(PoseSubPanel):
    """The bone's own IK settings, which Blender greys out unless a constraint uses them."""

    bl_label = "Active Bone"

    def fill(self, layout: Any, obj: Any) -> None:
        active = obj.data.bones.active
        bone = active and obj.pose.bones.get(active.name)
        if not bone:
            layout.label(text="Select a bone in Pose Mode")
            return
        layout.label(text=bone.name, icon="BONE_DATA", translate=False)
        layout.use_property_split = False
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


CLASSES = (SUREFOOT_UL_effectors, SUREFOOT_PT_pose, SUREFOOT_PT_solver, SUREFOOT_PT_joint)
