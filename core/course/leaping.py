"""Where a runner leaps, and how its strides are timed to push off there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..errors import SurefootError
from ..gait.bodies import body_profile
from ..gait.pace import Pace
from ..maths.arrays import Array, smoothstep
from .effort import highest_step
from .hurdles import Hurdle
from .profile import Profile, Span
from .route import Route
from .timeline import Timeline
from .travel import Leap, Travel

# How far the hips rise in the air, in leg lengths
LOWEST_ARC = 0.16
USUAL_ARC = 0.42

# In leg lengths
EDGE_ROOM = 0.15  # between a gap and the hips over the feet that push off or land
LOG_ROOM = 0.45
FOOT_SPREAD = 0.3  # of the tucked feet, ahead and behind
CLEARANCE = 0.12
MOST_TUCK = 0.3
MOST_FOLDED_TUCK = 0.45  # of four legs, which fold at the wrist and the hock too
DIVE_GAIN = 0.15  # of a long body's length, by which rearing raises its middle
NEAR_WAYPOINT = 1.5  # a hurdle that begins this near to an asked leap is what that is meant for

SURE_TUCK = 0.8  # the share of its tuck that a foot has as it passes
UP_TO_SPEED = 0.6  # the share of its speed that it has at both ends of a leap
RECOVERY = 0.9  # cycles from a landing to the next take-off
RUN_UP = 3.0  # cycles that are lengthened or shortened to reach the take-off
GAIT_LEAD = 1.3  # seconds before a leap from which it is in the gait for it, and after
GAIT_LAG = 0.9


def tuck_of(rig: Rig) -> float:
    """How far it can draw its feet up in the air."""
    room = max(min(leg.folding.room for leg in rig.legs), 0.0)
    return min(MOST_FOLDED_TUCK, 2 * room) if rig.is_beast else min(MOST_TUCK, room)


def asked_leaps(travel: Travel) -> list[tuple[int, Span]]:
    """Each waypoint's number, with its station and that of the next."""
    marks = travel.timetable.schedule.marks if travel.timetable else ()
    return [
        (mark.leaper, (mark.station, next((x.station for x in marks[i + 2 :]), np.inf)))
        for i, mark in enumerate(marks)
        if mark.leaper
    ]


def choose_leaps(
    rig: Rig, route: Route, profile: Profile, line: Timeline, hurdles: Sequence[Hurdle]
) -> list[Span]:
    """Where the hips take off and land. `line` is timed as if nothing were in the way."""
    chooser = _Chooser(rig, route, profile, line)
    asked = asked_leaps(line.travel)
    leaps: list[Span] = []
    leapt: list[Hurdle] = []

    def is_for(hurdle: Hurdle, span: Span) -> bool:
        ahead = hurdle.span[0] - span[0]
        return span[0] < hurdle.span[1] and ahead < max(NEAR_WAYPOINT, chooser.usual(span[0]))

    for hurdle in hurdles:
        is_asked = any(is_for(hurdle, span) for _, span in asked)
        if not (is_asked or chooser.would_leap(hurdle)):
            continue

        # Two that leave no room to land between are taken in one.
        crowded = bool(leaps) and not chooser.has_room(leaps[-1], chooser.over(hurdle)[0])
        whole = _joined(leapt[-1], hurdle) if crowded else hurdle
        span, fault = chooser.over(whole)
        if not fault:
            leaps[len(leaps) - crowded :] = [span]
            leapt[len(leapt) - crowded :] = [whole]
        elif is_asked or hurdle.is_open or hurdle.height > highest_step(rig):
            raise SurefootError(fault)

    for number, span in asked:
        if not any(is_for(hurdle, span) for hurdle in leapt):
            leaps.append(chooser.from_waypoint(number, span, leaps))
    return sorted(leaps)


def _joined(first: Hurdle, second: Hurdle) -> Hurdle:
    span = first.span[0], second.span[1]
    return Hurdle(span, max(first.height, second.height), first.is_open or second.is_open)


@dataclass(frozen=True, eq=False)
class _Chooser:
    rig: Rig
    route: Route
    profile: Profile
    line: Timeline

    def would_leap(self, hurdle: Hurdle) -> bool:
        """A body that sprawls would rather crawl over."""
        is_running = self._at(self.line.running, hurdle.span[0]) > 0.5
        return is_running and (hurdle.is_open or self.rig.sprawl < 0.5)

    def usual(self, station: float) -> float:
        """The length of a leap over nothing."""
        return self._at(self.line.speeds, station) * self._flight(USUAL_ARC)

    def has_room(self, first: Span, second: Span) -> bool:
        cycles = self.line.cycles
        return self._at(cycles, second[0]) - self._at(cycles, first[1]) > RECOVERY

    def over(self, hurdle: Hurdle) -> tuple[Span, str]:
        """The shortest leap that clears it, and why that cannot be done, if it cannot."""
        middle = sum(hurdle.span) / 2
        speed = max(self._at(self.line.speeds, middle), 1e-3)

        # A long body pushes off with its hind feet, and lands on its forefeet.
        body = np.ptp(self.rig.hips[:, 0]) * self.rig.is_beast
        length = hurdle.width + 2 * (LOG_ROOM if hurdle.height else EDGE_ROOM) - 0.8 * body
        if not (self.rig.biped or self.rig.is_beast):
            length += np.ptp([leg.contact[0] for leg in self.rig.legs])

        arc = LOWEST_ARC
        if hurdle.height:
            fall = self._gravity / 2 * ((hurdle.width / 2 + FOOT_SPREAD) / speed) ** 2
            gained = SURE_TUCK * tuck_of(self.rig) + DIVE_GAIN * body
            arc = max(arc, hurdle.height + CLEARANCE - gained + fall)
        length = max(length, speed * self._flight(arc))
        span = middle - length / 2, middle + length / 2

        x, y = self.route.position(np.array(hurdle.span[0])) * self.rig.size
        what = f"{'obstacle' if hurdle.height else 'gap'} near X {x:.2f}, Y {y:.2f}"
        if not self._is_under_way(span):
            advice = "Start and stop farther away from it."
            return span, f"There is no room to run up to the {what}, or on from it. {advice}"
        if self._is_too_high(span):
            size = "high" if hurdle.height else "wide"
            advice = "Raise the speed, make it smaller, or move the path."
            return span, f"The {what} is too {size} to leap at this speed. {advice}"
        return span, ""

    def from_waypoint(self, number: int, asked: Span, others: Sequence[Span]) -> Span:
        """As far as the next, if that is within a leap. From a stand, it first gets going."""
        travel = self.line.travel
        under_way = travel.stations[self.line.speeds > (1 + UP_TO_SPEED) / 2 * travel.wanted_speed]
        start = float(max(asked[0], under_way.min(initial=np.inf)))

        def fits(span: Span) -> bool:
            apart = all(self.has_room(*sorted((span, other))) for other in others)
            return self._is_under_way(span) and not self._is_too_high(span) and apart

        usual = self.usual(start)
        for end in (max(asked[1], start + usual * (LOWEST_ARC / USUAL_ARC) ** 0.5), start + usual):
            if fits((start, end)):
                return start, end
        raise SurefootError(
            f"The leap at waypoint {number} has no room to land and run on. Move the next stop or "
            "leap farther away, or use Jump."
        )

    @property
    def _gravity(self) -> float:
        return Pace.of(self.rig).gravity

    def _flight(self, arc: float) -> float:
        """Seconds."""
        return float(np.sqrt(8 * arc / self._gravity))

    def _at(self, values: Array, station: float) -> float:
        """Of the timeline, when it first gets there."""
        passed = np.maximum.accumulate(self.line.travel.stations)
        return float(np.interp(station, passed, values))

    def _is_under_way(self, span: Span) -> bool:
        line = self.line
        shares = line.speeds / np.maximum(line.travel.wanted_speed, 1e-3)
        inside = span[0] > 0 and span[1] < self.route.length
        return inside and min(self._at(shares, x) for x in np.linspace(*span, 5)) > UP_TO_SPEED

    def _is_too_high(self, span: Span) -> bool:
        start, end = (self._at(self.line.times, station) for station in span)
        seconds = max(end - start, 1e-3)
        climb = np.diff(np.interp(span, self.profile.stations, self.profile.heights))[0]
        upward = max(climb / seconds + self._gravity * seconds / 2, 0)
        return bool(upward**2 / (2 * self._gravity) > body_profile(self.rig).highest_leap)


def timed_leaps(travel: Travel, spans: Sequence[Span]) -> tuple[Leap, ...]:
    passed = np.maximum.accumulate(travel.stations)
    return tuple(Leap(*np.interp(span, passed, travel.times).tolist()) for span in spans)


def near_leaps(travel: Travel) -> Array:
    """A mask of the samples in which it needs the gait for leaping."""
    near = np.zeros(len(travel.times), dtype=bool)
    for leap in travel.leaps:
        near |= (travel.times > leap.takeoff - GAIT_LEAD) & (travel.times < leap.landing + GAIT_LAG)
    return near


def around_leaps(
    rig: Rig, travel: Travel, cycles: Array, landings: Array, duties: Array
) -> tuple[Array, Array]:
    """The cycles and each leg's phase, with one swing of every leg drawn out across each leap."""
    times = travel.times
    own_lags = np.zeros_like(landings)
    free_from = cycles[0]
    for leap in travel.leaps:
        sample = np.searchsorted(times, leap.takeoff)
        lifts = landings[:, sample] + duties[:, sample]

        # The strides before it are stretched, until a foot that can push leaves the ground there.
        reached = np.interp(leap.takeoff, times, cycles)
        errors = (lifts[_pushers(rig, travel, lifts)] - reached + 0.5) % 1 - 0.5
        error = errors[np.abs(errors).argmin()]
        start = min(max(free_from, reached - RUN_UP), reached - RECOVERY)
        cycles = cycles + error * smoothstep((cycles - start) / (reached - start))

        takeoff = reached + error
        landing = np.interp(leap.landing, times, cycles)
        lifted = (lifts + np.floor(takeoff - lifts + 1e-6))[:, None]
        due = lifted + 1 - duties[:, sample, None]
        delay = max(landing - due.min(), 0)

        own = delay * np.clip((cycles - lifted) / (due + delay - lifted), 0, 1)
        first = min(takeoff, due.min()) - 0.15
        shared = delay * np.clip((cycles - first) / (landing - first), 0, 1)
        own_lags += own - shared
        cycles = cycles - shared
        free_from = landing - delay
    return cycles, cycles - own_lags - landings


def _pushers(rig: Rig, travel: Travel, lifts: Array) -> Array:
    """The legs that may leave the ground last. Every lap of a loop must use the same."""
    hind = np.argsort(rig.hips[:, 0], kind="stable")[:2]
    loops = travel.timetable is not None and travel.timetable.lap is not None
    if len(hind) < 2 or not (rig.is_beast or loops):
        return hind

    later = (lifts[hind[1]] - lifts[hind[0]]) % 1 < 0.49
    return hind[[int(later)]]
