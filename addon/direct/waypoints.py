"""Add, remove and read a rig's waypoints."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Array
from ...core.direct.script import MOST_WAYPOINTS, MOVING, Waypoint, check_style
from ...core.errors import SurefootError
from ...core.route.spline import through
from ..data_blocks import depended_on
from ..objects import add_empty, in_scene
from ..properties import move_highlighted, remove_item, settings_of, values_of
from ..safeguard import discard
from ..worlds import worlds_now

MARK = "surefoot_waypoint"  # a custom property of the empties that Surefoot has made


def add_waypoint(
    obj: Object, location: Sequence[float], style: str, hold: float, index: int | None = None
) -> None:
    """At the end of the route, or before the waypoint `index`."""
    settings = settings_of(obj)
    own = [each.name for each in settings.styles]
    style = style if style in own else style.upper()
    check_style(style, own, "The waypoint")
    if not np.isfinite(location).all():
        raise SurefootError("The waypoint's location is not a number.")
    if len(settings.waypoints) >= MOST_WAYPOINTS:
        raise SurefootError(f"The route has {MOST_WAYPOINTS:,} waypoints, which is the most.")
    waypoint = settings.waypoints.add()
    waypoint.weights.add().style, waypoint.hold = style, hold
    waypoint.point = point = add_empty(
        obj, f"{obj.name} Waypoint", "PLAIN_AXES", 0.1 * height_of(obj)
    )
    point.location, point[MARK] = location, True
    settings.active_waypoint = len(settings.waypoints) - 1
    if index is not None:
        move_highlighted(settings, "waypoint", index)


def insert_waypoint(obj: Object, after: int) -> None:
    """Halfway along the route to the next, or past the last, with the same moving style."""
    settings, (indices, places) = settings_of(obj), places_of(obj)
    if after not in indices:
        raise SurefootError("This waypoint is disabled or has no object. Highlight another.")
    row, (line, rows) = indices.index(after), through(places, settings.route.closed)
    end = rows[row + 1] if row + 1 < len(rows) else len(line) - 1
    onward = places[row] - places[row - 1] if row else (0, -height_of(obj), 0)
    place = line[(rows[row] + end) // 2] if end > rows[row] else places[row] + onward
    add_waypoint(obj, place.tolist(), moving_style(obj, after), 0.0, after + 1)


def moving_style(obj: Object, index: int) -> str:
    """The style in which the character is going at a waypoint."""
    for waypoint in settings_of(obj).waypoints[: index + 1][::-1]:
        if moving := [each for each in waypoint.weights if each.style in MOVING]:
            return str(max(moving, key=lambda each: each.weight).style)
    return "WALK"


def remove_waypoint(obj: Object, index: int) -> None:
    settings = settings_of(obj)
    point = settings.waypoints[index].point
    remove_item(settings.waypoints, index)
    settings.active_waypoint = max(min(index, len(settings.waypoints) - 1), 0)
    discard_marker(point)


def discard_marker(point: Any) -> None:
    """Delete an empty, if Surefoot made it and nothing else uses it."""
    if point and MARK in point and not depended_on([point]):
        discard([point])


def places_of(obj: Object) -> tuple[list[int], Array]:
    """The indices of the waypoints that the route goes through, and their places (n, 3)."""
    items = settings_of(obj).waypoints
    used = [i for i, item in enumerate(items) if item.enabled and in_scene(item.point)]
    return used, worlds_now([items[i].point for i in used])[:, :3, 3]


def weights_of(item: Any) -> dict[str, float]:
    weights: dict[str, float] = {}
    for each in item.weights:
        weights[each.style] = weights.get(each.style, 0.0) + each.weight
    return weights


def read_waypoints(obj: Object, size: float) -> tuple[list[Waypoint], list[str]]:
    """In leg lengths of `size`. Returns warnings too."""
    items, (indices, places) = settings_of(obj).waypoints, places_of(obj)
    lost = [i + 1 for i, item in enumerate(items) if item.enabled and i not in indices]
    if lost and not indices:
        raise SurefootError(
            "Every waypoint's object has been deleted. Undo that, or remove the waypoints."
        )
    waypoints = [
        Waypoint(
            i + 1, place / size, weights_of(items[i]), items[i].speed / size or None,
            items[i].arrival or None, items[i].facing, items[i].hold,
        )
        for i, place in zip(indices, places, strict=True)
    ]  # fmt: skip
    return waypoints, [
        f"Waypoint {number} has lost its object, so the route leaves it out. "
        "Choose another, or remove it."
        for number in lost
    ]


def follows_waypoints(obj: Object) -> bool:
    settings = settings_of(obj)
    return not settings.walk.path and any(item.enabled for item in settings.waypoints)


def checksum(obj: Object) -> int:
    """Changes with any edit that changes the directed walk."""
    settings = settings_of(obj)
    lists = (settings.waypoints, settings.styles, settings.fields)
    values = [
        values_of(item, ("footprints", "colour"))
        for item in (settings.walk, *(i for items in lists for i in items))
    ]
    values += [
        [leg.hip, leg.injury, leg.injury_frame, leg.severity, leg.hide_lost]
        for leg in settings.legs
        if leg.injury != "NONE"
    ]
    return zlib.crc32(places_of(obj)[1].tobytes() + repr((values, settings.route.closed)).encode())


def height_of(obj: Any) -> float:
    heads = np.array([obj.matrix_world @ bone.head_local for bone in obj.data.bones])
    return float(np.ptp(heads, axis=0).max()) or 1.0
