"""Where along the route the body is at each moment, and where each leg is in its cycle."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..arrays import Array, blur, lerp, smoothstep
from ..errors import SurefootError
from ..route.profile import Profile
from ..route.route import Route
from . import gaits
from .effort import facing_effort, ground_effort
from .gaits import Gait
from .pace import Pace
from .settings import Signal, WalkSettings

RATE = 60.0  # samples a second, whatever the scene's frame rate
MOST_FRAMES = 100_000
FEWEST_FRAMES_PER_CYCLE = 4
STAIR_CARE = 0.35  # steps on stairs take this much longer
WAIT, FIRST_LIFT = 0.05, 0.31  # seconds before the body starts to move, and before a foot lifts


@dataclass(frozen=True, eq=False)
class Timeline:
    times: Array  # (samples,) seconds
    stations: Array
    facing: Array  # radians from the route's heading
    vigour: Array  # 0 standing, 1 at a natural walk or faster
    cycles: Array  # rising
    cadence: Array  # cycles a second
    phases: Array  # (legs, samples) rising; a leg lands at whole numbers
    duties: Array  # (legs, samples)
    arrival: float  # when the body comes to rest

    @property
    def cycle(self) -> float:
        """The usual length of a cycle, in seconds."""
        return 1 / float(np.median(self.cadence[self.vigour >= 0.9 * self.vigour.max()]))

    def running(self, times: Array) -> Array:
        """0 while vaulting over stiff legs, 1 while bouncing on them."""
        return smoothstep((0.56 - self.at(self.duties.mean(axis=0), times)) / 0.16)

    def at(self, values: Array, times: Array) -> Array:
        return np.asarray(np.interp(times, self.times, values))


@dataclass(frozen=True, eq=False)
class Rhythm:
    """A gait with a speed and stride of its own, as a clip has."""

    gait: Gait
    speed: float
    stride: float
    frames: float  # in one cycle


def make_timeline(
    rig: Rig,
    pace: Pace,
    route: Route,
    profile: Profile,
    settings: WalkSettings,
    rhythm: Rhythm | None = None,
) -> Timeline:
    named = rhythm.gait if rhythm else gaits.gait(rig, settings.gait.replace("AUTO", "WALK"))
    natural = rhythm.speed if rhythm else pace.natural_speed(named)
    walk_speed = min(natural, pace.speed(0.15))
    speed = natural if settings.speed is None else settings.speed
    fastest = np.abs(speed.values).max() if isinstance(speed, Signal) else np.array(speed)

    def stride_at(speed: Array, duty: Array) -> Array:
        if settings.stride is not None:
            return np.full(np.shape(speed), settings.stride)
        if rhythm:
            return np.asarray(rhythm.stride * np.clip((speed / rhythm.speed) ** 0.5, 0.3, 1.15))
        return pace.stride(speed, duty)

    chosen, thresholds = [named], (0.0,)
    if settings.gait == "AUTO" and rhythm is None:
        thresholds, names = zip(*gaits.by_speed(rig), strict=True)
        chosen = [gaits.gait(rig, name) for name in names]

    def choose(speed: Array) -> Array:
        return np.asarray(np.searchsorted(thresholds, pace.froude(speed), side="right") - 1)

    full_stride = float(stride_at(fastest, chosen[int(choose(fastest))].duties.max()))
    slopes, stairs = ground_effort(rig, pace, route, profile, full_stride)
    # A speed that the user set is held on slopes, by quicker steps. Nobody holds it on stairs.
    care = 1 + STAIR_CARE * smoothstep((stairs - 1) / 0.15)
    delay = stairs * care * (slopes if settings.speed is None else 1)
    cost = stairs * care * (slopes if settings.speed is None else np.sqrt(slopes))
    times, stations, facing, wanted, arrival = _travel(pace, route, delay, natural, settings)

    # Slopes, turns and sidesteps take more steps than the distance alone would.
    along, turning = (
        np.abs(np.gradient(x, times)) for x in (stations, route.heading(stations) + facing)
    )
    cost = np.interp(stations, route.stations, cost)
    effort = np.hypot(along * cost * facing_effort(facing), pace.turn_radius * turning)
    effort = blur(effort, 0.3 * RATE)

    landings, duties = _blend_gaits(chosen, choose(wanted))
    if rhythm is None:  # nobody leaves the ground while barely moving
        under_way = smoothstep((effort / np.maximum(wanted, walk_speed) - 0.2) / 0.5)
        duties = lerp(np.maximum(duties, 0.6), duties, under_way)

    # Starting and stopping shorten the steps more than they slow them.
    brisk = np.maximum(effort, 0.7 * np.maximum(wanted, 0.5 * walk_speed))
    cadence = (
        brisk / stride_at(brisk, duties.max(axis=0)) / np.interp(stations, route.stations, care)
    )
    cadence = cadence if settings.cadence is None else np.full(len(times), settings.cadence)
    if np.median(cadence) * FEWEST_FRAMES_PER_CYCLE > settings.fps:
        raise SurefootError(
            f"At this speed and stride a step cycle takes under {FEWEST_FRAMES_PER_CYCLE} "
            "frames. Lower the speed, lengthen the stride, or raise the scene's frame rate."
        )
    cycle = np.r_[0, np.cumsum(cadence[1:] + cadence[:-1])] / (2 * RATE)
    first = int(np.argmax([leg.contact[0] * (not rig.biped) + leg.side for leg in rig.legs]))
    cycle += landings[first, 0] + duties[first, 0] - FIRST_LIFT * cadence[0]
    if rhythm:  # at the clip's own speed, whole frames then show its own frames
        middle = np.interp(round(arrival / 2 * settings.fps) / settings.fps, times, cycle)
        cycle -= middle - round(middle % 1 * rhythm.frames) / rhythm.frames - np.floor(middle)
    vigour = smoothstep(effort / (0.8 * walk_speed))
    return Timeline(
        times, stations, facing, vigour, cycle, cadence, cycle - landings, duties, arrival
    )


def _travel(
    pace: Pace, route: Route, delay: Array, natural: float, settings: WalkSettings
) -> tuple[Array, Array, Array, Array, float]:
    """Times, stations, facing, the speed asked for, and the time of arrival."""
    speed, facing = (
        value if isinstance(value, Signal) else Signal(np.zeros(1), np.array([value]))
        for value in (natural if settings.speed is None else settings.speed, settings.facing)
    )
    # Any walker slows for a sharp corner. Left to itself, it slows for sidesteps too.
    curvature = np.abs(np.gradient(route.headings, route.stations))
    cost = delay * np.maximum(1, pace.turn_radius * curvature)
    if settings.speed is None:
        cost = cost * facing_effort(facing.values[:1])
    efforts = np.r_[0, np.cumsum((cost[1:] + cost[:-1]) / 2 * np.diff(route.stations))]

    ease = np.clip(0.23 * np.abs(speed.values).max() ** 0.9, 0.85, 3.0) * settings.amounts.ease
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
        raise SurefootError(
            f"This walk would take more than {MOST_FRAMES:,} frames. Raise the speed or shorten "
            "the path."
        )
    else:
        count = len(times)

    turn_time = abs(settings.end_turn) * pace.turn_radius / min(natural, pace.speed(0.15)) * 1.5
    stop = times[count - 1] + ease
    arrival = stop + turn_time + 0.5 * bool(turn_time)
    times = np.arange(0, arrival + 6.0, 1 / RATE)  # with time for the last steps
    covered = np.pad(np.minimum(covered[:count], efforts[-1]), (0, len(times) - count), "edge")
    # Eased once for the start and stop, and again for the slowing at stairs and corners.
    stations = np.interp(blur(covered, 0.35 * ease * RATE), efforts, route.stations)
    stations = blur(stations, 0.65 * ease * RATE)
    turned = settings.end_turn * smoothstep((times - stop) / max(arrival - stop, 1e-9))
    faced = blur(facing(np.minimum(times, stop)), 0.3 * RATE) + turned
    return times, stations, faced, np.abs(speed(np.minimum(times, stop - ease))), arrival


def _blend_gaits(chosen: list[Gait], choice: Array) -> tuple[Array, Array]:
    """Landing phases and duties (legs, samples). A change of gait takes about two cycles."""
    landings = np.unwrap([gait.landings for gait in chosen], period=1, axis=0)[choice].T
    duties = np.array([gait.duties for gait in chosen])[choice].T
    if np.ptp(choice) == 0:
        return landings, duties
    landings, duties = (np.array([blur(row, 0.8 * RATE) for row in x]) for x in (landings, duties))
    return landings, duties
