"""The saved settings of Plan Route and of crowds."""

import math

import bpy

from ..declaring import (
    FIXED,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    highlight,
    length,
    object_field,
    seed,
    share,
    switch,
)
from ..versioning import format_property

# Files store the numbers of enum items, so these never change.
METHODS = [
    ("EXACT", "Shortest", "The cheapest route, by Dijkstra's method", 0),
    (
        "ANTS",
        "Ant Colony",
        "The best route that a colony of ants finds. It varies with the seed",
        1,
    ),
]


class SurefootGoal(bpy.types.PropertyGroup):
    point: object_field("Object", "The object that marks the goal")


class SurefootThreat(bpy.types.PropertyGroup):
    point: object_field("Object", "The object whose sphere is the zone. Scale it to set the size")
    strength: FloatProperty(
        name="Strength", description="Steps of detour that are worth one inside the zone",
        default=20.0, min=0.0, max=1e3, soft_max=100.0, options=FIXED,
    )  # fmt: skip


class SurefootPlanner(bpy.types.PropertyGroup):
    method: EnumProperty(
        name="Method", description="Whose route becomes the waypoints", items=METHODS, options=FIXED
    )
    seed: seed("Another number makes the ants explore differently")
    goals: CollectionProperty(type=SurefootGoal)
    active_goal: highlight("Goal")
    threats: CollectionProperty(type=SurefootThreat)
    active_threat: highlight("Threat Zone")
    width: length("Width", "The narrowest gap to go through. 0 measures the body")
    headroom: length("Headroom", "The lowest roof to go under. 0 measures the body")
    step_height: length("Step", "The highest step to go up or down. 0 suits it to the legs")
    slope: FloatProperty(
        name="Slope", description="The steepest ground to walk on. 0 is 35°", min=0.0,
        max=math.radians(60), subtype="ANGLE", options=FIXED,
    )  # fmt: skip
    exact_cost: length(
        "Shortest", "The cost of the last cheapest route, as a distance on open ground", 4
    )
    ant_cost: length("Ants", "The cost of the ants' last route, as a distance on open ground", 4)


class SurefootCrowd(bpy.types.PropertyGroup):
    format: format_property()
    seed: seed("Another number gives each walker another pace and phase")
    variation: share(
        "Variation", "How much the walkers differ in pace, and in when they set off", 0.5
    )
    give_way: switch("Give Way", "Slow, wait and step aside so as not to pass through others", True)
    gap: FloatProperty(
        name="Gap", description="The room that walkers leave between them, in leg lengths",
        default=0.1, min=0.0, max=10.0, soft_max=2.0, options=FIXED,
    )  # fmt: skip


CLASSES = (SurefootGoal, SurefootThreat, SurefootPlanner, SurefootCrowd)
