"""The Waypoints and Corrections panels."""

from typing import Any

from ..addon.blender.objects import in_scene
from ..addon.direct import live_route
from ..addon.direct.correction_fields import FEATURE_SLOTS
from ..addon.props.direct import COLOURS
from ..addon.props.root import highlighted, settings_of
from ..core.conflicts import left_out
from .base import RowList, SidebarPanel, editable_list, main_button, natural_at_zero, paragraph


class SUREFOOT_UL_waypoints(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        styles = " + ".join(each.style.title() for each in item.weights if each.weight) or "Walk"
        styles = item.action.name if item.action else styles
        row.label(
            text=f"{index + 1}. {styles}{f', {item.hold:.3g} s' * bool(item.hold)}",
            icon="NONE" if in_scene(item.point) else "ERROR",
            translate=False,
        )
        row.prop(item, "enabled", text="")


class SUREFOOT_UL_styles(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        row.prop(item, "name", text="", emboss=False)


class SUREFOOT_UL_muteable(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        number = row.row()
        number.ui_units_x = 1
        number.label(text=str(index + 1))
        row.prop(item, "name", text="", emboss=False)
        row.prop(item, "mute", text="", emboss=False, icon="HIDE_ON" if item.mute else "HIDE_OFF")


class SUREFOOT_PT_waypoints(SidebarPanel):
    bl_label = "Waypoints"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        main_button(layout, "surefoot.place_waypoints", "CURVE_PATH")
        if not settings.waypoints:
            return
        if settings.walk.path:
            paragraph(layout, left_out("WAYPOINTS", "PATH"), "INFO")
        waypoint = editable_list(
            layout, "SUREFOOT_UL_waypoints", settings, "waypoint", add="insert", ordered=True
        )
        if waypoint:
            _waypoint_fields(layout, waypoint)
        row = layout.row(align=True)
        row.use_property_split = False
        row.prop(settings.route, "closed", toggle=True)
        row.prop(settings.route, "live_update", toggle=True)
        if settings.route.live_update and (trouble := live_route.message(obj)):
            paragraph(layout, trouble, "ERROR")


def _waypoint_fields(layout: Any, waypoint: Any) -> None:
    column = layout.column(align=True)
    column.use_property_split = False
    for index, each in enumerate(waypoint.weights):
        row = column.row(align=True)
        row.prop(each, "style", text="")
        row.prop(each, "weight", text="")
        if index:
            row.operator("surefoot.blend_style", text="", icon="REMOVE").remove = index
        else:
            row.operator("surefoot.blend_style", text="", icon="ADD")
    if not waypoint.weights:
        column.operator("surefoot.blend_style", icon="ADD")
    column = layout.column()
    column.prop(waypoint, "action")
    column.prop(waypoint, "hold")
    natural_at_zero(column, waypoint, "speed")
    natural_at_zero(column, waypoint, "frame")
    if not waypoint.frame:
        natural_at_zero(column, waypoint, "arrival")
    column.prop(waypoint, "face_target")
    if not waypoint.face_target:
        column.prop(waypoint, "facing")
    column.prop(waypoint, "point")


class WaypointsSubPanel(SidebarPanel):
    bl_parent_id = "SUREFOOT_PT_waypoints"
    bl_options = {"DEFAULT_CLOSED"}


class SUREFOOT_PT_styles(WaypointsSubPanel):
    bl_label = "Your Own Styles"

    def fill(self, layout: Any, obj: Any) -> None:
        if not settings_of(obj).styles:
            layout.operator("surefoot.add_style", icon="ADD")
        elif style := editable_list(layout, "SUREFOOT_UL_styles", settings_of(obj), "style"):
            layout.prop(style, "moving")
            layout.prop(style, "colour")


class SUREFOOT_PT_route_display(WaypointsSubPanel):
    bl_label = "Display"

    def fill(self, layout: Any, obj: Any) -> None:
        route = settings_of(obj).route
        column = layout.column(align=True)
        column.prop(route, "show_route")
        column.prop(route, "show_steps")
        for style in COLOURS:
            column.prop(route.colours, style.lower())


class SUREFOOT_PT_corrections(SidebarPanel):
    bl_label = "Corrections"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        main_button(layout, "surefoot.add_correction", "POSE_HLT")
        if not settings.fields:
            paragraph(layout, "Stop at a frame that looks wrong, pose it, and press this.", "INFO")
            return
        if field := editable_list(layout, "SUREFOOT_UL_muteable", settings, "field"):
            column = layout.column(align=True)
            for slot in FEATURE_SLOTS:
                column.prop(field, slot, text="Features" if slot == FEATURE_SLOTS[0] else " ")
            column.prop(field, "mirrored")
            column.prop(settings, "show_plot")
            row = layout.row()
            row.template_list(
                "SUREFOOT_UL_muteable",
                "examples",
                field,
                "examples",
                field,
                "active_example",
                rows=3,
            )
            buttons = row.column(align=True)
            buttons.operator("surefoot.jump_to_example", text="", icon="TIME")
            buttons.operator("surefoot.remove_example", text="", icon="REMOVE")
            if example := highlighted(field, "example"):
                layout.prop(example, "strength")
        layout.operator("surefoot.copy_corrections", icon="COPYDOWN")


CLASSES = (
    SUREFOOT_UL_waypoints,
    SUREFOOT_UL_styles,
    SUREFOOT_UL_muteable,
    SUREFOOT_PT_waypoints,
    SUREFOOT_PT_styles,
    SUREFOOT_PT_route_display,
    SUREFOOT_PT_corrections,
)
