"""Steps in the order of a gait, and a body whose movement is generated."""

from ..body.beat import Beat
from ..body.carriage import Carriage
from ..body.trunk_motion import move_body
from ..body.upper_body import move_upper_body
from ..course.course import Course
from ..gait.settings import WalkSettings
from ..plan.plan import GaitState, Plan
from ..progress import Job, done
from ..steps.foot_placing import PlacedFeet, frame_times
from ..steps.steps import gait_steps
from .controller import Mover, Stepper, Stepping


class GaitStepper(Stepper):
    def step(self, course: Course, mover: Mover, settings: WalkSettings) -> Job[Stepping]:
        steps = [
            gait_steps(mover.rig, leg, mover.stance, course, mover.passing(leg, settings))
            for leg in range(len(mover.rig.legs))
        ]
        return done(Stepping(course, steps, frame_times(course, steps, settings.fps), mover))


class GeneratedMover(Mover):
    @property
    def bends(self) -> float:
        rig = self.rig
        return (1 - rig.sprawl) * (len(rig.trunk.back) > 1)

    def plan(self, placed: PlacedFeet, carriage: Carriage, settings: WalkSettings) -> Plan:
        rig = self.rig
        course = placed.course
        times = placed.times
        beat = Beat.of(rig, course.timeline, times)
        body = move_body(rig, course, carriage, beat, placed.feet)
        return Plan(
            times=times,
            ground=course.ground(times),
            pose=rig.figure.pose[None],
            travel=carriage.travel,
            body=body.motion,
            feet=placed.feet,
            turns=body.turns | move_upper_body(rig, course, body, beat),
            gait=GaitState.of(course.timeline, times),
        )
