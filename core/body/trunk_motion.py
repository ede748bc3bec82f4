"""Move the pelvis and back: bounce, sway, twist, lean, and bending along the route."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.back import Back
from ..anatomy.rig import Rig
from ..course.course import Course
from ..gait.bodies import SPRAWLED
from ..gait.pace import Pace
from ..maths.arrays import UP, Array, affine, apply, compose, dot, smoothstep, vectors_of
from ..maths.rotations import about
from ..maths.series import blur
from ..skeleton import lineage
from ..steps.foot_plan import FootPlan
from .attitudes import trunk_waves
from .beat import Beat
from .carriage import Carriage, along_body, belly_lift, in_reach, tilt

# An animal that sits on folded legs gets up to walk. Lengths are in leg lengths.
LEAST_ROOM = 0.1  # left for a leg to fold
LOWEST_JOINT = 0.1  # over the ground, of a knee or a hock
HIP_PER_JOINT = 1.7  # how far a hip rises to lift such a joint by 1
MOST_GETTING_UP = 0.2
GETTING_UP_HASTE = 3  # it is up by a third of its full vigour

WAKING = 0.2  # seconds in which it begins to sink for its first step

MOST_BANK = 0.35  # radians
BANK_SMOOTHING = 0.4  # seconds
BANK_PIVOT = 0.5  # how far below the hips the body banks, as a share of their height

STEEPEST_DESCENT = 0.15  # radians; a steeper slope leans the trunk no farther back
STOOP_SMOOTHING = 0.4  # seconds
# Radians for an acceleration of 1 g
SURGE_STOOP = 0.6  # of a trunk over two legs
SURGE_DIVE = 0.15  # of a long body

MOST_BLADE_SWING = np.radians(30)
MOST_BLADE_SLIDE = 0.09  # leg lengths by which that moves the shoulder


@dataclass(frozen=True, eq=False)
class BodyMotion:
    motion: Array  # (frames, 4, 4) of the body bone
    turns: dict[int, Array]  # of the bones of the back
    yaw: Array  # the body's steady attitude, without its rhythm
    pitch: Array
    roll: Array
    stoop: Array  # of the chest, forward from that


@dataclass(frozen=True, eq=False)
class _Back:
    """Posed for one tip of the body. Sinking only shifts it, so that needs no new pose."""

    tipped: Array | float
    motion: Array
    turns: dict[int, Array]
    hips: Array  # (legs, frames, 3)


def move_body(
    rig: Rig, course: Course, carriage: Carriage, beat: Beat, feet: list[FootPlan]
) -> BodyMotion:
    times = beat.times
    fps = 1 / times[1]
    lively = 1 - SPRAWLED.body_damping * rig.sprawl
    lean = beat.amount("lean")
    stoop = _stoop(course, beat) * lean * rig.biped
    waves = trunk_waves(rig, course, beat, stoop)

    raised, tipped_up = _getting_up(rig, beat.vigour)
    crouch = (beat.profile.crouch * lively - SPRAWLED.rise * rig.sprawl) * beat.vigour
    rock = tipped_up - SURGE_DIVE * beat.surge * lean * lively * (not rig.biped)
    bank = _bank(course, times, Pace.of(rig).gravity, fps) * lean * lively

    hip_height = rig.hips[:, 2].mean()
    left = vectors_of(-np.sin(carriage.yaw), np.cos(carriage.yaw), 0 * times)
    centre = carriage.place + left * (waves.sway - BANK_PIVOT * hip_height * bank)[:, None]
    centre[:, 2] += hip_height + waves.rise + raised - crouch
    centre[:, 2] += belly_lift(rig, course, carriage, times, fps)
    pitch = carriage.pitch + rock
    roll = carriage.roll + bank
    swings = _blade_swings(rig, carriage, beat, feet)

    def posed(tipped: Array | float) -> _Back:
        turns = {
            bone: tilt(attitude.yaw, pitch - tipped + attitude.arch, roll + attitude.drop)
            for bone, attitude in waves.attitudes.items()
        }
        return _with_blades(rig, _place_back(rig, turns, centre, tipped), swings)

    back = posed(0.0)

    def hips(sunk: Array | float, tipped: Array | float) -> Array:
        nonlocal back
        if not np.all(tipped == back.tipped):
            back = posed(tipped)
        return np.asarray(back.hips - np.outer(sunk, UP))

    sunk, tipped = in_reach(rig, hips, feet, fps * course.timeline.cycle)
    hips(sunk, tipped)  # leaves `back` posed for the final tip
    back.motion[:, 2, 3] -= np.interp(times * smoothstep(times / WAKING), times, sunk)

    turns = {bone: turn for bone, turn in back.turns.items() if bone != rig.body}
    return BodyMotion(back.motion, turns, carriage.yaw, pitch - tipped - rock, roll, stoop)


def _stoop(course: Course, beat: Beat) -> Array:
    """In radians."""
    profile = beat.profile
    uphill = np.arctan(course.profile.slope(course.station(beat.times))) * beat.forward
    stoop = np.radians(profile.stoop) * np.maximum(
        np.cos(beat.line.at(beat.line.facing, beat.times)), 0
    )
    stoop = stoop + profile.slope_stoop * np.maximum(uphill, -STEEPEST_DESCENT)
    stoop = blur(stoop * beat.vigour, STOOP_SMOOTHING / beat.times[1]) * beat.stirring
    return np.asarray(stoop + SURGE_STOOP * beat.surge)


def _blade_swings(
    rig: Rig, carriage: Carriage, beat: Beat, feet: list[FootPlan]
) -> dict[int, Array]:
    """By leg, the turn (frames, 3, 3) with which its shoulder blade follows the foot."""
    swings = {}
    ahead = vectors_of(np.cos(carriage.yaw), np.sin(carriage.yaw), 0 * carriage.yaw)
    for index, blade in ({} if rig.biped else Back.of(rig).blades).items():
        hip, *_, ankle = rig.legs[index].joints
        lead = dot(feet[index].ankle - carriage.place, ahead) - ankle[0]
        angle = beat.profile.fore.blade_swing * beat.vigour * np.arctan(lead / (hip - ankle)[2])
        most = min(MOST_BLADE_SWING, MOST_BLADE_SLIDE / blade.lever)
        swings[index] = about(blade.axis, most * np.tanh(angle / MOST_BLADE_SWING))
    return swings


def _with_blades(rig: Rig, back: _Back, swings: dict[int, Array]) -> _Back:
    for index, swing in swings.items():
        blade = Back.of(rig).blades[index]
        still = back.turns[blade.bone]
        back.turns[blade.bone] = compose(still, swing)
        back.hips[index] += apply(back.turns[blade.bone] - still, blade.link)
    return back


def _getting_up(rig: Rig, vigour: Array) -> tuple[Array, Array]:
    """How far a body on folded legs rises, and pitches nose up, at each frame."""
    crouched = max(LEAST_ROOM - leg.folding.room for leg in rig.legs)
    crouched = np.clip(crouched, 0, MOST_GETTING_UP)

    lowest_joints = np.array([leg.lowest_joint for leg in rig.legs])
    hip_rises = np.clip(HIP_PER_JOINT * (LOWEST_JOINT - lowest_joints), 0, MOST_GETTING_UP)
    slope, rise = along_body(rig, hip_rises)

    got_up = np.minimum(GETTING_UP_HASTE * vigour, 1)
    return np.maximum(crouched, rise) * got_up, np.arctan(slope) * got_up


def _bank(course: Course, times: Array, gravity: float, fps: float) -> Array:
    """The roll that balances the pull of a turn."""
    stations = course.station(times)
    turn_rate = np.gradient(course.route.heading(stations), times)
    speed = np.gradient(stations, times)
    forward = np.cos(course.timeline.at(course.timeline.facing, times))

    bank = -np.arctan(turn_rate * speed / gravity) * forward
    return blur(np.clip(bank, -MOST_BANK, MOST_BANK), BANK_SMOOTHING * fps)


def _place_back(rig: Rig, turns: dict[int, Array], centre: Array, tipped: Array | float) -> _Back:
    """Put a back that has these turns so that the mean of its hips is at `centre` (frames, 3)."""
    # Stacked as (legs, 3, frames), so that frames stay adjacent in memory.
    to_hips = np.array([_from_body(rig, turns, leg.bones.chain[0]).T for leg in rig.legs])
    to_hips = to_hips.swapaxes(1, 2)
    head = centre - to_hips.mean(axis=0)

    standing_head = rig.joints[rig.body] if rig.body >= 0 else np.zeros(3)
    motion = affine(turns[rig.body], head - apply(turns[rig.body], standing_head))
    return _Back(tipped, motion, turns, head + to_hips)


def _from_body(rig: Rig, turns: dict[int, Array], bone: int) -> Array:
    """(frames, 3) from the body bone's head to a bone's."""
    if rig.body < 0:
        return apply(turns[-1], rig.joints[bone])

    line = lineage(rig.figure.skeleton.parents, bone)
    line = line[: line.index(rig.body) + 1]
    links = (
        apply(turns[parent], rig.joints[child] - rig.joints[parent])
        for child, parent in zip(line[:-1], line[1:], strict=True)
    )
    return np.asarray(sum(links))
