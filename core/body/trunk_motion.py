"""Move the pelvis and back: bounce, sway, twist, lean, and bending along the route."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..gait.profiles import SPRAWLED, GaitProfile, gait_profile
from ..gait.settings import WalkSettings
from ..maths.arrays import UP, Array, affine, apply, lerp, vectors_of
from ..maths.series import blur
from ..skeleton import lineage
from ..steps.foot_plan import FootPlan
from .beat import FORE, HIND, Beat
from .carriage import Carriage, along_body, belly_lift, fit_plane, in_reach, tilt

# An animal that sits on folded legs gets up to walk. Lengths are in leg lengths.
LEAST_ROOM = 0.1  # left for a leg to fold
LOWEST_JOINT = 0.1  # over the ground, of a knee or a hock
HIP_PER_JOINT = 1.7  # how far a hip rises to lift such a joint by 1
MOST_GETTING_UP = 0.2
GETTING_UP_HASTE = 3  # it is up by a third of its full vigour

MOST_BANK = 0.35  # radians
BANK_SMOOTHING = 0.4  # seconds
BANK_PIVOT = 0.5  # how far below the hips the body banks, as a share of their height

MOST_SQUARING = np.radians(11)  # an idle pose's hips are turned this far toward the path at most
NARROW_HIPS = 0.1  # from the midline; wider hips twist and drop less than the profile says
SHORTEST_HALF_BACK = 0.05
SLOPE_ARCH = 0.5  # the share of a change of slope that the back follows


@dataclass(frozen=True, eq=False)
class BodyMotion:
    motion: Array  # (frames, 4, 4) of the body bone
    turns: dict[int, Array]  # of the bones of the back
    yaw: Array  # the body's steady attitude, without its rhythm
    pitch: Array
    roll: Array


@dataclass(frozen=True, eq=False)
class _Attitude:
    """Of one bone of the back, in radians at each frame."""

    yaw: Array
    arch: Array | float  # added to the body's pitch
    drop: Array  # added to its roll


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
    """`gravity` is in leg lengths per second²."""
    amounts = settings.amounts
    fps = settings.fps
    profile = gait_profile(rig, beat.running)
    lively = 1 - SPRAWLED.body_damping * rig.sprawl

    heave, rock, _ = fit_plane(rig, beat.bounce() * (profile.bounce * amounts.bounce * lively))
    raised, tipped_up = _getting_up(rig, beat.vigour)
    heave = heave + raised + (SPRAWLED.rise * rig.sprawl - profile.crouch * lively) * beat.vigour
    rock = rock + tipped_up

    bank = _bank(course, times, gravity, fps) * amounts.lean * lively
    sway = (profile.sway + profile.width_sway * _half_width(rig)) * amounts.sway * lively
    hip_height = rig.hips[:, 2].mean()
    aside = sway * beat.support(lag=profile.sway_lag) - BANK_PIVOT * hip_height * bank

    left = vectors_of(-np.sin(carriage.yaw), np.cos(carriage.yaw), 0 * times)
    centre = carriage.place + left * aside[:, None]
    centre[:, 2] += hip_height + heave + belly_lift(rig, course, carriage, times, fps)
    pitch = carriage.pitch + rock
    roll = carriage.roll + bank

    bones = rig.trunk.back if rig.body >= 0 else [-1]
    if rig.biped:
        pelvis = _pelvis_attitude(rig, course, beat, profile, times, settings)
        attitudes = dict.fromkeys(bones, pelvis)
    else:
        attitudes = {
            bone: _back_attitude(rig, bone, course, beat, profile, times, settings)
            for bone in bones
        }

    def posed(tipped: Array | float) -> _Back:
        turns = {
            bone: tilt(attitude.yaw, pitch - tipped + attitude.arch, roll + attitude.drop)
            for bone, attitude in attitudes.items()
        }
        return _place_back(rig, turns, centre, tipped)

    back = posed(0.0)

    def hips(sunk: Array | float, tipped: Array | float) -> Array:
        nonlocal back
        if not np.all(tipped == back.tipped):
            back = posed(tipped)
        return np.asarray(back.hips - np.outer(sunk, UP))

    sunk, tipped = in_reach(rig, hips, feet, fps * course.timeline.cycle)
    hips(sunk, tipped)  # leaves `back` posed for the final tip

    back.motion[:, 2, 3] -= sunk
    turns = {bone: turn for bone, turn in back.turns.items() if bone != rig.body}
    return BodyMotion(back.motion, turns, carriage.yaw, pitch - tipped - rock, roll)


def _half_width(rig: Rig) -> float:
    """The hips' mean distance from the midline."""
    return float(np.abs(rig.hips[:, 1]).mean())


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


def _pelvis_attitude(
    rig: Rig, course: Course, beat: Beat, profile: GaitProfile, times: Array, settings: WalkSettings
) -> _Attitude:
    """On two legs, every bone between the hips turns alike."""
    amounts = settings.amounts
    across = (rig.hips[0] - rig.hips[-1]) * rig.legs[0].side
    askew = np.clip(np.arctan2(across[0], across[1]), -MOST_SQUARING, MOST_SQUARING)
    narrow = NARROW_HIPS / max(_half_width(rig), NARROW_HIPS)

    lead = beat.lead(lag=profile.twist_lag)
    twist = -np.radians(profile.twist) * narrow**0.5 * amounts.twist * lead

    support = beat.support(lag=profile.pelvis_drop_lag)
    drop = np.radians(profile.pelvis_drop) * narrow * amounts.sway * support
    return _Attitude(yaw=course.yaw(times) + twist + askew * beat.vigour, arch=0.0, drop=drop)


def _back_attitude(
    rig: Rig,
    bone: int,
    course: Course,
    beat: Beat,
    profile: GaitProfile,
    times: Array,
    settings: WalkSettings,
) -> _Attitude:
    """A bone of a long back follows the fore or the hind legs, by how near it is to each."""
    amounts = settings.amounts
    lively = 1 - SPRAWLED.back_damping * rig.sprawl
    half_length = max(float(np.ptp(rig.hips[:, 0])) / 2, SHORTEST_HALF_BACK)
    ahead = float(np.clip(_ahead(rig, bone), -half_length, half_length))
    fore_share = (1 + ahead / half_length) / 2

    lag = profile.twist_lag
    lead = lerp(beat.lead(HIND, lag), beat.lead(FORE, lag), fore_share)
    twist = -np.radians(profile.twist) * amounts.twist * lively * lead

    lag = profile.pelvis_drop_lag
    support = lerp(beat.support(HIND, lag), beat.support(FORE, lag), fore_share)
    drop = np.radians(profile.pelvis_drop) * amounts.sway * lively * support

    # The back arches over a crest and dips through a hollow, and flexes in a gallop.
    slope_here = np.arctan(course.profile.slope(course.station(times, ahead)))
    slope_at_middle = np.arctan(course.profile.slope(course.station(times, 0.0)))
    arch = SLOPE_ARCH * course.bend * (slope_here - slope_at_middle) * beat.forward
    arch -= np.radians(profile.back_flexion) * course.bend * ahead / half_length * beat.gather()
    return _Attitude(yaw=course.yaw(times, ahead) + twist, arch=arch, drop=drop)


def _ahead(rig: Rig, bone: int) -> float:
    """Where along the back a bone takes its turn from. A rigid back turns as its middle does."""
    if len(rig.trunk.back) < 2 or rig.sprawl > 0.5:
        return 0.0

    while rig.movable is not None and bone not in rig.movable and bone != rig.body:
        bone = rig.figure.skeleton.parents[bone]
    return float(rig.joints[bone, 0]) if bone >= 0 else 0.0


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
