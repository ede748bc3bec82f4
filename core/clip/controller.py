"""Plan a walk from one cycle of a clip."""

from dataclasses import replace

import numpy as np

from ..anatomy.rig import Rig
from ..arrays import UP, Array, affine, apply
from ..progress import Job
from ..walk.carriage import belly_lift, carry, place_in_reach, tilt
from ..walk.feet import pass_each_other, plan_foot
from ..walk.gaits import Gait
from ..walk.itinerary import Terrain, plan_itinerary
from ..walk.pace import Pace
from ..walk.plan import Going, Plan
from ..walk.settings import WalkSettings
from ..walk.stance import find_stance
from ..walk.steps import Course
from ..walk.striding import Rhythm
from ..walk.timeline import make_timeline
from .analysis import Contacts
from .footwork import ClipFoot, ClipFootwork
from .loop import Playback, on_the_spot
from .take import Take, free_bones, taken_poses


def clip_rhythm(take: Take, contacts: Contacts, fps: float) -> Rhythm:
    frames = float(np.ptp(take.frames))
    gait = Gait(contacts.lands, contacts.duties, froude=0.0)
    return Rhythm(gait, contacts.stride * fps / frames, contacts.stride, frames)


def plan_clip(
    rig: Rig,
    terrain: Terrain,
    settings: WalkSettings,
    cycle: Take,
    contacts: Contacts,
    carried: list[int],
) -> Job[Plan]:
    """`carried` are controls that must go along with the body, such as IK hands."""
    take = on_the_spot(cycle, contacts)
    clip_feet = [ClipFoot.of(take, i, contacts) for i in range(len(rig.legs))]
    stance = replace(find_stance(rig), walking=np.array([foot.place for foot in clip_feet]))
    pace, rhythm = Pace.of(rig), clip_rhythm(take, contacts, settings.fps)
    line = make_timeline(
        rig, pace, terrain.route, terrain.profile, settings, rhythm, terrain.travel
    )
    course = Course(terrain.route, terrain.profile, line, bend=0.0)
    trip = plan_itinerary(rig, stance, course, [0.5] * len(rig.legs), terrain.ground, settings)
    times, carriage = trip.times, carry(rig, trip, settings.fps)
    play = Playback(line.at(line.cycles, times), line.at(line.vigour, times))

    feet = []
    for i, (leg, steps, holds) in enumerate(zip(rig.legs, trip.steps, trip.holds, strict=True)):
        work = ClipFootwork(clip_feet[i], leg, i, steps, holds, line, settings.step_height)
        feet.append(plan_foot(leg, steps, holds, work, terrain.ground, times, play.amounts))
        yield (i + 1) / (len(rig.legs) + 1)
    feet = pass_each_other(rig, feet, carriage.yaw, settings.fps)

    def played(bone: int) -> Array:
        return play.motions(take.motion(bone), rig.joints[bone])

    body, pivot = played(rig.body_bone), rig.hips.mean(axis=0)
    hips = np.array([play.values(a, b) for a, b in zip(take.hips, rig.hips, strict=True)])
    centre = carriage.place + pivot
    centre[:, 2] += belly_lift(rig, trip.course, carriage, times, settings.fps)

    def placed(sunk: Array | float, tipped: Array | float) -> Array:
        turn = tilt(carriage.yaw, carriage.pitch - tipped, carriage.roll)
        return affine(turn, centre - np.outer(sunk, UP) - apply(turn, pivot))

    placement = place_in_reach(rig, placed, hips, feet, line.cycle * settings.fps)
    legs = [
        (placement @ [played(bone) for bone in leg.bones.chain])[..., :3, :3] for leg in rig.legs
    ]
    pose, evaluated = taken_poses(take, play.pose)
    return Plan(
        times,
        pose,
        carriage.travel,
        placement @ body,
        [replace(foot, posed=posed) for foot, posed in zip(feet, legs, strict=True)],
        moves={bone: placement @ played(bone) for bone in (*free_bones(rig), *carried)},
        stand_in_pose=evaluated,
        ground=terrain.ground,
        going=Going.of(line, times),
        timetable=line.timetable,
    )
