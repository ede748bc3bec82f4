"""A controller is a stepper, which times the feet, and a mover, which moves the body over them."""

from dataclasses import dataclass, replace
from functools import partial

from ..air.leap import with_feet_in_air, with_leap
from ..anatomy.rig import Rig
from ..body.carriage import Carriage, carry
from ..course.course import Course
from ..course.timeline import Timeline
from ..course.timing import Timing
from ..gait.rhythm import Rhythm
from ..gait.settings import WalkSettings
from ..gait.speeds import Speeds
from ..gait.stance import Stance, find_stance
from ..maths.arrays import Array
from ..plan.plan import Plan
from ..progress import Job, part
from ..steps.foot_path import Footwork
from ..steps.foot_placing import PlacedFeet, place_feet
from ..steps.footholds import Swings
from ..steps.footwork import GeneratedFootwork, passing_share
from ..steps.probing import stand_off
from ..steps.steps import Steps


@dataclass(frozen=True, eq=False)
class Mover:
    """Only `plan` must be written. The rest give the stance and footwork that suit the legs."""

    rig: Rig

    def plan(self, placed: PlacedFeet, carriage: Carriage, settings: WalkSettings) -> Plan:
        """Put the body over the feet. `carriage` is the plane that they stand on."""
        raise NotImplementedError

    def rhythm(self, fps: float) -> Rhythm | None:
        """A gait of its own, if it has one."""
        return None

    def speeds(self, settings: WalkSettings) -> Speeds:
        return Speeds.of(self.rig, settings, self.rhythm(settings.fps))

    def styles(self, settings: WalkSettings) -> frozenset[str]:
        """Those that it performs by itself. Any others are layered on."""
        return frozenset()

    @property
    def bends(self) -> float:
        """From 0 for a straight back, to 1 for one that can follow the route."""
        return 0.0

    @property
    def stance(self) -> Stance:
        return find_stance(self.rig)

    def passing(self, leg: int, settings: WalkSettings) -> float:
        """The share of a foot's time down at which the body is over it."""
        return passing_share(self.rig, self.rig.legs[leg], settings)

    def footwork(
        self, line: Timeline, settings: WalkSettings, leg: int, steps: Steps, swings: Swings
    ) -> Footwork:
        return GeneratedFootwork(self.rig, leg, steps, swings, line)

    def warnings(self, plan: Plan) -> list[str]:
        return []


@dataclass(frozen=True, eq=False)
class Stepping:
    """A stepper may change the course's timeline, and hand the mover what it has found."""

    course: Course
    steps: list[Steps]
    times: Array  # of the frames
    mover: Mover


class Stepper:
    keeps_up = False  # with any speed, rather than refuse one that its steps are too short for
    can_leap = True
    keeps_cadence = True  # that of the timeline, more or less
    # Drive plans the moment ahead again and again. What was done by this time of the bake stays.
    keeps_until: float | None = None

    def step(self, course: Course, mover: Mover, settings: WalkSettings) -> Job[Stepping]:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Controller:
    stepper: Stepper
    mover: Mover

    def timing(self, settings: WalkSettings) -> Timing:
        rhythm = self.mover.rhythm(settings.fps)
        return Timing(
            self.mover.rig, settings, rhythm, self.stepper.keeps_up, self.stepper.can_leap
        )

    def plan(self, course: Course, settings: WalkSettings) -> Job[Plan]:
        rig = self.mover.rig
        stepping = yield from part(self.stepper.step(course, self.mover, settings), 0, 0.5)

        mover = stepping.mover
        footwork = partial(mover.footwork, stepping.course.timeline, settings)
        job = place_feet(rig, stepping.course, stepping.steps, footwork, stepping.times, settings)
        placed = yield from part(job, 0.5, 0.9)

        carriage = carry(rig, placed.course, placed.times, placed.rises)
        leaps = placed.course.timeline.travel.leaps
        for leap in leaps:  # so that the body does not stoop for feet that it is about to carry
            ground = placed.course.ground(placed.times)
            feet = with_feet_in_air(rig, placed.feet, carriage.travel, ground, placed.times, leap)
            placed = replace(placed, feet=feet)

        plan = mover.plan(placed, carriage, settings)
        for leap in leaps:
            plan = with_leap(rig, plan, leap)
        if course.climbs:  # it may have sunk to reach its feet
            body_world = plan.ground.to_world(plan.body)
            plan = plan.lowered(-stand_off(rig, course, body_world, plan.times))
        return plan
