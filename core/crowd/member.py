"""One walker of a crowd: its own pace, and its route and timing once it has given way."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.effort import highest_step
from ..course.itinerary import Terrain
from ..course.profile import HEADROOM, trace
from ..course.route import Route
from ..course.schedule import Schedule, Timetable
from ..course.timeline import Timeline, make_timeline
from ..course.travel import RATE, Travel
from ..gait.pace import Pace
from ..gait.settings import WalkSettings
from ..gait.striding import Rhythm
from ..maths.arrays import UP, Array, norm, smoothstep
from ..maths.series import blur, resample
from .giving_way import Freedom, find_way
from .traffic import TICK, Outline, Traffic

FEWEST_LANES = 8  # to each side
MOST_LANES = 40  # to each side
SWERVE = 0.6  # the steepest that it veers from its route, as a slope
SMOOTHING = 0.7  # seconds to each side over which it changes pace or lane
SLACK = 0.12  # leg lengths, since a smooth walk strays from its planned ticks


@dataclass(eq=False)
class Member:
    rig: Rig
    outline: Outline
    rhythm: Rhythm | None
    tempo: float  # its speed, as a share of what it would be alone
    wait: float  # seconds before it sets off
    gap: float  # leg lengths that it keeps from others
    short: float = 0.0  # and by which it had to stop before the end of its route

    def fit_in(self, terrain: Terrain, settings: WalkSettings, traffic: Traffic) -> Terrain:
        rig = self.rig
        route = terrain.route
        pace = Pace.of(rig)
        alone = make_timeline(
            rig, pace, route, terrain.profile, settings, self.rhythm, keeps_up=True
        )
        tempo = self.tempo
        start = round(self.wait / TICK)
        clock = np.arange(0, alone.arrival + TICK * tempo, TICK * tempo / 2)
        stations = alone.at(alone.stations, clock)
        lane = (
            SWERVE
            * TICK
            * tempo
            * float(np.median(alone.wanted_speed[alone.times <= alone.arrival]))
        )
        lane = max(lane, 0.02)
        count = int(np.clip(5 * (self.outline.radius + self.gap) / lane, FEWEST_LANES, MOST_LANES))
        free = self._freedom(terrain, alone, clock, lane, count)
        others = traffic.near(free.discs, free.radius)
        way = (
            find_way(replace(free, open=self._open(terrain, stations, lane, count)), others, start)
            if others
            else None
        )
        if way is None:
            ticks = np.arange(start + len(clock) // 2 + 2)
            way = np.clip(2 * (ticks - start), 0, len(clock) - 1), 0 * ticks
        halves, lanes = way
        times = np.arange(0, len(halves) * TICK + 7.0, 1 / RATE)
        ticks = np.arange(len(halves)) * TICK
        own = blur(np.interp(times, ticks, clock[halves]), SMOOTHING * RATE, keep_trend=True)
        arrival = float(times[np.searchsorted(own, min(alone.arrival, own[-1] - 1e-3))])
        table = alone.timetable
        if table and settings.schedule:
            table = _retimed(table, settings.schedule, own, times)
        stations, facing, wanted = (
            alone.at(x, own) for x in (alone.stations, alone.facing, alone.wanted_speed)
        )
        self.short = float(abs(alone.stations[-1] - stations[-1]))
        travel = Travel(times, stations, facing, tempo * wanted, arrival, table)
        if not lanes.any():
            return replace(terrain, travel=travel)
        aside = blur(np.interp(times, ticks, lane * lanes), SMOOTHING * RATE)
        route = _moved_aside(
            route, np.interp(route.stations, np.maximum.accumulate(stations), aside), lane * count
        )
        profile = trace(
            terrain.ground, route, float(terrain.profile.height(np.array(0.0))), rig.size
        )
        return Terrain(route, profile, terrain.ground, travel)

    def _freedom(
        self, terrain: Terrain, alone: Timeline, clock: Array, lane: float, count: int
    ) -> Freedom:
        stations = alone.at(alone.stations, clock)
        outline = self.outline
        size = self.rig.size
        places = _lanes(terrain, stations, lane, count) + outline.height / 2 * UP
        yaw = terrain.route.heading(stations) + alone.at(alone.facing, clock)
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

    def _open(self, terrain: Terrain, stations: Array, lane: float, count: int) -> Array:
        """(stations, lanes) whether the whole width of the body has ground there, and no wall."""
        marks = np.linspace(0, terrain.route.length, int(terrain.route.length / 0.3) + 2)
        extra = int(np.ceil(self.outline.radius / lane))
        places = _lanes(terrain, marks, lane, count, extra)
        hits = terrain.ground.cast_down((places + HEADROOM * UP).reshape(-1, 3), 2 * HEADROOM)[0]
        heights = hits.reshape(places.shape[:2])
        middle = count + extra
        sides = []
        for side in (slice(middle, None, -1), slice(middle, None)):
            level = np.abs(np.diff(heights[:, side], axis=1)) < 0.7 * highest_step(self.rig)
            starts = places[:, middle] + max(0.7 * self.outline.height, 0.45) * UP
            spans = places[:, side][:, -1] - places[:, middle]
            wall = np.nan_to_num(norm(terrain.ground.cast(starts, spans)[0] - starts), nan=np.inf)
            clear = level & (lane * np.arange(1, middle + 1) < wall[:, None])
            sides.append(np.logical_and.accumulate(clear, axis=1)[:, extra:])
        table = np.column_stack([sides[0][:, ::-1], np.ones(len(marks), bool), sides[1]])
        rows = np.searchsorted(marks, stations)
        reach = int(self.outline.radius / 0.3) + 3
        around = np.clip(rows[:, None] + np.arange(-reach, reach + 1), 0, len(marks) - 1)
        return np.asarray(table[around].all(axis=1))


def _retimed(table: Timetable, schedule: Schedule, own: Array, times: Array) -> Timetable:
    """For a walker that has got through `own` seconds of its walk at each of the `times`."""
    reached, left, arrivals, departures = (
        np.interp(np.minimum(each, own[-1] - 1e-3), own, times)
        for each in (table.reached, table.left, table.arrivals, table.departures)
    )
    delays = (reached - table.reached) * [mark.due is not None for mark in schedule.marks]
    return Timetable(reached, left, arrivals, departures, table.haste, table.lateness + delays)


def _leftward(route: Route, width: float) -> Array:
    """(stations, 2) It turns slowly, or lanes as far out as `width` would loop at a corner."""
    headings = blur(route.headings, 2.5 * width / route.stations[1])
    return np.column_stack([-np.sin(headings), np.cos(headings)])


def _lanes(terrain: Terrain, stations: Array, lane: float, count: int, extra: int = 0) -> Array:
    """(stations, lanes, 3) from right to left."""
    route = terrain.route
    numbers = np.arange(-count - extra, count + extra + 1)
    left = np.pad(
        resample(stations, route.stations, _leftward(route, lane * count)), ((0, 0), (0, 1))
    )
    middle = np.column_stack([route.position(stations), terrain.profile.height(stations)])
    return np.asarray(middle[:, None] + left[:, None] * lane * numbers[:, None])


def _moved_aside(route: Route, aside: Array, width: float) -> Route:
    """Stations stay as they were, so that all that is timed by them still holds."""
    points = route.points + blur(aside, 0.4 / route.stations[1])[:, None] * _leftward(route, width)
    before, after = (np.gradient(each, axis=0) @ (1, 1j) for each in (route.points, points))
    veer = np.angle(after * before.conj()) * smoothstep(route.stations / 0.3)
    return replace(
        route, points=points, headings=route.headings + blur(veer, 0.5 / route.stations[1])
    )
