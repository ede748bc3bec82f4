"""Plan Route: read the ground, the goals and the threats, and make waypoints."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.errors import SurefootError
from ...core.ground.corridor import Corridor
from ...core.ground.surfaces import ScaledGround, Solid
from ...core.maths.arrays import Array, affine, norm, scaling, transform
from ...core.progress import Job
from ...core.wayfinding.build import Build, Threat
from ...core.wayfinding.planner import NoRoute, find_route
from ..actions.worlds import worlds_now
from ..blender.armature import Armature
from ..blender.objects import in_scene
from ..blender.safeguard import at_frame
from ..blender.timing import first_frame
from ..blender.units import with_unit
from ..ground.indexing import indexed
from ..ground.pieces import Piece, Shape
from ..ground.scene_ground import pieces_now
from ..props.root import settings_of
from ..rig.measuring import read_spec, standing
from ..walk.start_place import first_place
from .waypoints import add_waypoint, remove_waypoint

MOST_GOALS = 100
ROAMING = 60.0  # leg lengths beyond the farthest goal, within which a way round is sought


@dataclass(frozen=True)
class Planned:
    summary: str
    warnings: list[str]


def plan_route(obj: Object, goal: Sequence[float] | None) -> Job[Planned]:
    """To `goal`; or through the rig's own goals; or to the 3D cursor."""
    with at_frame(first_frame()):
        return (yield from _plan_route(obj, goal))


def _plan_route(obj: Object, goal: Sequence[float] | None) -> Job[Planned]:
    settings = settings_of(obj)
    planner = settings.planner
    goals, names = _goals(planner, goal)
    armature = Armature(obj)
    with standing(armature, read_spec(obj), whole_skin=True) as stood:
        rig = stood.rig
    place = first_place(armature, rig)
    # A route is walked upright, so it cannot start where a climb did.
    start = place[:3, 3] if place[2, 2] > 0.7 else rig.placement[0] / rig.size
    stops = np.vstack([start, goals / rig.size])
    build = _build(planner, rig)
    ground, bounds = _ground(obj, rig, stops)
    threats = _threats(planner, rig.size)
    try:
        found = yield from find_route(
            ground, bounds, build, stops, threats, planner.method == "ANTS", planner.seed
        )
    except NoRoute as error:
        raise SurefootError(_why_not(error, names, build, rig.size)) from error
    if np.ptp(found.waypoints, axis=0).max() < 0.3:
        raise SurefootError(
            f"The character already stands at {names[0]}. Move that somewhere else."
        )

    for index in reversed(range(len(settings.waypoints))):
        remove_waypoint(obj, index)
    for place in found.waypoints * rig.size:
        add_waypoint(obj, place.tolist(), "WALK", 0.0)
    planner.exact_cost = found.exact_cost * rig.size
    planner.ant_cost = found.ant_cost * rig.size
    path = settings.walk.path
    settings.walk.path = None
    settings.route.closed = False
    return Planned(
        f"Planned {len(found.waypoints)} waypoints. The shortest route costs "
        f"{planner.exact_cost:.4g}, and the ants' {planner.ant_cost:.4g}",
        [f'The Path "{path.name}" was cleared, so that the walk follows the route.']
        if path
        else [],
    )


def _goals(planner: Any, given: Sequence[float] | None) -> tuple[Array, list[str]]:
    scene: Any = bpy.context.scene
    if given is not None or not planner.goals:
        places = np.array([scene.cursor.location if given is None else given], dtype=float)
        names = ["the 3D cursor" if given is None else "the goal"]
    else:
        points = _markers(planner.goals, "Goal")
        places = worlds_now(points)[:, :3, 3]
        names = [f'the goal "{each.name}"' for each in points]
    if len(places) > MOST_GOALS:
        raise SurefootError(f"There are {len(places)} goals, and the most is {MOST_GOALS}.")
    if not np.isfinite(places).all():
        raise SurefootError("A goal is at a place that is not a number.")
    return places, names


def _threats(planner: Any, size: float) -> list[Threat]:
    """An empty's zone is its sphere as drawn. Any other object's holds its bounding box."""
    threats = []
    points = _markers(planner.threats, "Threat zone")
    for item, point, world in zip(planner.threats, points, worlds_now(points), strict=True):
        drawn = point.empty_display_size * norm(world[:3, :3].T).max()
        radius = drawn if point.type == "EMPTY" else point.dimensions.length / 2
        middle = np.zeros(3) if point.type == "EMPTY" else np.mean(point.bound_box, axis=0)
        threats.append(Threat(transform(world, middle) / size, radius / size, item.strength))
    return threats


def _markers(items: Any, kind: str) -> list[Any]:
    for number, item in enumerate(items, start=1):
        if not in_scene(item.point):
            raise SurefootError(f"{kind} {number} has no object. Choose one, or remove it.")
    return [item.point for item in items]


def _build(planner: Any, rig: Rig) -> Build:
    own = Build.of(rig)
    return Build(
        planner.width / rig.size or own.width,
        planner.headroom / rig.size or own.headroom,
        planner.step_height / rig.size or own.step,
        planner.slope or own.slope,
    )


def _ground(obj: Object, rig: Rig, stops: Array) -> tuple[Solid, Array]:
    """In leg lengths, with its bounds. Markers that are meshes are not in the way."""
    settings = settings_of(obj)
    markers = {item.point for item in (*settings.planner.goals, *settings.planner.threats)}
    radius = ROAMING + np.abs(stops - stops[0]).max()
    corridor = Corridor(stops[:1, :2] * rig.size, radius * rig.size)
    pieces = [x for x in pieces_now(settings.walk.ground, corridor) if x.owner not in markers]
    meshes = indexed(pieces, corridor, rig.size)

    above = (stops[:1] + (0, 0, 1e3)) * rig.size
    if not settings.walk.ground and np.isnan(meshes.cast_down(above, 2e3 * rig.size)[0][0]):
        # As in a bake, there is a level floor. Whatever stands on it is still in the way.
        corners = np.array([(x, y, 0) for x in (-1, 1) for y in (-1, 1)]) * radius
        floor = Shape.from_triangles(corners.astype("f"), np.array([(0, 2, 3), (0, 3, 1)]))
        place = scaling(rig.size) @ affine(np.eye(3), stops[0])
        meshes = indexed([*pieces, Piece(obj, obj, floor, place[None])], corridor, rig.size)

    known = stops[0] + np.outer((-1, 1), (radius, radius, np.inf))
    return ScaledGround(meshes, rig.size), np.clip(meshes.bounds / rig.size, *known)


def _why_not(error: NoRoute, names: list[str], build: Build, size: float) -> str:
    if not error.standable:
        where = names[error.stop - 1] if error.stop else "the character"
        return (
            f"There is no route, since there is no ground to stand on at {where}: it is missing, "
            "too steep or too low. Move that onto open ground."
        )
    return (
        f"There is no route to {names[error.stop - 1]} for a body that needs a width of "
        f"{with_unit(build.width * size)} and headroom of {with_unit(build.headroom * size)}, "
        f"steps up {with_unit(build.step * size)} and walks slopes of "
        f"{np.degrees(build.slope):.0f}°. "
        "Open a way, or change those limits."
    )
