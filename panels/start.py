"""The top of the sidebar: the choice of job, or what to do with no armature."""

from typing import Any

import bpy

from .base import SidebarPanel

MOST_RIGS = 8  # that are offered


class SUREFOOT_PT_start(SidebarPanel):
    bl_label = "Surefoot"
    manual = "tutorial"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return not SidebarPanel.poll(context)

    def fill(self, layout: Any, obj: Any) -> None:
        layer: Any = bpy.context.view_layer
        rigs = [each for each in layer.objects if each.type == "ARMATURE"]
        layout.label(text="Choose a rig:" if rigs else "Import a character, or:")
        column = layout.column(align=True)
        for rig in rigs[:MOST_RIGS]:
            button = column.operator(
                "surefoot.select_rig", text=rig.name, icon="ARMATURE_DATA", translate=False
            )
            button.name = rig.name
        if rigs:
            layout.separator()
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
