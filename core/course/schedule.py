"""Speeds, pauses and deadlines at marks along a route, and the times that they lead to."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array

SLOWEST = 0.12  # the least share of its speed to which a deadline may slow a stretch


@dataclass(frozen=True)
class Mark:
    station: float
    speed: float  # it changes evenly from one mark to the next
    facing: float = 0.0
    pause: float = 0.0  # seconds at rest
    due: float | None = None  # seconds from the start of the lap
    starts_lap: bool = False
    styles: tuple[tuple[str, float], ...] = ()  # weights, for a controller that has learned them


@dataclass(frozen=True, eq=False)
class Timetable:
    """By mark. Times are of an abrupt walk, which easing then rounds off."""

    reached: Array
    left: Array
    arrivals: Array  # when the eased walk is there, or has come to rest
    departures: Array
    haste: Array  # the factor on the speed of the stretch before each
    lateness: Array  # seconds by which each deadline is missed; negative if early

    @property
    def stays(self) -> Array:
        """Each mark's arrival and departure, in one rising row."""
        return np.maximum.accumulate(np.column_stack([self.arrivals, self.departures]).ravel())


@dataclass(frozen=True)
class Schedule:
    """The first and last marks are the ends of the route, where the body is at rest."""

    marks: tuple[Mark, ...]
    fastest: float
    lap_start: float = 0.0  # negative if the lap began before this route did
    loop: tuple[int, int] | None = None  # two marks between which the walk must repeat exactly

    def along(self, name: str, stations: Array) -> Array:
        """The marks' speed or facing at any stations."""
        known = np.array([(mark.station, getattr(mark, name)) for mark in self.marks])
        return np.asarray(np.interp(stations, *known.T))

    def timetable(self, spans: Array, wait: float, ease: float, fps: float) -> Timetable:
        """`spans` (marks,) is the time from the mark before, at the marks' own speeds."""
        marks = self.marks
        count = len(self.marks)
        pauses = np.array([mark.pause for mark in marks])
        stations = np.array([mark.station for mark in marks])
        stops = (pauses > 0) | (np.arange(count) == 0) | (np.arange(count) == count - 1)
        # Stops in one place share the time taken to slow down and to set off.
        rested = np.maximum.accumulate(np.where(stops, stations, -np.inf))
        slowing = ease * (stops & np.r_[False, stations[1:] > rested[:-1]])
        waits = slowing + pauses
        onward = np.minimum.accumulate(np.where(stops, stations, np.inf)[::-1])[::-1]
        waits += ease * (stops & np.r_[stations[:-1] < onward[1:], False])
        haste = np.ones(count)
        lateness = np.zeros(count)

        def reached() -> Array:
            return np.asarray(wait + np.cumsum(spans / haste) + np.cumsum(waits) - waits)

        origin = self.lap_start
        since = 0
        for index, mark in enumerate(marks):
            if mark.starts_lap:
                origin = reached()[index] * bool(index)
                since = index
            if mark.due is None:
                continue
            stretch = slice(since + 1, index + 1)
            there = 0.6 * slowing[index]
            moving = spans[stretch].sum()
            late = reached()[index] + there - origin - mark.due
            most = self.fastest / max(each.speed for each in marks[since : index + 1])
            haste[stretch] = np.clip(moving / max(moving - late, 1e-9), SLOWEST, max(most, 1))
            lateness[index] = reached()[index] + there - origin - mark.due
            since = index
        times = reached()
        if self.loop:  # a whole number of frames, starting on one
            first, last = times[list(self.loop)]
            stretched = max(round((last - first) * fps), 1) / fps / (last - first)
            times = times * stretched
            waits = waits * stretched
            times += -times[self.loop[0]] % (1 / fps)
        left = times + waits
        arrivals = np.where(stops, times + slowing, times)
        return Timetable(
            times, left, arrivals, np.minimum(arrivals + pauses, left), haste, lateness
        )
