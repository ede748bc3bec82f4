"""Bake a route with actions: each is a take with locked feet, and the walks between match them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..baked import Bake
from ..course.schedule import ON_TIME
from ..direct.cues import missed_arrival
from ..direct.director import Directed
from ..direct.in_shot import frames_needed, in_shot, opened
from ..direct.script import Script, Waypoint
from ..errors import SurefootError, blaming
from ..maths.arrays import norm
from ..progress import Job, part
from ..request import Request
from ..shot.shot import Edge, Shot
from .later import from_frame
from .played import Played, Spot
from .sharing import FEWEST_FRAMES, frames_for_walk, walks_on_after

STAYING = 0.75  # leg lengths; an action this near to the last one, or its end, follows at once


def bake_in_parts(
    request: Request, script: Script, bake_part: Callable[[Request], Job[Bake]]
) -> Job[Bake]:
    return _Performance(request, script, bake_part).bake()


@dataclass(frozen=True, eq=False)
class _Arrival:
    """How the walk to an action is to be baked, as a trial has shown."""

    waypoints: list[Waypoint]
    frames: int
    spot: Spot


@dataclass(frozen=True, eq=False)
class _Acted:
    waypoint: Waypoint
    played: Played
    spot: Spot


class _Performance:
    def __init__(
        self, request: Request, script: Script, bake_part: Callable[[Request], Job[Bake]]
    ) -> None:
        self._request = request
        self._script = script
        self._bake_part = bake_part
        self._fps = request.settings.fps
        self._parts: list[Bake] = []
        self._warnings: list[str] = []
        self._starts: dict[int, float] = {}  # of the actions, by their waypoints' numbers

        self._ahead = opened(script, request)  # the waypoints that are still to come
        self._entry = request.shot.entry  # of the next part
        self._last: _Acted | None = None

    def bake(self) -> Job[Bake]:
        count = sum(bool(each.action) for each in self._ahead)
        shares = np.linspace(0, 1, count + 1 + walks_on_after(self._ahead[-1], self._request))
        for done in range(count):
            yield from part(self._through_next_action(), shares[done], shares[done + 1])
        if self._ahead:
            shot = Shot(self._frames_left, self._entry, self._request.shot.exit)
            job = self._bake_part(self._walk(self._ahead, shot, is_last=True))
            self._parts.append((yield from part(job, shares[count], 1)))
        elif self._request.shot.exit.moving:
            self._warnings.append("The Moving exit is left out: the route ends with an action.")

        whole = Bake.joined(self._with_situations(), self._request.rig.figure.pose)
        arrivals = whole.arrivals | self._starts
        return replace(whole, warnings=self._warnings + whole.warnings, arrivals=arrivals)

    @property
    def _frame(self) -> int:
        """In which the next part begins, from 0."""
        return sum(each.motion.frames - 1 for each in self._parts)

    @property
    def _frames_left(self) -> int | None:
        frames = self._request.shot.frames
        return frames and frames - self._frame

    def _through_next_action(self) -> Job[None]:
        index = next(i for i, each in enumerate(self._ahead) if each.action)
        leading = self._ahead[: index + 1]
        waypoint = leading[-1]
        later = self._ahead[index + 1 :]
        walks_on = bool(later) or walks_on_after(waypoint, self._request)

        arrival = None
        if self._needs_walk(leading):
            arrival = yield from part(self._arrival(leading, later), 0, 0.2)
        start = self._frame + (arrival.frames - 1 if arrival else 0)
        wait = self._wait_for(waypoint, start)
        played = self._played(waypoint, start, wait, walks_on=walks_on)
        self._starts[waypoint.number] = start / self._fps + wait

        if arrival:
            spot = arrival.spot
        elif self._last:
            played = played.following(self._last.played)
            spot = self._last.spot
        else:
            spot = yield from part(self._starting_spot(), 0, 0.2)

        request = yield from played.asked_of(
            from_frame(self._request, start), spot, start / self._fps
        )
        if self._last and not arrival:
            request = replace(request, shot=Shot(entry=self._entry))
        subject = f'"{played.action.name}" at waypoint {waypoint.number}'
        with blaming(subject):
            acted = yield from part(self._bake_part(request), 0.2, 0.5)
        acted = replace(acted, verdict=acted.verdict.located(subject))

        if arrival:
            edge = yield from played.edge(request, acted, at_end=False)
            walk = self._walk(arrival.waypoints, Shot(arrival.frames, self._entry, edge))
            self._parts.append((yield from part(self._bake_part(walk), 0.5, 1)))
        self._parts.append(acted)

        self._entry = yield from played.edge(request, acted, at_end=True)
        self._last = _Acted(waypoint, played, spot)
        self._ahead = [self._leaving(waypoint, played), *later] * walks_on

    def _wait_for(self, waypoint: Waypoint, start: int) -> float:
        """Seconds until an action is due, that could start in this frame."""
        if waypoint.arrival is None:
            return 0.0
        wait = waypoint.arrival - start / self._fps
        if wait < -ON_TIME:
            self._warnings.append(missed_arrival(waypoint, waypoint.arrival, -wait, self._fps))
        return max(wait, 0.0)

    def _needs_walk(self, leading: list[Waypoint]) -> bool:
        """To the last of these waypoints."""
        if any(self._script.held(each) or each.weights.get("JUMP") for each in leading[:-1]):
            return True
        if self._last:
            start_and_end = np.array([self._last.waypoint.place, leading[0].place])
            axes = 3 if self._last.spot.climbs else 2
            gap = norm((start_and_end - leading[-1].place)[:, :axes]).min()
            return len(leading) > 2 or bool(gap > STAYING or self._script.held(leading[-1]))
        if len(leading) == 1 and self._entry.moving and not self._entry.match:
            self._warnings.append("The Moving entry is left out: the route begins with an action.")
        return len(leading) > 1 or bool(self._entry.match or self._script.held(leading[-1]))

    def _arrival(self, leading: list[Waypoint], later: list[Waypoint]) -> Job[_Arrival]:
        *others, waypoint = leading
        assert waypoint.action
        played = Played.of(waypoint.action, self._fps, 0, 0)
        speed = self._speed(waypoint, played, at_end=False)
        staying = {s: w for s, w in waypoint.weights.items() if s not in ("JUMP", "LEAP")}
        untimed = replace(waypoint, arrival=None, frame=None, hold=0.0)
        waypoints = [*others, replace(untimed, weights=staying, speed=speed)]

        # One trial shows where the action goes, and another how long it takes to get into it.
        is_moving = bool(played.speed(at_end=False))
        plan = (yield from self._trial(waypoints, Shot(None, self._entry, Edge(is_moving)))).plan
        time = self._frame / self._fps + plan.times[-1]
        spot = Spot(plan.travel_world[-1], time, plan.ground.climbs)

        frames = frames_for_walk(self._request, self._frame, leading, later)
        shot = Shot(frames, self._entry, played.first_edge(spot))
        trial = yield from self._trial(waypoints, shot)
        if frames is None:
            return _Arrival(waypoints, max(frames_needed(trial, shot), FEWEST_FRAMES), spot)

        if trial.lateness > ON_TIME:
            frames += int(np.ceil(trial.lateness * self._fps))
        return _Arrival(waypoints, frames, spot)

    def _trial(self, waypoints: list[Waypoint], shot: Shot) -> Job[Directed]:
        request = self._walk(waypoints, shot)
        assert isinstance(request.way, Script)
        return in_shot(request, request.way)

    def _speed(self, waypoint: Waypoint, played: Played, *, at_end: bool) -> float | None:
        """It walks into an action that is under way, or out of it, as fast as that goes."""
        speeds = self._request.controller.mover.speeds(self._request.settings)
        running = speeds.for_styles({"RUN": 1.0})
        return waypoint.speed or min(played.speed(at_end=at_end), running) or None

    def _starting_spot(self) -> Job[Spot]:
        """Facing along the route, where that begins with an action."""
        waypoints = [Waypoint(x.number, x.place, {}, facing=x.facing) for x in self._ahead[:2]]
        waypoints[0] = replace(waypoints[0], faces=self._ahead[0].faces, hold=1.0)
        plan = (yield from self._trial(waypoints, Shot())).plan
        return Spot(plan.travel_world[0], 0.0, plan.ground.climbs)

    def _played(self, waypoint: Waypoint, start: int, wait: float, *, walks_on: bool) -> Played:
        """One that ends the route holds its last pose to the end of the range."""
        assert waypoint.action
        played = Played.of(waypoint.action, self._fps, wait, waypoint.hold)
        if not (frames := self._request.shot.frames):
            return played

        spare = frames - start - played.frames
        if spare < FEWEST_FRAMES * walks_on:
            last = self._request.first_frame + start + played.frames - 1
            raise SurefootError(
                f'"{waypoint.action.name}" plays at waypoint {waypoint.number} until frame {last}, '
                "which leaves no room in the walk's range. Lengthen the range."
            )
        hold = waypoint.hold + spare / self._fps * (not walks_on)
        return Played.of(waypoint.action, self._fps, wait, hold)

    def _leaving(self, waypoint: Waypoint, played: Played) -> Waypoint:
        """From where its action has ended."""
        assert self._entry.match
        weights = self._script.moving(waypoint) | {"JUMP": waypoint.weights.get("JUMP", 0.0)}
        weights = {s: w for s, w in weights.items() if w and s != "LEAP"}
        speed = self._speed(waypoint, played, at_end=True)
        return Waypoint(waypoint.number, self._entry.match.place, weights, speed)

    def _walk(self, waypoints: list[Waypoint], shot: Shot, *, is_last: bool = False) -> Request:
        """The request for the next part."""
        request = from_frame(self._request, self._frame)
        since = self._frame / self._fps
        waypoints = [
            replace(x, action=None, arrival=None if x.arrival is None else x.arrival - since)
            for x in waypoints * (2 if len(waypoints) == 1 else 1)
        ]
        settings = request.settings if is_last else replace(request.settings, end_turn=0.0)
        way = replace(self._script, waypoints=waypoints, closed=False)
        return replace(request, way=way, shot=shot, settings=settings)

    def _with_situations(self) -> list[Bake]:
        """An action is in none, so no correction is taught there."""
        width = 4 + 4 * len(self._request.rig.legs)
        return [
            replace(each, situations=np.full((each.motion.frames, width), np.nan))
            if each.situations is None
            else each
            for each in self._parts
        ]
