"""Find a foothold for every step, and carry each foot from one to the next."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..gait.settings import RATE, WalkSettings
from ..maths.arrays import Array
from ..maths.series import blur
from ..progress import Job
from .closing import finished_by
from .foot_path import Footwork, plan_foot
from .foot_plan import FootPlan
from .foot_search import find_footholds
from .footholds import Footholds, Swings
from .on_atlas import find_on_atlas
from .passing import land_apart, pass_each_other
from .pins import retimed, with_footings, with_pins
from .steps import Steps

SETTLE_TIME = 0.25  # seconds from the last footfall to the last frame
FOLLOWING_EASE = 0.5  # seconds to each side over which the body follows feet that have shifted

FootworkOf = Callable[[int, Steps, Swings], Footwork]  # by the leg's index


@dataclass(frozen=True, eq=False)
class PlacedFeet:
    course: Course  # with the body moved along it, as far as the feet were
    times: Array  # of the frames
    steps: list[Steps]
    feet: list[FootPlan]
    rises: list[Array]  # (frames,) of the ground under each leg, over the route's own height there


def frame_times(course: Course, all_steps: list[Steps], fps: float) -> Array:
    """Until the body has arrived, and its feet have settled."""
    last_step = max(steps.lands.max(initial=0) for steps in all_steps)
    end = max(course.timeline.travel.arrival, last_step) + SETTLE_TIME
    end = max(end, course.timeline.manner.settings.least_seconds)
    return np.asarray(np.arange(np.ceil(end * fps) + 1) / fps)


def place_feet(
    rig: Rig,
    course: Course,
    all_steps: list[Steps],
    footwork: FootworkOf,
    times: Array,
    settings: WalkSettings,
) -> Job[PlacedFeet]:
    table = course.timeline.travel.timetable
    lap = table.lap if table else None
    all_steps = land_apart(rig, all_steps)
    end = settings.exit
    if table and end.time is not None and not end.overrun and np.isfinite(table.dues[:-1]).any():
        all_steps = finished_by(all_steps, end.time - settings.start)
    pinned = []
    for index, steps in enumerate(all_steps):
        pins = [pin for pin in settings.pins if pin.leg == index]
        all_steps[index] = steps = retimed(steps, pins, settings.start, lap)
        pinned.append(with_footings(with_pins(steps, pins, lap), index, course, settings))

    # On still ground the course's space is the world, so it needs no atlas.
    charted = find_on_atlas(rig, course, pinned) if course.placement else None
    if charted:
        found = [each.footholds for each in charted]
    else:
        found = find_footholds(course.scenery.still, rig, pinned)
    holds = [replace(x, wanted=steps.places) for x, steps in zip(found, all_steps, strict=True)]

    feet = []
    vigour = course.timeline.at(course.timeline.vigour, times)
    for index, (leg, steps) in enumerate(zip(rig.legs, all_steps, strict=True)):
        if charted:
            foot = charted[index].foot(leg, partial(footwork, index, steps), times)
        else:
            work = footwork(index, steps, Swings.between(holds[index]))
            foot = plan_foot(leg, steps, holds[index], work, course.scenery.still, times)
        feet.append(replace(foot, footholds=holds[index], longest=leg.folding.longest(vigour)))
        yield len(feet) / len(rig.legs)

    if not (course.placement and (course.placement.led or course.climbs)):
        course = _following(course, all_steps, holds)
    rises = []
    for index, steps in enumerate(all_steps):
        expected = route_height(rig, index, course, steps.moments)
        if charted:
            rises.append(charted[index].rise(expected, times))
        else:
            rises.append(np.interp(times, steps.moments, holds[index].places[:, 2] - expected))

    yaw = course.yaw(times) + course.timeline.at(course.timeline.swivel, times)
    feet = pass_each_other(rig, feet, yaw, settings.fps)
    return PlacedFeet(course, times, all_steps, feet, rises)


def route_height(rig: Rig, index: int, course: Course, times: Array) -> Array:
    """The route's own height beside a foot."""
    ahead = float(rig.legs[index].contact[0]) * (not rig.biped)
    return course.profile.height(course.station(times, ahead))


def _following(course: Course, all_steps: list[Steps], holds: list[Footholds]) -> Course:
    """Where feet have moved along the route to find room, the body goes too."""
    shifts = []
    for steps, found in zip(all_steps, holds, strict=True):
        x, y, _ = (found.places - found.wanted).T
        heading = course.route.heading(course.station(steps.moments))
        along = x * np.cos(heading) + y * np.sin(heading)
        shifts.append(np.interp(course.timeline.times, steps.moments, along))
    line = course.timeline
    shift = blur(np.mean(shifts, axis=0), FOLLOWING_EASE * RATE)
    return course.moved_along(shift - line.travel.at_marks(line.times, shift))
