"""Feel for the surface that a foot can hold, round inside and outside corners."""

import numpy as np

from ..arrays import Array, affine, dot, lerp, unit
from ..rotations import between
from ..walk.footholds import RAY_HEIGHT, RAY_REACH
from .scenery import Scenery

OVER_HIP = 0.35
BEYOND = 0.25  # how far past its home a foot looks before it bends round an edge
INSET = 0.06  # from an edge


def under_foot(scenery: Scenery, home: Array, time: float) -> tuple[Array, int]:
    """For an upright walker the spot is the home itself, and only its carrier is in question."""
    if not scenery.platforms:
        return home, 0
    above, down = home[None, :3, 3] + RAY_HEIGHT * home[:3, 2], -RAY_REACH * home[:3, 2]
    return home, int(scenery.cast(above, down, np.array([time])).carriers[0])


def within_reach(scenery: Scenery, home: Array, hip: Array, time: float) -> tuple[Array, int]:
    """The spot (4, 4) and its carrier. Rays go from the hip, so never through a wall."""
    place, up, times = home[:3, 3], home[:3, 2], np.full(2, time)
    knee = lerp(hip, place + dot(hip - place, up) * up, 0.75) + OVER_HIP * up
    end = place + BEYOND * unit(place - knee)
    hits = scenery.cast(np.array([hip, knee]), np.array([knee - hip, end - knee]), times)
    if not hits.found.any():
        edge = scenery.nearest(place[None], 1.0, times[:1])
        if not edge.found[0]:
            return home, 0
        # Aim a little past the nearest point, so as to meet a face and not the edge itself.
        aim = edge.points + INSET * unit(lerp(hip, place, 0.5) - edge.points - up)
        hits = scenery.cast(place[None], 1.5 * (aim - place), times[:1])
        hits = hits if hits.found[0] else edge
    row = int(hits.found.argmax())
    turn = between(up, hits.normals[row]) @ home[:3, :3]
    return affine(turn, hits.points[row]), int(hits.carriers[row])
