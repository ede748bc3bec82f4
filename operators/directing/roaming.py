"""Plan routes, and bake crowds."""

from typing import Any

import bpy
from bpy.props import EnumProperty, FloatVectorProperty
from bpy.types import Object

from ...addon.blender.units import counted
from ...addon.direct import markers, wayfinding
from ...addon.props.root import crowd_of, highlighted, move_highlighted, settings_of
from ...addon.props.versioning import too_new
from ...addon.walk import crowds
from ...core.progress import Job
from ..base import DIRECTIONS, ArmatureOperator, LongOperator, lacks_legs


class SUREFOOT_OT_plan_route(LongOperator):
    """Find a way through the goals, or with none to the 3D cursor, and make it the waypoints"""

    bl_idname = "surefoot.plan_route"
    bl_label = "Plan Route"

    goal: FloatVectorProperty(
        name="Goal", description="Where to go, in place of the listed goals", subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )  # fmt: skip

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def job(self, obj: Object) -> Job[None]:
        goal = tuple(self.goal) if self.properties.is_property_set("goal") else None
        planned = yield from wayfinding.plan_route(obj, goal)
        self.conclude(planned.summary, planned.warnings)


class SUREFOOT_OT_add_goal(ArmatureOperator):
    """Add a goal at the 3D cursor"""

    bl_idname = "surefoot.add_goal"
    bl_label = "Add Goal"

    def run(self, obj: Object) -> None:
        markers.add_marker(obj, "goal")


class SUREFOOT_OT_add_threat(ArmatureOperator):
    """Add a zone at the 3D cursor, which routes keep out of if they can"""

    bl_idname = "surefoot.add_threat"
    bl_label = "Add Threat Zone"

    def run(self, obj: Object) -> None:
        markers.add_marker(obj, "threat")


class MarkerOperator(ArmatureOperator):
    kind = "goal"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if highlighted(settings_of(obj).planner, cls.kind) else f"Add a {cls.kind} first"

    def run(self, obj: Object) -> None:
        markers.remove_marker(obj, self.kind)


class SUREFOOT_OT_remove_goal(MarkerOperator):
    """Remove the highlighted goal"""

    bl_idname = "surefoot.remove_goal"
    bl_label = "Remove Goal"


class SUREFOOT_OT_remove_threat(MarkerOperator):
    """Remove the highlighted threat zone"""

    bl_idname = "surefoot.remove_threat"
    bl_label = "Remove Threat Zone"
    kind = "threat"


class SUREFOOT_OT_move_goal(MarkerOperator):
    """Visit the highlighted goal earlier or later"""

    bl_idname = "surefoot.move_goal"
    bl_label = "Move Goal"

    direction: EnumProperty(**DIRECTIONS)

    def run(self, obj: Object) -> None:
        planner = settings_of(obj).planner
        move_highlighted(
            planner, "goal", planner.active_goal + (1 if self.direction == "DOWN" else -1)
        )


class SUREFOOT_OT_bake_crowd(LongOperator):
    """Bake the walks of all the selected rigs, so that they differ and give way to each other"""

    bl_idname = "surefoot.bake_crowd"
    bl_label = "Bake Crowd"

    @classmethod
    def poll(cls, context: Any) -> bool:
        newer = too_new(crowd_of(context.scene))
        cls.poll_message_set(newer or "Select the armatures to bake")
        return not newer and bool(crowds.selected_walkers(context))

    def job(self, obj: Object) -> Job[None]:
        rigs = crowds.selected_walkers(bpy.context)
        warnings = yield from crowds.bake_crowd(rigs, crowds.CrowdSettings.of(bpy.context.scene))
        self.conclude(f"Baked {counted(len(rigs), 'walk')}", warnings)


CLASSES = (
    SUREFOOT_OT_plan_route, SUREFOOT_OT_add_goal, SUREFOOT_OT_remove_goal, SUREFOOT_OT_move_goal,
    SUREFOOT_OT_add_threat, SUREFOOT_OT_remove_threat, SUREFOOT_OT_bake_crowd,
)  # fmt: skip
