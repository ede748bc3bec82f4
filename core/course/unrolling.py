"""Lay a guide on the scenery, and unroll the result into a course over flat, still ground."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..gait.pace import Pace
from ..gait.settings import RATE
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
from ..maths.rotations import about, between, from_vector, running_product, to_vector, yaw_of
from ..maths.series import blur, blur_vectors, distances_along, resample, smooth_cover
from .course import Placement
from .guide import SOFTENING, Guide
from .profile import Profile
from .route import HEADING_RADIUS, NOWHERE, SPACING, Route
from .travel import Travel

BOARDING = 0.3  # seconds to each side over which the body takes up a platform's movement
CATCHING_UP = 1.5  # leg lengths to each side over which a longer way round is made up
WALL_ROOM = 0.45  # between a wall and the hips
STILL = 0.02  # leg lengths a second
QUICKEST_TURN = 2.0  # times the rate at which a walker easily turns
TIGHTEST_BEND = 0.9  # a radius
TIPPING_LENGTH = 0.4  # of route for each radian round a corner, which takes more steps


@dataclass(frozen=True, eq=False)
class Unrolled:
    route: Route
    profile: Profile
    travel: Travel
    placement: Placement

    def continuing(self, before: Array) -> "Unrolled":
        """Moved within its own space to go on from an earlier course, whose placement is `before`.

        Nothing moves in the world.
        """
        to_earlier = inverse_affine(before) @ self.placement.matrices[0]
        start = np.append(self.route.points[0], self.profile.heights[0])
        yaw = float(yaw_of(to_earlier[:3, :3]))
        turn = about(UP, yaw)
        shift = transform(to_earlier, start) - turn @ start

        points = self.route.points @ turn[:2, :2].T + shift[:2]
        matrices = self.placement.matrices @ inverse_affine(affine(turn, shift))
        return Unrolled(
            replace(self.route, points=points, headings=self.route.headings + yaw),
            Profile.of(self.profile.stations, self.profile.heights + shift[2]),
            self.travel,
            replace(self.placement, matrices=matrices),
        )


def unroll(rig: Rig, scenery: Scenery, guide: Guide, seats: Hits, climbs: bool) -> Unrolled:
    """`seats` is the surface that the guide means. The scenery's time 0 is the guide's."""
    riding = _riding(scenery, seats, guide.times, climbs)

    # From here on, all is as seen from the ground underfoot.
    back = inverse_affine(riding)
    points, ups, travelled = _smoothed(rig, guide, seats, back, climbs)

    # Frames that follow the surface and never turn about their own up.
    gliding = running_product(between(ups[:-1], ups[1:])) @ between(UP, ups[0])
    to_gliding = gliding.swapaxes(1, 2)
    moves = apply(to_gliding, np.gradient(points, axis=0))

    ahead = None
    if guide.ahead is not None:
        ahead = apply(back[:, :3, :3], guide.ahead)
        if climbs and guide.travel:
            ahead = _rounded(ahead, travelled, HEADING_RADIUS)
        ahead = apply(to_gliding, ahead)
    headings = _headings(rig, moves, ahead, to_gliding[0] @ rig.placement[1])
    if climbs:
        frames = affine(gliding @ about(UP, headings), points)
        points += apply(frames[:, :3, :3], _kept_off(rig, scenery, riding @ frames, guide.times))

    steps = apply(to_gliding[1:] + to_gliding[:-1], np.diff(points, axis=0)) / 2
    flat = np.vstack([np.zeros(3), np.cumsum(steps * (1, 1, not climbs), axis=0)])
    flat += points[0] * (not climbs)
    stations = distances_along(flat[:, :2]) + TIPPING_LENGTH * distances_along(ups)
    route, profile = _route_through(flat, headings, stations)

    spin = headings - route.heading(stations)
    placement = Placement(
        riding @ affine(gliding, points - apply(gliding, flat)),
        seats.carriers,
        climbs,
        led=guide.travel is None,
        must_finish=guide.seats is not None,
    )
    travel = _travel(guide, stations, spin, apply(about(UP, -headings), moves))
    return Unrolled(route, profile, travel, placement)


def _smoothed(
    rig: Rig, guide: Guide, seats: Hits, back: Array, climbs: bool
) -> tuple[Array, Array, Array]:
    """The points that the body goes over, its up, and how far it has gone."""
    points = transform(back, seats.points)
    ups = apply(back[:, :3, :3], seats.normals)
    if not climbs:
        points[:, :2] = blur_vectors(points[:, :2], SOFTENING * RATE)
        return points, unit(ups), distances_along(points[:, :2])

    points, ups = _without_leaps(points, ups, distances_along(transform(back, guide.points)))
    travelled = distances_along(points) + 0.25 * distances_along(ups)
    half_length = max(abs(float(leg.contact[0])) for leg in rig.legs)
    rounding = max(1.1 * half_length, 0.6, 1.3 * float(rig.hips[:, 2].mean()))
    ups = unit(_rounded(ups, travelled, 1.3 * rounding))
    points = _rounded(points, travelled, rounding, keep_trend=True)
    ups = unit(blur_vectors(ups, SOFTENING * RATE))
    return blur_vectors(points, SOFTENING * RATE), ups, travelled


def _riding(scenery: Scenery, seats: Hits, times: Array, climbs: bool) -> Array:
    """(samples, 4, 4) how the ground underfoot has moved the body. It only tips a climber."""
    if not seats.carriers.any():
        return np.tile(np.eye(4), (len(times), 1, 1))
    changes = scenery.carrying(seats.carriers[:-1], times[:-1], times[1:])
    places = seats.points[:-1]
    spins = to_vector(rigid(changes)[:, :3, :3]) * (climbs, climbs, 1)
    shifts = transform(changes, places) - places
    boarding = smooth_cover(np.r_[0.0, np.diff(seats.platforms[:-1]) != 0], 2 * BOARDING * RATE)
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
    quickest = QUICKEST_TURN * pace.easy_turning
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


def _route_through(flat: Array, headings: Array, stations: Array) -> tuple[Route, Profile]:
    length = max(float(stations[-1]), NOWHERE)
    marks = np.linspace(0, length, round(2 * length / SPACING) + 3)
    points = resample(marks, stations, flat)

    # The back bends along the route, so that must not hold any turn that is tighter than it can.
    most = np.diff(stations) / TIGHTEST_BEND
    bends = headings[0] + np.r_[0, np.cumsum(np.clip(np.diff(headings), -most, most))]
    route = Route(marks, points[:, :2], np.interp(marks, stations, bends), float(flat[0, 2]))
    return route, Profile.of(marks, points[:, 2])


def _travel(guide: Guide, stations: Array, spin: Array, moves: Array) -> Travel:
    """`moves` (samples, 3) are from each sample to the next, in the body's frame."""
    along, aside, _ = moves.T * RATE
    drift = np.arctan2(blur(np.abs(aside), 0.4 * RATE), blur(along, 0.4 * RATE) + 0.1)
    drift = blur(drift, 0.3 * RATE)
    if guide.travel:
        return replace(guide.travel, stations=stations, spin=spin, drift=drift)

    wanted = smooth_cover(np.gradient(stations, guide.times), 0.6 * RATE)
    return Travel(guide.times, stations, guide.facing, wanted, guide.arrival, None, spin, drift)
