"""Time a walker along a route: its travel, and the cycle of its legs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..anatomy.rig import Rig
from ..errors import SurefootError
from ..gait.bodies import gait_profile
from ..gait.coping import Coping, ability
from ..gait.manner import Manner
from ..gait.pace import Pace, ordinary_walk
from ..gait.rhythm import Rhythm
from ..gait.settings import RATE, Signal, WalkSettings
from ..gait.striding import Footfalls, Striding
from ..maths.arrays import UP, Array, lerp, smoothstep
from ..maths.rotations import about
from ..maths.series import blur, smooth_cover
from .effort import facing_effort, ground_effort, strafing_swivel
from .leaping import around_leaps, near_leaps, timed_leaps
from .profile import Profile, Span
from .route import Route
from .schedule import Schedule
from .timeline import FIRST_LIFT, Timeline
from .travel import Travel, TravelPlanner

FEWEST_FRAMES_PER_CYCLE = 4
LOWEST_USUAL_FPS = 20  # from which a natural gait takes longer strides, rather than be refused
STAIR_CARE = 0.35  # steps on stairs take this much longer
STANDING_DUTY = 0.6  # the least share planted, while barely moving
FULL_VIGOUR = 0.8  # of the speed of a walk
EFFORT_SMOOTHING = 0.3  # seconds
UNEVEN_CADENCE = 0.06  # at full irregularity
STAGGERED = 0.1  # leg lengths by which one foot stands behind another

# Turning on the spot
PIVOTING_CADENCE = 1.3  # cycles, in the time of a calm one
PIVOTING_RATE = 0.8  # radians a second, from which the steps are that quick
PIVOTING_COVER = 0.6  # seconds to each side


@dataclass(frozen=True, eq=False)
class Timing:
    """How one walker times any route."""

    rig: Rig
    settings: WalkSettings
    rhythm: Rhythm | None = None
    keeps_up: bool = False  # with any speed, by leaping where its legs can go no faster
    can_leap: bool = True

    def of(
        self,
        route: Route,
        profile: Profile,
        plan: Travel | Schedule | None = None,
        leaps: Sequence[Span] = (),
    ) -> Timeline:
        """`plan` is a travel that something else has timed, or a schedule to keep."""
        settings = self.settings
        if flights := [*leaps, *(plan.flights if isinstance(plan, Travel) else ())]:
            profile = profile.levelled(flights)
        slopes, stairs = ground_effort(self.rig, self._pace, route, profile, self._full_stride)
        care = 1 + STAIR_CARE * smoothstep((stairs - 1) / 0.15)
        # A speed that the user set is held on slopes, by quicker steps. Nobody holds it on stairs.
        delay = stairs * care * (slopes if settings.speed is None else 1)
        cost = stairs * care * (slopes if settings.speed is None else np.sqrt(slopes))

        if isinstance(plan, Travel):
            travel = plan
        else:
            natural = self._striding.natural_speed
            planner = TravelPlanner(self._pace, route, delay, natural, settings)
            travel = planner.by_schedule(plan) if plan else planner.by_speed(self._ability)
        if leaps:
            travel = replace(travel, leaps=timed_leaps(travel, leaps))

        cost, care = (np.interp(travel.stations, route.stations, each) for each in (cost, care))
        return self._timeline(route, travel, cost, care)

    @cached_property
    def _pace(self) -> Pace:
        return Pace.of(self.rig)

    @cached_property
    def _striding(self) -> Striding:
        return Striding(self.rig, self._pace, self.settings, self.rhythm)

    @property
    def _walk_speed(self) -> float:
        return min(self._striding.natural_speed, ordinary_walk(self.rig)[0])

    @property
    def _ability(self) -> Signal:
        """The share of its natural speed that injuries and moods leave it."""
        hurt = ability(self._striding.conditions)
        moody = Manner(self.settings).pace
        times = np.union1d(hurt.times, moody.times)
        return Signal(times, hurt(times) * moody(times))

    @property
    def _full_stride(self) -> float:
        striding = self._striding
        speed = striding.natural_speed if self.settings.speed is None else self.settings.speed
        return striding.steady_stride(float(np.abs(Signal.of(speed).values).max()))

    def _timeline(self, route: Route, travel: Travel, cost: Array, care: Array) -> Timeline:
        rig = self.rig
        times = travel.times
        manner = Manner(self.settings)
        wanted = travel.wanted_speed
        walk_speed = self._walk_speed

        speeds = np.abs(np.gradient(travel.stations, 1 / RATE))
        turning = np.gradient(
            route.heading(travel.stations) + travel.facing + travel.spin, 1 / RATE
        )
        can_swivel = rig.trunk.upright and self.rhythm is None
        swivel = strafing_swivel(travel.facing, speeds / walk_speed) if can_swivel else 0 * times

        # The speed on a level, straight way that would take as many steps
        along = speeds * cost * facing_effort(travel.facing + travel.drift + swivel)
        effort = blur(np.hypot(along, self._pace.turn_radius * turning), EFFORT_SMOOTHING * RATE)
        vigour = smoothstep(effort / (FULL_VIGOUR * np.minimum(walk_speed, self._slowest_mood)))

        coping = Coping.of(rig, self._striding.conditions, times)
        if rhythm := self.rhythm:  # it passes through the slower clips as it gathers speed
            styles = _styles(travel)
            falls = self._striding.footfalls(effort, times, coping.stages, styles=styles)
            if rhythm.others:
                own = rhythm.mixed("speed", falls.mix)
                wanted = np.minimum(wanted, own)
                vigour = np.maximum(vigour, smoothstep(effort / (FULL_VIGOUR * own)))
        else:
            falls = self._striding.footfalls(wanted, times, coping.stages, near_leaps(travel))
            falls = _from_standing(falls, effort / np.maximum(wanted, walk_speed))

        # Starting and stopping shorten the steps more than they slow them.
        brisk = np.maximum(effort, 0.7 * np.maximum(wanted, 0.5 * walk_speed))
        profile = gait_profile(rig, falls.gaits, self._pace.felt_froude(brisk))
        strides = self._striding.stride(brisk, times, falls, profile)
        cadence = brisk / (strides * coping.stride * care)
        cadence = np.maximum(cadence, self._pivoting(turning, speeds))
        if self.rhythm is None:  # a clip's timing is its animator's
            cadence *= 1 + UNEVEN_CADENCE * manner.chance("cadence", times)
        if (quickening := self.settings.quickening) != 1:
            cadence *= lerp(1, quickening, smoothstep(times - self.settings.entry.overrun))
        cadence, duties = self._playable(cadence, falls.duties)

        cycles, cadence = _counted(travel, cadence)
        lifts = falls.landings[:, 0] + duties[:, 0]
        cycles = self._started(travel, cycles, lifts[self._leading_leg(route, turning)], cadence[0])
        cycles, phases = around_leaps(rig, travel, cycles, falls.landings, duties)

        felt = self._pace.felt_froude(np.minimum(brisk, wanted))
        return Timeline(
            travel, vigour, cycles, cadence, phases, duties, coping,
            gaits=falls.gaits, froude=felt, swivel=swivel, manner=manner, mix=falls.mix,
        )  # fmt: skip

    @property
    def _slowest_mood(self) -> float:
        """A speed. A walker that a mood slows still moves its whole body."""
        return self._walk_speed * float(Manner(self.settings).pace.values.min())

    def _pivoting(self, turning: Array, speeds: Array) -> Array:
        """The least cadence. A turn on the spot takes quick, short steps."""
        pace = self._pace
        rates = np.abs(turning) * (1 - smoothstep(2 * speeds / self._walk_speed))
        if rates.max() < 1e-3:
            return np.zeros(len(rates))

        quick = smoothstep(rates / PIVOTING_RATE) * PIVOTING_CADENCE / pace.calm_cycle
        needed = rates * pace.pivoting_sweeps * STANDING_DUTY
        return smooth_cover(np.maximum(quick, needed), PIVOTING_COVER * RATE)

    def _leading_leg(self, route: Route, turning: Array) -> int:
        """A foot that starts well behind its place; or a foreleg, on the side to which it turns."""
        rig = self.rig
        ahead = about(UP, route.headings[0])[:2, 0]
        lags = {
            each.leg: rig.legs[each.leg].contact[0] - (each.place[:2] - route.points[0]) @ ahead
            for each in self.settings.entry.feet
        }
        if lags and np.ptp([*lags.values()]) > STAGGERED:
            return max(lags, key=lags.__getitem__)

        aside = -np.sin(Signal.of(self.settings.facing).values[0])
        side = -1 if turning[: round(RATE)].mean() + aside < -0.3 else 1
        return int(np.argmax([x.contact[0] * (not rig.biped) + side * x.side for x in rig.legs]))

    def _playable(self, cadence: Array, duties: Array) -> tuple[Array, Array]:
        """A cadence that the frames can show, and the duties that go with it."""
        fps = self.settings.fps
        if self.settings.cadence is not None:
            cadence = np.full(len(cadence), self.settings.cadence)
        is_natural = self.settings.speed is None and self.settings.stride is None
        if self.keeps_up or (is_natural and fps >= LOWEST_USUAL_FPS):
            quickest = np.minimum(cadence, fps / FEWEST_FRAMES_PER_CYCLE)
            return quickest, duties * quickest / cadence
        if np.median(cadence) * FEWEST_FRAMES_PER_CYCLE > fps:
            raise SurefootError(
                f"At this speed and stride a step cycle takes under {FEWEST_FRAMES_PER_CYCLE} "
                "frames. Lower the speed, lengthen the stride, or raise the scene's frame rate."
            )
        return cadence, duties

    def _started(self, travel: Travel, cycles: Array, lift: float, cadence: float) -> Array:
        """So that the leading leg lifts first. `lift` is where in the cycle that does."""
        cycles = cycles + lift - FIRST_LIFT * cadence + self.settings.phase
        if self.settings.entry.feet:  # it must be that leg, however long it waits first
            cycles -= self.settings.wait * cadence
        if self.rhythm is None:
            return np.asarray(cycles)

        # At a clip's own speed, whole frames then show its own frames.
        fps = self.settings.fps
        frames = self.rhythm.frames
        middle = float(np.interp(round(travel.arrival / 2 * fps) / fps, travel.times, cycles))
        return np.asarray(cycles - middle % 1 + round(middle % 1 * frames) / frames)


def _styles(travel: Travel) -> dict[str, Array]:
    """The weight (samples,) of each that the waypoints ask for."""
    if not (table := travel.timetable):
        return {}
    asked = [dict(mark.styles) for mark in table.schedule.marks]
    return {
        name: np.interp(travel.times, table.stays, np.repeat([x.get(name, 0) for x in asked], 2))
        for name in {name for each in asked for name in each}
    }


def _from_standing(falls: Footfalls, speed_shares: Array) -> Footfalls:
    """Nobody leaves the ground while barely moving."""
    under_way = smoothstep((speed_shares - 0.2) / 0.5)
    duties = lerp(np.maximum(falls.duties, STANDING_DUTY), falls.duties, under_way)
    gaits = {name: weight * under_way for name, weight in falls.gaits.items()}
    gaits["WALK"] = gaits.get("WALK", 0.0) + 1 - under_way
    return replace(falls, duties=duties, gaits=gaits)


def _counted(travel: Travel, cadence: Array) -> tuple[Array, Array]:
    """The cycles so far, and the cadence. A lap takes a whole number."""
    cycles = np.r_[0, np.cumsum(cadence[1:] + cadence[:-1])] / (2 * RATE)
    if not travel.timetable or (lap := travel.timetable.lap) is None:
        return cycles, cadence

    in_lap = np.ptp(np.interp(lap, travel.times, cycles))
    to_whole = max(round(in_lap), 1) / in_lap
    return cycles * to_whole, cadence * to_whole
