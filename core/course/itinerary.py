"""The part of planning that generated walks and clips share: when and where each foot falls."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..gait.settings import Pin, WalkSettings
from ..gait.stance import Stance
from ..ground.surfaces import Ground, LevelFloor, Solid
from ..maths.arrays import Array, norm, wrap
from ..maths.series import blur
from ..steps.foot_search import find_footholds
from ..steps.footholds import Footholds
from ..steps.steps import Course, Steps, plan_steps
from .profile import PathOffGround, Profile, trace
from .route import Route
from .travel import RATE, Travel

SETTLE_TIME = 0.35  # seconds from the last footfall to the last frame
PIN_RADIUS = 0.3  # a pin holds the step that would have fallen this near to where it was


def meant_storey(rig: Rig, start: Array) -> float:
    """The height of a route's start (3,), or of the character if that stands beside it."""
    place = rig.placement[0] / rig.size
    return float(place[2] if norm(place[:2] - start[:2]) < 3 else start[2])


@dataclass(frozen=True, eq=False)
class Terrain:
    route: Route
    profile: Profile
    ground: Solid
    travel: Travel | None = None  # where something other than the settings has timed the route

    @staticmethod
    def on(ground: Solid, route: Route, rig: Rig, needs_ground: bool) -> "Terrain":
        """Unless it `needs_ground`, a route that starts over none is on a level floor."""
        storey = meant_storey(rig, np.append(route.points[0], route.start_height))
        try:
            return Terrain(route, trace(ground, route, storey, rig.size), ground)
        except PathOffGround:
            if needs_ground:
                raise
        return Terrain.level(route, rig)

    @staticmethod
    def level(route: Route, rig: Rig) -> "Terrain":
        floor = LevelFloor(rig.placement[0][2] / rig.size)
        return Terrain(route, trace(floor, route, floor.height, rig.size), floor)


@dataclass(frozen=True, eq=False)
class Itinerary:
    course: Course
    steps: list[Steps]
    holds: list[Footholds]
    times: Array  # of the frames


def plan_itinerary(
    rig: Rig,
    stance: Stance,
    course: Course,
    passing: Sequence[float],
    ground: Ground,
    settings: WalkSettings,
) -> Itinerary:
    steps = [plan_steps(rig, i, stance, course, share) for i, share in enumerate(passing)]
    end = max(course.timeline.arrival, *(each.lands.max(initial=0) for each in steps))
    times = np.arange(np.ceil((end + SETTLE_TIME) * settings.fps) + 1) / settings.fps
    laps = bool(settings.schedule and settings.schedule.loop)
    pinned = [
        _pinned(each, [p for p in settings.pins if p.leg == i], laps)
        for i, each in enumerate(steps)
    ]
    return placed_steps(course, steps, find_footholds(ground, rig, pinned), times)


def placed_steps(
    course: Course, steps: list[Steps], found: list[Footholds], times: Array
) -> Itinerary:
    holds = [replace(hold, wanted=each.places) for hold, each in zip(found, steps, strict=True)]
    moves = [hold.places - hold.wanted for hold in holds]
    return Itinerary(following(course, steps, moves), steps, holds, times)


def pinned_step(wanted: Array, pin: Pin) -> int | None:
    """The foothold that a pin belongs to, among a leg's wanted places."""
    gaps = norm(wanted[:, :2] - pin.wanted) + 1e-3 * np.abs(np.arange(len(wanted)) - pin.step)
    return int(gaps.argmin()) if gaps.min() < PIN_RADIUS else None


def _pinned(steps: Steps, pins: list[Pin], laps: bool) -> Steps:
    """Where there are `laps`, a pin holds its step in each."""
    places = steps.places.copy()
    headings = steps.headings.copy()
    pinned = steps.pinned.copy()
    for pin in pins:
        if (step := pinned_step(steps.places, pin)) is not None:
            gaps = norm(steps.places[:, :2] - pin.wanted)
            rows = np.flatnonzero(gaps < min(gaps[step] + 0.02, PIN_RADIUS)) if laps else [step]
            places[rows, :2] = pin.place
            pinned[rows] = True
            headings[rows] += wrap(pin.heading - headings[rows])
    return replace(steps, places=places, headings=headings, pinned=pinned)


def following(course: Course, all_steps: list[Steps], all_moves: list[Array]) -> Course:
    """Where feet have moved (footholds, 3) along the route to find room, the body goes too."""
    line = course.timeline
    shifts = []
    for steps, (x, y, _) in zip(all_steps, (moves.T for moves in all_moves), strict=True):
        heading = course.route.heading(course.station(steps.moments))
        along = x * np.cos(heading) + y * np.sin(heading)
        shifts.append(np.interp(line.times, steps.moments, along))
    shift = blur(np.mean(shifts, axis=0), 0.5 * RATE)
    return replace(course, timeline=replace(line, stations=line.stations + shift))
