"""Lay a guide on the scenery, and unroll the result into a course over flat, still ground."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..gait.pace import Pace
from ..ground.scenery import Hits, Scenery, rigid
from ..maths.arrays import (
    UP,
    Array,
    affine,
    apply,
    dot,
    inverse_affine,
    lerp,
    norm,
    reject,
    transform,
    unit,
)
from ..maths.rotations import about, between, from_vector, running_product, to_vector
from ..maths.series import between_rows, blur, blur_vectors, distances_along, resample, smooth_cover
from .guide import SOFTENING, Guide
from .itinerary import Terrain
from .profile import Profile
from .route import CORNER_RADIUS, HEADING_RADIUS, ON_THE_SPOT, SPACING, Route
from .seating import on_ground, on_surfaces
from .travel import RATE, Travel

BOARDING = 0.3  # seconds to each side over which the body takes up a platform's movement
CATCHING_UP = 1.5  # leg lengths to each side over which a longer way round is made up
WALL_ROOM = 0.45  # between a wall and the hips
STILL = 0.02  # leg lengths a second
QUICKEST_TURN = 2.0  # times the rate at which a walker turns on the spot
TIGHTEST_BEND = 0.9  # a radius
TIPPING_LENGTH = 0.4  # of route for each radian round a corner, which takes more steps


@dataclass(frozen=True, eq=False)
class Track:
    terrain: Terrain  # unrolled
    scenery: Scenery
    placements: Array | None = None  # (samples, 4, 4) from the unrolled ground to the world
    climbs: bool = False
    carriers: Array | None = None  # (samples,) what is under the body
    must_finish: bool = False  # a take that has been steered is kept, even if a foot finds no hold

    def carrier(self, sample: int) -> int:
        return 0 if self.carriers is None else int(self.carriers[sample])

    def placement(self, times: Array) -> Array:
        if self.placements is None:
            return np.tile(np.eye(4), (len(times), 1, 1))
        return rigid(between_rows(self.placements, times * RATE))


def lay_track(rig: Rig, scenery: Scenery, guide: Guide, climbs: bool) -> Track:
    scenery = replace(scenery, start=scenery.start + guide.start)
    seats = guide.seats or (on_surfaces if climbs else on_ground)(rig, scenery, guide)
    riding = _riding(scenery, seats, guide.times, climbs)
    # From here on, all is as seen from the ground underfoot.
    back = inverse_affine(riding)
    points = transform(back, seats.points)
    ups = apply(back[:, :3, :3], seats.normals)
    if climbs:
        points, ups = _without_leaps(points, ups, distances_along(transform(back, guide.points)))
    axes = 3 if climbs else 2
    travelled = distances_along(points[:, :axes]) + 0.25 * distances_along(ups)
    half_length = max(abs(float(leg.contact[0])) for leg in rig.legs)
    rounding = (
        max(1.1 * half_length, 0.6, 1.3 * float(rig.hips[:, 2].mean())) if climbs else CORNER_RADIUS
    )
    ups = unit(_rounded(ups, travelled, 1.3 * rounding))
    if climbs or guide.wanted_speed is not None:
        points[:, :axes] = _rounded(points[:, :axes], travelled, rounding, keep_trend=True)
    points[:, :axes] = blur_vectors(points[:, :axes], SOFTENING * RATE)
    ups = unit(blur_vectors(ups, SOFTENING * RATE))

    # Frames that follow the surface and never turn about their own up.
    gliding = running_product(between(ups[:-1], ups[1:])) @ between(UP, ups[0])
    moves = apply(gliding.swapaxes(1, 2), np.gradient(points, axis=0))
    ahead = None if guide.ahead is None else apply(back[:, :3, :3], guide.ahead)
    if ahead is not None and guide.wanted_speed is not None:
        ahead = _rounded(ahead, travelled, HEADING_RADIUS)
    usual = gliding[0].T @ rig.placement[1]
    headings = _headings(
        rig, moves, None if ahead is None else apply(gliding.swapaxes(1, 2), ahead), usual
    )

    if climbs:
        frames = affine(gliding @ about(UP, headings), points)
        points += apply(frames[:, :3, :3], _kept_off(rig, scenery, riding @ frames, guide.times))
    steps = (
        apply(gliding[1:].swapaxes(1, 2) + gliding[:-1].swapaxes(1, 2), np.diff(points, axis=0)) / 2
    )
    flat = np.vstack([np.zeros(3), np.cumsum(steps * (1, 1, not climbs), axis=0)])
    flat += points[0] * (not climbs)
    stations = distances_along(flat[:, :2]) + TIPPING_LENGTH * distances_along(ups)
    along, aside, _ = apply(about(UP, -headings), moves).T * RATE
    drift = np.arctan2(blur(np.abs(aside), 0.4 * RATE), blur(along, 0.4 * RATE) + 0.1)
    terrain = _unrolled(guide, scenery, flat, headings, stations, blur(drift, 0.3 * RATE))
    placements = riding @ affine(gliding, points - apply(gliding, flat))
    return Track(terrain, scenery, placements, climbs, seats.carriers, guide.seats is not None)


def _riding(scenery: Scenery, seats: Hits, times: Array, climbs: bool) -> Array:
    """(samples, 4, 4) how the ground underfoot has moved the body. It only tips a climber."""
    if not seats.carriers.any():
        return np.tile(np.eye(4), (len(times), 1, 1))
    changes = scenery.carrying(seats.carriers[:-1], times[:-1], times[1:])
    places = seats.points[:-1]
    spins = to_vector(rigid(changes)[:, :3, :3]) * (climbs, climbs, 1)
    shifts = transform(changes, places) - places
    boarding = smooth_cover(np.r_[0.0, np.diff(seats.carriers[:-1]) != 0], 2 * BOARDING * RATE)
    spins, shifts = (
        lerp(each, blur_vectors(each, BOARDING * RATE), boarding[:, None])
        for each in (spins, shifts)
    )
    turns = from_vector(spins)
    return running_product(affine(turns, places + shifts - apply(turns, places)))


def _without_leaps(points: Array, ups: Array, guided: Array) -> tuple[Array, Array]:
    """Where a guide cuts a corner, the nearest point leaps from face to face. Go round instead.

    `guided` is how far the guide itself has gone.
    """
    first = ups[:-1]
    second = ups[1:]
    chords = np.diff(points, axis=0)
    onward = unit(reject(second, first))
    slant = dot(onward, second)
    creases = points[:-1] + onward * (dot(chords, second) / np.maximum(slant, 0.3))[:, None]
    creases += reject(reject(chords, first), onward) / 2
    leaps = ((norm(chords) > 0.05) & (slant > 0.3))[:, None]
    middles = np.where(leaps, creases, points[:-1] + chords / 2), unit(first + second)
    points, ups = (
        np.insert(each, np.arange(1, len(each)), middle, axis=0)
        for each, middle in zip((points, ups), middles, strict=True)
    )
    travelled = distances_along(points) + 0.25 * distances_along(ups)
    gained = _rounded((travelled[::2] - guided)[:, None], guided, CATCHING_UP, keep_trend=True)
    stations = guided + gained[:, 0]
    return resample(stations, travelled, points), unit(resample(stations, travelled, ups))


def _kept_off(rig: Rig, scenery: Scenery, frames: Array, times: Array) -> Array:
    """Moves, in the body's frame, that keep it out of a wall that it is led up to or along."""
    height = max(float(rig.hips[:, 2].mean()), 0.25)
    moves = np.zeros((len(times), 3))
    parts = rig.hips
    some = slice(None, None, 4)
    # A guide may end in a crease, where a ray would meet the far face from either side.
    starts = transform(frames[some], height * UP)
    travelled = distances_along(starts)
    inset = min(0.05, travelled[-1] / 2)
    starts = resample(np.clip(travelled, inset, travelled[-1] - inset), travelled, starts)
    for way in np.array([(1.0, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0)]):
        room = float((parts @ way).max()) + WALL_ROOM * max(rig.sprawl, 0.4)
        hits = scenery.cast(starts, apply(frames[some, :3, :3], room * way), times[some])
        depths = np.interp(times, times[some], np.nan_to_num(room - norm(hits.points - starts)))
        moves -= np.outer(smooth_cover(depths, 0.5 * RATE), way)
    return moves


def _rounded(values: Array, travelled: Array, radius: float, keep_trend: bool = False) -> Array:
    """Blur by distance, so that a corner has the same shape at any speed."""
    if travelled[-1] < SPACING:
        return values
    marks = np.linspace(0, travelled[-1], round(2 * travelled[-1] / SPACING) + 2)
    spread = resample(marks, travelled, values)
    return resample(
        travelled, marks, blur_vectors(spread, radius / marks[1], keep_trend=keep_trend)
    )


def _headings(rig: Rig, moves: Array, ahead: Array | None, usual: Array) -> Array:
    """Toward `ahead`, or else the way that it moves, no faster than the body can turn."""
    pace = Pace.of(rig)
    speeds = norm(moves[:, :2]) * RATE
    quickest = QUICKEST_TURN * pace.speed(0.15) / pace.turn_radius
    rates = np.maximum(quickest, 2 * speeds / pace.turn_radius)
    if ahead is None:  # it turns as it goes, so a tremble does not spin it round
        ahead = blur_vectors(moves, 0.3 * RATE)
        rates = np.minimum(rates, 4 * smooth_cover(speeds, 0.4 * RATE)) * (
            norm(ahead[:, :2]) * RATE > STILL
        )
    else:
        rates = rates * (norm(ahead[:, :2]) > 0.1)
    wanted = np.arctan2(ahead[:, 1], ahead[:, 0])
    rates = rates / RATE
    headings = [wanted[(rates > 0).argmax()] if rates.any() else np.arctan2(usual[1], usual[0])]
    for angle, rate in zip(wanted[1:].tolist(), rates[1:].tolist(), strict=True):
        error = (angle - headings[-1] + np.pi) % (2 * np.pi) - np.pi
        headings.append(headings[-1] + min(max(error, -rate), rate))
    return blur(np.array(headings), SOFTENING * RATE)


def _unrolled(
    guide: Guide, scenery: Scenery, flat: Array, headings: Array, stations: Array, drift: Array
) -> Terrain:
    length = max(float(stations[-1]), ON_THE_SPOT)
    marks = np.linspace(0, length, round(2 * length / SPACING) + 3)
    points = resample(marks, stations, flat)
    # The back bends along the route, so that must not hold any turn that is tighter than it can.
    most = np.diff(stations) / TIGHTEST_BEND
    bends = headings[0] + np.r_[0, np.cumsum(np.clip(np.diff(headings), -most, most))]
    route = Route(marks, points[:, :2], np.interp(marks, stations, bends), float(flat[0, 2]))
    profile = Profile(marks, points[:, 2], blur(points[:, 2], 0.8 / marks[1]))
    wanted = guide.wanted_speed
    if wanted is None:
        wanted = smooth_cover(np.gradient(stations, guide.times), 0.6 * RATE)
    travel = Travel(
        guide.times,
        stations,
        guide.facing,
        wanted,
        guide.arrival,
        spin=headings - route.heading(stations),
        drift=drift,
    )
    return Terrain(route, profile, scenery.still, travel)
