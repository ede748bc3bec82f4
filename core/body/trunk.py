"""Move the pelvis and back: bounce, sway, twist, lean, and bending along the route."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..gait.settings import WalkSettings
from ..maths.arrays import UP, Array, affine, apply, lerp, vectors_of
from ..maths.series import blur
from ..plan.plan import FootPlan
from ..skeleton import lineage
from ..steps.steps import Course
from .beat import Beat
from .carriage import Carriage, along_body, belly_lift, fit_plane, in_reach, tilt

LEAST_ROOM = 0.1
LOWEST_JOINT = 0.1  # over the ground, of a knee or a hock
MOST_GETTING_UP = 0.2
MOST_SQUARING = np.radians(11)  # an idle pose's hips are turned this far toward the path at most


@dataclass(frozen=True, eq=False)
class BodyMotion:
    motion: Array  # (frames, 4, 4) of the body bone
    turns: dict[int, Array]  # of the bones of the back
    yaw: Array  # the body's steady attitude, without its rhythm
    pitch: Array
    roll: Array


@dataclass(frozen=True, eq=False)
class _Back:
    """Posed for one tip of the body. Sinking only shifts it, so that needs no new pose."""

    tipped: Array | float
    motion: Array
    turns: dict[int, Array]
    hips: Array  # (legs, frames, 3)


def move_body(
    rig: Rig,
    course: Course,
    carriage: Carriage,
    beat: Beat,
    feet: list[FootPlan],
    times: Array,
    settings: WalkSettings,
    gravity: float,
) -> BodyMotion:
    amounts = settings.amounts
    fps = settings.fps
    lively = 1 - 0.8 * rig.sprawl
    cycle = fps * course.timeline.cycle
    size = lerp(0.016 if rig.biped else 0.009, 0.04 if rig.biped else 0.02, beat.running)
    heave, rock, _ = fit_plane(rig, beat.bounce() * size * amounts.bounce * lively)
    heave = heave - 0.01 * beat.running * beat.vigour * lively + 0.03 * rig.sprawl * beat.vigour
    # An animal that sits on folded legs gets up to walk.
    crouched = max(LEAST_ROOM - leg.folding.room for leg in rig.legs)
    lying = [
        np.clip(1.7 * (LOWEST_JOINT - leg.lowest_joint), 0, MOST_GETTING_UP) for leg in rig.legs
    ]
    tipped_up, raised = along_body(rig, np.array(lying))
    got_up = np.minimum(3 * beat.vigour, 1)
    heave = heave + np.maximum(np.clip(crouched, 0, MOST_GETTING_UP), raised) * got_up
    rock = rock + np.arctan(tipped_up) * got_up
    bank = _bank(course, times, gravity, fps) * amounts.lean * lively
    half_track = float(np.abs(rig.hips[:, 1]).mean())
    sway = (0.014 + 0.08 * half_track) * (1 - 0.3 * beat.running) * beat.support(lag=0.04)

    left = vectors_of(-np.sin(carriage.yaw), np.cos(carriage.yaw), 0 * times)
    pivot = rig.hips.mean(axis=0)
    centre = carriage.place + left * (sway * amounts.sway * lively - 0.5 * pivot[2] * bank)[:, None]
    centre[:, 2] += pivot[2] + heave + belly_lift(rig, course, carriage, times, fps)
    pitch = carriage.pitch + rock
    roll = carriage.roll + bank

    attitudes = {
        bone: _attitude(rig, bone, course, beat, times, settings)
        for bone in (rig.trunk.back if rig.body >= 0 else [-1])
    }

    def posed(tipped: Array | float) -> _Back:
        turns = {
            bone: tilt(yaw, pitch - tipped + arch, roll + drop)
            for bone, (yaw, arch, drop) in attitudes.items()
        }
        offsets = np.array(
            [_from_body(rig, turns, leg.bones.chain[0]).T for leg in rig.legs]
        ).swapaxes(1, 2)
        head = centre - offsets.mean(axis=0)
        standing_head = rig.joints[rig.body] if rig.body >= 0 else np.zeros(3)
        motion = affine(turns[rig.body], head - apply(turns[rig.body], standing_head))
        return _Back(tipped, motion, turns, head + offsets)

    back = posed(0.0)

    def hips(sunk: Array | float, tipped: Array | float) -> Array:
        nonlocal back
        back = back if np.all(tipped == back.tipped) else posed(tipped)
        return np.asarray(back.hips - np.outer(sunk, UP))

    sunk, tipped = in_reach(rig, hips, feet, cycle)
    hips(sunk, tipped)
    motion = back.motion
    turns = back.turns
    motion[:, 2, 3] -= sunk
    turns.pop(rig.body)
    return BodyMotion(motion, turns, carriage.yaw, pitch - tipped - rock, roll)


def _bank(course: Course, times: Array, gravity: float, fps: float) -> Array:
    """The roll that balances the pull of a turn."""
    stations = course.station(times)
    turning = np.gradient(course.route.heading(stations), times) * np.gradient(stations, times)
    forward = np.cos(course.timeline.at(course.timeline.facing, times))
    return blur(np.clip(-np.arctan(turning / gravity) * forward, -0.35, 0.35), 0.4 * fps)


def _attitude(
    rig: Rig, bone: int, course: Course, beat: Beat, times: Array, settings: WalkSettings
) -> tuple[Array, Array | float, Array]:
    """The yaw of a bone of the back, and what it adds to the body's pitch and roll."""
    amounts = settings.amounts
    if rig.biped:
        across = (rig.hips[0] - rig.hips[-1]) * rig.legs[0].side
        askew = np.clip(np.arctan2(across[0], across[1]), -MOST_SQUARING, MOST_SQUARING)
        narrow = 0.1 / max(float(np.abs(rig.hips[:, 1]).mean()), 0.1)  # wide hips turn less
        twist = -np.radians(7.7) * narrow**0.5 * beat.lead(lag=-0.22 * beat.running) * amounts.twist
        drop = np.radians(4) * narrow * beat.support(lag=-0.14) * amounts.sway
        return course.yaw(times) + twist + askew * beat.vigour, 0.0, drop
    while rig.movable is not None and bone not in rig.movable and bone != rig.body:
        bone = rig.figure.skeleton.parents[bone]
    half = max(float(np.ptp(rig.hips[:, 0])) / 2, 0.05)
    ahead = float(np.clip(rig.joints[bone, 0], -half, half)) if bone >= 0 else 0.0
    rigid = len(rig.trunk.back) < 2 or rig.sprawl > 0.5
    ahead, front = (0.0, 0.5) if rigid else (ahead, (1 + ahead / half) / 2)
    lively = 1 - 0.6 * rig.sprawl
    twist = -np.radians(3.5) * lerp(beat.lead(-1), beat.lead(1), front) * amounts.twist * lively
    drop = np.radians(2.5) * lerp(beat.support(-1), beat.support(1), front) * amounts.sway * lively
    # The back arches over a crest and dips through a hollow, and flexes in a gallop.
    slopes = [course.profile.slope(course.station(times, x)) for x in (ahead, 0.0)]
    arch = 0.5 * course.bend * (np.arctan(slopes[0]) - np.arctan(slopes[1])) * beat.forward
    arch -= np.radians(11) * course.bend * ahead / half * beat.gather()
    return course.yaw(times, ahead) + twist, arch, drop


def _from_body(rig: Rig, turns: dict[int, Array], bone: int) -> Array:
    """(frames, 3) from the body bone's head to a bone's."""
    if rig.body < 0:
        return apply(turns[-1], rig.joints[bone])
    line = lineage(rig.figure.skeleton.parents, bone)
    line = line[: line.index(rig.body) + 1]
    links = zip(line[:-1], line[1:], strict=True)
    return np.asarray(
        sum(apply(turns[up], rig.joints[down] - rig.joints[up]) for down, up in links)
    )
