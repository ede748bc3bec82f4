"""Pose a rig to a plan: the body, and then each leg."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..check.readings import Readings, read
from ..controls.follow import stand_in
from ..ground.surfaces import Solid
from ..maths.arrays import Array, compose, lerp, smoothstep, some
from ..maths.rotations import blend, from_vector, orthonormal
from ..maths.series import smooth_cover
from ..plan.plan import Plan
from ..poser import Poser
from ..progress import Job, part
from ..skeleton import Pose, Skeleton, lineage
from .legs import pose_leg

ATTEMPTS = 3
SLIGHT_MISS = 0.004
HOPELESS_MISS = 0.15
WINDOW = 2048  # frames that are solved together
OVERLAP = 4.0  # seconds that two windows share; more than any stance while walking


@dataclass(frozen=True, eq=False)
class Performance:
    poser: Poser
    readings: Readings


def perform(
    rig: Rig, plan: Plan, skeleton: Skeleton, world: Array, ground: Solid | None = None
) -> Job[Performance]:
    """`world` (1 or frames, 4, 4) is the armature, in leg lengths. A control rig has a stand-in.

    A long plan is solved a window at a time, so that the working memory does not grow with it.
    """
    base = plan.pose
    if rig.movable is not None:
        skeleton = stand_in(rig.figure)
        base = plan.stand_in_pose or Pose.rest(len(skeleton))[None]
    count = len(plan.times)
    overlap = round(OVERLAP / plan.times[1])
    window = max(WINDOW, 4 * overlap)
    if count <= window:
        return (yield from _perform_together(rig, plan, skeleton, base, world, ground))
    poser = Poser(skeleton, base, rig.standing, world)
    readings = Readings.empty(len(rig.legs), count)
    for start in range(0, count - overlap, window - overlap):
        frames = slice(start, min(start + window, count))
        job = _perform_together(
            rig, plan.cut(frames), skeleton, base.cut(frames), some(world, frames), ground
        )
        solved = yield from part(job, start / count, (frames.stop - overlap) / count)
        trusted = overlap // 2 * bool(start)
        for name, values in vars(solved.readings).items():
            getattr(readings, name)[:, frames][:, trusted:] = values[:, trusted:]
        _join(poser.rotations, solved.poser.rotations, frames, overlap, count)
        _join(poser.locations, solved.poser.locations, frames, overlap, count)
        del solved
    return Performance(poser, readings)


def _join(
    whole: dict[int, Array], own: dict[int, Array], frames: slice, overlap: int, count: int
) -> None:
    for bone, values in own.items():
        if not frames.start:
            whole[bone] = np.empty((count, *values.shape[1:]))
        rows = whole[bone][frames]
        earlier = rows[:overlap].copy()
        rows[:] = values
        if frames.start:
            rows[:overlap] = _faded(earlier, rows[:overlap])


def _faded(earlier: Array, later: Array) -> Array:
    """From one window's rotations or locations to the next's. Neither is trusted near its end."""
    shares = smoothstep(np.linspace(-0.5, 1.5, len(later)))
    return (
        blend(earlier, later, shares) if later.ndim == 3 else lerp(earlier, later, shares[:, None])
    )


def _perform_together(
    rig: Rig, plan: Plan, skeleton: Skeleton, base: Pose, world: Array, ground: Solid | None
) -> Job[Performance]:
    poser = Poser(skeleton, base, rig.standing, world)
    for attempt in range(ATTEMPTS):
        _pose_body(rig, plan, poser)
        misses = np.zeros((len(rig.legs), len(plan.times)))
        for i, (leg, foot) in enumerate(zip(rig.legs, plan.feet, strict=True)):
            misses[i] = pose_leg(poser, leg, foot, plan, ground)
            yield (attempt + (i + 1) / len(rig.legs)) / ATTEMPTS
        # Only a leg that is under the body gains reach from a lower body.
        short = (misses * [[1 - leg.sprawl] for leg in rig.legs]).max(axis=0).clip(0)
        if not SLIGHT_MISS < short.max() < HOPELESS_MISS:
            break
        # Uneven scale can leave a leg shorter than it was planned for. Bring the body down to it.
        plan = plan.lowered(smooth_cover(1.6 * short, 0.3 / plan.times[1]))
    return Performance(poser, read(rig, plan, poser.matrix, ground, misses))


def _pose_body(rig: Rig, plan: Plan, poser: Poser) -> None:
    skeleton = poser.skeleton
    above_body = lineage(skeleton.parents, rig.body)[1:]
    for index in skeleton.parents_first:
        bone = skeleton.bones[index]
        if index in rig.leg_bones and bone.parent >= 0:
            continue
        if index == rig.body or (bone.parent < 0 and index not in above_body):
            poser.move(index, plan.body)
        elif bone.parent < 0:
            poser.move(index, plan.travel)
        elif not bone.inherit_rotation and len(plan.pose.scale) == 1:  # or it would not turn
            poser.turn(index, orthonormal(poser.motion(bone.parent)[:, :3, :3]))
        if index in plan.moves:
            poser.move(index, plan.moves[index])
        if index in plan.turns:
            poser.turn(index, plan.turns[index])
    for index in (bone for bone in skeleton.parents_first if bone in plan.bends):
        above, own = (
            compose(
                orthonormal(poser.matrix(b)[:, :3, :3]), orthonormal(poser.standing[b, :3, :3]).T
            )
            for b in (skeleton.parents[index], index)
        )
        bend = compose(above, from_vector(plan.bends[index]), above.swapaxes(1, 2))
        poser.turn(index, compose(bend, own))
