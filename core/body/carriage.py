"""Carry the body over the footholds: its height and tilt, and how low the legs need it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..maths.arrays import UP, Array, affine, inverse, lerp, norm, transform, vectors_of
from ..maths.rotations import about
from ..maths.series import blur, smooth_cover
from ..steps.foot_placing import route_height
from ..steps.foot_plan import FootPlan
from ..steps.probing import stand_off
from .unfolding import rises, swing_slack

DEEPEST_CROUCH = 0.45  # of the hips' height
# From how far a body sinks and tips nose down, to the motions that put it so or where its hips are.
Placing = Callable[[Array | float, Array | float], Array]


@dataclass(frozen=True, eq=False)
class Carriage:
    """The plane that the feet stand on, under the body's centre."""

    place: Array  # (frames, 3)
    yaw: Array
    pitch: Array  # nose up
    roll: Array  # left side up

    @property
    def travel(self) -> Array:
        return affine(about(UP, self.yaw), self.place)


def tilt(yaw: Array, pitch: Array, roll: Array) -> Array:
    """Roll about X, then pitch the nose up, then yaw."""
    angles = np.array(np.broadcast_arrays(yaw, pitch, roll))
    (cy, cp, cr) = np.cos(angles)
    (sy, sp, sr) = np.sin(angles)
    ahead = cy * cp, sy * cp, sp
    x = -cy * sp
    y = -sy * sp  # of the upright, before it rolls
    left = x * sr - sy * cr, y * sr + cy * cr, cp * sr
    up = x * cr + sy * sr, y * cr - cy * sr, cp * cr
    return np.array([ahead, left, up]).transpose(*range(2, cy.ndim + 2), 1, 0)


def fit_plane(rig: Rig, heights: Array) -> Array:
    """Height, slope ahead and slope leftward (3, frames) through `heights` (legs, frames)."""
    feet = np.array([leg.contact[:2] for leg in rig.legs])
    spread = feet - feet.mean(axis=0)
    if rig.biped:
        return np.array([heights.mean(axis=0), 0 * heights[0], 0 * heights[0]])
    moments = np.pad(spread.T @ spread, (0, 1)) + 0.01 * np.eye(3)
    slopes = inverse(moments)[:2, :2] @ spread.T @ heights
    return np.vstack([heights.mean(axis=0) - feet.mean(axis=0) @ slopes, slopes])


def carry(rig: Rig, course: Course, times: Array, rises: list[Array]) -> Carriage:
    """`rises` is how far the ground under each leg is above the route's own height."""
    cycle = course.timeline.cycle / times[1]
    heights = [
        route_height(rig, index, course, times) + blur(rise, cycle)
        for index, rise in enumerate(rises)
    ]
    height, ahead_slope, left_slope = fit_plane(rig, np.array(heights))
    place = vectors_of(*course.route.position(course.station(times)).T, height)
    # Legs under the body take up a side slope by bending; sprawled ones tilt the body with it.
    roll = np.arctan(left_slope) * lerp(0.25, 1, rig.sprawl)
    carriage = Carriage(place, course.yaw(times), np.arctan(ahead_slope), roll)
    if course.climbs:
        tilted = affine(tilt(carriage.yaw, carriage.pitch, carriage.roll), place)
        place[:, 2] += stand_off(rig, course, course.to_world(times) @ tilted, times)
    return carriage


def belly_lift(rig: Rig, course: Course, carriage: Carriage, times: Array, fps: float) -> Array:
    """How far a body that rides low must rise to clear crests and the edges of stairs."""
    lift = np.zeros(len(times))
    profile = course.profile
    if rig.sprawl < 0.5 or not len(rig.underside):
        return lift
    crests = np.maximum(
        profile.heights, np.maximum(*(np.roll(profile.heights, n) for n in (-1, 1)))
    )
    crests = np.where(crests - profile.heights > 0.08, crests, profile.heights)
    for x, _, z in rig.underside:
        ground = np.interp(
            course.station(times, x * np.cos(carriage.pitch)), profile.stations, crests
        )
        lift = np.maximum(lift, ground - carriage.place[:, 2] - x * np.sin(carriage.pitch) - z)
    return smooth_cover(np.minimum(lift, 0.25), 0.5 * fps)


def settle(
    rig: Rig, hips: Callable[[], Array], feet: list[FootPlan], cycle: float
) -> tuple[Array, Array]:
    """How far a body with legs under each end must sink and tip nose down, to reach its feet."""
    if rig.biped or rig.sprawl >= 0.5:
        return np.zeros(len(feet[0].planted)), np.zeros(len(feet[0].planted))
    drops = _drops(rig, hips(), feet, cycle)
    front = rig.hips[:, 0] > 0
    ends = {end: smooth_cover(drops[front == end].max(axis=0), 0.7 * cycle) for end in set(front)}
    sunk, tipped, _ = fit_plane(rig, np.array([ends[end] for end in front]))
    return sunk, tipped


def place_in_reach(
    rig: Rig, placed: Placing, hips: Array, feet: list[FootPlan], cycle: float
) -> Array:
    """Motions (frames, 4, 4) that bring a recorded body to the height that its `hips` need."""
    return placed(*in_reach(rig, lambda *by: transform(placed(*by), hips), feet, cycle))


def in_reach(rig: Rig, hips: Placing, feet: list[FootPlan], cycle: float) -> tuple[Array, Array]:
    """How far a body must sink and tip nose down. `hips` says where those then are."""
    sunk, tipped = settle(rig, lambda: hips(0.0, 0.0), feet, cycle)
    settled = hips(sunk, tipped)
    further = sink_to_reach(rig, settled, feet, cycle)

    lifts = rises(rig, settled - np.outer(further, UP), feet, cycle)
    if lifts is None:
        return sunk + further, tipped
    slope, lift = along_body(rig, lifts)
    return sunk + further - lift, tipped - slope


def along_body(rig: Rig, heights: Array) -> tuple[Array, Array]:
    """The slope from tail to nose, and the mean, of heights (legs, ...) at the hips."""
    ahead = rig.hips[:, 0] * (not rig.biped)
    return ahead @ heights / (ahead @ ahead + 0.01), heights.mean(axis=0)


def sink_to_reach(rig: Rig, hips: Array, feet: list[FootPlan], cycle: float) -> Array:
    """How far the whole body must sink to keep every foot in easy reach. `cycle` is in frames."""
    return smooth_cover(_drops(rig, hips, feet, cycle).max(axis=0), 0.3 * cycle)


def leg_drop(offsets: Array, reach: Array | float) -> Array:
    """How far a hip must sink to be within `reach` of an ankle that is `offsets` below it."""
    highest = np.sqrt(np.maximum(reach**2 - norm(offsets[:, :2]) ** 2, 0))
    return np.asarray(np.maximum(offsets[:, 2] - highest, 0))


def _drops(rig: Rig, hips: Array, feet: list[FootPlan], cycle: float) -> Array:
    drops = []
    for leg, hip, foot in zip(rig.legs, hips, feet, strict=True):
        slack = swing_slack(foot, cycle)
        limit = DEEPEST_CROUCH * max(leg.joints[0, 2], 0.2)
        limit *= 1 - 0.7 * leg.sprawl  # sinking does little for a leg that reaches out
        drops.append(np.minimum(leg_drop(hip - foot.ankle, foot.longest + slack), limit))
    return np.array(drops)
