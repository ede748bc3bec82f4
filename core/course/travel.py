"""Where along the route the body is at each moment, and which way it faces."""

from dataclasses import dataclass

import numpy as np

from ..errors import SurefootError
from ..gait.pace import Pace
from ..gait.settings import Signal, WalkSettings
from ..maths.arrays import Array, smoothstep
from ..maths.series import blur
from ..motion import MOST_FRAMES
from .effort import facing_effort
from .route import Route
from .schedule import Schedule, Timetable

RATE = 60.0  # samples a second, whatever the scene's frame rate
WAIT = 0.05  # seconds before the body starts to move
TOO_LONG = (
    f"This walk would take more than {MOST_FRAMES:,} frames. Raise the speed or shorten the path."
)


@dataclass(frozen=True, eq=False)
class Travel:
    times: Array  # (samples,) seconds
    stations: Array
    facing: Array  # radians from the route's heading
    wanted_speed: Array  # before any slowing or easing
    arrival: float  # when the body comes to rest
    timetable: Timetable | None = None
    spin: Array | float = 0.0  # radians turned on the spot, which no bend of the route shows
    drift: Array | float = 0.0  # radians between the route's heading and the way that the body goes


def plan_travel(
    pace: Pace, route: Route, delay: Array, natural: float, settings: WalkSettings, able: Signal
) -> Travel:
    """`delay` is how much longer each station takes than level ground would.

    `able` is the share of its natural speed that injuries leave to the walker.
    """
    # Any walker slows for a sharp corner. Left to itself, it slows for sidesteps too.
    curvature = np.abs(np.gradient(route.headings, route.stations))
    cost = delay * np.maximum(1, pace.turn_radius * curvature)
    per_radian = 1.5 * pace.turn_radius / min(natural, pace.speed(0.15))  # seconds, on the spot
    if settings.schedule:
        return _by_schedule(route, cost, settings.schedule, settings, per_radian)
    speed, facing = (
        value if isinstance(value, Signal) else Signal(np.zeros(1), np.array([value]))
        for value in (
            Signal(able.times, natural * able.values) if settings.speed is None else settings.speed,
            settings.facing,
        )
    )
    if settings.speed is None:
        cost = cost * facing_effort(facing.values[:1])
    efforts = _summed(route, cost)

    ease = _ease(np.abs(speed.values).max(), settings)
    last_speed = float(speed.values[-1])
    duration = (
        WAIT + ease + max(speed.times[-1], 0) + (efforts[-1] / last_speed if last_speed > 0 else 0)
    )
    duration = max(duration, facing.times[-1] * (last_speed == 0))
    times = np.arange(0, min(duration, MOST_FRAMES / settings.fps) + 0.5, 1 / RATE)
    covered = np.cumsum(speed(times) * np.clip((times - ease - WAIT) * RATE, 0, 1)) / RATE
    covered -= np.minimum.accumulate(np.minimum(covered, 0))  # it cannot back off the start
    if covered.max() >= efforts[-1]:
        count = int((covered >= efforts[-1]).argmax()) + 1
    elif duration * settings.fps > MOST_FRAMES:
        raise SurefootError(TOO_LONG)
    else:
        count = len(times)

    turn_time = abs(settings.end_turn) * per_radian
    stop = times[count - 1] + ease
    arrival = stop + turn_time + 0.5 * bool(turn_time)
    times = np.arange(0, arrival + 6.0, 1 / RATE)  # with time for the last steps
    covered = np.pad(np.minimum(covered[:count], efforts[-1]), (0, len(times) - count), "edge")
    stations = _eased(route, efforts, covered, ease)
    turned = settings.end_turn * smoothstep((times - stop) / max(arrival - stop, 1e-9))
    faced = blur(facing(np.minimum(times, stop)), 0.3 * RATE) + turned
    return Travel(times, stations, faced, np.abs(speed(np.minimum(times, stop - ease))), arrival)


def _by_schedule(
    route: Route, cost: Array, schedule: Schedule, settings: WalkSettings, per_radian: float
) -> Travel:
    turn = 0.0 if isinstance(settings.facing, Signal) else settings.facing
    if settings.speed is None:
        cost = cost * facing_effort(turn + schedule.along("facing", route.stations))
    efforts = _summed(route, cost / schedule.along("speed", route.stations))
    marks = np.interp([mark.station for mark in schedule.marks], route.stations, efforts)
    ease = _ease(max(mark.speed for mark in schedule.marks), settings)
    facings = turn + np.array([mark.facing for mark in schedule.marks])
    turning = per_radian * np.abs(np.diff(facings, prepend=facings[0]))
    spans = np.maximum(np.diff(marks, prepend=0), turning)
    table = schedule.timetable(spans, WAIT, ease, settings.fps)
    if table.left[-1] * settings.fps > MOST_FRAMES:
        raise SurefootError(TOO_LONG)
    times = np.arange(0, table.left[-1] + 6.0, 1 / RATE)
    covered = np.interp(
        times, np.column_stack([table.reached, table.left]).ravel(), marks.repeat(2)
    )
    stations = _eased(route, efforts, covered, ease)
    faced = blur(np.interp(times, table.stays, facings.repeat(2)), 0.3 * RATE)
    haste = table.haste[np.minimum(np.searchsorted(table.reached, times), len(marks) - 1)]
    wanted = blur(schedule.along("speed", stations) * haste, 0.5 * ease * RATE)
    return Travel(times, stations, faced, wanted, float(table.left[-1]), table)


def _summed(route: Route, cost: Array) -> Array:
    return np.asarray(np.r_[0, np.cumsum((cost[1:] + cost[:-1]) / 2 * np.diff(route.stations))])


def _ease(speed: float, settings: WalkSettings) -> float:
    """Half the seconds taken to start, or to stop."""
    return float(np.clip(0.23 * speed**0.9, 0.85, 3.0) * settings.amounts.ease)


def _eased(route: Route, efforts: Array, covered: Array, ease: float) -> Array:
    """Stations, eased once for starts and stops, and again for slowing at stairs and corners."""
    stations = np.interp(blur(covered, 0.35 * ease * RATE), efforts, route.stations)
    return blur(stations, 0.65 * ease * RATE)
