"""Carry the body over the footholds: its height and tilt, and how low the legs need it."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..arrays import UP, Array, blur, lerp, norm, smooth_cover
from ..rotations import about
from .footholds import Footholds
from .plan import FootPlan
from .steps import Course, Steps
from .timeline import RATE

X_AXIS, Y_AXIS = np.eye(3)[:2]
DEEPEST_CROUCH = 0.45  # of the hips' height
SWING_SLACK = 0.005  # a foot in the air may fall this far short of its arc


@dataclass(frozen=True, eq=False)
class Carriage:
    """The plane that the feet stand on, under the body's centre."""

    place: Array  # (frames, 3)
    yaw: Array
    pitch: Array  # nose up
    roll: Array  # left side up


def tilt(yaw: Array, pitch: Array, roll: Array) -> Array:
    return np.asarray(about(UP, yaw) @ about(Y_AXIS, -pitch) @ about(X_AXIS, roll))


def fit_plane(rig: Rig, heights: Array) -> Array:
    """Height, slope ahead and slope leftward (3, frames) through `heights` (legs, frames)."""
    feet = np.array([leg.contact[:2] for leg in rig.legs])
    spread = feet - feet.mean(axis=0)
    if rig.biped:
        return np.array([heights.mean(axis=0), 0 * heights[0], 0 * heights[0]])
    slopes = np.linalg.solve(spread.T @ spread + 0.01 * np.eye(2), spread.T @ heights)
    return np.vstack([heights.mean(axis=0) - feet.mean(axis=0) @ slopes, slopes])


def follow_footholds(course: Course, all_steps: list[Steps], all_holds: list[Footholds]) -> Course:
    """Where feet have moved along the route to find room, the body goes with them."""
    line, shifts = course.timeline, []
    for steps, holds in zip(all_steps, all_holds, strict=True):
        heading = course.route.heading(course.station(steps.moments))
        x, y, _ = (holds.places - steps.places).T
        shifts.append(
            np.interp(line.times, steps.moments, x * np.cos(heading) + y * np.sin(heading))
        )
    shift = blur(np.mean(shifts, axis=0), 0.5 * RATE)
    return replace(course, timeline=replace(line, stations=line.stations + shift))


def carry(rig: Rig, course: Course, feet: list[FootPlan], times: Array, fps: float) -> Carriage:
    cycle = fps / float(np.median(course.timeline.cadence))
    heights = []
    for leg, foot in zip(rig.legs, feet, strict=True):
        # The route gives the trend; the footholds say how the ground under this leg differs.
        ahead, steps = float(leg.contact[0]) * (not rig.biped), foot.steps
        trend = course.profile.height(course.station(steps.moments, ahead))
        extra = np.interp(times, steps.moments, foot.footholds.places[:, 2] - trend)
        heights.append(course.profile.height(course.station(times, ahead)) + blur(extra, cycle))
    height, ahead_slope, left_slope = fit_plane(rig, np.array(heights))
    place = np.column_stack([course.route.position(course.station(times)), height])
    # Legs under the body take up a side slope by bending; sprawled ones tilt the body with it.
    roll = np.arctan(left_slope) * lerp(0.25, 1, rig.sprawl)
    return Carriage(place, course.yaw(times), np.arctan(ahead_slope), roll)


def belly_lift(rig: Rig, course: Course, carriage: Carriage, times: Array, fps: float) -> Array:
    """How far a body that rides low must rise to clear crests and the edges of stairs."""
    lift, profile = np.zeros(len(times)), course.profile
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


def sink_to_reach(rig: Rig, hips: Array, feet: list[FootPlan], radius: float) -> Array:
    """How far each hip (legs, frames) must sink to keep its foot in easy reach, smoothly."""
    drops = []
    for leg, hip, foot in zip(rig.legs, hips, feet, strict=True):
        offset = hip - foot.ankle
        reach = foot.longest + SWING_SLACK * ~foot.planted
        highest = np.sqrt(np.maximum(reach**2 - norm(offset[:, :2]) ** 2, 0))
        limit = DEEPEST_CROUCH * max(leg.joints[0, 2], 0.2)
        drops.append(np.clip(offset[:, 2] - highest, 0, limit))
    return np.array([smooth_cover(drop, radius) for drop in drops])
