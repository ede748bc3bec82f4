"""Read the route and the ground under it."""

from typing import Any

import numpy as np

from ...core.anatomy.rig import Rig
from ...core.course.profile import MARGIN
from ...core.course.route import ON_THE_SPOT, Route
from ...core.ground.corridor import Corridor
from ...core.ground.surfaces import ScaledGround, Solid
from ...core.maths.arrays import UP, Array, norm
from ...core.maths.rotations import about
from ..ground.indexing import joined
from ..ground.meshes import SharedGround, read_pieces
from .company import Company

NARROW, WIDE = 0.6, 1.0  # leg lengths beyond the feet: for plain steps, and for anything else
STRAIGHT_AHEAD = 10.0  # leg lengths walked when there is no path


def ground_along(
    walk: Any, rig: Rig, route: Route, shared: SharedGround | None, margin: float
) -> Solid:
    if shared:
        return ScaledGround(shared.whole(walk.ground), rig.size)
    stations = np.arange(-MARGIN, route.length + MARGIN, 0.25)
    return ground_near(walk, rig, route.position(stations), margin)


def ground_near(walk: Any, rig: Rig, points: Array, margin: float = WIDE) -> Solid:
    """The ground round some points (n, 2), as far as `margin` beyond the feet. In leg lengths."""
    roomy = walk.controller != "REACTIVE"
    ground = joined(read_pieces(walk.ground), corridor_for(rig, points, margin), roomy)
    return ScaledGround(ground, rig.size)


def corridor_for(rig: Rig, points: Array, margin: float) -> Corridor:
    width = max(float(norm(leg.contact[:2])) for leg in rig.legs) + margin
    return Corridor(points * rig.size, width * rig.size)


def straight_ahead(rig: Rig, length: float, facing: float = 0.0) -> Route:
    """From where the rig stands, such that it keeps facing as it does."""
    place, forward = rig.placement
    return Route.straight(place / rig.size, about(UP, -facing) @ forward, length)


def read_route(walk: Any, rig: Rig, company: Company) -> Route:
    if walk.path:
        return Route.along((company.path(walk.path) + company.shift) / rig.size)
    return straight_ahead(rig, ON_THE_SPOT if walk.end_turn else STRAIGHT_AHEAD)
