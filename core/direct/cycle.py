"""Plan one loop of a walk, for a game."""

from dataclasses import replace

import numpy as np

from ..controllers.clip import ClipMover
from ..course.profile import Profile
from ..course.route import Route
from ..gait.manner import Manner
from ..gait.settings import Signal
from ..maths.arrays import UP, Array, norm
from ..maths.rotations import about
from ..plan.plan import Plan
from ..progress import Job, part
from ..request import Cycle, Path, Request
from .director import Directed, along_path, through_waypoints
from .jump import USUAL_LENGTH
from .script import Script, Waypoint

STEADY_CYCLES = 8  # planned, so that the middle one is far from starting and stopping
SPARE_TIME = 2.0  # seconds more, for the start and the stop
TRIAL_LENGTH = 40.0  # leg lengths
RUN_UP = 1.5  # seconds
STEADY = 0.02  # of its speed
SETTLED = 0.4  # seconds for which that must hold, to each side
HOLD = 2.0  # seconds for which a posture is held


def plan_cycle(request: Request, cycle: Cycle) -> Job[Directed]:
    """A style that moves gives one stride. Any other goes from standing to standing."""
    script = Script([Waypoint(1, np.zeros(3), cycle.weights)], False, cycle.own_styles)
    request = request.repeatable()
    if cycle.part in ("IDLE", "TURN"):
        return _on_the_spot(request, cycle)
    if script.leaps_at(script.waypoints[0]):
        return _leap(request, cycle)
    if all(script.is_moving(style) for style in cycle.weights):
        return _stride(request, cycle)
    return _from_standing(request, cycle)


def _stride(request: Request, cycle: Cycle) -> Job[Directed]:
    """Cut out of the middle of a steady, straight walk whose cycle is a whole number of frames."""
    settings = request.settings
    settings = replace(settings, amounts=replace(settings.amounts, ease=1.0))
    styled = bool(cycle.weights.keys() - {"WALK"})
    if styled:
        speeds = request.controller.mover.speeds(settings)
        mood = 1.0 if settings.speed else float(Manner(settings).pace.values[0])
        settings = replace(settings, speed=mood * speeds.for_styles(dict(cycle.weights)))
    request = replace(request, settings=settings)
    start, end = line = _straight(request, _steady_length(request))

    def walk(request: Request) -> Job[Directed]:
        if not styled:
            return along_path(request, Path(line))
        assert isinstance(settings.speed, float)
        ends = [Waypoint(1, place, cycle.weights, settings.speed) for place in (start, end)]
        return through_waypoints(request, Script(ends, False, cycle.own_styles))

    frames = _period((yield from part(walk(request), 0, 0.5)).plan)
    exact = replace(request, settings=replace(settings, cadence=settings.fps / frames))
    directed = yield from part(walk(exact), 0.5, 1)

    # It starts as a foot lands.
    lost = {injury.leg for injury in settings.injuries if injury.lost}
    planted = next(foot.planted for leg, foot in enumerate(directed.plan.feet) if leg not in lost)
    middle = len(planted) // 2 - frames
    first = middle + 1 + int((planted[middle + 1 :] & ~planted[middle:-1]).argmax())
    if cycle.part == "LOOP":
        return replace(directed, kept=slice(first, first + frames + 1))

    return replace(directed, kept=_way_in_or_out(directed.plan, first, frames, cycle.part))


def _way_in_or_out(plan: Plan, first: int, frames: int, part: str) -> slice:
    """A start ends in the pose of the loop's `first` frame, and a stop begins in it."""
    speeds = norm(np.diff(plan.travel[:, :3, 3], axis=0))
    is_steady = np.abs(speeds - speeds[first]) < STEADY * speeds[first]
    settled = round(SETTLED * plan.fps)
    alike = [
        frame
        for frame in range(first % frames, len(speeds) - settled, frames)
        if frame > settled and is_steady[frame - settled : frame + settled].all()
    ] or [first]
    return slice(0, alike[0] + 1) if part == "START" else slice(alike[-1], len(plan.times))


def _on_the_spot(request: Request, cycle: Cycle) -> Job[Directed]:
    """A turn is by the settings' `end_turn`. The user's own idle is played once through."""
    mover = request.controller.mover
    idle = mover.clips.idle if isinstance(mover, ClipMover) and cycle.part == "IDLE" else None
    if cycle.part == "IDLE" and not idle:
        return (yield from _from_standing(request, cycle))

    start, end = _straight(request, 0.0)
    ends = [Waypoint(1, start, {}, hold=idle.seconds if idle else 0.0), Waypoint(1, end, {})]
    directed = yield from through_waypoints(request, Script(ends, False, {}))
    frames = round(idle.seconds * request.settings.fps) + 1 if idle else len(directed.plan.times)
    return replace(directed, kept=slice(0, frames))


def _from_standing(request: Request, cycle: Cycle) -> Job[Directed]:
    jumps = "JUMP" in cycle.weights
    start, end = _straight(request, USUAL_LENGTH if jumps else 0.0)
    ends = [Waypoint(1, start, cycle.weights, hold=HOLD * (not jumps)), Waypoint(1, end, {})]
    directed = yield from through_waypoints(request, Script(ends, False, cycle.own_styles))
    return replace(directed, kept=slice(0, len(directed.plan.times)))


def _leap(request: Request, cycle: Cycle) -> Job[Directed]:
    """With its run up and its run out."""
    speed = request.controller.mover.speeds(request.settings).for_styles({"LEAP": 1.0})
    start, end = _straight(request, speed * (2 * RUN_UP + 1))
    takeoff = start + (end - start) * RUN_UP / (2 * RUN_UP + 1)
    ends = [Waypoint(1, start, {}), Waypoint(1, takeoff, cycle.weights), Waypoint(1, end, {})]
    directed = yield from through_waypoints(request, Script(ends, False, cycle.own_styles))
    return replace(directed, kept=slice(0, len(directed.plan.times)))


def _straight(request: Request, length: float) -> Array:
    """(2, 3) from where the rig stands, such that it keeps facing as it does."""
    place, forward = request.rig.placement
    way = about(UP, -Signal.of(request.settings.facing).values[0]) @ forward
    return np.asarray(place / request.rig.size + np.outer((0, length), way))


def _steady_length(request: Request) -> float:
    route = Route.straight(np.zeros(3), np.array([1.0, 0, 0]), TRIAL_LENGTH)
    line = request.controller.timing(request.settings).of(route, Profile.level(route))
    middle = int(np.searchsorted(line.times, line.travel.arrival / 2))
    speed = np.gradient(line.travel.stations, line.times)[middle]
    return float(speed * (STEADY_CYCLES / line.cadence[middle] + SPARE_TIME))


def _period(plan: Plan) -> int:
    """The frames in a cycle, in the middle of a walk."""
    assert plan.gait
    first, last = np.searchsorted(plan.times, plan.times[-1] * np.array([0.35, 0.6]))
    cycles = float(np.median(plan.gait.phases[last] - plan.gait.phases[first]))
    return max(round((last - first) / max(cycles, 0.5)), 1)
