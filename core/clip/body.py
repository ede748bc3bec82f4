"""Plan a walk from one cycle of a clip."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..body.carriage import belly_lift, carry, place_in_reach, tilt
from ..course.itinerary import Terrain, plan_itinerary
from ..course.timeline import make_timeline
from ..gait.gaits import Gait
from ..gait.pace import Pace
from ..gait.settings import WalkSettings
from ..gait.stance import find_stance
from ..gait.striding import Rhythm
from ..maths.arrays import UP, Array, affine, apply
from ..plan.plan import GaitState, Plan
from ..progress import Job
from ..skeleton import Pose
from ..steps.foot_path import Footwork, pass_each_other, plan_foot
from ..steps.footholds import Swings
from ..steps.footwork import GeneratedFootwork, passing_share
from ..steps.steps import Course
from .analysis import Contacts
from .clip_feet import ClipFoot, ClipFootwork
from .loop import Playback, on_the_spot
from .take import Take, free_bones, taken_poses

SHUFFLE = 0.45  # leg lengths; a shorter stride goes nowhere, unless the legs can do little more
MOST_HIP_MOVE = np.array([0.15, 0.1, 0.08])  # from standing, over generated steps
OF_USUAL_STRIDE = (0.75, 1.0)  # the range that generated steps take well


@dataclass(frozen=True, eq=False)
class Clip:
    take: Take  # one cycle
    contacts: Contacts
    own_steps: bool = True  # or else the feet are generated, in time with it
    marches: bool = False  # its own steps go nowhere

    @property
    def barely_pushes(self) -> bool:
        return self.contacts.stride < min(SHUFFLE, 0.6 * self._usual_stride)

    @property
    def goes_forward(self) -> bool:
        return bool(abs(self.contacts.direction) < np.radians(20))

    def with_generated_steps(self) -> "Clip":
        """The body is still the clip's."""
        stride = np.clip(self.contacts.stride / self._usual_stride, *OF_USUAL_STRIDE)
        contacts = replace(self.contacts, stride=float(stride * self._usual_stride))
        return Clip(self.take, contacts, own_steps=False, marches=self.barely_pushes)

    @property
    def _usual_stride(self) -> float:
        pace = Pace.of(self.take.rig)
        duty = self.contacts.duties.max()
        return float(pace.stride(np.array(pace.speed(0.15 if duty > 0.5 else 1.0)), duty))


def clip_rhythm(take: Take, contacts: Contacts, fps: float) -> Rhythm:
    frames = float(np.ptp(take.frames))
    gait = Gait(contacts.lands, contacts.duties, froude=0.0)
    return Rhythm(gait, contacts.stride * fps / frames, contacts.stride, frames)


def _calm(take: Take) -> float:
    """The share of a clip's heaving and lunging that generated steps can keep up with."""
    moves = np.abs(take.hips - take.rig.hips[:, None]).max(axis=(0, 1))
    return float(min(1.0, *(MOST_HIP_MOVE / np.maximum(moves, 1e-6))))


def plan_clip(
    rig: Rig,
    terrain: Terrain,
    settings: WalkSettings,
    clip: Clip,
    carried: list[int],
) -> Job[Plan]:
    """`carried` are controls that must go along with the body, such as IK hands."""
    take = on_the_spot(clip.take, clip.contacts)
    contacts = clip.contacts
    stance = find_stance(rig)
    passing = [passing_share(rig, leg, settings) for leg in rig.legs]
    if clip.own_steps:
        clip_feet = [ClipFoot.of(take, i, contacts) for i in range(len(rig.legs))]
        stance = replace(stance, walking=np.array([foot.place for foot in clip_feet]))
        passing = [0.5] * len(rig.legs)
    pace = Pace.of(rig)
    rhythm = clip_rhythm(take, contacts, settings.fps)
    line = make_timeline(
        rig, pace, terrain.route, terrain.profile, settings, rhythm, terrain.travel
    )
    course = Course(terrain.route, terrain.profile, line, bend=0.0)
    trip = plan_itinerary(rig, stance, course, passing, terrain.ground, settings)
    times = trip.times
    carriage = carry(rig, trip, settings.fps)
    play = Playback(line.at(line.cycles, times), line.at(line.vigour, times))

    feet = []
    for i, (leg, steps, holds) in enumerate(zip(rig.legs, trip.steps, trip.holds, strict=True)):
        work: Footwork = (
            ClipFootwork(clip_feet[i], leg, i, steps, holds, line, settings.step_height)
            if clip.own_steps
            else GeneratedFootwork(rig, i, steps, Swings.between(holds), line, settings, pace)
        )
        feet.append(plan_foot(leg, steps, holds, work, terrain.ground, times, play.amounts))
        yield (i + 1) / (len(rig.legs) + 1)
    feet = pass_each_other(rig, feet, carriage.yaw, settings.fps)

    carrying = replace(play, amounts=play.amounts * (1.0 if clip.own_steps else _calm(take)))

    def played(bone: int) -> Array:
        return carrying.motions(take.motion(bone), rig.joints[bone])

    body = played(rig.body_bone)
    pivot = rig.hips.mean(axis=0)
    hips = np.array([carrying.values(a, b) for a, b in zip(take.hips, rig.hips, strict=True)])
    centre = carriage.place + pivot
    centre[:, 2] += belly_lift(rig, trip.course, carriage, times, settings.fps)

    def placed(sunk: Array | float, tipped: Array | float) -> Array:
        turn = tilt(carriage.yaw, carriage.pitch - tipped, carriage.roll)
        return affine(turn, centre - np.outer(sunk, UP) - apply(turn, pivot))

    placement = place_in_reach(rig, placed, hips, feet, line.cycle * settings.fps)
    for i, leg in enumerate(rig.legs if clip.own_steps else ()):
        posed = placement @ [played(bone) for bone in leg.bones.chain]
        feet[i] = replace(feet[i], posed=posed[..., :3, :3])

    def posed_trunk(samples: Pose, standing: Pose) -> Pose:
        pose = play.pose(samples, standing)
        if not clip.own_steps and (back := rig.trunk.back):
            calmed = carrying.pose(samples, standing)
            for name, values in vars(calmed).items():
                getattr(pose, name)[:, back] = values[:, back]
        return pose

    pose, evaluated = taken_poses(take, posed_trunk)
    return Plan(
        times,
        pose,
        carriage.travel,
        placement @ body,
        feet,
        moves={bone: placement @ played(bone) for bone in (*free_bones(rig), *carried)},
        stand_in_pose=evaluated,
        ground=terrain.ground,
        gait=GaitState.of(line, times),
        timetable=line.timetable,
    )
