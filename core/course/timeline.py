"""Where each leg is in its cycle at each moment of the travel."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..anatomy.rig import Rig
from ..errors import SurefootError
from ..gait.coping import Coping, ability
from ..gait.pace import Pace
from ..gait.settings import RATE, Signal, WalkSettings
from ..gait.striding import Rhythm, Striding
from ..maths.arrays import Array, lerp, smoothstep
from ..maths.series import blur
from .effort import facing_effort, ground_effort
from .profile import Profile
from .route import Route
from .schedule import Schedule
from .travel import Travel, TravelPlanner

FEWEST_FRAMES_PER_CYCLE = 4
STAIR_CARE = 0.35  # steps on stairs take this much longer
FIRST_LIFT = 0.31  # seconds
WALKING_FROUDE = 0.15
STANDING_DUTY = 0.6  # the least share planted, while barely moving
UNDER_WAY = 0.8  # the vigour from which steps are regular enough to keep time with


@dataclass(frozen=True, eq=False)
class Timeline:
    travel: Travel
    vigour: Array  # (samples,) 0 standing, 1 at a natural walk or faster
    cycles: Array  # rising
    cadence: Array  # cycles a second
    phases: Array  # (legs, samples) rising; a leg lands at whole numbers
    duties: Array  # (legs, samples)
    coping: Coping

    @property
    def times(self) -> Array:
        return self.travel.times

    @property
    def facing(self) -> Array:
        """Radians from the route's heading."""
        return self.travel.facing

    @cached_property
    def crabbing(self) -> Array:
        """Radians from the way that it really goes."""
        return np.asarray(self.travel.facing + self.travel.drift)

    @cached_property
    def cycle(self) -> float:
        """The usual length of a cycle, in seconds."""
        return 1 / float(np.median(self.cadence[self.vigour >= 0.9 * self.vigour.max()]))

    @cached_property
    def _mean_duty(self) -> Array:
        return np.asarray(self.duties.mean(axis=0))

    def running(self, times: Array) -> Array:
        """0 while vaulting over stiff legs, 1 while bouncing on them."""
        return smoothstep((0.56 - self.at(self._mean_duty, times)) / 0.16)

    def at(self, values: Array, times: Array) -> Array:
        return np.asarray(np.interp(times, self.times, values))

    def moved_along(self, shift: Array) -> "Timeline":
        """With the body farther along its route by `shift` (samples,)."""
        return replace(self, travel=replace(self.travel, stations=self.travel.stations + shift))

    def in_time_with(self, phases: Array) -> "Timeline":
        """With the whole cycle moved to fit legs that keep some other time, (legs, samples)."""
        steady = self.vigour >= UNDER_WAY * self.vigour.max()
        leads = np.exp(2j * np.pi * (phases - self.phases)[:, steady]).mean(axis=0)
        lead = np.interp(self.times, self.times[steady], np.unwrap(np.angle(leads)) / (2 * np.pi))
        lead = blur(lead, 0.5 * self.cycle * RATE)

        cadence = np.maximum(self.cadence + np.gradient(lead, self.times), 0.3 * self.cadence)
        return replace(self, cycles=self.cycles + lead, cadence=cadence, phases=self.phases + lead)


@dataclass(frozen=True, eq=False)
class Timing:
    """How one walker times any route."""

    rig: Rig
    settings: WalkSettings
    rhythm: Rhythm | None = None
    keeps_up: bool = False  # with any speed, by leaping where its legs can go no faster

    def of(self, route: Route, profile: Profile, plan: Travel | Schedule | None = None) -> Timeline:
        """`plan` is a travel that something else has timed, or a schedule to keep."""
        settings = self.settings
        striding = self._striding
        slopes, stairs = ground_effort(self.rig, self._pace, route, profile, self._full_stride)
        care = 1 + STAIR_CARE * smoothstep((stairs - 1) / 0.15)

        # A speed that the user set is held on slopes, by quicker steps. Nobody holds it on stairs.
        delay = stairs * care * (slopes if settings.speed is None else 1)
        cost = stairs * care * (slopes if settings.speed is None else np.sqrt(slopes))
        if isinstance(plan, Travel):
            travel = plan
        else:
            planner = TravelPlanner(self._pace, route, delay, striding.natural_speed, settings)
            able = ability(striding.conditions)
            travel = planner.by_schedule(plan) if plan else planner.by_speed(able)

        effort = self._effort(route, travel, cost)
        return self._timeline(travel, effort, np.interp(travel.stations, route.stations, care))

    @cached_property
    def _pace(self) -> Pace:
        return Pace.of(self.rig)

    @cached_property
    def _striding(self) -> Striding:
        return Striding(self.rig, self._pace, self.settings, self.rhythm)

    @property
    def _full_stride(self) -> float:
        striding = self._striding
        speed = striding.natural_speed if self.settings.speed is None else self.settings.speed
        fastest = np.abs(Signal.of(speed).values).max(keepdims=True)
        return float(striding.stride(fastest, striding.timing(fastest)[1].max())[0])

    def _effort(self, route: Route, travel: Travel, cost: Array) -> Array:
        """The speed on a level, straight way that would take as many steps."""
        yaw = route.heading(travel.stations) + travel.facing + travel.spin
        turning = np.abs(np.gradient(yaw, 1 / RATE))
        along = np.abs(np.gradient(travel.stations, 1 / RATE))
        along *= np.interp(travel.stations, route.stations, cost)
        along *= facing_effort(travel.facing + travel.drift)
        return blur(np.hypot(along, self._pace.turn_radius * turning), 0.3 * RATE)

    def _timeline(self, travel: Travel, effort: Array, care: Array) -> Timeline:
        striding = self._striding
        wanted = travel.wanted_speed
        walk_speed = min(striding.natural_speed, self._pace.speed(WALKING_FROUDE))
        coping = Coping.of(self.rig, striding.conditions, travel.times)
        landings, duties = striding.timing(wanted, coping.stages)
        if self.rhythm is None:  # nobody leaves the ground while barely moving
            under_way = smoothstep((effort / np.maximum(wanted, walk_speed) - 0.2) / 0.5)
            duties = lerp(np.maximum(duties, STANDING_DUTY), duties, under_way)

        # Starting and stopping shorten the steps more than they slow them.
        brisk = np.maximum(effort, 0.7 * np.maximum(wanted, 0.5 * walk_speed))
        strides = striding.stride(brisk, duties.max(axis=0)) * coping.stride
        cadence, duties = self._playable(brisk / strides / care, duties)

        cycles = np.r_[0, np.cumsum(cadence[1:] + cadence[:-1])] / (2 * RATE)
        if travel.timetable and (lap := travel.timetable.lap) is not None:
            in_lap = np.ptp(np.interp(lap, travel.times, cycles))
            to_whole = max(round(in_lap), 1) / in_lap
            cycles = cycles * to_whole
            cadence = cadence * to_whole

        cycles = self._started(travel, cycles, landings[:, 0] + duties[:, 0], cadence[0])
        vigour = smoothstep(effort / (0.8 * walk_speed))
        return Timeline(travel, vigour, cycles, cadence, cycles - landings, duties, coping)

    def _playable(self, cadence: Array, duties: Array) -> tuple[Array, Array]:
        """A cadence that the frames can show, and the duties that go with it."""
        fps = self.settings.fps
        if self.settings.cadence is not None:
            cadence = np.full(len(cadence), self.settings.cadence)
        if self.keeps_up:
            quickest = np.minimum(cadence, fps / FEWEST_FRAMES_PER_CYCLE)
            return quickest, duties * quickest / cadence
        if np.median(cadence) * FEWEST_FRAMES_PER_CYCLE > fps:
            raise SurefootError(
                f"At this speed and stride a step cycle takes under {FEWEST_FRAMES_PER_CYCLE} "
                "frames. Lower the speed, lengthen the stride, or raise the scene's frame rate."
            )
        return cadence, duties

    def _started(self, travel: Travel, cycles: Array, lifts: Array, cadence: float) -> Array:
        """So that the leading leg lifts first. `lifts` is where in the cycle each leg does."""
        rig = self.rig
        first = int(np.argmax([leg.contact[0] * (not rig.biped) + leg.side for leg in rig.legs]))
        cycles = cycles + lifts[first] - FIRST_LIFT * cadence + self.settings.phase
        if self.rhythm is None:
            return np.asarray(cycles)

        # At a clip's own speed, whole frames then show its own frames.
        fps = self.settings.fps
        frames = self.rhythm.frames
        middle = float(np.interp(round(travel.arrival / 2 * fps) / fps, travel.times, cycles))
        return np.asarray(cycles - middle % 1 + round(middle % 1 * frames) / frames)
