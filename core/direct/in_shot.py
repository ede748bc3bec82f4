"""Plan a route so that it fills a shot's frames, and enters and leaves as the shot asks.

A walk that is under way at an end is planned beyond it, and cut. Its phase there, and the time that
its last steps take, only show once it is planned, so it is planned again with those made good.
"""

from dataclasses import replace

import numpy as np

from ..course.schedule import ON_TIME
from ..errors import SurefootError
from ..gait.pace import ordinary_walk
from ..gait.settings import End, WalkSettings
from ..maths.arrays import norm
from ..plan.splicing import spliced
from ..progress import Job, part
from ..request import Path, Request
from ..shot.connecting import leading_places
from ..shot.phases import likest_phase, phase_error
from ..shot.shot import Edge, Shot
from .cues import starting_somewhere
from .director import Directed, along_path, through_waypoints
from .script import Script, Waypoint

MOST_ATTEMPTS = 4
OVERRUN_CYCLES = 3.5  # that are planned beyond an end at which it is moving
MOST_QUICKENING = 1.25
ON_THE_MARK = 0.015  # leg lengths
SAME_PLACE = 0.5  # leg lengths, within which a match takes a waypoint's place
AT_REST = 0.3  # vigour

# In seconds
LEAST_OVERRUN = 3.0
LAST_STEPS = 0.4  # that are first allowed between reaching the end and standing still
STILL = 0.08  # for which it should then stand
IDLING = 0.3  # and any more than this is given back to the walk
LONG_WAIT = 1.5  # at the end, which is worth a warning
EASED_OUT = 0.2  # before the arrival, from when the body has all but stopped
RISING = 2.5  # for each leg length by which a matched pose crouches


def in_shot(request: Request, way: Path | Script) -> Job[Directed]:
    shot = request.shot
    if shot.is_free:
        return (yield from _planned(request, way))

    latest = np.inf
    if isinstance(way, Script):
        way, latest = _untimed_at_the_match(way, request)
        way = _connected(way, request)
    try:
        return (yield from _fitted(request, way, latest))
    except SurefootError:
        if not (shot.entry.moving or shot.exit.moving):
            raise

    edges = (replace(each, moving=False) for each in (shot.entry, shot.exit))
    directed = yield from _fitted(replace(request, shot=Shot(shot.frames, *edges)), way, latest)
    directed.warnings.append(
        "There is no room beyond the route's ends to be under way there, so the walk starts and "
        "ends standing. Move its ends away from the edge of the wall or the deck."
    )
    return directed


def ends_of(request: Request) -> WalkSettings:
    """Its settings, with the ends that its shot asks for."""
    shot = request.shot
    fps = request.settings.fps
    speed, stride = ordinary_walk(request.rig)
    overrun = round(max(OVERRUN_CYCLES * stride / speed, LEAST_OVERRUN) * fps) / fps

    def end(edge: Edge, time: float | None) -> End:
        plain = End(overrun * edge.moving, time)
        if not (match := edge.match):
            return plain
        speed = float(norm(match.velocity)) or None
        return replace(plain, speed=speed, heading=match.heading, feet=match.footings)

    last = (shot.frames - 1) / fps if shot.frames else None
    return replace(request.settings, entry=end(shot.entry, 0.0), exit=end(shot.exit, last))


def opened(script: Script, request: Request) -> list[Waypoint]:
    """Its waypoints as they are passed, going once round a closed route."""
    has_start = request.shot.entry.match
    waypoints = script.waypoints if has_start else starting_somewhere(script, request.rig)
    if script.closed and len(script.waypoints) > 1:
        first = waypoints[0]
        return [*waypoints, Waypoint(first.number, first.place, script.moving(first))]
    return waypoints


def frames_needed(directed: Directed, shot: Shot) -> int:
    """By a walk that was planned in its own time, until it stands or passes its end."""
    if shot.exit.moving:
        return len(directed.plan.times)
    seconds = _at_rest(directed) + IDLING + _sinking(shot)
    return int(np.ceil(seconds * directed.plan.fps)) + 1


def _planned(request: Request, way: Path | Script) -> Job[Directed]:
    return along_path(request, way) if isinstance(way, Path) else through_waypoints(request, way)


def _untimed_at_the_match(script: Script, request: Request) -> tuple[Script, float]:
    """A last waypoint where the match stands may be reached early. Gives its time too."""
    *others, last = script.waypoints
    match = request.shot.exit.match
    is_free = others and not script.closed and request.settings.speed is None
    if not (match and is_free) or match.is_moving or last.arrival is None:
        return script, np.inf
    if norm((last.place - match.place)[:2]) > ON_THE_MARK:
        return script, np.inf
    waypoints = [*others, replace(last, arrival=None, frame=None)]
    return replace(script, waypoints=waypoints), last.arrival


def _connected(script: Script, request: Request) -> Script:
    """Open, and from match to match."""
    waypoints = opened(script, request)
    for match in request.shot.matches:
        order = -1 if match.is_exit else 1
        nearest, *others = waypoints[::order]
        gap = float(norm((nearest.place - match.place)[:2]))
        if gap < SAME_PLACE and others and nearest.arrival is None:
            first = replace(nearest, place=match.place)
        else:
            first = Waypoint(0, match.place, script.moving(nearest))
            others = [nearest, *others]
        places = leading_places(match, others[0].place)[1:]
        added = [Waypoint(0, place, script.moving(first), first.speed) for place in places]
        waypoints = [first, *added, *others][::order]
    return replace(script, waypoints=waypoints, closed=False)


def _fitted(request: Request, way: Path | Script, latest: float) -> Job[Directed]:
    """`latest` is the time by which it must be at the route's end."""
    shot = request.shot
    settings = ends_of(request)
    if (match := shot.entry.match) and not shot.entry.moving:
        settings = replace(settings, wait=settings.wait + RISING * max(match.crouch, 0))
    if settings.speed is None or (shot.exit.match and shot.exit.moving):
        settings = _due_at_the_end(settings, shot)

    for attempt in range(MOST_ATTEMPTS):
        if settings.due is not None and settings.due > latest:
            settings = replace(settings, due=latest)
        job = _planned(replace(request, settings=settings), way)
        directed = yield from part(job, 1 - 0.5**attempt, 1 - 0.5 ** (attempt + 1))
        revised = _in_phase(request, settings, directed)
        revised = _in_time(shot, revised, directed, may_delay=not attempt)
        if revised is settings or attempt + 1 == MOST_ATTEMPTS:
            break
        settings = revised

    first, last = _kept(shot, directed)
    warnings = directed.warnings + _warnings(request, settings, directed)
    plan = spliced([directed.plan.cut(np.arange(first, last + 1))])
    return replace(directed, plan=plan, warnings=warnings, start=0.0)


def _due_at_the_end(settings: WalkSettings, shot: Shot) -> WalkSettings:
    if settings.exit.time is None:
        return settings
    settling = 0.0 if shot.exit.moving else LAST_STEPS + _sinking(shot)
    return replace(settings, speed=None, due=max(settings.exit.time - settling, 1 / settings.fps))


def _sinking(shot: Shot) -> float:
    """Seconds in which it stands, to get down into a matched pose."""
    return RISING * max(shot.exit.match.crouch, 0) if shot.exit.match else 0.0


def _kept(shot: Shot, directed: Directed) -> tuple[int, int]:
    """The first and last of its plan's frames."""
    plan = directed.plan
    first = round(-directed.start * plan.fps)
    last = first + shot.frames - 1 if shot.frames else len(plan.times) - 1
    if shot.exit.moving and not (shot.exit.match and shot.frames):
        passing = first + max(round(directed.finish * plan.fps), 1)
        last = passing if not shot.frames or passing < last - ON_TIME * plan.fps else last
    return first, last


def _in_phase(request: Request, settings: WalkSettings, directed: Directed) -> WalkSettings:
    """A longer run up changes the phase of the entry, and quicker steps that of the exit."""
    shot = request.shot
    plan = directed.plan
    assert plan.gait
    phases = plan.gait.phases[:, 0]
    first, last = _kept(shot, directed)

    def error(edge: Edge, frame: int) -> float:
        phase = likest_phase(plan, frame, edge.match) if edge.match else edge.phase
        under_way = edge.moving and plan.vigour[frame] > AT_REST
        return phase_error(phase, phases[frame]) if under_way and phase is not None else 0.0

    per_frame = np.maximum(np.gradient(phases), 1e-3)
    if frames := round(0.99 * error(shot.entry, first) / per_frame[first]):
        overrun = max(settings.entry.overrun + frames / settings.fps, LEAST_OVERRUN / 2)
        settings = replace(settings, entry=replace(settings.entry, overrun=overrun))

    late = error(shot.exit, last)
    late = late and phase_error(late, frames * per_frame[first])
    if abs(late) > per_frame[last] and request.controller.stepper.keeps_cadence:
        quickening = settings.quickening * (1 + late / max(phases[last] - phases[first] - 0.5, 1))
        quickening = float(np.clip(quickening, 1 / MOST_QUICKENING, MOST_QUICKENING))
        settings = replace(settings, quickening=quickening)
    return settings


def _in_time(
    shot: Shot, settings: WalkSettings, directed: Directed, *, may_delay: bool
) -> WalkSettings:
    """So that it stands still just before its last frame."""
    if settings.exit.time is None or shot.exit.moving:
        return settings
    excess = _at_rest(directed) + STILL + _sinking(shot) - settings.exit.time
    if settings.due is None:
        return _due_at_the_end(settings, shot) if shot.exit.match and excess > STILL else settings
    if abs(directed.lateness) < ON_TIME and (excess > 0 or (may_delay and excess < -IDLING)):
        return replace(settings, due=max(settings.due - excess - STILL, 1 / settings.fps))
    return settings


def _at_rest(directed: Directed) -> float:
    """The time of its last footfall, or of its arrival if that is later."""
    plan = directed.plan
    landings = np.any([foot.planted[1:] & ~foot.planted[:-1] for foot in plan.feet], axis=0)
    return max(
        directed.start + plan.times[1:][landings].max(initial=0), directed.finish - EASED_OUT
    )


def _warnings(request: Request, settings: WalkSettings, directed: Directed) -> list[str]:
    shot = request.shot
    plan = directed.plan
    first, last = _kept(shot, directed)
    warnings = []
    if request.settings.speed is not None and settings.speed is None:
        warnings.append("Speed is left out: the walk must be on time for its match.")
    phase = shot.exit.phase if shot.exit.moving else None
    if plan.gait and phase is not None and abs(phase_error(phase, plan.gait.phases[last, 0])) > 0.1:
        warnings.append("The walk has too few steps to leave in that phase. Make it longer.")
    if settings.exit.time is None:
        return warnings

    end = directed.finish if shot.exit.moving else _at_rest(directed)
    frame = request.first_frame + int(np.ceil(end * settings.fps - 1e-3))
    frames = f"Frames {request.first_frame} to {request.first_frame + (shot.frames or 0) - 1}"
    speed = f"{plan.speeds.max() * request.rig.size:.3g}"
    is_late = end > settings.exit.time + ON_TIME
    is_early = end < settings.exit.time - (ON_TIME if shot.exit.moving else LONG_WAIT)
    if is_late and directed.lateness > ON_TIME / 2:
        warnings.append(
            f"{frames} are too few for this route. The nearest that these legs can do is a speed "
            f"of {speed}, which takes until frame {frame}. Lengthen the range, or shorten the "
            "route."
        )
    elif is_early and directed.lateness <= -ON_TIME:
        warnings.append(
            f"{frames} are too many for this route. The nearest that these legs can do is a speed "
            f"of {speed}, which ends at frame {frame}. Shorten the range, or lengthen the route."
        )
    elif is_late:
        fix = "Raise Speed or make it automatic" if settings.due is None else "Arrive sooner"
        warnings.append(
            f"The walk is cut off in its last frame, since its route takes until frame {frame}. "
            f"{fix}, or lengthen the range."
        )
    elif last - first + 1 < (shot.frames or 0):
        warnings.append(
            f"The route ends at frame {frame}, so the walk does too. To fill the range, make Speed "
            "automatic or lengthen the route."
        )
    return warnings
