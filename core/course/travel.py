"""Where along the route the body is at each moment, and which way it faces."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import SurefootError
from ..gait.pace import Pace, ordinary_walk
from ..gait.settings import RATE, End, Signal, WalkSettings
from ..maths.arrays import Array, smoothstep, wrap
from ..maths.series import Plateau, blur, plateaus, smooth_cover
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
MAKING_UP = 1.5  # to each side of a deadline, over which a small error is taken out
FACING_LEAD = 0.1  # by which it faces a waypoint's object before it is there
WALKING_TURN = 1.6  # a turn that is made on the way takes this many times as long
PACE_SAMPLE = 0.2  # over which the pace at an end of the route is measured

# The least that is, in cycles of a walk. Every foot must step before the body has left it behind.
TWO_LEGS_EASE = 0.52  # a person stops from a walk in about a second
MORE_LEGS_EASE = 0.8

MOST_ACCELERATION = 0.42  # of gravity
SPINNING_SWEEPS = 5.0  # by which the farthest foot can go round in a second
TURNED_ON_THE_WAY = 0.6  # radians. What more a match needs is turned on the spot
THERE = 0.004  # leg lengths from a stop
MAKING_UP_WAY = 2.5  # and to each side of a deadline, over which a stray walker comes back
FAR = 1e4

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
    finish: float | None = None  # when it passes the end of its route, if it does not stop there
    exact: tuple[float, ...] = ()  # times at which it must be just where it is planned to be

    @property
    def flights(self) -> list[tuple[float, float]]:
        """The stations at which each leap takes off and lands."""
        ends = (np.interp((x.takeoff, x.landing), self.times, self.stations) for x in self.leaps)
        return [(start, end) for start, end in ends]

    def at_marks(self, times: Array, offsets: Array) -> Array:
        """The part of its `offsets` (times,) from its plan that must go, for it to be exact."""
        passed = np.maximum.accumulate(np.interp(times, self.times, self.stations))
        marks = [(np.interp(x, times, passed), np.interp(x, times, offsets)) for x in self.exact]
        return plateaus(passed, (Plateau(x, x, offset, MAKING_UP_WAY) for x, offset in marks))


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
        start = settings.entry.overrun or self._wait + ease
        covered = self._covered(speed, efforts[-1], start)
        finish = (len(covered) - 1) / RATE
        times, facing, arrival = self._ending_at(finish + settings.exit.overrun + ease)

        covered = np.pad(covered, (0, len(times) - len(covered)), "edge")
        wanted = settings.tempo * np.abs(speed(np.minimum(times, finish)))
        stations = self._eased(efforts, covered, ease, finish)
        return self._directed(Travel(times, stations, facing, wanted, arrival), finish)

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
        table = schedule.timetable(spans, settings.entry.overrun or self._wait, ease, settings.fps)
        finish = float(table.left[-1])
        if finish * settings.fps > MOST_FRAMES:
            raise SurefootError(TOO_LONG)

        run_out = settings.exit.overrun and settings.exit.overrun + ease
        times, facing, arrival = self._ending_at(finish + run_out)
        facing = facing + blur(np.interp(times, table.stays, facings.repeat(2)), FACING_EASE * RATE)

        # From one mark to the next, it gets on as fast as the throttle says.
        haste, rates = table.speed_factors(times)
        clock = np.cumsum(rates + 1e-9)
        knots = np.interp(np.column_stack([table.reached, table.left]).ravel(), times, clock)
        stations = self._eased(efforts, np.interp(clock, knots, marks.repeat(2)), ease, finish)
        unhurried = settings.tempo * schedule.along("speed", stations) * rates
        wanted = unhurried * haste
        if haste.max() > 1:  # a short spurt is eased away, and calls for no other gait
            reached = smooth_cover(np.gradient(stations, times), 2 * ease * RATE)
            wanted = np.minimum(wanted, np.maximum(unhurried, reached))
        wanted = blur(wanted, 0.5 * ease * RATE)
        return self._directed(Travel(times, stations, facing, wanted, arrival, table), finish)

    def _directed(self, travel: Travel, finish: float) -> Travel:
        """On time to the frame, and facing as its marks and its ends ask."""
        settings = self._settings
        deadlines = self._deadlines(travel)
        times = travel.times
        stations = travel.stations
        if deadlines:
            passed = np.maximum.accumulate(stations)
            delays = [
                Plateau(due, due, _passing_time(times, passed, station) - due, MAKING_UP)
                for due, station in deadlines.items()
            ]
            stations = np.interp(times + plateaus(times, delays), times, stations)

        turns = self._turns(travel, finish)
        ends = (settings.entry, settings.exit)
        matches = [
            x.time - settings.start for x in ends if x.heading is not None and x.time is not None
        ]
        return replace(
            travel,
            stations=stations,
            facing=travel.facing + plateaus(times, turns) if turns else travel.facing,
            finish=finish if settings.exit.overrun else None,
            exact=(*deadlines, *matches),
        )

    def _deadlines(self, travel: Travel) -> dict[float, float]:
        """The station at which it must be, by time."""
        run_up = self._settings.entry.overrun
        under_way = np.interp(run_up, travel.times, travel.stations) > travel.stations[0] + THERE
        deadlines = {run_up: 0.0} if run_up and under_way else {}
        if table := travel.timetable:
            for mark, due, wait in zip(
                table.schedule.marks, table.dues.tolist(), table.left - table.reached, strict=True
            ):
                if np.isfinite(due) and mark.station > travel.stations[0] + 2 * THERE:
                    stops = wait > 0 or mark.station > travel.stations[-1] - THERE
                    deadlines[due] = min(mark.station, travel.stations[-1]) - THERE * stops
        return deadlines

    def _turns(self, travel: Travel, finish: float) -> list[Plateau]:
        settings = self._settings
        turns = []

        def turn(start: float, end: float, angle: float) -> None:
            ramp = TURN_EASE + WALKING_TURN * abs(angle) * self._seconds_per_radian
            turns.append(Plateau(start, end, angle, ramp))

        if angle := self._entry_turn:
            turn(-FAR, settings.entry.overrun, angle)
        if angle := self._exit_turn(finish) - self._spot_turn(finish):
            turn(finish, FAR, angle)

        table = travel.timetable
        for index, mark in enumerate(table.schedule.marks if table else ()):
            if table and mark.faces is not None:
                start = table.reached[index] - FACING_LEAD
                end = table.departures[index] + FACING_LEAD
                is_last = mark.station > self._route.length - ON_THE_SPOT
                facing = float(np.interp(table.arrivals[index], travel.times, travel.facing))
                angle = self._turn_to(mark.faces, mark.station, facing)
                turn(start, FAR if is_last and settings.exit.heading is None else end, angle)
        return turns

    def _turn_to(self, heading: float | None, station: float, facing: float) -> float:
        """A route that climbs has no headings to go by."""
        if heading is None or self._route.drawn is not None:
            return 0.0
        return float(wrap(heading - self._route.heading(np.array(station)) - facing))

    @property
    def _entry_turn(self) -> float:
        entry = self._settings.entry
        return self._turn_to(entry.heading, 0.0, float(self._facing(np.array(entry.overrun))))

    def _exit_turn(self, time: float) -> float:
        facing = float(self._facing(np.array(time)))
        return self._turn_to(self._settings.exit.heading, self._route.length, facing)

    def _spot_turn(self, time: float) -> float:
        """What it turns for a match once it has stopped."""
        angle = 0.0 if self._settings.exit.overrun else self._exit_turn(time)
        return angle - float(np.clip(angle, -TURNED_ON_THE_WAY, TURNED_ON_THE_WAY))

    @property
    def _wait(self) -> float:
        """Before it sets off from standing."""
        turning = max(abs(self._entry_turn) - TURNED_ON_THE_WAY, 0) * self._seconds_per_radian
        return WAIT + self._settings.wait + turning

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
        end_turn = self._settings.end_turn + self._spot_turn(stop)
        arrival = stop + abs(end_turn) * self._seconds_per_radian + TURN_EASE * bool(end_turn)
        times = np.arange(0, max(arrival, self._settings.least_seconds) + LAST_STEPS, 1 / RATE)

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

    def _eased(self, efforts: Array, covered: Array, ease: float, finish: float) -> Array:
        """Stations, eased once for starts and stops, and again for stairs and corners."""
        stations = self._route.stations
        entry = self._settings.entry
        exit = self._settings.exit
        if entry.overrun or exit.overrun:  # it goes straight on beyond the route's ends
            first, last = (np.diff(efforts) / stations[1])[[0, -1]]
            times = np.arange(len(covered)) / RATE

            def rate(end: End, start: float, cost: float) -> float:
                if end.speed is not None:
                    return float(end.speed * cost)
                return (
                    float(np.ptp(np.interp((start, start + PACE_SAMPLE), times, covered)))
                    / PACE_SAMPLE
                )

            before = np.clip(entry.overrun - times, 0, max(entry.overrun - ease, entry.overrun / 2))
            after = np.clip(times - finish, 0, exit.overrun)
            covered = (
                covered
                - before * rate(entry, entry.overrun, first)
                + after * rate(exit, finish - PACE_SAMPLE, last)
            )
            efforts = np.r_[-FAR * first, efforts, efforts[-1] + FAR * last]
            stations = np.r_[-FAR, stations, stations[-1] + FAR]

        stations = np.interp(blur(covered, 0.35 * ease * RATE), efforts, stations)
        return blur(stations, 0.65 * ease * RATE)


def _passing_time(times: Array, passed: Array, station: float) -> float:
    """When `passed`, which never falls, first comes to a station."""
    after = int(np.clip(np.searchsorted(passed, station), 1, len(times) - 1))
    return float(np.interp(station, passed[after - 1 : after + 1], times[after - 1 : after + 1]))
