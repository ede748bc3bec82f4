"""Speeds, pauses and deadlines at marks along a route, and the times that they lead to."""

from dataclasses import dataclass

import numpy as np

from ..gait.settings import RATE, Signal
from ..maths.arrays import Array
from ..motion import MOST_FRAMES

SLOWEST = 0.12  # the least share of its speed to which a deadline may slow a stretch
ALL_BUT_THERE = 0.5  # of the time taken to slow down, by when a stop counts as reached
ON_TIME = 0.15  # seconds by which a deadline may be missed here, since easing can make that up


@dataclass(frozen=True)
class Mark:
    station: float
    speed: float  # it changes evenly from one mark to the next
    facing: float = 0.0
    pause: float = 0.0  # seconds at rest
    due: float | None = None  # seconds from the start of the lap
    starts_lap: bool = False
    styles: tuple[tuple[str, float], ...] = ()  # weights, for a controller that has learned them
    own_speed: bool = False  # it keeps its speed, whatever the schedule's throttle says
    faces: float | None = None  # the heading that it turns to as it comes here
    leaper: int = 0  # the number of the waypoint that asks for a leap from here, if one does


@dataclass(frozen=True, eq=False)
class Timetable:
    """By mark. Times are of an abrupt walk, which easing then rounds off."""

    schedule: "Schedule"
    reached: Array
    left: Array
    arrivals: Array  # when the eased walk is there, or has come to rest
    met: Array  # when each counts as reached, for a deadline
    departures: Array
    haste: Array  # the factor on the speed of the stretch before each
    lateness: Array  # seconds by which each deadline is missed; negative if early
    throttled: Array  # whether the stretch before each obeys the throttle
    dues: Array  # the time of each deadline that is within its powers; NaN for the others

    @property
    def lap(self) -> Array | None:
        """The two times between which the walk must repeat exactly, if it must."""
        loop = self.schedule.loop
        return self.reached[list(loop)] if loop else None

    def speed_factors(self, times: Array) -> tuple[Array, Array]:
        """On the marks' own speeds: for deadlines, and for the throttle."""
        marks = np.minimum(np.searchsorted(self.reached, times), len(self.reached) - 1)
        throttle = self.schedule.throttle
        rates = np.where(self.throttled[marks], throttle(times), 1) if throttle else 0 * times + 1
        return self.haste[marks], rates

    @property
    def stays(self) -> Array:
        """Each mark's arrival and departure, in one rising row."""
        return np.maximum.accumulate(np.column_stack([self.arrivals, self.departures]).ravel())


@dataclass(frozen=True)
class Schedule:
    """The first and last marks are the ends of the route."""

    marks: tuple[Mark, ...]
    fastest: float
    lap_start: float = 0.0  # negative if the lap began before this route did
    loop: tuple[int, int] | None = None  # two marks between which the walk must repeat exactly
    throttle: Signal | None = None  # a factor on the marks' speeds. It ends above 0
    runs_in: bool = False  # or else it is at rest at the first mark
    runs_out: bool = False

    def along(self, name: str, stations: Array) -> Array:
        """The marks' speed or facing at any stations."""
        known = np.array([(mark.station, getattr(mark, name)) for mark in self.marks])
        return np.asarray(np.interp(stations, *known.T))

    def timetable(self, spans: Array, wait: float, ease: float, fps: float) -> Timetable:
        """`spans` (marks,) is the time from the mark before, at the marks' own speeds."""
        marks = self.marks
        pauses = np.array([mark.pause for mark in marks])
        stops, halting, starting = self._stops(pauses, ease)
        slowing = halting * stops
        waits = slowing + pauses + starting
        throttled = self._throttled()
        haste = np.ones(len(marks))
        lateness = np.zeros(len(marks))
        dues = np.full(len(marks), np.nan)

        def reached() -> Array:
            return self._reached(spans / haste, waits, throttled, wait, fps)

        origin = self.lap_start
        since = 0
        for index, mark in enumerate(marks):
            if mark.starts_lap:
                origin = reached()[index] if index else origin
                since = index
            if mark.due is None:
                continue
            stretch = slice(since + 1, index + 1)
            due = origin + mark.due - ALL_BUT_THERE * halting[index]
            moving = spans[stretch].sum()
            allowed = max(moving - (reached()[index] - due), 1e-9)
            most = self.fastest / max(each.speed for each in marks[since : index + 1])
            haste[stretch] = np.clip(moving / allowed, SLOWEST, max(most, 1))
            lateness[index] = reached()[index] - due
            if abs(lateness[index]) < ON_TIME and not self.loop:
                dues[index] = origin + mark.due
            since = index

        if self.runs_in:
            haste[0] = haste[1]
        times = reached()
        if self.loop:  # a whole number of frames, starting on one
            first, last = times[list(self.loop)]
            stretched = max(round((last - first) * fps), 1) / fps / (last - first)
            times = times * stretched
            waits = waits * stretched
            times += -times[self.loop[0]] % (1 / fps)

        left = times + waits
        arrivals = np.where(stops, times + slowing, times)
        departures = np.minimum(arrivals + pauses, left)
        met = times + ALL_BUT_THERE * halting
        return Timetable(
            self, times, left, arrivals, met, departures, haste, lateness, throttled, dues
        )

    def _stops(self, pauses: Array, ease: float) -> tuple[Array, Array, Array]:
        """Which marks are stops, and the seconds taken to halt there and to set off.

        Stops in one place share those. A mark in the place of a stop to come is halted at too.
        """
        stations = np.array([mark.station for mark in self.marks])
        stops = pauses > 0
        stops[0] |= not self.runs_in
        stops[-1] |= not self.runs_out

        rested = np.maximum.accumulate(np.where(stops, stations, -np.inf))
        onward = np.minimum.accumulate(np.where(stops, stations, np.inf)[::-1])[::-1]
        halting = ease * ((onward <= stations) & np.r_[False, stations[1:] > rested[:-1]])
        starting = ease * (stops & np.r_[stations[:-1] < onward[1:], False])
        return stops, halting, starting

    def _throttled(self) -> Array:
        """By mark. The way to a deadline, or to a mark with a speed of its own, is not."""
        free = np.array([not mark.own_speed for mark in self.marks])
        timed = [index for index, mark in enumerate(self.marks) if mark.due is not None]
        free[: max(timed, default=0) + 1] = False
        return np.asarray(free & (self.throttle is not None))

    def _reached(
        self, spans: Array, waits: Array, throttled: Array, wait: float, fps: float
    ) -> Array:
        if self.throttle is None:
            return np.asarray(wait + np.cumsum(spans) + np.cumsum(waits) - waits)

        longest = max(self.throttle.times[-1], 0) + wait + waits.sum()
        longest += spans.sum() / min(self.throttle.values[-1], 1)
        clock = np.arange(0, min(longest, MOST_FRAMES / fps) + 1, 1 / RATE)
        covered = np.cumsum(self.throttle(clock) + 1e-9) / RATE

        times = np.empty(len(spans))
        now = wait
        for index, span in enumerate(spans):
            if throttled[index] and span:
                now = float(np.interp(np.interp(now, clock, covered) + span, covered, clock))
            else:
                now += span
            times[index] = now
            now += waits[index]
        return times
