"""The Plan Route, Injury and Crowd panels."""

from typing import Any

import bpy

from ..addon.blender.objects import in_scene
from ..addon.props.root import crowd_of, highlighted, settings_of
from ..addon.walk.crowds import selected_walkers
from ..addon.walk.features_in_use import features_of
from ..core.conflicts import ruling_out
from .base import (
    RowList,
    SidebarPanel,
    editable_list,
    main_button,
    natural_at_zero,
    paragraph,
    unless_ruled_out,
)
from .directing import WaypointsSubPanel
from .walk import WalkSubPanel


class SUREFOOT_UL_markers(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        there = in_scene(item.point)
        row.label(
            text=item.point.name if there else "No object",
            icon="NONE" if there else "ERROR",
            translate=False,
        )


class SUREFOOT_UL_injuries(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        row.label(
            text=item.hip, icon="BONE_DATA" if item.injury == "NONE" else "ERROR", translate=False
        )


class SUREFOOT_PT_injury(WalkSubPanel):
    bl_label = "Injury"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        layout.template_list(
            "SUREFOOT_UL_injuries", "", settings, "legs", settings, "active_leg", rows=3
        )
        if leg := highlighted(settings, "leg"):
            layout.prop(leg, "injury")
            if leg.injury != "NONE":
                in_use = features_of(obj)
                column = unless_ruled_out(layout, in_use, "INJURY_FRAME")
                column.prop(leg, "injury_frame", text="From")
                if leg.injury == "LAME":
                    layout.prop(leg, "severity")
                else:
                    layout.prop(leg, "hide_lost")


class SUREFOOT_PT_planner(WaypointsSubPanel):
    bl_label = "Plan Route"

    def fill(self, layout: Any, obj: Any) -> None:
        planner = settings_of(obj).planner
        _markers(layout, planner, "goal")
        if threat := _markers(layout, planner, "threat"):
            layout.prop(threat, "strength")
        layout.prop(planner, "method")
        if planner.method == "ANTS":
            layout.prop(planner, "seed")
        main_button(
            layout,
            "surefoot.plan_route",
            "TRACKER",
            "" if planner.goals else "Plan Route to Cursor",
        )
        if planner.exact_cost:
            column = layout.column(align=True)
            column.enabled = False
            column.prop(planner, "exact_cost")
            column.prop(planner, "ant_cost")


def _markers(layout: Any, planner: Any, kind: str) -> Any:
    if not getattr(planner, f"{kind}s"):
        layout.operator(f"surefoot.add_{kind}", icon="ADD")
        return None
    item = editable_list(layout, "SUREFOOT_UL_markers", planner, kind, ordered=kind == "goal")
    if item:
        layout.prop(item, "point", text=kind.title())
    return item


class SUREFOOT_PT_planner_limits(WaypointsSubPanel):
    bl_label = "Body's Limits"
    bl_parent_id = "SUREFOOT_PT_planner"

    def fill(self, layout: Any, obj: Any) -> None:
        planner = settings_of(obj).planner
        for name, label in (
            ("width", "Width"),
            ("headroom", "Roof"),
            ("step_height", "Step"),
            ("slope", "Slope"),
        ):
            natural_at_zero(layout, planner, name, label)


class SUREFOOT_PT_crowd(SidebarPanel):
    bl_label = "Crowd"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        crowd = crowd_of(bpy.context.scene)
        count = len(selected_walkers(bpy.context))
        layout.prop(crowd, "variation")
        layout.prop(crowd, "seed")
        layout.prop(crowd, "give_way")
        row = layout.row()
        row.enabled = crowd.give_way
        row.prop(crowd, "gap")
        if crowd.give_way and (conflict := ruling_out("GIVE_WAY", features_of(obj))):
            paragraph(layout, f'For "{obj.name}", {conflict.message}', "INFO")
        main_button(
            layout, "surefoot.bake_crowd", "COMMUNITY", f"Bake Crowd of {count}" * bool(count)
        )


CLASSES = (
    SUREFOOT_UL_markers, SUREFOOT_UL_injuries, SUREFOOT_PT_injury, SUREFOOT_PT_planner,
    SUREFOOT_PT_planner_limits, SUREFOOT_PT_crowd,
)  # fmt: skip
