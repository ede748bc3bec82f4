"""Where each leg is in its cycle at each moment of the travel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..anatomy.rig import Rig
from ..errors import SurefootError
from ..gait.coping import Coping, ability
from ..gait.pace import Pace
from ..gait.settings import Signal, WalkSettings
from ..gait.striding import Rhythm, Striding
from ..maths.arrays import Array, lerp, smoothstep
from ..maths.series import blur
from .effort import facing_effort, ground_effort
from .profile import Profile
from .route import Route
from .schedule import Timetable
from .travel import RATE, Travel, plan_travel

FEWEST_FRAMES_PER_CYCLE = 4
STAIR_CARE = 0.35  # steps on stairs take this much longer
FIRST_LIFT = 0.31  # seconds


@dataclass(frozen=True, eq=False)
class Timeline:
    times: Array  # (samples,) seconds
    stations: Array
    facing: Array  # radians from the route's heading
    crabbing: Array  # and from the way that it really goes
    spin: Array  # turned on the spot, besides
    wanted_speed: Array
    vigour: Array  # 0 standing, 1 at a natural walk or faster
    cycles: Array  # rising
    cadence: Array  # cycles a second
    phases: Array  # (legs, samples) rising; a leg lands at whole numbers
    duties: Array  # (legs, samples)
    arrival: float  # when the body comes to rest
    coping: Coping
    timetable: Timetable | None = None

    @cached_property
    def cycle(self) -> float:
        """The usual length of a cycle, in seconds."""
        return 1 / float(np.median(self.cadence[self.vigour >= 0.9 * self.vigour.max()]))

    def running(self, times: Array) -> Array:
        """0 while vaulting over stiff legs, 1 while bouncing on them."""
        return smoothstep((0.56 - self.at(self.duties.mean(axis=0), times)) / 0.16)

    def at(self, values: Array, times: Array) -> Array:
        return np.asarray(np.interp(times, self.times, values))


def make_timeline(
    rig: Rig,
    pace: Pace,
    route: Route,
    profile: Profile,
    settings: WalkSettings,
    rhythm: Rhythm | None = None,
    travel: Travel | None = None,
    keeps_up: bool = False,
) -> Timeline:
    """One that `keeps_up` with any speed leaps, where its legs can go no faster."""
    striding = Striding(rig, pace, settings, rhythm)
    walk_speed = min(striding.natural_speed, pace.speed(0.15))
    speed = striding.natural_speed if settings.speed is None else settings.speed
    fastest = np.abs(speed.values if isinstance(speed, Signal) else [speed]).max(keepdims=True)
    full_stride = float(striding.stride(fastest, striding.timing(fastest)[1].max())[0])
    slopes, stairs = ground_effort(rig, pace, route, profile, full_stride)
    # A speed that the user set is held on slopes, by quicker steps. Nobody holds it on stairs.
    care = 1 + STAIR_CARE * smoothstep((stairs - 1) / 0.15)
    delay = stairs * care * (slopes if settings.speed is None else 1)
    cost = stairs * care * (slopes if settings.speed is None else np.sqrt(slopes))
    able = ability(striding.conditions)
    travel = travel or plan_travel(pace, route, delay, striding.natural_speed, settings, able)
    times = travel.times
    stations = travel.stations
    facing = travel.facing
    wanted = travel.wanted_speed
    arrival = travel.arrival

    # Slopes, turns and sidesteps take more steps than the distance alone would.
    along, turning = (
        np.abs(np.gradient(x, times))
        for x in (stations, route.heading(stations) + facing + travel.spin)
    )
    cost = np.interp(stations, route.stations, cost)
    effort = np.hypot(
        along * cost * facing_effort(facing + travel.drift), pace.turn_radius * turning
    )
    effort = blur(effort, 0.3 * RATE)

    coping = Coping.of(rig, striding.conditions, times)
    landings, duties = striding.timing(wanted, coping.stages)
    if rhythm is None:  # nobody leaves the ground while barely moving
        under_way = smoothstep((effort / np.maximum(wanted, walk_speed) - 0.2) / 0.5)
        duties = lerp(np.maximum(duties, 0.6), duties, under_way)

    # Starting and stopping shorten the steps more than they slow them.
    brisk = np.maximum(effort, 0.7 * np.maximum(wanted, 0.5 * walk_speed))
    strides = striding.stride(brisk, duties.max(axis=0)) * coping.stride
    cadence = brisk / strides / np.interp(stations, route.stations, care)
    cadence = cadence if settings.cadence is None else np.full(len(times), settings.cadence)
    if keeps_up:
        quickest = np.minimum(cadence, settings.fps / FEWEST_FRAMES_PER_CYCLE)
        cadence, duties = quickest, duties * quickest / cadence
    if np.median(cadence) * FEWEST_FRAMES_PER_CYCLE > settings.fps:
        raise SurefootError(
            f"At this speed and stride a step cycle takes under {FEWEST_FRAMES_PER_CYCLE} "
            "frames. Lower the speed, lengthen the stride, or raise the scene's frame rate."
        )
    cycle = np.r_[0, np.cumsum(cadence[1:] + cadence[:-1])] / (2 * RATE)
    if settings.schedule and settings.schedule.loop and travel.timetable:
        lap = np.ptp(
            np.interp(travel.timetable.reached[list(settings.schedule.loop)], times, cycle)
        )
        cycle, cadence = (each * max(round(lap), 1) / lap for each in (cycle, cadence))
    first = int(np.argmax([leg.contact[0] * (not rig.biped) + leg.side for leg in rig.legs]))
    cycle += landings[first, 0] + duties[first, 0] - FIRST_LIFT * cadence[0] + settings.phase
    if rhythm:  # at the clip's own speed, whole frames then show its own frames
        middle = np.interp(round(arrival / 2 * settings.fps) / settings.fps, times, cycle)
        cycle -= middle - round(middle % 1 * rhythm.frames) / rhythm.frames - np.floor(middle)
    vigour = smoothstep(effort / (0.8 * walk_speed))
    return Timeline(
        times,
        stations,
        facing,
        facing + travel.drift,
        travel.spin + 0 * times,
        wanted,
        vigour,
        cycle,
        cadence,
        cycle - landings,
        duties,
        arrival,
        coping,
        travel.timetable,
    )
