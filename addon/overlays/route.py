"""Draw the waypoints, the route in its styles' colours, and the steps of the baked walk."""

from functools import lru_cache
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent
from mathutils import Vector

from ...core.course.spline import through
from ...core.direct.script import carried_through
from ...core.maths.arrays import Array, lerp
from ..actions.trace import trace_of
from ..blender.objects import in_scene
from ..direct.markers import height_of
from ..direct.placing import at_work, ground_hit
from ..direct.sketching import sketches
from ..direct.waypoints import moving_weights, places_of, weights_of
from ..ground.characters import Characters
from ..pose.live import is_busy
from ..props.root import settings_of
from ..props.walking.direct import COLOURS
from . import pen

WHITE = (1.0, 1.0, 1.0, 1.0)
BLACK = (0.0, 0.0, 0.0, 1.0)
GREY = (0.35, 0.35, 0.35, 0.8)
PRINT = (1.0, 1.0, 1.0, 0.35)
ARC = (1.0, 1.0, 1.0, 0.3)
PREVIEW = (1.0, 1.0, 1.0, 0.7)
MOST_RAYS = 600


def coloured_line(obj: Any) -> tuple[Array, Array]:
    """The route's points (n, 3) on the ground, and their colours (n, 4)."""
    settings = settings_of(obj)
    (indices, places) = places_of(obj)
    line, rows = through(places, settings.route.closed)
    weights = [weights_of(settings.waypoints[i]) for i in indices]
    ways = carried_through([moving_weights(obj, settings.waypoints[i]) for i in indices])
    colours = np.tile(_mixed(obj, ways[0][0]), (len(line), 1))
    for i, (start, end) in enumerate(zip(rows, [*rows[1:], len(line) - 1], strict=True)):
        leaving = weights[i] if weights[i].get("JUMP") else ways[i][1]
        shares = np.linspace(0, 1, end - start + 1)[:, None]
        colours[start : end + 1] = lerp(
            _mixed(obj, leaving), _mixed(obj, ways[(i + 1) % len(ways)][0]), shares
        )
    return _draped(obj.name, line.tobytes()), colours


def draw_lines(obj: Any) -> None:
    settings = settings_of(obj)
    (indices, places) = places_of(obj)
    shows_steps = indices and settings.route.show_steps and not is_busy()  # Drive has its own walk
    if shows_steps and (trace := trace_of(obj)):
        pen.triangles(trace.prints[:, (0, 1, 2, 0, 2, 3)], PRINT)
        pen.lines(trace.arcs, ARC)
    if indices and settings.route.show_route and np.isfinite(places).all():
        line, colours = coloured_line(obj)
        pen.lines(line, colours, 4, "LINE_STRIP")
    for placer in at_work:
        if (proposed := placer.preview(indices, places)) is not None:
            line = through(proposed, settings.route.closed)[0]
            pen.lines(_draped(obj.name, line.tobytes()), PREVIEW, 2, "LINE_STRIP")
    for sketch in sketches:
        pen.lines(np.array(sketch.points).reshape(-1, 3), WHITE, 3, "LINE_STRIP")


def draw_numbers(obj: Any) -> None:
    settings = settings_of(obj)
    for index, item in enumerate(
        settings.waypoints if settings.route.show_route or at_work else ()
    ):
        if in_scene(item.point):
            at = pen.to_screen(bpy.context, np.array([item.point.matrix_world.translation]))[0]
            hovered = any(placer.over == index for placer in at_work)
            pen.disc(
                at, 13 if hovered else 11, WHITE if index == settings.active_waypoint else BLACK
            )
            pen.disc(at, 9, _mixed(obj, weights_of(item)) if item.enabled else GREY)
            pen.text(str(index + 1), at, BLACK)


def _mixed(obj: Any, weights: dict[str, float]) -> Array:
    settings = settings_of(obj)
    own = {style.name: style.colour for style in settings.styles}
    colours: dict[str, Any] = {
        style: getattr(settings.route.colours, style.lower()) for style in COLOURS
    } | own
    known = [(colours[s][:], weight) for s, weight in weights.items() if s in colours and weight]
    known = known or [(settings.route.colours.walk[:], 1.0)]
    return np.append(np.average([c for c, _ in known], axis=0, weights=[w for _, w in known]), 1.0)


@persistent  # type: ignore[untyped-decorator]
def _on_update(_: Any, depsgraph: Any) -> None:
    updates = depsgraph.updates if _draped.cache_info().currsize else ()
    changed = (u.id.original for u in updates if u.is_updated_geometry or u.is_updated_transform)
    characters = Characters()
    if any(getattr(each, "type", "") == "MESH" and not characters.carry(each) for each in changed):
        _draped.cache_clear()


@persistent  # type: ignore[untyped-decorator]
def _on_load(*_: Any) -> None:
    _draped.cache_clear()


HANDLERS = {"depsgraph_update_post": _on_update, "load_post": _on_load, "undo_post": _on_load}


@lru_cache(maxsize=4)
def _draped(name: str, packed: bytes) -> Array:
    """The line, laid on the ground that is near it."""
    line = np.frombuffer(packed).reshape(-1, 3).copy()
    obj = bpy.data.objects[name]
    rows = np.unique(np.linspace(0, len(line) - 1, MOST_RAYS).astype(int))
    starts = (line[rows] + (0, 0, 0.5 * height_of(obj))).tolist()
    hits = (ground_hit(obj, Vector(start), Vector((0, 0, -1))) for start in starts)
    lifts = np.array(
        [0 if hit is None else hit.z - line[row, 2] for row, hit in zip(rows, hits, strict=True)]
    )
    line[:, 2] += np.interp(np.arange(len(line)), rows, lifts * (np.abs(lifts) < height_of(obj)))
    return line
