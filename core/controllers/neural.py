"""Steps and a body from a trained network, which performs the course over a level floor."""

from dataclasses import dataclass, replace

import numpy as np

from ..body.carriage import Carriage
from ..course.course import Course
from ..course.timeline import Timeline
from ..course.timing import Timing
from ..course.travel import Travel
from ..gait.gaits import gait
from ..gait.pace import Pace
from ..gait.rhythm import Rhythm
from ..gait.settings import WalkSettings
from ..gait.speeds import Speeds
from ..maths.arrays import Array, norm
from ..neural.capture import RATE
from ..neural.fitting import Performance
from ..neural.learned import Learned
from ..neural.repeating import cycled, lapped
from ..neural.running import Rollout
from ..plan.plan import Plan
from ..progress import Job, part
from ..steps.foot_path import Footwork
from ..steps.foot_placing import PlacedFeet
from ..steps.footholds import Swings
from ..steps.steps import Steps, as_stepped, stepped_phases, steps_at
from .controller import Mover, Stepper, Stepping
from .gait import GaitStepper

WARM_UP = round(1.5 * RATE)  # frames of standing before the first, in which it settles
RUN_OUT = 1.0  # seconds after the arrival


@dataclass(frozen=True, eq=False)
class NetworkMover(Mover):
    learned: Learned
    performance: Performance | None = None  # which the stepper gives it
    own_steps: bool = True

    def rhythm(self, fps: float) -> Rhythm:
        """Only to time the route by."""
        speed = self.speeds(WalkSettings()).walk
        walk = gait(self.rig, "WALK")
        stride = Pace.of(self.rig).natural_stride(walk, speed)
        return Rhythm(walk, speed, stride, fps * stride / speed)

    def speeds(self, settings: WalkSettings) -> Speeds:
        return self.learned.speeds(settings)

    def styles(self, settings: WalkSettings) -> frozenset[str]:
        """A learned posture needs the network's own steps, which a hurt walker does not take."""
        return frozenset() if settings.injuries else self.learned.styles

    def footwork(
        self, line: Timeline, settings: WalkSettings, leg: int, steps: Steps, swings: Swings
    ) -> Footwork:
        assert self.performance
        if self.own_steps:
            return self.performance.feet[leg]
        return super().footwork(line, settings, leg, steps, swings)

    def plan(self, placed: PlacedFeet, carriage: Carriage, settings: WalkSettings) -> Plan:
        assert self.performance
        return self.performance.over(placed, carriage, own_legs=self.own_steps)

    def warnings(self, plan: Plan) -> list[str]:
        speed = float(norm(np.diff(plan.travel[:, :2, 3], axis=0)).max() * plan.fps)
        run = self.speeds(WalkSettings()).run
        warning = (
            f"The walk reaches a speed of {speed * self.rig.size:.3g}, and the model's clips ran "
            f"at about {run * self.rig.size:.3g}. Slow it, or train on faster clips."
        )
        return [warning] if speed > 2 * run else []


class NetworkStepper(Stepper):
    keeps_up = True
    can_leap = False
    keeps_cadence = False

    def __init__(self, learned: Learned) -> None:
        self._learned = learned
        self._planned: Rollout | None = None  # the last time
        self._since = 0  # the network's frame, in the bake's own time, at which that starts

    def step(self, course: Course, mover: Mover, settings: WalkSettings) -> Job[Stepping]:
        performance = yield from part(self._perform(course, mover, settings), 0, 0.9)
        course = performance.as_walked(course)
        times = performance.times
        steps = performance.steps(course)
        if isinstance(mover, NetworkMover):
            mover = replace(mover, performance=performance, own_steps=not settings.injuries)

        if settings.injuries:  # it has never seen one, so a gait that copes keeps time with it
            timing = Timing(mover.rig, settings, keeps_up=True)
            line = timing.of(course.route, course.profile, course.timeline.travel)
            course = replace(course, timeline=line.in_time_with(stepped_phases(line, steps)))
            stepping = yield from GaitStepper().step(course, mover, settings)
            return replace(stepping, times=times)

        if not isinstance(mover, NetworkMover):
            steps = [
                steps_at(mover.rig, leg, mover.stance, course, own, mover.passing(leg, settings))
                for leg, own in enumerate(steps)
            ]
        return Stepping(as_stepped(course, steps), steps, times, mover)

    def _perform(self, course: Course, mover: Mover, settings: WalkSettings) -> Job[Performance]:
        learned = self._learned
        styles = mover.styles(settings)
        travel = course.timeline.travel
        if self.keeps_until is not None:
            moments, rollout = yield from self._go_on(course, self.keeps_until)
            times = np.arange(0, travel.arrival, 1 / settings.fps)
            return Performance.of(learned, rollout, moments[0], times)

        end = max(travel.arrival + RUN_OUT, settings.least_seconds)
        moments = np.arange(-WARM_UP, np.ceil(end * RATE) + 2) / RATE
        rollout = (yield from learned.roll_out(course, moments, styles))[WARM_UP:]
        roots = learned.wanted_roots(course, moments[WARM_UP:])
        if travel.timetable and (lap := travel.timetable.lap) is not None:
            rollout = lapped(rollout, roots, lap[0] * RATE, np.ptp(lap) * RATE)
        elif settings.cadence:
            rollout = cycled(rollout, roots, RATE / settings.cadence)

        elif travel.exact:
            rollout = _on_its_marks(rollout, roots, travel)

        times = np.arange(np.ceil(end * settings.fps) + 1) / settings.fps
        return Performance.of(learned, rollout, 0.0, times)

    def _go_on(self, course: Course, now: float) -> Job[tuple[Array, Rollout]]:
        """From where the network is now, so that it keeps its step."""
        start = course.scenery.start
        first = int(np.floor(start * RATE))
        count = np.ceil(course.timeline.travel.arrival * RATE) + 2
        moments = (first + np.arange(count)) / RATE - start

        begun = self._planned
        if begun is not None:
            begun = begun[first - self._since : int(now * RATE) + 1 - self._since]
        self._planned = yield from self._learned.roll_out(course, moments, frozenset(), begun)
        self._since = first
        return moments, self._planned


def _on_its_marks(rollout: Rollout, roots: Array, travel: Travel) -> Rollout:
    """A network strays from the `roots` that it follows, so it is drawn back where that matters."""
    times = np.arange(len(rollout)) / RATE
    strays = rollout.paths[:, 0] - roots[:, :2] @ (1, 1j)
    paths = rollout.paths.copy()
    paths[:, 0] -= travel.at_marks(times, strays.real) + 1j * travel.at_marks(times, strays.imag)
    return replace(rollout, paths=paths)
