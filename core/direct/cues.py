"""Lay a script's waypoints out along its route, and cut that at the jumps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.route import ON_THE_SPOT, Route
from ..course.schedule import Mark
from ..course.spline import through
from ..gait.speeds import Speeds
from ..maths.arrays import Array, smoothstep
from ..maths.series import distances_along
from .jump import LONGEST, USUAL_LENGTH
from .script import Script, Waypoint, carried_through

LAPS = 3  # of a closed route are planned, so that the middle one neither starts nor stops
LEAST_HOLD = 1.0  # seconds, for a posture that was given none
LATE = 0.15  # seconds by which an arrival time may be missed without a warning


@dataclass(frozen=True, eq=False)
class Cue:
    """A waypoint as it is reached. One that changes the moving style has a second for leaving."""

    waypoint: Waypoint
    station: float
    moving: dict[str, float]
    speed: float
    held: dict[str, float]
    hold: float = 0.0
    due: float | None = None
    starts_lap: bool = False

    def passing(self, station: float) -> "Cue":
        """Only its way of moving, at another station."""
        return Cue(self.waypoint, station, self.moving, self.speed, {})

    @property
    def stay(self) -> float:
        """Seconds at rest, besides any spent getting into a posture and out of it."""
        return self.hold or LEAST_HOLD * bool(self.held)

    def mark(self, transitions: float = 0.0) -> Mark:
        pause = self.stay + transitions
        styles = tuple((self.moving | self.held).items())
        return Mark(
            self.station, self.speed, self.waypoint.facing, pause, self.due, self.starts_lap, styles
        )


@dataclass(frozen=True, eq=False)
class Stretch:
    route: Route
    cues: list[Cue]  # the first and last are at its ends
    jumped_from: int | None  # the number of the waypoint whose jump lands at its start
    ends_in_jump: bool

    def clear_of_jumps(self, times: Array) -> Array:
        """From 0 where it meets a jump, to 1 a moment away."""
        after = 1 if self.jumped_from is None else smoothstep(times / 0.8)
        return np.asarray(
            after * (smoothstep((times[-1] - times) / 0.8) if self.ends_in_jump else 1)
        )


def starting_somewhere(script: Script, rig: Rig) -> list[Waypoint]:
    """A lone waypoint is walked to from where the character stands."""
    here = Waypoint(0, rig.placement[0] / rig.size, {})
    return [here, *script.waypoints] if len(script.waypoints) == 1 else script.waypoints


def cues_at(
    script: Script, waypoints: list[Waypoint], stations: Array, speeds: Speeds
) -> Iterator[tuple[Cue, Cue]]:
    """Each waypoint as it is reached, and as it is left."""
    styles = carried_through([script.moving(each) for each in waypoints])
    for i, (waypoint, ways) in enumerate(zip(waypoints, styles, strict=True)):
        coming, going = (
            Cue(waypoint, float(stations[i]), way, waypoint.speed or speeds.for_styles(way), {})
            for way in ways
        )
        held = script.held(waypoint)
        due = waypoint.arrival if i else None
        yield replace(coming, held=held, hold=waypoint.hold, due=due, starts_lap=not i), going


def missed_arrivals(cues: list[Cue], lateness: Array) -> dict[int, str]:
    """Warnings, by the waypoint's number."""
    warnings = {}
    for cue, late in zip(cues, lateness, strict=True):
        if cue.due is not None and abs(late) > LATE:
            bound, fix = ("earliest", "later") if late > 0 else ("latest", "sooner, or add a hold")
            warnings[cue.waypoint.number] = (
                f"Waypoint {cue.waypoint.number} cannot be reached at {cue.due:.1f} s; the {bound} "
                f"is {cue.due + late:.1f} s. Make its arrival {fix}."
            )
    return warnings


def stretches_of(script: Script, rig: Rig, speeds: Speeds) -> tuple[Route, list[Stretch], bool]:
    """The whole route, its stretches, and whether they are laps of a loop."""
    waypoints = starting_somewhere(script, rig)
    forward = rig.placement[1]
    line, rows = through(
        np.array([each.place for each in waypoints]), script.closed and len(script.waypoints) > 1
    )
    along = distances_along(line[:, :2])
    stations = along[rows]
    lap = along[-1]
    count = len(waypoints)
    loops = script.closed and len(script.waypoints) > 1 and float(lap) > ON_THE_SPOT
    if lap <= ON_THE_SPOT:
        line = np.array([line[0], line[0] + 1.01 * ON_THE_SPOT * forward])
        stations = 0 * stations
    elif loops:
        line = np.vstack([line[:-1]] * LAPS + [line[:1]])
        stations = np.r_[(stations + lap * np.c_[:LAPS]).ravel(), LAPS * lap]
        waypoints = [
            *waypoints * LAPS,
            replace(waypoints[0], weights=script.moving(waypoints[0]), hold=0.0, arrival=None),
        ]
    route = Route.along(line)
    along = distances_along(line[:, :2])

    cues: list[Cue] = []
    stretches = []
    start = 0.0
    jumper = None

    def close(end: float, jumps: bool) -> None:
        part = route.part(start, end, float(np.interp(start, along, line[:, 2])))
        own = [replace(cue, station=min(cue.station - start, part.length)) for cue in cues]
        stretches.append(Stretch(part, [*own, own[-1].passing(part.length)], jumper, jumps))

    for i, (reaching, leaving) in enumerate(cues_at(script, waypoints, stations, speeds)):
        waypoint = reaching.waypoint
        station = max(reaching.station, start)
        if loops and i % count == 0:
            reaching = replace(reaching, due=None, starts_lap=True)
        cues.append(replace(reaching, station=station))
        if waypoint.weights.get("JUMP", 0) > 0:
            close(station, jumps=True)
            gap = float(stations[min(i + 1, len(stations) - 1)]) - station
            length = 0.0 if gap <= ON_THE_SPOT else gap if gap <= LONGEST else USUAL_LENGTH
            start = station + length
            jumper = waypoint.number
            cues = [leaving.passing(start)]
        elif leaving.moving != reaching.moving:
            cues.append(leaving.passing(station))
    close(max(route.length, start), jumps=False)
    return route, stretches, loops
