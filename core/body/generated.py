"""The gait controller: plan a whole walk as a function of time."""

from ..anatomy.rig import Rig
from ..course.itinerary import Terrain, plan_itinerary
from ..course.timeline import make_timeline
from ..gait.pace import Pace
from ..gait.settings import WalkSettings
from ..gait.stance import find_stance
from ..maths.arrays import Array
from ..plan.plan import FootPlan, GaitState, Plan
from ..progress import Job
from ..steps.foot_path import pass_each_other, plan_foot
from ..steps.footholds import Swings
from ..steps.footwork import GeneratedFootwork, passing_share
from ..steps.steps import Course
from .beat import Beat
from .carriage import Carriage, carry
from .trunk import move_body
from .upper_body import move_upper_body


def plan_walk(rig: Rig, terrain: Terrain, settings: WalkSettings) -> Job[Plan]:
    stance = find_stance(rig)
    pace = Pace.of(rig)
    line = make_timeline(rig, pace, terrain.route, terrain.profile, settings, None, terrain.travel)
    passing = [passing_share(rig, leg, settings) for leg in rig.legs]
    course = Course(terrain.route, terrain.profile, line, spine_bend(rig, settings))
    trip = plan_itinerary(rig, stance, course, passing, terrain.ground, settings)
    course = trip.course
    times = trip.times

    vigour = line.at(line.vigour, times)
    feet = []
    for i, (leg, steps, holds) in enumerate(zip(rig.legs, trip.steps, trip.holds, strict=True)):
        work = GeneratedFootwork(rig, i, steps, Swings.between(holds), line, settings, pace)
        feet.append(plan_foot(leg, steps, holds, work, terrain.ground, times, vigour))
        yield (i + 1) / (len(rig.legs) + 1)

    return plan_over_feet(rig, course, carry(rig, trip, settings.fps), feet, times, settings, pace)


def spine_bend(rig: Rig, settings: WalkSettings) -> float:
    return settings.amounts.spine_bend * (1 - rig.sprawl) * (len(rig.trunk.back) > 1)


def plan_over_feet(
    rig: Rig,
    course: Course,
    carriage: Carriage,
    feet: list[FootPlan],
    times: Array,
    settings: WalkSettings,
    pace: Pace,
) -> Plan:
    """Add the body's movement to the feet's."""
    line = course.timeline
    beat = Beat.of(rig, course.timeline, times)
    feet = pass_each_other(rig, feet, carriage.yaw, settings.fps)
    body = move_body(rig, course, carriage, beat, feet, times, settings, pace.gravity)
    turns = body.turns | move_upper_body(rig, course, body, beat, times, settings)
    return Plan(
        times,
        rig.figure.pose[None],
        carriage.travel,
        body.motion,
        feet,
        turns,
        gait=GaitState.of(line, times),
        timetable=line.timetable,
    )
