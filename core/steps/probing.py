"""Feel for the surface that a foot can hold, round inside and outside corners."""

from functools import cached_property

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..course.course import Course
from ..gait.settings import RATE
from ..ground.scenery import Hits, Scenery
from ..maths.arrays import UP, Array, affine, dot, lerp, norm, reject, transform, unit
from ..maths.rotations import about, between
from ..maths.series import smooth_cover
from .footholds import RAY_HEIGHT, RAY_REACH
from .steps import Steps

BELLY_ROOM = 0.03
OVER_HIP = 0.35
BEYOND = 0.1  # how far past its home a foot looks before it bends round an edge
INSET = 0.06  # from an edge
STRAIN_COST = 8.0
# Other places to try: a share of the way in toward the hip, and a distance along the travel.
FAN = np.array(
    [(a, b) for a in (-0.5, -0.2, 0, 0.12, 0.25, 0.4, 0.6) for b in (-0.16, -0.08, 0, 0.08, 0.16)]
)


class Probe:
    """Finds where a foot's home, its place under the body, meets the surface. In the world."""

    def __init__(self, rig: Rig, course: Course) -> None:
        self._rig = rig
        self._course = course

    @cached_property
    def body(self) -> Array:
        """(samples, 4, 4) the body's frame."""
        course = self._course
        times = course.timeline.times
        stations = course.station(times)
        centre = np.column_stack([course.route.position(stations), course.profile.height(stations)])
        body = course.to_world(times) @ affine(about(UP, course.yaw(times)), centre)
        if not course.climbs:
            return np.asarray(body)
        lift = np.interp(times, times[::3], stand_off(self._rig, course, body[::3], times[::3]))
        return np.asarray(body @ affine(np.eye(3), np.outer(lift, UP)))

    def spots(self, leg: int, steps: Steps) -> Array:
        """(footholds, 4, 4)"""
        if steps.spots is not None:
            return steps.spots
        own = affine(about(UP, steps.headings), steps.places)
        homes = self._course.to_world(steps.moments) @ own
        if not self._course.climbs:
            return np.asarray(homes)

        times = np.column_stack([steps.moments, np.r_[0, steps.lands], np.r_[steps.lifts, np.inf]])
        stances = np.minimum(times * RATE, len(self.body) - 1).round().astype(int)
        return np.array([self.spot(leg, *each)[0] for each in zip(homes, stances, strict=True)])

    def spot(self, leg: int, home: Array, stance: Array) -> tuple[Array, int]:
        """And its carrier. `stance` has the samples as the body passes, at landing and at lift."""
        course = self._course
        scenery = course.scenery
        times = course.timeline.times[stance]
        if course.placement and course.climbs:
            carriers = np.full(3, course.placement.carriers[stance[0]])
            bodies = scenery.carrying(carriers, times, np.full(3, times[0])) @ self.body[stance]
            return _within_reach(scenery, self._rig.legs[leg], home, bodies, times[0])

        # For an upright walker the spot is the home itself, and only its carrier is in question.
        if not scenery.platforms:
            return home, 0
        above = home[None, :3, 3] + RAY_HEIGHT * home[:3, 2]
        return home, int(scenery.cast(above, -RAY_REACH * home[:3, 2], times[:1]).carriers[0])


def stand_off(rig: Rig, course: Course, frames: Array, times: Array) -> Array:
    """How far a climbing body must stand off the surface, to clear an edge or a corner's sides.

    `frames` (n, 4, 4) are the body's, in the world.
    """
    up = frames[:, :3, 2]
    lift = np.zeros(len(times))

    # A tail can get out of the way by itself.
    behind = rig.joints[rig.trunk.tail[0], 0] if rig.trunk.tail and rig.sprawl < 0.5 else -np.inf
    for point in rig.underside[rig.underside[:, 0] > behind]:
        low = transform(frames, point - min(point[2], BELLY_ROOM) * UP)
        hits = course.scenery.cast(low + 0.5 * up, -0.5 * up, times)
        lift = np.fmax(lift, norm(hits.points - low))
    return smooth_cover(lift, 0.4 / times[1])


def _within_reach(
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
