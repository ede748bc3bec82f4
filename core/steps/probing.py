"""Feel for the surface that a foot can hold, round inside and outside corners."""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..ground.scenery import Hits, Scenery
from ..maths.arrays import Array, affine, dot, lerp, norm, reject, transform, unit
from ..maths.rotations import between
from .footholds import RAY_HEIGHT, RAY_REACH

OVER_HIP = 0.35
BEYOND = 0.1  # how far past its home a foot looks before it bends round an edge
INSET = 0.06  # from an edge
STRAIN_COST = 8.0
# Other places to try: a share of the way in toward the hip, and a distance along the travel.
FAN = np.array(
    [(a, b) for a in (-0.5, -0.2, 0, 0.12, 0.25, 0.4, 0.6) for b in (-0.16, -0.08, 0, 0.08, 0.16)]
)


def under_foot(scenery: Scenery, home: Array, time: float) -> tuple[Array, int]:
    """For an upright walker the spot is the home itself, and only its carrier is in question."""
    if not scenery.platforms:
        return home, 0
    above = home[None, :3, 3] + RAY_HEIGHT * home[:3, 2]
    down = -RAY_REACH * home[:3, 2]
    return home, int(scenery.cast(above, down, np.array([time])).carriers[0])


def within_reach(
    scenery: Scenery, leg: Leg, home: Array, bodies: Array, time: float
) -> tuple[Array, int]:
    """The spot (4, 4) and its carrier.

    `bodies` (3, 4, 4) is the body as it passes over the foot, as that lands, and as it lifts.
    """
    place = home[:3, 3]
    up = home[:3, 2]
    ankle = leg.flat_ankle
    hips = transform(bodies, leg.joints[0])
    standing = float(norm(leg.joints[-1] - leg.joints[0]))
    longest = leg.folding.easy_reach
    shortest = float(lerp(0.65, 0.55, leg.sprawl)) * standing
    inward = reject(hips[0] - place, up)
    travel = unit(reject(hips[-1] - hips[1], up))
    for shifts in (np.zeros((1, 3)), FAN @ [inward, travel]):
        hits = _feel(scenery, place + shifts, up, hips[0], time)
        spots = affine(between(up, hits.normals) @ home[:3, :3], hits.points)
        offsets = transform(spots, ankle)[:, None] - hips
        lengths = norm(offsets)
        strain = np.maximum(lengths.max(axis=1) - longest, 0)
        # A sprawled leg would whip round if its foot came over or under its hip.
        room = norm(
            offsets - leg.sprawl * dot(offsets, bodies[:, :3, 2])[..., None] * bodies[:, :3, 2]
        )
        strain += 0.5 * np.maximum(shortest - room.min(axis=1), 0)
        # A face that is turned away from the hip can only be reached through the solid.
        strain += 0.5 * np.maximum(-dot(hits.normals, hips[0] - hits.points) - 0.15, 0)
        costs = np.where(hits.found, norm(shifts) + STRAIN_COST * strain, np.inf)
        if costs.min() < 0.05:
            break
    best = int(costs.argmin())
    return (spots[best], int(hits.carriers[best])) if hits.found[best] else (home, 0)


def _feel(scenery: Scenery, places: Array, up: Array, hip: Array, time: float) -> Hits:
    """Rays go from the hip over the knee and down, so never through a wall."""
    times = np.full(len(places), time)
    knees = hip + 0.75 * reject(places - hip, up) + OVER_HIP * up
    hits = scenery.cast(hip + 0 * knees, knees - hip, times)
    rows = ~hits.found
    spans = places - knees + BEYOND * unit(places - knees)
    hits.fill(rows, scenery.cast(knees[rows], spans[rows], times[rows]))
    if (rows := ~hits.found).any():
        edges = scenery.nearest(places[rows], 1.0, times[rows])
        hits.fill(rows, edges)
        # Aim a little past the nearest point, so as to meet a face and not the edge itself.
        aims = edges.points[edges.found] - INSET * up
        rows = np.flatnonzero(rows)[edges.found]
        faces = scenery.cast(places[rows], 1.5 * (aims - places[rows]), times[rows])
        hits.fill(rows[faces.found], faces[faces.found])
    return hits
