"""The top of the sidebar: the choice of job, or what to do with no armature."""

from typing import Any

import bpy

from .base import SidebarPanel


class SUREFOOT_PT_start(SidebarPanel):
    bl_label = "Surefoot"
    manual = "tutorial"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return not SidebarPanel.poll(context)

    def fill(self, layout: Any, obj: Any) -> None:
        layout.label(text="Select an armature, or:", icon="ARMATURE_DATA")
        layout.operator("surefoot.add_demo_scene", icon="SCENE_DATA")
        layout.operator("surefoot.import_clips", text="Import Motion Capture", icon="FILE_FOLDER")


class SUREFOOT_PT_jobs(SidebarPanel):
    bl_label = "Jobs"
    bl_options = {"HIDE_HEADER"}
    manual = "README"

    def fill(self, layout: Any, obj: Any) -> None:
        grid = layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True)
        grid.use_property_split = False
        grid.scale_y = 1.15
        grid.prop(bpy.context.window_manager, "surefoot_job", expand=True)


CLASSES = (SUREFOOT_PT_start, SUREFOOT_PT_jobs)
