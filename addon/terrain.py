"""Read the route and the ground under it."""

from typing import Any

import numpy as np

from ..core.anatomy.rig import Rig
from ..core.arrays import UP, Array, norm
from ..core.corridor import Corridor
from ..core.ground import Ground, LevelFloor, ScaledGround
from ..core.rotations import about
from ..core.route.profile import MARGIN, PathOffGround, trace
from ..core.route.route import Route
from ..core.walk.itinerary import Terrain
from .path import read_path
from .scenery import read_ground

STRAIGHT_AHEAD = 10.0  # leg lengths walked when there is no path
ON_THE_SPOT = 0.011


def read_terrain(walk: Any, rig: Rig) -> Terrain:
    route = _read_route(walk, rig)
    ground = ground_near(walk, rig, route.position(np.arange(-MARGIN, route.length + MARGIN, 0.25)))
    # A character that stands at the start of the path says which storey is meant.
    place = rig.placement[0] / rig.size
    storey = place[2] if norm(place[:2] - route.points[0]) < 3 else route.start_height
    try:
        return Terrain(route, trace(ground, route, storey, rig.size), ground)
    except PathOffGround:
        if walk.ground:
            raise
    return level_terrain(rig, route)


def ground_near(walk: Any, rig: Rig, points: Array) -> Ground:
    """The ground within a step of some points (n, 2). Both are in leg lengths."""
    width = max(float(norm(leg.contact[:2])) for leg in rig.legs) + 1.0
    meshes = read_ground(walk.ground, Corridor(points * rig.size, width * rig.size))
    return ScaledGround(meshes, rig.size)


def level_terrain(rig: Rig, route: Route) -> Terrain:
    floor = LevelFloor(rig.placement[0][2] / rig.size)
    return Terrain(route, trace(floor, route, floor.height, rig.size), floor)


def straight_ahead(rig: Rig, length: float, facing: float = 0.0) -> Route:
    """From where the rig stands, such that it keeps facing as it does."""
    place, forward = rig.placement
    return Route.straight(place / rig.size, about(UP, -facing) @ forward, length)


def _read_route(walk: Any, rig: Rig) -> Route:
    if walk.path:
        return Route.along(read_path(walk.path) / rig.size)
    return straight_ahead(rig, ON_THE_SPOT if walk.end_turn else STRAIGHT_AHEAD)
