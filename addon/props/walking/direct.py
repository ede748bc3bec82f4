"""The saved settings of directing: waypoints, styles and corrections."""

import math
from typing import Any

import bpy

from ....core.direct.script import RESERVED, STYLES
from ....core.posture.names import style_label
from ..declaring import (
    FIXED,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
    StringProperty,
    frame,
    highlight,
    item_name,
    object_field,
    seconds,
    share,
    switch,
)
from .clips import moves_this_rig

COLOURS = {
    "WALK": (0.25, 0.8, 0.3), "RUN": (1.0, 0.3, 0.15), "SNEAK": (0.5, 0.35, 1.0),
    "IDLE": (0.8, 0.8, 0.8), "EAT": (1.0, 0.6, 0.1), "HYDRATE": (0.95, 0.9, 0.2),
    "SIT": (0.2, 0.6, 1.0), "LIE": (0.1, 0.8, 0.8), "STAND": (0.75, 0.5, 0.3),
    "JUMP": (1.0, 0.3, 0.8),
    "LEAP": (1.0, 0.1, 0.4),
}  # fmt: skip
# Files store the numbers of enum items, so these never change.
FEATURES = [
    ("NONE", "None", "", 0),
    ("SLOPE_ALONG", "Slope Ahead", "Uphill or downhill", 1),
    ("SLOPE_ACROSS", "Slope Across", "The ground rising to the left or the right", 2),
    ("TURN_RATE", "Turn Rate", "Turning left or right", 3),
    ("SPEED", "Speed", "Faster or slower than the natural walk", 4),
    ("PHASE", "Gait Phase", "Where a leg is in its cycle", 5),
    ("FOOT_FORWARD", "Foot Forward", "How far a foot is ahead of its standing place", 6),
    ("FOOT_HEIGHT", "Foot Height", "How far a foot is above its standing place", 7),
]


def _colour(name: str, default: tuple[float, ...]) -> Any:
    return FloatVectorProperty(
        name=name, description="The colour of this style on the route", default=default, min=0.0,
        max=1.0, subtype="COLOR_GAMMA", options=FIXED,
    )  # fmt: skip


def _feature(name: str, default: str) -> Any:
    return EnumProperty(
        name=name, description="What makes two situations alike, for this field", items=FEATURES,
        default=default, options=FIXED,
    )  # fmt: skip


def _style_names(weight: Any, context: Any, typed: str) -> list[str]:
    return [*STYLES, *(style.name for style in weight.id_data.surefoot.styles)]


def _style_renamed(style: Any, context: Any) -> None:
    """Waypoints follow a new name. One that is empty or taken is put back."""
    settings = style.id_data.surefoot
    old = style.known_as
    if style.name == old:
        return
    taken = style.name.upper() in RESERVED or settings.styles.keys().count(style.name) > 1
    if old and (taken or not style.name.strip()):
        style.name = old
        return
    for weight in (each for waypoint in settings.waypoints for each in waypoint.weights):
        if old and weight.style == old:
            weight.style = style.name
    style.known_as = style.name


class SurefootStyleWeight(bpy.types.PropertyGroup):
    style: StringProperty(
        name="Style", description="A built-in style or one of your own", default="WALK",
        search=_style_names, search_options=set(),
    )  # fmt: skip
    weight: share("Weight", "How much of this style there is at the waypoint", 1.0)


class SurefootWaypoint(bpy.types.PropertyGroup):
    point: PointerProperty(
        name="Object", description="The object that marks the place", type=bpy.types.Object
    )
    enabled: switch("Enabled", "Take the route through this waypoint", True)
    weights: CollectionProperty(type=SurefootStyleWeight)
    speed: FloatProperty(
        name="Speed",
        description="Distance per second here. 0 is what suits the styles",
        min=0.0,
        max=1e6,
        unit="VELOCITY",
        options=FIXED,
    )
    arrival: seconds(
        "Arrival", "Be here this long after the start. 0 leaves it to the speed", 0, most=1e5
    )
    hold: seconds("Hold", "Stay here this long, not counting the way into a posture and out", 0.0)
    facing: FloatProperty(
        name="Facing",
        description="The body's turn from the route here",
        min=-math.tau,
        max=math.tau,
        subtype="ANGLE",
        options=FIXED,
    )
    frame: frame("Frame", "Be here in this frame, whatever Arrival says. 0 leaves it open", 0)
    face_target: object_field("Face", "An object that the body turns to here")
    action: PointerProperty(
        name="Action",
        description="An action of your own to play here, such as a pick-up or sitting down",
        type=bpy.types.Action,
        poll=moves_this_rig,
    )


class SurefootColours(bpy.types.PropertyGroup):
    __annotations__ = {
        style.lower(): _colour(style_label(style), rgb) for style, rgb in COLOURS.items()
    }


class SurefootRoute(bpy.types.PropertyGroup):
    closed: switch("Closed", "Go on from the last waypoint to the first, and bake a loop")
    live_update: switch("Live Update", "Bake the walk again after each edit of the waypoints")
    show_route: switch("Route", "Draw the waypoints and the route, coloured by style", True)
    show_steps: switch("Steps", "Draw the footprints and foot arcs of the baked walk", True)
    colours: PointerProperty(type=SurefootColours)


class SurefootStyle(bpy.types.PropertyGroup):
    name: StringProperty(name="Name", description="What waypoints call it", update=_style_renamed)
    known_as: StringProperty(options={"HIDDEN"})
    moving: switch("Keeps Walking", "Walk in this posture, rather than stop and hold it")
    colour: _colour("Colour", (1.0, 1.0, 1.0))
    data: StringProperty(options={"HIDDEN"})


class SurefootExample(bpy.types.PropertyGroup):
    name: item_name("What the list calls this example")
    mute: switch("Mute", "Leave this example out")
    strength: share("Strength", "How much of the example's change to use", 1.0, 2.0)
    data: StringProperty(options={"HIDDEN"})


class SurefootField(bpy.types.PropertyGroup):
    name: item_name("What the list calls this field")
    mute: switch("Mute", "Leave this field out")
    mirrored: switch("Mirror", "Share the examples between left and right, and among all the legs")
    feature_1: _feature("Features", "SLOPE_ALONG")
    feature_2: _feature("Second", "NONE")
    feature_3: _feature("Third", "NONE")
    examples: CollectionProperty(type=SurefootExample)
    active_example: highlight("Example")
    copy_of: StringProperty(options={"HIDDEN"})


CLASSES = (
    SurefootStyleWeight, SurefootWaypoint, SurefootColours, SurefootRoute, SurefootStyle,
    SurefootExample, SurefootField,
)  # fmt: skip
