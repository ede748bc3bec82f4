"""The saved settings of a shot: what the arms do, and the walks that are not being edited."""

from typing import Any

import bpy

from ..copying import fill, plain
from ..declaring import (
    FIXED,
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
    item_name,
    object_field,
    weight,
)
from .direct import SurefootWaypoint
from .walk import SurefootWalk

# Files store the numbers of enum items, so these never change.
ARM_MODES = [
    ("SWING", "Swing", "Swing with the stride", 0),
    ("CARRY", "Carry", "Hang under a load, which the body leans against", 1),
    ("HOLD", "Hold", "Keep the wrist on a target", 2),
    ("KEEP", "Keep My Keys", "Leave the arm out of the bake", 3),
]


class SurefootArm(bpy.types.PropertyGroup):
    name: item_name("What the panel calls this arm")
    bone: StringProperty(name="Bone", description="The arm's first bone")
    mode: EnumProperty(name="Mode", description="What the arm does", items=ARM_MODES, options=FIXED)
    target: object_field("Target", "The object that the wrist keeps to")
    influence: weight("Influence", "Key it to take up and let go")


class SurefootListedWalk(bpy.types.PropertyGroup):
    """It holds a walk's settings while another walk is highlighted."""

    name: item_name("What the list calls this walk")
    walk: PointerProperty(type=SurefootWalk, options={"HIDDEN"})
    waypoints: CollectionProperty(type=SurefootWaypoint, options={"HIDDEN"})
    arms: CollectionProperty(type=SurefootArm, options={"HIDDEN"})
    closed: BoolProperty(options={"HIDDEN"})
    last_walk: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})


def show_walk(settings: Any, index: int) -> None:
    """Put the rig's present walk away in the list, and take another out."""
    walks = settings.walks
    if index == settings.shown_walk or index >= len(walks):
        return
    if settings.shown_walk < len(walks):
        shown = walks[settings.shown_walk]
        _move_walk(settings, shown)
        shown.closed = settings.route.closed

    _move_walk(walks[index], settings)
    settings.route.closed = walks[index].closed
    settings.active_waypoint = 0
    settings.shown_walk = index
    settings.active_walk = index


def _on_highlight(settings: Any, _: Any) -> None:
    show_walk(settings, settings.active_walk)


def active_walk() -> Any:
    return IntProperty(
        name="Walk", description="The walk that the panels show, and Bake Walk bakes", min=0,
        options=FIXED, update=_on_highlight,
    )  # fmt: skip


def _move_walk(source: Any, target: Any) -> None:
    """Nothing is left behind that would count as a user of a waypoint or an action."""
    fill(target, {name: plain(getattr(source, name)) for name in ("walk", "arms", "last_walk")})
    waypoints = plain(source.waypoints)
    for each in (source, target):
        each.waypoints.clear()
        for linked in each.waypoints:  # a library override cannot drop these
            linked.enabled = False
    spare = plain(target.waypoints)[len(waypoints) :]
    fill(target, {"waypoints": waypoints + spare})
    source.last_walk = None


CLASSES = (SurefootArm, SurefootListedWalk)
