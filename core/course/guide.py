"""Where the body is led at each moment, before anything is known of the surface."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..direct.cues import cues_at, missed_arrivals, starting_somewhere
from ..direct.script import Script
from ..errors import SurefootError
from ..gait.pace import Pace
from ..gait.settings import Signal, WalkSettings
from ..gait.speeds import Speeds
from ..ground.scenery import Hits
from ..ground.surfaces import LevelFloor
from ..maths.arrays import Array, apply, dot, transform, unit
from ..maths.series import between_rows, blur, blur_vectors, distances_along, resample
from .profile import trace
from .route import HEADING_RADIUS, ON_THE_SPOT, Route, check_path
from .schedule import Schedule, Timetable
from .spline import through
from .timeline import make_timeline
from .travel import RATE

LEAD_IN = 2.0  # seconds planned before a followed object starts, so that the feet are ready
RUN_OUT = 3.0
PLAYED = {"WALK", "RUN", "IDLE"}  # of the styles
SOFTENING = 0.25  # seconds to each side over which an object's jerks are spread


@dataclass(frozen=True, eq=False)
class Guide:
    """By sample, at `RATE`."""

    points: Array  # (samples, 3)
    ahead: Array | None  # the way that it points; or None to go by its movement
    facing: Array  # radians from that
    arrival: float  # seconds until it is over
    start: float = 0.0  # the time of the first sample in the bake
    wanted_speed: Array | None = None
    seats: Hits | None = None  # the surface, if it is known already
    timetable: Timetable | None = None

    @property
    def times(self) -> Array:
        return np.arange(len(self.points)) / RATE

    def retimed(self, tempo: float, wait: float) -> "Guide":
        """A walk along a line, at another pace and setting off later."""
        assert self.ahead is not None and self.wanted_speed is not None
        own = (np.arange(0, wait + self.times[-1] / tempo + RUN_OUT, 1 / RATE) - wait) * tempo
        points, ahead = (resample(own, self.times, each) for each in (self.points, self.ahead))
        facing, wanted = (np.interp(own, self.times, x) for x in (self.facing, self.wanted_speed))
        return Guide(points, ahead, facing, wait + self.arrival / tempo, 0.0, tempo * wanted)

    def carried(self, motions: Array, fps: float) -> "Guide":
        """Moved by `motions` (frames, 4, 4), as a path is by its parent."""
        moved = between_rows(motions, self.times * fps)
        ahead = None if self.ahead is None else apply(moved[:, :3, :3], self.ahead)
        return replace(self, points=transform(moved, self.points), ahead=ahead)


def along_line(rig: Rig, line: Array, settings: WalkSettings) -> Guide:
    """Walk a polyline (n, 3) at the settings' speed, slowing for bends in any plane."""
    check_path(line)
    distances = distances_along(line)
    route = Route.along(np.outer(distances, (1, 0, 0)))
    points = resample(route.stations, distances, line)
    ahead = unit(np.gradient(points, axis=0))
    bends = np.arccos(np.clip(dot(ahead[1:], ahead[:-1]), -1, 1))
    turned = blur(np.r_[0, np.cumsum(bends)], HEADING_RADIUS / route.stations[1], keep_trend=True)
    route = replace(route, headings=turned)
    profile = trace(LevelFloor(0.0), route, 0.0, rig.size)
    pace = Pace.of(rig)
    timed = make_timeline(rig, pace, route, profile, settings, keeps_up=True)
    points, ahead = (resample(timed.stations, route.stations, each) for each in (points, ahead))
    return Guide(
        points,
        ahead,
        timed.facing,
        timed.arrival,
        wanted_speed=timed.wanted_speed,
        timetable=timed.timetable,
    )


def through_waypoints(rig: Rig, script: Script, settings: WalkSettings) -> tuple[Guide, list[str]]:
    """With their speeds, facings, holds and arrivals. Also warns of what is left out."""
    waypoints = starting_somewhere(script, rig)
    speeds = Speeds.of(rig, settings, None)
    line, rows = through(np.array([each.place for each in waypoints]), script.closed, axes=3)
    cues = []
    for reaching, leaving in cues_at(script, waypoints, distances_along(line)[rows], speeds):
        cues += [reaching] if leaving.moving == reaching.moving else [reaching, leaving]
    if distances_along(line)[-1] <= ON_THE_SPOT:
        line = np.array([line[0], line[0] + 1.01 * ON_THE_SPOT * rig.placement[1]])
    cues.append(cues[-1].passing(float(distances_along(line)[-1])))
    schedule = Schedule(tuple(cue.mark() for cue in cues), speeds.fastest)
    guide = along_line(rig, line, replace(settings, schedule=schedule, end_turn=0.0))
    assert guide.timetable
    warnings = list(missed_arrivals(cues, guide.timetable.lateness).values())
    unplayed = {s for each in waypoints for s, w in each.weights.items() if w} - PLAYED
    left_out = [f"the style {name.title()}" for name in sorted(unplayed)]
    if left_out := left_out + ["the loop"] * script.closed:
        warnings.append(f"Climbing or on moving ground, the walk leaves out {', '.join(left_out)}.")
    return guide, warnings


def after_object(
    points: Array, ahead: Array | None, settings: WalkSettings, lead_in: float = LEAD_IN
) -> Guide:
    """Keep with something that is at `points` (frames, 3)."""
    if not np.isfinite(points).all():
        raise SurefootError("The object to follow is at a place that is not a number.")
    frames = np.arange(len(points)) / settings.fps
    lead_in = round(lead_in * settings.fps) / settings.fps
    times = np.arange(-lead_in, frames[-1] + RUN_OUT, 1 / RATE)
    facing = settings.facing
    faced = facing(times) if isinstance(facing, Signal) else np.full(len(times), facing)
    return Guide(
        resample(times, frames, points),
        None if ahead is None else blur_vectors(resample(times, frames, ahead), SOFTENING * RATE),
        blur(faced, 0.3 * RATE),
        lead_in + frames[-1],
        -lead_in,
    )
