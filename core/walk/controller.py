"""The gait controller: plan a whole walk as a function of time."""

import numpy as np

from ..anatomy.leg import Leg
from ..anatomy.rig import Rig
from ..arrays import UP, Array, affine, lerp, norm, smoothstep
from ..ground import Ground
from ..progress import Job
from ..rotations import about
from ..route.profile import Profile
from ..route.route import Route
from .beat import Beat
from .body import move_body
from .carriage import carry, follow_footholds
from .feet import FootMotion, StepStyle
from .footholds import find_footholds
from .pace import Pace
from .plan import Plan
from .settings import WalkSettings
from .stance import find_stance
from .steps import Course, Steps, plan_steps
from .timeline import Timeline, make_timeline
from .upper_body import move_upper_body

SETTLE_TIME = 0.35  # seconds from the last footfall to the last frame


def plan_walk(
    rig: Rig, route: Route, profile: Profile, ground: Ground, settings: WalkSettings
) -> Job[Plan]:
    stance = find_stance(rig)
    pace = Pace.of(rig, stance)
    line = make_timeline(rig, pace, route, profile, settings)
    bend = settings.amounts.spine_bend * (1 - rig.sprawl) * (len(rig.trunk.back) > 1)
    course = Course(route, profile, line, bend)
    all_steps = [
        plan_steps(rig, i, stance, course, _passing(rig, leg, settings))
        for i, leg in enumerate(rig.legs)
    ]
    end = max(line.arrival, *(steps.lands.max(initial=0) for steps in all_steps)) + SETTLE_TIME
    times = np.arange(np.ceil(end * settings.fps) + 1) / settings.fps

    beat, feet = Beat.of(rig, line, times), []
    all_holds = find_footholds(ground, rig, all_steps)
    course = follow_footholds(course, all_steps, all_holds)
    for i, (leg, steps, holds) in enumerate(zip(rig.legs, all_steps, all_holds, strict=True)):
        style = _style(rig, i, steps, line, pace, settings)
        feet.append(FootMotion(leg, steps, holds, style).plan(ground, times, beat.vigour))
        yield (i + 1) / (len(rig.legs) + 1)

    carriage = carry(rig, course, feet, times, settings.fps)
    body = move_body(rig, course, carriage, beat, feet, times, settings, pace.gravity)
    turns = body.turns | move_upper_body(rig, course, body, beat, times, settings)
    travel = affine(about(UP, carriage.yaw), carriage.place)
    return Plan(times, rig.figure.pose[None], travel, body.motion, turns, feet)


def _passing(rig: Rig, leg: Leg, settings: WalkSettings) -> float:
    """A rising heel adds reach behind the body, so a rolling foot lands nearer to it."""
    rolling = min(settings.amounts.foot_roll, 1) * (1 - leg.sprawl)
    return 0.5 - (0.42 if rig.biped else 0.3) * min(leg.foot_length, 0.28) * rolling


def _style(
    rig: Rig, index: int, steps: Steps, line: Timeline, pace: Pace, settings: WalkSettings
) -> StepStyle:
    leg = rig.legs[index]
    duty, cadence = line.at(line.duties[index], steps.lifts), line.at(line.cadence, steps.lifts)
    running = smoothstep((0.56 - duty) / 0.2)
    height: Array = lerp(
        lerp(0.044 if rig.trunk.upright else 0.07, 0.14, running), 0.11, leg.sprawl
    )
    height = height * max(leg.suppleness, leg.sprawl)
    if settings.step_height is not None:
        height = np.full(len(duty), settings.step_height)
    lever = float(leg.outline[:, 0].max() + norm((leg.contact - leg.joints[-1])[:2]))
    # A long foot would lift its ankle too far if it rolled as steeply as a short one.
    roll = settings.amounts.foot_roll * min(1, 0.24 / max(lever, 0.01))
    roll *= (1 - 0.7 * leg.sprawl) * leg.suppleness
    if rig.trunk.upright:
        angles = (lerp(20, 6, running), lerp(55, 50, running), lerp(0, 35, running))
    else:
        angles = (6 + 0 * duty, 35 + 0 * duty, (45 if leg.contact[0] > 0.1 else 20) + 0 * duty)
    strike, push, curl = (np.minimum(np.radians(angle) * roll, 1.3) for angle in angles)
    length = np.full(len(duty), float(pace.stride(np.array(pace.speed(0.15)), np.array(0.62))))
    return StepStyle(
        height, strike, push, curl, duty / cadence, length, 1.05 if rig.trunk.upright else 0.55
    )
