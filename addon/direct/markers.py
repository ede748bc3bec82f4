"""The empties that mark a rig's waypoints, goals and threat zones."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ..blender.data_blocks import depended_on
from ..blender.objects import add_empty
from ..blender.safeguard import discard
from ..props.root import highlighted, remove_highlighted, settings_of

MARK = "surefoot_waypoint"  # a custom property of the empties that Surefoot has made
# A shape, and a share of the rig's height.
LOOKS = {"waypoint": ("PLAIN_AXES", 0.1), "goal": ("SINGLE_ARROW", 0.5), "threat": ("SPHERE", 1.0)}


def new_marker(obj: Object, kind: str, location: Sequence[float]) -> Object:
    shape, size = LOOKS[kind]
    point: Any = add_empty(obj, f"{obj.name} {kind.title()}", shape, size * height_of(obj))
    point.location = location
    point[MARK] = True
    return point  # type: ignore[no-any-return]


def discard_marker(point: Any) -> None:
    """Delete an empty, if Surefoot made it and nothing else uses it."""
    if point and MARK in point and not depended_on([point]):
        discard([point])


def add_marker(obj: Object, kind: str) -> None:
    """A goal or a threat, at the 3D cursor."""
    scene: Any = bpy.context.scene
    planner = settings_of(obj).planner
    items = getattr(planner, f"{kind}s")
    items.add().point = new_marker(obj, kind, scene.cursor.location)
    setattr(planner, f"active_{kind}", len(items) - 1)


def remove_marker(obj: Object, kind: str) -> None:
    planner = settings_of(obj).planner
    point = highlighted(planner, kind).point
    remove_highlighted(planner, kind)
    discard_marker(point)


def height_of(obj: Any) -> float:
    heads = np.array([obj.matrix_world @ bone.head_local for bone in obj.data.bones])
    return float(np.ptp(heads, axis=0).max()) or 1.0
