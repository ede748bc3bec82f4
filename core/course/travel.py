"""Where along the route the body is at each moment, and which way it faces."""

from dataclasses import dataclass

import numpy as np

from ..errors import SurefootError
from ..gait.pace import Pace, ordinary_walk
from ..gait.settings import RATE, Signal, WalkSettings
from ..maths.arrays import Array, smoothstep
from ..maths.series import blur
from ..motion import MOST_FRAMES
from .effort import facing_effort
from .route import ON_THE_SPOT, Route
from .schedule import Schedule, Timetable

# In seconds.
WAIT = 0.05  # before the body starts to move
LAST_STEPS = 6.0  # timed after the arrival, for the feet to settle in
FACING_EASE = 0.3  # to each side of a change of facing
TURN_EASE = 0.33  # that a turn on the spot takes, besides its angle's own time
QUICKEST_RADIAN = 0.45  # of such a turn
LONGEST_EASE = 3.0  # half the time to start or to stop
GLANCE = 0.09  # in place of that where it only turns, so that the head can lead

# The least that is, in cycles of a walk. Every foot must step before the body has left it behind.
TWO_LEGS_EASE = 0.52  # a person stops from a walk in about a second
MORE_LEGS_EASE = 0.8

MOST_ACCELERATION = 0.42  # of gravity
SPINNING_SWEEPS = 5.0  # by which the farthest foot can go round in a second

TOO_LONG = (
    f"This walk would take more than {MOST_FRAMES:,} frames. Raise the speed or shorten the path."
)


@dataclass(frozen=True, eq=False)
class Leap:
    """In seconds."""

    takeoff: float
    landing: float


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
    leaps: tuple[Leap, ...] = ()

    @property
    def flights(self) -> list[tuple[float, float]]:
        """The stations at which each leap takes off and lands."""
        ends = (np.interp((x.takeoff, x.landing), self.times, self.stations) for x in self.leaps)
        return [(start, end) for start, end in ends]


class TravelPlanner:
    def __init__(
        self, pace: Pace, route: Route, delay: Array, natural: float, settings: WalkSettings
    ) -> None:
        """`delay` is how much longer each station takes than level ground would."""
        self._route = route
        self._natural = natural
        self._settings = settings
        self._facing = Signal.of(settings.facing)
        self._gravity = pace.gravity
        speed, stride = ordinary_walk(pace.rig)
        self._least_ease = stride / speed * (TWO_LEGS_EASE if pace.rig.biped else MORE_LEGS_EASE)
        self._seconds_per_radian = max(QUICKEST_RADIAN, pace.pivoting_sweeps / SPINNING_SWEEPS)
        # Any walker slows for a sharp corner.
        curvature = np.abs(np.gradient(route.headings, route.stations))
        self._cost = delay * np.maximum(1, pace.turn_radius * curvature) / settings.tempo

    def by_speed(self, ability: Signal) -> Travel:
        """`ability` is the share of its natural speed that injuries and moods leave it."""
        settings = self._settings
        if settings.speed is None:  # left to itself, it slows for sidesteps too
            speed = Signal(ability.times, self._natural * ability.values)
            efforts = self._summed(self._cost * facing_effort(self._facing.values[:1]))
        else:
            speed = Signal.of(settings.speed)
            efforts = self._summed(self._cost)

        ease = self._ease(np.abs(speed.values).max())
        covered = self._covered(speed, efforts[-1], WAIT + settings.wait + ease)
        stop = (len(covered) - 1) / RATE + ease
        times, facing, arrival = self._ending_at(stop)

        covered = np.pad(covered, (0, len(times) - len(covered)), "edge")
        wanted = settings.tempo * np.abs(speed(np.minimum(times, stop - ease)))
        return Travel(times, self._eased(efforts, covered, ease), facing, wanted, arrival)

    def by_schedule(self, schedule: Schedule) -> Travel:
        settings = self._settings
        stations = self._route.stations
        cost = self._cost / schedule.along("speed", stations)
        if settings.speed is None:
            cost = cost * facing_effort(self._facing.values[0] + schedule.along("facing", stations))
        efforts = self._summed(cost)
        marks = np.interp([mark.station for mark in schedule.marks], stations, efforts)

        facings = np.array([mark.facing for mark in schedule.marks])
        turning = self._seconds_per_radian * np.abs(np.diff(facings, prepend=facings[0]))
        spans = np.maximum(np.diff(marks, prepend=0), turning)
        throttle = schedule.throttle.values.max() if schedule.throttle else 1.0
        ease = self._ease(throttle * max(mark.speed for mark in schedule.marks))
        table = schedule.timetable(spans, WAIT + settings.wait, ease, settings.fps)
        if table.left[-1] * settings.fps > MOST_FRAMES:
            raise SurefootError(TOO_LONG)

        times, facing, arrival = self._ending_at(float(table.left[-1]))
        facing = facing + blur(np.interp(times, table.stays, facings.repeat(2)), FACING_EASE * RATE)

        # From one mark to the next, it gets on as fast as the throttle says.
        haste, rates = table.speed_factors(times)
        clock = np.cumsum(rates + 1e-9)
        knots = np.interp(np.column_stack([table.reached, table.left]).ravel(), times, clock)
        stations = self._eased(efforts, np.interp(clock, knots, marks.repeat(2)), ease)
        wanted = settings.tempo * schedule.along("speed", stations) * haste * rates
        return Travel(times, stations, facing, blur(wanted, 0.5 * ease * RATE), arrival, table)

    def _covered(self, speed: Signal, whole: float, start: float) -> Array:
        """The effort spent by each sample, until it is `whole` or a keyed speed has ended."""
        fps = self._settings.fps
        last_speed = float(speed.values[-1])
        duration = start + max(speed.times[-1], 0)
        if last_speed > 0:
            duration += whole / last_speed
        elif last_speed == 0:
            duration = max(duration, self._facing.times[-1])

        times = np.arange(0, min(duration, MOST_FRAMES / fps) + 0.5, 1 / RATE)
        covered = np.cumsum(speed(times) * np.clip((times - start) * RATE, 0, 1)) / RATE
        covered -= np.minimum.accumulate(np.minimum(covered, 0))  # it cannot back off the start
        if covered.max() >= whole:
            return np.asarray(np.minimum(covered[: int((covered >= whole).argmax()) + 1], whole))
        if duration * fps > MOST_FRAMES:
            raise SurefootError(TOO_LONG)
        return np.asarray(covered)

    def _ending_at(self, stop: float) -> tuple[Array, Array, float]:
        """The samples' times, the facing at each, and the arrival after any End Turn."""
        end_turn = self._settings.end_turn
        arrival = stop + abs(end_turn) * self._seconds_per_radian + TURN_EASE * bool(end_turn)
        times = np.arange(0, arrival + LAST_STEPS, 1 / RATE)

        facing = blur(self._facing(np.minimum(times, stop)), FACING_EASE * RATE)
        turned = end_turn * smoothstep((times - stop) / max(arrival - stop, 1e-9))
        return times, facing + turned, arrival

    def _summed(self, cost: Array) -> Array:
        lengths = np.diff(self._route.stations)
        return np.asarray(np.r_[0, np.cumsum((cost[1:] + cost[:-1]) / 2 * lengths)])

    def _ease(self, speed: float) -> float:
        """Half the seconds taken to start, or to stop."""
        if self._route.length < ON_THE_SPOT:
            return GLANCE
        seconds = min(
            max(speed / (MOST_ACCELERATION * self._gravity), self._least_ease), LONGEST_EASE
        )
        return float(seconds * self._settings.amounts.ease)

    def _eased(self, efforts: Array, covered: Array, ease: float) -> Array:
        """Stations, eased once for starts and stops, and again for stairs and corners."""
        stations = np.interp(blur(covered, 0.35 * ease * RATE), efforts, self._route.stations)
        return blur(stations, 0.65 * ease * RATE)
