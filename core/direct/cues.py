"""Lay a script's waypoints out along its route, and cut that at the jumps."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..arrays import Array, smoothstep
from ..route.route import ON_THE_SPOT, Route
from ..route.spline import through
from ..series import distances_along
from ..walk.speeds import Speeds
from .jump import LONGEST, USUAL_LENGTH
from .script import Script, Waypoint, carried_through

LAPS = 3  # of a closed route are planned, so that the middle one neither starts nor stops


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


def stretches_of(script: Script, rig: Rig, speeds: Speeds) -> tuple[Route, list[Stretch], bool]:
    """The whole route, its stretches, and whether they are laps of a loop."""
    waypoints, (place, forward) = script.waypoints, rig.placement
    if len(waypoints) == 1:  # there is nowhere else to start
        waypoints = [Waypoint(0, place / rig.size, {}), *waypoints]
    line, rows = through(
        np.array([each.place for each in waypoints]), script.closed and len(script.waypoints) > 1
    )
    along = distances_along(line[:, :2])
    stations, lap, count = along[rows], along[-1], len(waypoints)
    loops = script.closed and len(script.waypoints) > 1 and float(lap) > ON_THE_SPOT
    if lap <= ON_THE_SPOT:
        line, stations = np.array([line[0], line[0] + 1.01 * ON_THE_SPOT * forward]), 0 * stations
    elif loops:
        line = np.vstack([line[:-1]] * LAPS + [line[:1]])
        stations = np.r_[(stations + lap * np.c_[:LAPS]).ravel(), LAPS * lap]
        waypoints = [
            *waypoints * LAPS,
            replace(waypoints[0], weights=script.moving(waypoints[0]), hold=0.0, arrival=None),
        ]
    route, along = Route.along(line), distances_along(line[:, :2])

    cues: list[Cue] = []
    stretches, start, jumper = [], 0.0, None

    def close(end: float, jumps: bool) -> None:
        part = route.part(start, end, float(np.interp(start, along, line[:, 2])))
        own = [replace(cue, station=min(cue.station - start, part.length)) for cue in cues]
        stretches.append(Stretch(part, [*own, own[-1].passing(part.length)], jumper, jumps))

    styles = carried_through([script.moving(each) for each in waypoints])
    for i, (waypoint, (coming, going)) in enumerate(zip(waypoints, styles, strict=True)):
        station, first = max(float(stations[i]), start), i % count == 0 and (loops or not i)
        due = None if first else waypoint.arrival
        speed = waypoint.speed or speeds.for_styles(coming)
        cues.append(
            Cue(waypoint, station, coming, speed, script.held(waypoint), waypoint.hold, due, first)
        )
        leaving = Cue(waypoint, station, going, waypoint.speed or speeds.for_styles(going), {})
        if waypoint.weights.get("JUMP", 0) > 0:
            close(station, jumps=True)
            gap = float(stations[min(i + 1, len(stations) - 1)]) - station
            length = 0.0 if gap <= ON_THE_SPOT else gap if gap <= LONGEST else USUAL_LENGTH
            start, jumper = station + length, waypoint.number
            cues = [leaving.passing(start)]
        elif going != coming:
            cues.append(leaving)
    close(max(route.length, start), jumps=False)
    return route, stretches, loops
