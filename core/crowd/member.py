"""One walker of a crowd: its route and timing, once it has given way."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..course.effort import highest_step
from ..course.profile import HEADROOM
from ..course.route import Route
from ..course.travel import LAST_STEPS, Travel
from ..gait.settings import RATE
from ..ground.placed import PlacedGround
from ..maths.arrays import UP, Array, norm, smoothstep
from ..maths.series import blur, resample
from .giving_way import Freedom, find_way
from .traffic import TICK, Outline, Traffic

FEWEST_LANES = 8  # to each side
MOST_LANES = 40  # to each side
NARROWEST_LANE = 0.02
SWERVE = 0.6  # the steepest that it veers from its route, as a slope
SMOOTHING = 0.7  # seconds to each side over which it changes pace or lane
SLACK = 0.12  # leg lengths, since a smooth walk strays from its planned ticks


@dataclass(eq=False)
class Member:
    rig: Rig
    outline: Outline
    traffic: Traffic
    gap: float  # leg lengths that it keeps from others
    start: float = 0.0  # seconds into the crowd's time, at which its walk begins
    keeps_time: bool = False
    short: float = 0.0  # and by which it had to stop before the end of its route

    def give_way(self, course: Course) -> tuple[Route, Travel]:
        """`course` is as it would walk alone."""
        route = course.route
        alone = course.timeline.travel
        clock = np.arange(0, alone.arrival + TICK, TICK / 2)
        usual_speed = float(np.median(alone.wanted_speed[alone.times <= alone.arrival]))
        lane = max(SWERVE * TICK * usual_speed, NARROWEST_LANE)
        count = int(np.clip(5 * (self.outline.radius + self.gap) / lane, FEWEST_LANES, MOST_LANES))

        free = self._freedom(course, clock, lane, count)
        since = self.start + course.scenery.start
        others = [each.from_time(since) for each in self.traffic.near(free.discs, free.radius)]
        way = None
        if others:
            open_lanes = self._open(course, course.station(clock), lane, count)
            for time in alone.exact if self.keeps_time else ():
                open_lanes[np.abs(clock - time) < SMOOTHING + TICK] = (
                    np.arange(-count, count + 1) == 0
                )
            way = find_way(replace(free, open=open_lanes, keeps_time=self.keeps_time), others)
        if way is None:
            return route, alone

        halves, lanes = way
        times = np.arange(0, len(halves) * TICK + LAST_STEPS + 1, 1 / RATE)
        ticks = np.arange(len(halves)) * TICK
        own = blur(np.interp(times, ticks, clock[halves]), SMOOTHING * RATE, keep_trend=True)
        travel = alone if self.keeps_time else _retimed(alone, own, times)
        self.short = float(abs(alone.stations[-1] - travel.stations[-1]))
        if not lanes.any():
            return route, travel

        aside = blur(np.interp(travel.times, ticks, lane * lanes), SMOOTHING * RATE)
        aside = np.interp(route.stations, np.maximum.accumulate(travel.stations), aside)
        return _moved_aside(route, aside, lane * count), travel

    def _freedom(self, course: Course, clock: Array, lane: float, count: int) -> Freedom:
        stations = course.station(clock)
        outline = self.outline
        size = self.rig.size
        places = _lanes(course, stations, lane, count) + outline.height / 2 * UP
        yaw = course.yaw(clock)
        ahead = np.column_stack([np.cos(yaw), np.sin(yaw), 0 * yaw])
        discs = places[:, :, None] + (ahead[:, None] * outline.centres[:, None])[:, None]
        swerves = np.gradient(stations) * 2 * SWERVE > 0.6 * lane
        # A long body swings its ends out as it veers.
        radius = outline.radius + self.gap + SLACK + 0.25 * float(np.abs(outline.centres).max())
        return Freedom(
            size * discs,
            np.ones(places.shape[:2], bool),
            swerves,
            lane,
            size * radius,
            size * outline.height,
        )

    def _open(self, course: Course, stations: Array, lane: float, count: int) -> Array:
        """(stations, lanes) whether the whole width of the body has ground there, and no wall."""
        marks = np.linspace(0, course.route.length, int(course.route.length / 0.3) + 2)
        extra = int(np.ceil(self.outline.radius / lane))
        places = _lanes(course, marks, lane, count, extra)
        ground = PlacedGround(course.scenery, np.zeros(1), np.eye(4)[None]).at(0)
        hits = ground.cast_down((places + HEADROOM * UP).reshape(-1, 3), 2 * HEADROOM)[0]
        heights = hits.reshape(places.shape[:2])
        middle = count + extra
        sides = []
        for side in (slice(middle, None, -1), slice(middle, None)):
            level = np.abs(np.diff(heights[:, side], axis=1)) < 0.7 * highest_step(self.rig)
            starts = places[:, middle] + max(0.7 * self.outline.height, 0.45) * UP
            spans = places[:, side][:, -1] - places[:, middle]
            wall = np.nan_to_num(norm(ground.cast(starts, spans)[0] - starts), nan=np.inf)
            clear = level & (lane * np.arange(1, middle + 1) < wall[:, None])
            sides.append(np.logical_and.accumulate(clear, axis=1)[:, extra:])
        table = np.column_stack([sides[0][:, ::-1], np.ones(len(marks), bool), sides[1]])
        rows = np.searchsorted(marks, stations)
        reach = int(self.outline.radius / 0.3) + 3
        around = np.clip(rows[:, None] + np.arange(-reach, reach + 1), 0, len(marks) - 1)
        return np.asarray(table[around].all(axis=1))


def _retimed(alone: Travel, own: Array, times: Array) -> Travel:
    """For a walker that has got through `own` seconds of its walk at each of the `times`."""
    stations, facing, wanted = (
        np.interp(own, alone.times, each)
        for each in (alone.stations, alone.facing, alone.wanted_speed)
    )

    def when(moments: Array) -> Array:
        return np.asarray(np.interp(np.minimum(moments, own[-1] - 1e-3), own, times))

    if table := alone.timetable:
        has_deadline = [mark.due is not None for mark in table.schedule.marks]
        table = replace(
            table,
            reached=when(table.reached),
            left=when(table.left),
            arrivals=when(table.arrivals),
            met=when(table.met),
            departures=when(table.departures),
            lateness=table.lateness + (when(table.reached) - table.reached) * has_deadline,
        )
    return Travel(times, stations, facing, wanted, float(when(np.array(alone.arrival))), table)


def _leftward(route: Route, width: float) -> Array:
    """(stations, 2) It turns slowly, or lanes as far out as `width` would loop at a corner."""
    headings = blur(route.headings, 2.5 * width / route.stations[1])
    return np.column_stack([-np.sin(headings), np.cos(headings)])


def _lanes(course: Course, stations: Array, lane: float, count: int, extra: int = 0) -> Array:
    """(stations, lanes, 3) from right to left."""
    route = course.route
    numbers = np.arange(-count - extra, count + extra + 1)
    left = np.pad(
        resample(stations, route.stations, _leftward(route, lane * count)), ((0, 0), (0, 1))
    )
    middle = np.column_stack([route.position(stations), course.profile.height(stations)])
    return np.asarray(middle[:, None] + left[:, None] * lane * numbers[:, None])


def _moved_aside(route: Route, aside: Array, width: float) -> Route:
    """Stations stay as they were, so that all that is timed by them still holds."""
    points = route.points + blur(aside, 0.4 / route.stations[1])[:, None] * _leftward(route, width)
    before, after = (np.gradient(each, axis=0) @ (1, 1j) for each in (route.points, points))
    veer = np.angle(after * before.conj()) * smoothstep(route.stations / 0.3)
    return replace(
        route, points=points, headings=route.headings + blur(veer, 0.5 / route.stations[1])
    )
