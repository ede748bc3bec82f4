"""The gait controller: plan a whole walk as a function of time."""

import numpy as np

from ..anatomy.rig import Rig
from ..progress import Job
from .beat import Beat
from .body import move_body
from .carriage import carry
from .feet import pass_each_other, plan_foot
from .footwork import GeneratedFootwork, passing_share
from .itinerary import Terrain, plan_itinerary
from .pace import Pace
from .plan import Going, Plan
from .settings import WalkSettings
from .stance import find_stance
from .steps import Course
from .timeline import make_timeline
from .upper_body import move_upper_body


def plan_walk(rig: Rig, terrain: Terrain, settings: WalkSettings) -> Job[Plan]:
    stance = find_stance(rig)
    pace = Pace.of(rig, stance)
    line = make_timeline(rig, pace, terrain.route, terrain.profile, settings)
    bend = settings.amounts.spine_bend * (1 - rig.sprawl) * (len(rig.trunk.back) > 1)
    passing = [passing_share(rig, leg, settings) for leg in rig.legs]
    course = Course(terrain.route, terrain.profile, line, bend)
    trip = plan_itinerary(rig, stance, course, passing, terrain.ground, settings)
    course, times = trip.course, trip.times

    beat, feet = Beat.of(rig, line, times), []
    full_stride = float(pace.stride(np.array(pace.speed(0.15)), np.array(0.62)))
    for i, (leg, steps, holds) in enumerate(zip(rig.legs, trip.steps, trip.holds, strict=True)):
        work = GeneratedFootwork(rig, i, steps, holds, line, settings, full_stride)
        feet.append(plan_foot(leg, steps, holds, work, terrain.ground, times, beat.vigour))
        yield (i + 1) / (len(rig.legs) + 1)

    carriage = carry(rig, trip, settings.fps)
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
        going=Going.of(line, times),
        timetable=line.timetable,
    )
