"""Lay a script's waypoints out along its route, and cut that at the jumps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.route import NOWHERE, ON_THE_SPOT, Route
from ..course.schedule import ON_TIME, Mark
from ..course.spline import through
from ..gait.speeds import Speeds
from ..maths.arrays import Array, lerp, smoothstep
from ..maths.series import distances_along
from .jump import LONGEST, USUAL_LENGTH
from .script import Script, Waypoint, carried_through

LEAST_HOLD = 1.0  # seconds, for a posture that was given none
LEAP_SECONDS = 0.8  # for which a leap keeps its speed, whatever the next waypoint has
JUMP_AS_LENGTH = 3.0  # leg lengths that take as long to walk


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
    leaps: bool = False
    faces: float | None = None  # a heading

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
            station=self.station,
            speed=self.speed,
            facing=self.waypoint.facing,
            pause=pause,
            due=self.due,
            starts_lap=self.starts_lap,
            styles=styles,
            own_speed=bool(self.waypoint.speed),
            faces=self.faces,
            leaper=self.waypoint.number * self.leaps,
        )


@dataclass(frozen=True, eq=False)
class Stretch:
    route: Route
    cues: list[Cue]  # the first and last are at its ends; a path has none
    jumped_from: int | None = None  # the number of the waypoint whose jump lands at its start
    ends_in_jump: bool = False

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
    before = 0.0
    for i, (waypoint, ways) in enumerate(zip(waypoints, styles, strict=True)):
        # A leap never slows its run up.
        leaps = script.leaps_at(waypoint)
        natural = [
            max(speeds.for_styles(script.pacing(way, speeds.own)), before * leaps) for way in ways
        ]
        coming, going = (
            Cue(waypoint, float(stations[i]), way, waypoint.speed or speed, {})
            for way, speed in zip(ways, natural, strict=True)
        )
        before = going.speed

        held = script.held(waypoint)
        due = waypoint.arrival if i else None
        hold = waypoint.hold
        if not i and waypoint.frame is not None:  # it is there already, so it waits until then
            hold += waypoint.arrival or 0.0
        coming = replace(coming, held=held, hold=hold, due=due, faces=waypoint.heading)
        yield replace(coming, starts_lap=not i, leaps=leaps), going


def missed_arrivals(cues: list[Cue], lateness: Array, fps: float) -> dict[int, str]:
    """Warnings, by the waypoint's number."""
    return {
        cue.waypoint.number: missed_arrival(cue.waypoint, cue.due, late, fps)
        for cue, late in zip(cues, lateness, strict=True)
        if cue.due is not None and abs(late) >= ON_TIME
    }


def missed_arrival(waypoint: Waypoint, due: float, late: float, fps: float) -> str:
    bound, fix = ("earliest", "later") if late > 0 else ("latest", "sooner, or add a hold")
    asked, nearest = f"{due:.1f} s", f"{due + late:.1f} s"
    if waypoint.frame is not None:
        asked = f"frame {waypoint.frame}"
        nearest = f"frame {waypoint.frame + round(late * fps)}"
    return (
        f"Waypoint {waypoint.number} cannot be reached at {asked}; the {bound} is {nearest}. "
        f"Make its arrival {fix}."
    )


def shared_out(due: float | None, stretches: list[Stretch]) -> dict[Stretch, float]:
    """When each stretch after the last deadline must end, for the whole route to end when `due`."""
    dues: dict[Stretch, float] = {}
    deadlines = [(i, x) for i, each in enumerate(stretches) for x in each.cues if x.due is not None]
    first, cue = deadlines[-1] if deadlines else (0, stretches[0].cues[0])
    lengths = np.cumsum([each.route.length + JUMP_AS_LENGTH for each in stretches[first:]])
    lengths -= cue.station + JUMP_AS_LENGTH
    for stretch, length in zip(stretches[first:], lengths, strict=True):
        if due is not None and length > ON_THE_SPOT:
            dues[stretch] = float(lerp(cue.due or 0.0, due, length / lengths[-1]))
    return dues


def line_through(script: Script, rig: Rig, climbs: bool) -> tuple[Array, Array]:
    """A polyline (n, 3), and the station of each waypoint on it."""
    places = np.array([each.place for each in starting_somewhere(script, rig)])
    axes = 3 if climbs else 2
    line, rows = through(places, script.closed and len(script.waypoints) > 1, axes)
    along = distances_along(line[:, :axes])
    if along[-1] > ON_THE_SPOT:
        return line, along[rows]
    return np.array([line[0], line[0] + NOWHERE * rig.placement[1]]), 0 * along[rows]


def is_circuit(script: Script, rig: Rig, climbs: bool) -> bool:
    """Whether it is closed, and goes somewhere."""
    stations = line_through(script, rig, climbs)[1]
    return script.closed and len(script.waypoints) > 1 and bool(stations.any())


def stretches_of(
    script: Script, rig: Rig, speeds: Speeds, climbs: bool, laps: int
) -> list[Stretch]:
    """`laps` is 0 for a route that is not gone round."""
    waypoints = starting_somewhere(script, rig)
    count = len(waypoints)
    line, stations = line_through(script, rig, climbs)
    axes = 3 if climbs else 2
    if laps:
        lap = distances_along(line[:, :axes])[-1]
        line = np.vstack([line[:-1]] * laps + [line[:1]])
        stations = np.r_[(stations + lap * np.c_[:laps]).ravel(), laps * lap]
        first = waypoints[0]
        home = replace(first, weights=script.moving(first), hold=0.0, arrival=None, frame=None)
        waypoints = [*waypoints * laps, home]

    route = Route.climbing(line) if climbs else Route.along(line)
    timed = [i for i, each in enumerate(waypoints) if each.frame is not None and not climbs]
    if timed:
        route = route.through(stations[timed], np.array([waypoints[i].place[:2] for i in timed]))
    along = distances_along(line[:, :axes])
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
        if laps and i % count == 0:
            is_home = i == len(waypoints) - 1
            reaching = replace(
                reaching, due=None, starts_lap=True, leaps=reaching.leaps and not is_home
            )
        cues.append(replace(reaching, station=station))

        if waypoint.weights.get("JUMP", 0) > 0:
            close(station, jumps=True)
            gap = float(stations[min(i + 1, len(stations) - 1)]) - station
            start = station + (
                0.0 if gap <= ON_THE_SPOT else gap if gap <= LONGEST else USUAL_LENGTH
            )
            jumper = waypoint.number
            cues = [leaving.passing(start)]
        elif reaching.leaps:
            following = float(stations[min(i + 1, len(stations) - 1)])
            landing = min(station + LEAP_SECONDS * leaving.speed, following)
            cues.append(leaving.passing(max(landing, station)))
        elif leaving.moving != reaching.moving:
            cues.append(leaving.passing(station))
    close(max(route.length, start), jumps=False)
    return stretches
