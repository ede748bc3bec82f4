"""Edit the route and its styles."""

from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty
from bpy.types import Object

from ...addon.direct import styles, waypoints
from ...addon.props.root import (
    highlighted,
    move_highlighted,
    remove_highlighted,
    remove_item,
    settings_of,
    unused_name,
)
from ..base import DIRECTIONS, ArmatureOperator, lacks_legs


class SUREFOOT_OT_add_waypoint(ArmatureOperator):
    """Add a waypoint to the end of the route, at the 3D cursor"""

    bl_idname = "surefoot.add_waypoint"
    bl_label = "Add Waypoint"

    location: FloatVectorProperty(
        name="Location", description="In the world; by default the 3D cursor",
        subtype="TRANSLATION", options={"SKIP_SAVE"},
    )  # fmt: skip
    style: StringProperty(
        name="Style", description="What to do there", default="WALK", options={"SKIP_SAVE"}
    )
    hold: FloatProperty(
        name="Hold", description="Seconds to stay there", min=0.0, max=600.0, unit="TIME_ABSOLUTE",
        options={"SKIP_SAVE"},
    )  # fmt: skip

    def run(self, obj: Object) -> None:
        scene: Any = bpy.context.scene
        if not self.properties.is_property_set("location"):
            self.location = scene.cursor.location
        waypoints.add_waypoint(obj, self.location[:], self.style, self.hold)


class WaypointOperator(ArmatureOperator):
    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if highlighted(settings_of(obj), "waypoint") else "Highlight a waypoint"


class SUREFOOT_OT_insert_waypoint(WaypointOperator):
    """Add a waypoint after the highlighted one, halfway to the next"""

    bl_idname = "surefoot.insert_waypoint"
    bl_label = "Insert Waypoint"

    def run(self, obj: Object) -> None:
        waypoints.insert_waypoint(obj, settings_of(obj).active_waypoint)


class SUREFOOT_OT_remove_waypoint(WaypointOperator):
    """Delete the highlighted waypoint"""

    bl_idname = "surefoot.remove_waypoint"
    bl_label = "Remove Waypoint"

    def run(self, obj: Object) -> None:
        waypoints.remove_waypoint(obj, settings_of(obj).active_waypoint)


class SUREFOOT_OT_move_waypoint(WaypointOperator):
    """Visit the highlighted waypoint earlier or later"""

    bl_idname = "surefoot.move_waypoint"
    bl_label = "Move Waypoint"

    direction: EnumProperty(**DIRECTIONS)

    def run(self, obj: Object) -> None:
        to = settings_of(obj).active_waypoint + (1 if self.direction == "DOWN" else -1)
        move_highlighted(settings_of(obj), "waypoint", to)


class SUREFOOT_OT_blend_style(WaypointOperator):
    """Blend another style in at the highlighted waypoint, or take one out"""

    bl_idname = "surefoot.blend_style"
    bl_label = "Blend Style"

    remove: IntProperty(
        name="Remove", description="The index of the weight to remove. -1 adds one", default=-1,
        min=-1, options={"SKIP_SAVE", "HIDDEN"},
    )  # fmt: skip

    def run(self, obj: Object) -> None:
        weights = settings_of(obj).waypoints[settings_of(obj).active_waypoint].weights
        if self.remove < 0:
            added = weights.add()
            added.style = "SNEAK"
            added.weight = 0.5
        elif self.remove < len(weights):
            remove_item(weights, self.remove)


class SUREFOOT_OT_add_style(ArmatureOperator):
    """Save the present pose as a style that waypoints can use"""

    bl_idname = "surefoot.add_style"
    bl_label = "Save Pose as Style"

    name: StringProperty(
        name="Name", description="A style of this name is replaced. Empty makes one up",
        options={"SKIP_SAVE"},
    )  # fmt: skip

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def run(self, obj: Object) -> None:
        styles.save_style(obj, self.name or unused_name("Pose", settings_of(obj).styles))


class SUREFOOT_OT_remove_style(ArmatureOperator):
    """Delete the highlighted style"""

    bl_idname = "surefoot.remove_style"
    bl_label = "Remove Style"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if highlighted(settings_of(obj), "style") else "Highlight a style"

    def run(self, obj: Object) -> None:
        remove_highlighted(settings_of(obj), "style")


CLASSES = (
    SUREFOOT_OT_add_waypoint,
    SUREFOOT_OT_insert_waypoint,
    SUREFOOT_OT_remove_waypoint,
    SUREFOOT_OT_move_waypoint,
    SUREFOOT_OT_blend_style,
    SUREFOOT_OT_add_style,
    SUREFOOT_OT_remove_style,
)
