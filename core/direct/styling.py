"""Turn the styles of a stretch's cues into layers."""

from functools import cached_property

import numpy as np

from ..anatomy.rig import Rig
from ..course.schedule import Timetable
from ..gait.settings import Signal
from ..ground.surfaces import CarriedGround, Ground, LevelFloor
from ..ik.settings import SolverSettings
from ..layers.act import LEARNED_TRANSITION, SETTLING, Act, transition_time
from ..layers.layer import Layer
from ..layers.postures import HeldStyles, MovingStyle, blended, over_walking_arms
from ..maths.arrays import Array, smoothstep
from ..maths.series import blur, runs
from ..plan.plan import Plan
from ..posture.performer import Performer
from ..posture.posture import Posture
from ..posture.sculptor import Sculptor
from ..posture.styles import build_posture, check_suits
from .cues import Cue, Stretch
from .script import HELD, Script

ALL_BUT_STILL = 0.4  # seconds at each end of a stop in which the body barely moves
STYLE_EASE = 0.4  # seconds to each side of a change of moving style


class Stylist:
    def __init__(
        self, rig: Rig, script: Script, solver: SolverSettings, learned: frozenset[str]
    ) -> None:
        """`learned` are the styles that the controller performs by itself."""
        self._rig = rig
        self._script = script
        self._solver = solver
        self._learned = learned
        self._on_level: dict[str, Posture] = {}
        self.warnings: dict[int, str] = {}  # by the waypoint's number

        for waypoint in script.waypoints:
            asked = {style for style, weight in waypoint.weights.items() if weight}
            for style in sorted(asked & {*HELD, "SNEAK"} - learned):
                check_suits(style, self._performer.body, f"Waypoint {waypoint.number}")

    def transitions(self, cue: Cue) -> float:
        """The seconds that a stop needs, besides its hold."""
        if set(cue.held) <= {"IDLE"}:
            return 0.0
        longest = max(
            LEARNED_TRANSITION if style in self._learned else transition_time(self._posture(style))
            for style in cue.held
        )
        return 2 * longest + SETTLING

    def layers(self, plan: Plan, stretch: Stretch, table: Timetable) -> list[Layer]:
        stays = zip(stretch.cues, table.arrivals, table.departures, strict=True)
        acts = [act for stay in stays if (act := self._act(plan, *stay))]
        acting = sum((smoothstep(act.progress(plan.times)) for act in acts), 0 * plan.times)
        free = (1 - acting) * stretch.clear_of_jumps(plan.times)

        layers: list[Layer] = [HeldStyles(acts, _out_of_postures(plan, stretch, table))]
        moving = {style for cue in stretch.cues for style in cue.moving}
        for style in sorted(moving - self._script.paces - self._learned):
            weights = [cue.moving.get(style, 0.0) for cue in stretch.cues]
            along = np.interp(plan.times, table.stays, np.repeat(weights, 2))
            weight = Signal(plan.times, blur(along, STYLE_EASE * plan.fps) * free)
            layers.append(MovingStyle(self._posture(style), weight=weight))
        return layers

    def _act(self, plan: Plan, cue: Cue, start: float, end: float) -> Act | None:
        held = {style: weight for style, weight in cue.held.items() if style not in self._learned}
        if not held:
            return None
        window = _all_down(plan, start, end)
        if set(held) != {"IDLE"} and (window is None or np.ptp(window) < cue.stay / 2):
            self.warnings[cue.waypoint.number] = (
                f"The feet never come to rest at waypoint {cue.waypoint.number}, so its posture is "
                "left out. If the ground moves there, parent the waypoints to it."
            )
            return None
        if window is None:
            return None

        frame = round(window[0] * plan.fps)
        ground = CarriedGround(plan.ground.at(frame), plan.body[frame])
        postures = [self._posture(style, ground) for style in held]
        posture = over_walking_arms(self._rig, plan, blended(postures, list(held.values())))
        asked = cue.stay + 2 * transition_time(posture)
        return Act(posture, window[0], min(window[1], window[0] + asked))

    def _posture(self, style: str, ground: Ground | None = None) -> Posture:
        """On level ground, unless a ground is given."""
        if style in self._script.own_styles:
            return self._script.own_styles[style].posture
        if ground is not None:
            return build_posture(style, Sculptor(self._performer, ground, self._solver))
        if style not in self._on_level:
            self._on_level[style] = self._posture(style, LevelFloor(0.0))
        return self._on_level[style]

    @cached_property
    def _performer(self) -> Performer:
        return Performer.standing_in(self._rig)


def _out_of_postures(plan: Plan, stretch: Stretch, table: Timetable) -> Array:
    free = np.ones(len(plan.times))
    for cue, start, end in zip(stretch.cues, table.arrivals, table.departures, strict=True):
        if set(cue.held) - {"IDLE"}:
            inside = np.minimum(plan.times - start, end - plan.times)
            free *= 1 - smoothstep(0.5 + inside / (2 * ALL_BUT_STILL))
    return free


def _all_down(plan: Plan, start: float, end: float) -> tuple[float, float] | None:
    """The longest time between these in which no foot is in the air."""
    within = (plan.times >= start - ALL_BUT_STILL) & (plan.times <= end + ALL_BUT_STILL)
    edges = runs(np.all([foot.planted for foot in plan.feet], axis=0) & within)
    if not len(edges) or np.diff(edges).max() < 4:
        return None
    first, last = edges[np.diff(edges).argmax()]
    return float(plan.times[first]), float(plan.times[last - 1])
