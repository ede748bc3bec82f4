"""Add, remove and read a rig's waypoints."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.course.spline import through
from ...core.direct.script import MOST_WAYPOINTS, MOVING, Waypoint, check_style
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.progress import finish
from ..actions.worlds import sample_worlds, worlds_as_known, worlds_now
from ..blender.objects import in_scene
from ..blender.timing import scene_fps
from ..props.root import move_highlighted, remove_item, settings_of
from .markers import discard_marker, height_of, new_marker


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
    waypoint.weights.add().style = style
    waypoint.hold = hold
    waypoint.point = new_marker(obj, "waypoint", location)
    settings.active_waypoint = len(settings.waypoints) - 1
    if index is not None:
        move_highlighted(settings, "waypoint", index)


def insert_waypoint(obj: Object, after: int) -> None:
    """Halfway along the route to the next, or past the last, with the same moving style."""
    settings = settings_of(obj)
    (indices, places) = places_of(obj)
    if after not in indices:
        raise SurefootError("This waypoint is disabled or has no object. Highlight another.")
    row = indices.index(after)
    (line, rows) = through(places, settings.route.closed)
    end = rows[row + 1] if row + 1 < len(rows) else len(line) - 1
    onward = places[row] - places[row - 1] if row else (0, -height_of(obj), 0)
    place = line[(rows[row] + end) // 2] if end > rows[row] else places[row] + onward
    add_waypoint(obj, place.tolist(), moving_style(obj, after), 0.0, after + 1)


def moving_style(obj: Object, index: int) -> str:
    """The style in which the character is going at a waypoint."""
    for waypoint in settings_of(obj).waypoints[: index + 1][::-1]:
        if waypoint.enabled and (weights := moving_weights(obj, waypoint)):
            return max(weights, key=weights.__getitem__)
    return "WALK"


def moving_weights(obj: Object, item: Any) -> dict[str, float]:
    """Of a waypoint's styles that keep walking."""
    moving = {*MOVING, *(style.name for style in settings_of(obj).styles if style.moving)}
    return {style: w for style, w in weights_of(item).items() if style in moving and w}


def remove_waypoint(obj: Object, index: int) -> None:
    settings = settings_of(obj)
    point = settings.waypoints[index].point
    remove_item(settings.waypoints, index)
    settings.active_waypoint = max(min(index, len(settings.waypoints) - 1), 0)
    discard_marker(point)


def places_of(obj: Object) -> tuple[list[int], Array]:
    """The indices of the waypoints that the route goes through, and their places (n, 3)."""
    items = settings_of(obj).waypoints
    used = [i for i, item in enumerate(items) if item.enabled and in_scene(item.point)]
    return used, worlds_as_known([items[i].point for i in used])[:, :3, 3]


def weights_of(item: Any) -> dict[str, float]:
    weights: dict[str, float] = {}
    for each in item.weights:
        weights[each.style] = weights.get(each.style, 0.0) + each.weight
    return weights


def read_waypoints(obj: Object, size: float, first: int) -> tuple[list[Waypoint], list[str]]:
    """In leg lengths of `size`, and timed from the frame `first`. Returns warnings too."""
    items = settings_of(obj).waypoints
    indices, _ = places_of(obj)
    places = worlds_now([items[index].point for index in indices])[:, :3, 3]
    lost = [i + 1 for i, item in enumerate(items) if item.enabled and i not in indices]
    if lost and not indices:
        raise SurefootError(
            "Every waypoint's object has been deleted. Undo that, or remove the waypoints."
        )
    waypoints = [
        _waypoint(items[index], index + 1, place, size, first)
        for index, place in zip(indices, places, strict=True)
    ]
    return waypoints, [
        f"Waypoint {number} has lost its object, so the route leaves it out. "
        "Choose another, or remove it."
        for number in lost
    ]


def _waypoint(item: Any, number: int, place: Array, size: float, first: int) -> Waypoint:
    if item.frame and item.frame < first:
        raise SurefootError(
            f"Waypoint {number} is due in frame {item.frame}, before the walk starts in frame "
            f"{first}. Change its Frame, or clear it."
        )
    if item.face_target and not in_scene(item.face_target):
        raise SurefootError(f"The object that waypoint {number} faces was deleted. Choose another.")

    faces = None
    if item.face_target:
        frame = item.frame or first
        faces = (
            finish(sample_worlds([item.face_target], range(frame, frame + 1)))[0, 0, :3, 3] / size
        )
    return Waypoint(
        number=number,
        place=place / size,
        weights=weights_of(item),
        speed=item.speed / size or None,
        arrival=(item.frame - first) / scene_fps() if item.frame else item.arrival or None,
        facing=item.facing,
        hold=item.hold,
        frame=item.frame or None,
        faces=faces,
    )


def follows_waypoints(obj: Object) -> bool:
    settings = settings_of(obj)
    return not settings.walk.path and any(item.enabled for item in settings.waypoints)


def has_deadlines(obj: Object) -> bool:
    """The first of several waypoints is the start, so its arrival does not count."""
    items = settings_of(obj).waypoints
    arrivals = [items[i].frame or items[i].arrival for i in places_of(obj)[0]]
    return follows_waypoints(obj) and any(arrivals[1:] or arrivals)
