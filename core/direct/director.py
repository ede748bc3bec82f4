"""Plan a whole performance. It is walked in stretches, from one jump to the next."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.itinerary import Terrain
from ..course.profile import PathOffGround, trace
from ..course.route import Route
from ..course.schedule import Schedule
from ..errors import SurefootError
from ..gait.pace import Pace
from ..gait.settings import WalkSettings
from ..gait.speeds import Speeds
from ..ground.surfaces import CarriedGround, Ground, LevelFloor, Solid
from ..layers.postures import Act, blended, over_walking_arms, transition_time
from ..layers.stepping_out import step_out
from ..maths.arrays import smoothstep
from ..maths.series import blur, runs
from ..plan.change import added, changed, mixed
from ..plan.plan import Plan
from ..plan.splicing import spliced
from ..posture.performer import Performer
from ..posture.posture import Posture
from ..posture.sculptor import Sculptor
from ..posture.styles import build_posture, check_suits
from ..progress import Job, part
from .cues import Cue, Stretch, missed_arrivals, stretches_of
from .jump import LONGEST, jump
from .script import HELD, Script

SETTLING = 0.9  # seconds allowed for the last steps before a posture and the first after it
ALL_BUT_STILL = 0.4  # seconds at each end of a stop in which the body barely moves
LEARNED_TRANSITION = 1.2  # seconds that a network is given to get into a posture, or out


@dataclass(frozen=True, eq=False)
class Directed:
    plan: Plan
    warnings: list[str]
    loops: bool
    ground: Solid


@dataclass(eq=False)
class Director:
    rig: Rig
    script: Script
    settings: WalkSettings
    speeds: Speeds
    performer: Callable[[], Performer]
    ground_along: Callable[[Route], Solid]
    needs_ground: bool
    plan_walk: Callable[[Terrain, WalkSettings], Job[Plan]]
    learned: frozenset[str] = frozenset()  # styles that `plan_walk` performs by itself
    _level: dict[str, Posture] = field(default_factory=dict)

    def direct(self) -> Job[Directed]:
        for waypoint in self.script.waypoints:
            for style in (s for s, w in waypoint.weights.items() if w and s in (*HELD, "SNEAK")):
                if style not in self.learned:
                    owner = f"Waypoint {waypoint.number}"
                    check_suits(style, self.performer().body, owner)
        route, stretches, loops = stretches_of(self.script, self.rig, self.speeds)
        terrain = Terrain.on(
            self.ground_along(route), stretches[0].route, self.rig, self.needs_ground
        )
        plans: list[Plan] = []
        laps: list[int] = []  # the frame in which each starts
        warnings: dict[int, str] = {}
        walked = None
        for done, stretch in enumerate(stretches):
            share = done / len(stretches), (done + 1) / len(stretches)
            terrain = terrain if walked is None else self._landing(stretch, terrain.ground)
            plan = yield from part(
                self._walk(stretch, terrain, plans, laps, loops and len(stretches) == 1), *share
            )
            if walked is not None:
                plans.append(self._jump(walked, plan, stretch, terrain))
                if self.settings.injuries or any(cue.due for cue in stretch.cues):
                    # Again, now that the jump's time is known.
                    plan = yield from part(self._walk(stretch, terrain, plans, laps, False), *share)
                    plans[-1] = self._jump(walked, plan, stretch, terrain)
            table = plan.timetable
            before = sum(len(each.times) for each in plans)
            walked = plan
            assert table is not None
            for cue, time in zip(stretch.cues, table.reached, strict=True):
                if cue.starts_lap:
                    laps.append(before + round(time * self.settings.fps) * bool(laps))
            warnings |= missed_arrivals(stretch.cues, table.lateness)
            plans.append(self._styled(plan, stretch, terrain.ground))
        whole = spliced([(plan, np.arange(len(plan.times))) for plan in plans])
        if loops:
            whole = spliced([(whole, np.r_[laps[1] : laps[2], laps[1]])])
        elif self.script.closed:
            warnings[0] = "The route is closed but goes nowhere, so it is not baked as a loop."
        return Directed(whole, list(warnings.values()), loops, terrain.ground)

    def _jump(self, before: Plan, after: Plan, stretch: Stretch, terrain: Terrain) -> Plan:
        owner = f"waypoint {stretch.jumped_from}"
        return jump(self.rig, before, after, terrain.ground, Pace.of(self.rig).gravity, owner)

    def _landing(self, stretch: Stretch, ground: Solid) -> Terrain:
        route = stretch.route
        try:
            return Terrain(route, trace(ground, route, route.start_height, self.rig.size), ground)
        except PathOffGround as error:
            raise SurefootError(
                f"The jump at waypoint {stretch.jumped_from} has no ground to land on. "
                f"Put the next waypoint on the far side, within {LONGEST:g} leg lengths."
            ) from error

    def _walk(
        self, stretch: Stretch, terrain: Terrain, plans: list[Plan], laps: list[int], loop: bool
    ) -> Job[Plan]:
        marks = tuple(cue.mark(self._transitions(cue)) for cue in stretch.cues)
        starts = [index for index, cue in enumerate(stretch.cues) if cue.starts_lap]
        elapsed = sum(len(plan.times) for plan in plans) - (laps[-1] if laps else 0)
        schedule = Schedule(
            marks,
            self.speeds.fastest,
            -elapsed / self.settings.fps,
            (starts[1], starts[2]) if loop else None,
        )
        # As on a path, a speed that the user has set is held on slopes.
        given = self.settings.speed or any(c.waypoint.speed or c.due for c in stretch.cues)
        speed = float(np.median([mark.speed for mark in marks])) if given else None
        settings = self.settings.from_time(
            sum(len(each.times) for each in plans) / self.settings.fps
        )
        settings = replace(settings, schedule=schedule, speed=speed, end_turn=0.0)
        plan = yield from self.plan_walk(terrain, settings)
        assert plan.timetable
        sooner = tuple(x for x in settings.injuries if x.time <= plan.timetable.left[-1])
        if stretch.ends_in_jump and sooner != settings.injuries:  # or it would wait for the rest
            plan = yield from self.plan_walk(terrain, replace(settings, injuries=sooner))
        return plan

    def _transitions(self, cue: Cue) -> float:
        if set(cue.held) <= {"IDLE"}:
            return 0.0
        transition = max(
            LEARNED_TRANSITION if style in self.learned else transition_time(self._posture(style))
            for style in cue.held
        )
        return 2 * transition + SETTLING

    def _styled(self, plan: Plan, stretch: Stretch, ground: Ground) -> Plan:
        table = plan.timetable
        acts = []
        assert table is not None
        for cue, start, end in zip(stretch.cues, table.arrivals, table.departures, strict=True):
            held = {style: w for style, w in cue.held.items() if style not in self.learned}
            if held and (window := _all_down(plan, start, end)):
                standing = plan.body[round(window[0] * self.settings.fps)]
                postures = [self._posture(s, CarriedGround(ground, standing)) for s in held]
                posture = over_walking_arms(self.rig, plan, blended(postures, list(held.values())))
                asked = cue.stay + 2 * transition_time(posture)
                acts.append(Act(posture, window[0], min(window[1], window[0] + asked)))
        changes = [act.change(plan.times) for act in acts]
        acting = sum(
            (smoothstep(act.progress(plan.times)) for act in acts), np.zeros(len(plan.times))
        )
        moving = {style for cue in stretch.cues for style in cue.moving}
        for style in sorted(moving - {"WALK", "RUN"} - self.learned):
            weights = [cue.moving.get(style, 0.0) for cue in stretch.cues]
            along = np.interp(plan.times, table.stays, np.repeat(weights, 2))
            weight = (
                blur(along, 0.4 * self.settings.fps)
                * (1 - acting)
                * stretch.clear_of_jumps(plan.times)
            )
            posture = over_walking_arms(self.rig, plan, self._posture(style))
            changes.append(mixed(posture.stages[-1:], weight[:, None]))
        for act in acts:
            plan = step_out(self.rig, plan, act, ground)
        return changed(self.rig, plan, added(*changes))

    def _posture(self, style: str, ground: Ground | None = None) -> Posture:
        """On level ground, unless a ground is given."""
        if style in self.script.own_styles:
            return self.script.own_styles[style].posture
        if ground is not None:
            return build_posture(style, self._sculptor(ground))
        if style not in self._level:
            self._level[style] = build_posture(style, self._sculptor(LevelFloor(0.0)))
        return self._level[style]

    def _sculptor(self, ground: Ground) -> Sculptor:
        return Sculptor(self.performer(), ground)


def _all_down(plan: Plan, start: float, end: float) -> tuple[float, float] | None:
    """The longest time between these in which no foot is in the air."""
    down = (
        np.all([foot.planted for foot in plan.feet], axis=0)
        & (plan.times >= start - ALL_BUT_STILL)
        & (plan.times <= end + ALL_BUT_STILL)
    )
    edges = runs(down)
    if not len(edges) or np.diff(edges).max() < 4:
        return None
    first, last = edges[np.diff(edges).argmax()]
    return float(plan.times[first]), float(plan.times[last - 1])
