"""Plan Route: read the ground, the goals and the threats, and make waypoints."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.errors import SurefootError
from ...core.ground.surfaces import ScaledGround, Solid
from ...core.maths.arrays import Array, norm, transform
from ...core.progress import Job
from ...core.wayfinding.build import Build, Threat
from ...core.wayfinding.planner import NoRoute, find_route
from ..actions.worlds import worlds_now
from ..blender.armature import Armature
from ..blender.objects import in_scene
from ..ground.indexing import joined
from ..ground.meshes import read_pieces
from ..props.root import settings_of
from ..rig.measuring import read_spec, standing
from ..walk.start_place import first_place
from .waypoints import add_waypoint, remove_waypoint

MOST_GOALS = 100
OPEN_FLOOR = 100.0  # leg lengths round the goals, where there is no ground


@dataclass(frozen=True)
class Planned:
    summary: str
    warnings: list[str]


def plan_route(obj: Object, goal: Sequence[float] | None) -> Job[Planned]:
    """To `goal`; or through the rig's own goals; or to the 3D cursor."""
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
    pieces = [piece for piece in read_pieces(settings.walk.ground) if piece[0] not in markers]
    meshes = joined(pieces, None)
    ground = ScaledGround(meshes, rig.size)
    bounds = meshes.bounds / rig.size
    if settings.walk.ground or np.isfinite(ground.cast_down(stops[:1] + (0, 0, 1e3), 2e3)[0][0]):
        return ground, bounds
    # As in a bake, there is a level floor. Whatever stands on it is still in the way.
    floor = (
        np.array([(x, y, 0) for x in (-1, 1) for y in (-1, 1)])
        * (OPEN_FLOOR + np.abs(stops - stops[0]).max())
        + stops[0]
    )
    meshes = joined([*pieces, (obj, floor * rig.size, np.array([(0, 2, 3), (0, 3, 1)]))], None)
    return ScaledGround(meshes, rig.size), meshes.bounds / rig.size


def _why_not(error: NoRoute, names: list[str], build: Build, size: float) -> str:
    if not error.standable:
        where = names[error.stop - 1] if error.stop else "the character"
        return (
            f"There is no route, since there is no ground to stand on at {where}: it is missing, "
            "too steep or too low. Move that onto open ground."
        )
    return (
        f"There is no route to {names[error.stop - 1]} for a body that needs a width of "
        f"{build.width * size:.3g} and headroom of {build.headroom * size:.3g}, steps up "
        f"{build.step * size:.3g} and walks slopes of {np.degrees(build.slope):.0f}°. "
        "Open a way, or change those limits."
    )
