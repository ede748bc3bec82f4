"""The Waypoints panel, with Plan Route."""

from typing import Any

from ..addon.blender.objects import in_scene
from ..addon.blender.timing import current_frame, scene_fps
from ..addon.direct import live_route
from ..addon.direct.waypoints import moving_weights
from ..addon.props.root import settings_of
from ..addon.props.walking.direct import COLOURS
from ..addon.walk.automatic import automatic_of, baked_timing
from ..core.conflicts import left_out
from .base import RowList, editable_list, main_button, paragraph
from .fields import automatic, style_menu, style_name
from .walk import WalkPanel

LIMITS = {"width": "Width", "headroom": "Roof", "step_height": "Step", "slope": "Slope"}


class SUREFOOT_UL_waypoints(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        styles = [style_name(item.id_data, each.style) for each in item.weights if each.weight]
        does = " + ".join(styles) or "Walk"
        if item.action:
            does = item.action.name if does == "Walk" else f"{does}, {item.action.name}"
        row.label(
            text=f"{index + 1}. {does}{f', {item.hold:.3g} s' * bool(item.hold)}",
            icon="NONE" if in_scene(item.point) else "ERROR",
            translate=False,
        )
        row.prop(item, "enabled", text="")


class SUREFOOT_PT_waypoints(WalkPanel):
    bl_label = "Waypoints"
    manual = "tasks/direct-a-walk"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        main_button(layout, "surefoot.place_waypoints", "CURVE_PATH")
        if not settings.waypoints:
            return
        if settings.walk.path:
            paragraph(layout, left_out("WAYPOINTS", "PATH"), "INFO")
            layout.prop(settings.walk, "path")
        waypoint = editable_list(
            layout, "SUREFOOT_UL_waypoints", settings, "waypoint", add="insert", ordered=True
        )
        if waypoint:
            _styles(layout.column(align=True), waypoint)
            _waypoint_fields(layout.column(), obj, waypoint)
        row = layout.row(align=True)
        row.use_property_split = False
        row.prop(settings.route, "closed", toggle=True)
        row.prop(settings.route, "live_update", toggle=True)
        if settings.route.live_update and (trouble := live_route.message(obj)):
            paragraph(layout, trouble, "ERROR")


def _styles(column: Any, waypoint: Any) -> None:
    column.use_property_split = False
    for index, each in enumerate(waypoint.weights):
        row = column.row(align=True)
        style_menu(row, each)
        if len(waypoint.weights) > 1 or each.weight != 1:
            row.prop(each, "weight", text="")
        if index:
            row.operator("surefoot.blend_style", text="", icon="REMOVE").remove = index
        else:
            row.operator("surefoot.blend_style", text="", icon="ADD")
    if not waypoint.weights:
        column.operator("surefoot.blend_style", icon="ADD")


def _waypoint_fields(column: Any, obj: Any, waypoint: Any) -> None:
    column.prop(waypoint, "action")
    column.prop(waypoint, "hold")
    found = automatic_of(obj)
    weights = moving_weights(obj, waypoint)
    speed = None
    if found and weights:
        speed = found.speed * found.speeds.for_styles(weights) / found.speeds.walk
    automatic(column, waypoint, "speed", speed)
    _arrival(column, obj, waypoint)
    column.prop(waypoint, "face_target")
    if not waypoint.face_target:
        column.prop(waypoint, "facing")
    column.prop(waypoint, "point")


def _arrival(column: Any, obj: Any, waypoint: Any) -> None:
    """When it gets there is only known from a bake."""
    timing = baked_timing(obj)
    seconds = timing.arrivals.get(settings_of(obj).active_waypoint + 1) if timing else None
    frame = timing.first + round(seconds * scene_fps()) if timing and seconds is not None else None
    now = current_frame() or 1
    automatic(column, waypoint, "frame", frame, source="Baked", unknown=("Any", now))
    if not waypoint.frame:
        automatic(column, waypoint, "arrival", seconds, source="Baked", unknown=("Any time", 1.0))


class WaypointsPanel(WalkPanel):
    bl_parent_id = "SUREFOOT_PT_waypoints"


class SUREFOOT_UL_styles(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        row.prop(item, "name", text="", emboss=False)


class SUREFOOT_PT_styles(WaypointsPanel):
    bl_label = "Your Own Styles"
    manual = "reference/directing#styles"

    def fill(self, layout: Any, obj: Any) -> None:
        if not settings_of(obj).styles:
            layout.operator("surefoot.add_style", icon="ADD")
        elif style := editable_list(layout, "SUREFOOT_UL_styles", settings_of(obj), "style"):
            layout.prop(style, "moving")
            layout.prop(style, "colour")


class SUREFOOT_UL_markers(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        there = in_scene(item.point)
        row.label(
            text=item.point.name if there else "No object",
            icon="NONE" if there else "ERROR",
            translate=False,
        )


class SUREFOOT_PT_planner(WaypointsPanel):
    bl_label = "Plan Route"
    manual = "reference/creatures#plan-route"

    def fill(self, layout: Any, obj: Any) -> None:
        planner = settings_of(obj).planner
        _markers(layout, planner, "goal")
        if threat := _markers(layout, planner, "threat"):
            layout.prop(threat, "strength")
        layout.prop(planner, "method")
        if planner.method == "ANTS":
            layout.prop(planner, "seed")
        text = "" if planner.goals else "Plan Route to Cursor"
        main_button(layout, "surefoot.plan_route", "TRACKER", text)
        if planner.exact_cost:
            costs = f"Cost {planner.exact_cost:.3g}; the ants' {planner.ant_cost:.3g}"
            layout.label(text=costs, translate=False)


def _markers(layout: Any, planner: Any, kind: str) -> Any:
    if not getattr(planner, f"{kind}s"):
        layout.operator(f"surefoot.add_{kind}", icon="ADD")
        return None
    item = editable_list(layout, "SUREFOOT_UL_markers", planner, kind, ordered=kind == "goal")
    if item:
        layout.prop(item, "point", text=kind.title())
    return item


class SUREFOOT_PT_planner_limits(WaypointsPanel):
    bl_label = "Body's Limits"
    bl_parent_id = "SUREFOOT_PT_planner"
    manual = "reference/creatures#plan-route"
    bakes = "surefoot.plan_route"

    def fill(self, layout: Any, obj: Any) -> None:
        planner = settings_of(obj).planner
        found = automatic_of(obj)
        for name, label in LIMITS.items():
            automatic(layout, planner, name, found.limits[name] if found else None, label)


class SUREFOOT_PT_route_display(WaypointsPanel):
    bl_label = "Display"
    manual = "reference/directing#waypoints"
    bakes = ""

    def fill(self, layout: Any, obj: Any) -> None:
        route = settings_of(obj).route
        column = layout.column(align=True)
        column.prop(route, "show_route")
        column.prop(route, "show_steps")
        for style in COLOURS:
            column.prop(route.colours, style.lower())


CLASSES = (
    SUREFOOT_UL_waypoints,
    SUREFOOT_UL_styles,
    SUREFOOT_UL_markers,
    SUREFOOT_PT_waypoints,
    SUREFOOT_PT_planner,
    SUREFOOT_PT_planner_limits,
    SUREFOOT_PT_styles,
    SUREFOOT_PT_route_display,
)
