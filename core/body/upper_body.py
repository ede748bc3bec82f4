"""Move the spine, head and arms in answer to the legs."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.arms import Arm
from ..anatomy.rig import Rig
from ..course.course import Course
from ..gait.profiles import SPRAWLED, GaitProfile, gait_profile
from ..gait.settings import WalkSettings
from ..maths.arrays import (
    FORWARD,
    LEFT,
    UP,
    Array,
    compose,
    cross,
    inverse,
    lerp,
    norm,
    smoothstep,
    unit,
    wrap,
)
from ..maths.rotations import about, between, blend, yaw_of
from ..maths.series import blur
from .beat import Beat
from .carriage import tilt
from .tail import follow_with_tail
from .trunk_motion import BodyMotion

STEEPEST_DESCENT = 0.15  # radians; a steeper slope leans the trunk no farther back
STOOP_SMOOTHING = 0.4  # seconds

LOOK_AHEAD = 0.6  # leg lengths along the route, beyond the head
WIDEST_LOOK = 0.6  # radians
TURNED_FIGURE = np.radians(35)  # a body that stands turned by more has been turned as a whole

# How an arm hangs. Its spread is its angle out from straight down, in radians.
HAND_TRACK = 2.4  # how many times as far from the midline as the hips the hands pass
LEAST_SPREAD = 0.14
MOST_SPREAD = 0.7
SPREAD_TOLERANCE = 0.25  # an arm that is posed no wider than this beyond its spread is left alone
LOWERING_RANGE = 0.15  # and one that is this much wider again is wholly lowered
HELD_OUT = 0.55  # the least sideways part of its direction, for an arm that holds nothing
# Added to the direction of each part
UPPER_ARM_BACK = 0.03
FOREARM_FORWARD = 0.25
FOREARM_INWARD = 0.06


def move_upper_body(
    rig: Rig, course: Course, body: BodyMotion, beat: Beat, times: Array, settings: WalkSettings
) -> dict[int, Array]:
    """Turns (frames, 3, 3) from the standing pose, by bone."""
    trunk = rig.trunk
    amounts = settings.amounts
    profile = gait_profile(rig, beat.running)
    base = body.motion[:, :3, :3]

    stoop = _stoop(course, beat, profile, times, settings)
    counter_turn = np.radians(profile.counter_turn) * beat.lead(lag=profile.counter_turn_lag)
    carried = compose(tilt(body.yaw, -stoop, 0 * stoop), about(UP, -body.yaw), base)
    steady = tilt(body.yaw + counter_turn, body.pitch - stoop, body.roll)
    chest = blend(carried, steady, amounts.counter_turn)

    turns = {}
    for bone, share in zip(trunk.spine, _shares(trunk.spine), strict=True):
        turns[bone] = blend(base, chest, share)

    if trunk.neck:
        parent = rig.figure.skeleton.parents[trunk.neck[0]]
        shoulders = turns.get(parent, body.turns.get(parent, base))
        gaze = _gaze(rig, course, body, beat, profile, stoop, times, settings)
        for bone, share in zip(trunk.neck, _shares(trunk.neck), strict=True):
            turned = blend(shoulders, gaze, share * amounts.steady_head)
            straighten = about(UP, -_glance(rig, bone) * beat.vigour * amounts.steady_head)
            turns[bone] = compose(turned, straighten)

    for arm in trunk.all_arms:
        turns |= _swing_arm(rig, arm, chest if trunk.spine else base, beat, profile, settings)
    return turns | follow_with_tail(rig, course, body, beat, times, settings)


def _stoop(
    course: Course, beat: Beat, profile: GaitProfile, times: Array, settings: WalkSettings
) -> Array:
    """(frames,) how far the chest leans forward, in radians."""
    uphill = np.arctan(course.profile.slope(course.station(times))) * beat.forward
    stoop = np.radians(profile.stoop) + profile.slope_stoop * np.maximum(uphill, -STEEPEST_DESCENT)
    return blur(stoop * beat.vigour, STOOP_SMOOTHING * settings.fps) * settings.amounts.lean


def _gaze(
    rig: Rig,
    course: Course,
    body: BodyMotion,
    beat: Beat,
    profile: GaitProfile,
    stoop: Array,
    times: Array,
    settings: WalkSettings,
) -> Array:
    """The head looks a little way along the route, and keeps nearer to level than the body."""
    reach = max(float(rig.joints[rig.trunk.neck[-1], 0]), 0) + LOOK_AHEAD
    heading_here = course.route.heading(course.station(times))
    heading_ahead = course.route.heading(course.station(times, reach))
    look = np.clip(heading_ahead - heading_here, -WIDEST_LOOK, WIDEST_LOOK)

    fore_bounce = beat.bounce()[beat.ahead.argmax()]
    nod = np.radians(profile.nod) * fore_bounce * settings.amounts.bounce
    pitch = body.pitch * lerp(profile.head_pitch, SPRAWLED.head_pitch, rig.sprawl)
    pitch = pitch - profile.head_stoop * stoop + nod

    roll = body.roll * lerp(profile.head_roll, SPRAWLED.head_roll, rig.sprawl)
    return tilt(body.yaw + look * beat.vigour, pitch, roll)


def _glance(rig: Rig, bone: int) -> float:
    """How far the standing pose has turned a bone aside, beyond any turn of the whole figure."""
    body_yaw = _standing_yaw(rig, max(rig.body, 0))
    figure_yaw = body_yaw if abs(body_yaw) > TURNED_FIGURE else 0.0
    glance = float(wrap(np.array(_standing_yaw(rig, bone) - figure_yaw)))
    return glance if abs(glance) < np.pi / 2 else 0.0


def _standing_yaw(rig: Rig, bone: int) -> float:
    """From a bone's rest pose to its standing pose."""
    figure = rig.figure
    to_body = (rig.to_body @ figure.world)[:3, :3]
    rest = to_body @ figure.skeleton.bones[bone].rest[:3, :3]
    standing = to_body @ figure.matrices[bone, :3, :3]
    return float(yaw_of(standing @ inverse(rest)))


def _shares(bones: list[int]) -> Array:
    """Spread a turn evenly along a chain."""
    return np.asarray(np.arange(1, len(bones) + 1) / max(len(bones), 1))


@dataclass(frozen=True, eq=False)
class _HangingArm:
    lower: Array  # (3, 3) turns the whole arm down from its standing pose
    relax: Array  # (3, 3) then turns the forearm
    hinge: Array  # (3,) the elbow's axis
    bend: float  # radians at the elbow


def _hang_arm(rig: Rig, arm: Arm, side: float, amount: float) -> _HangingArm:
    shoulder, elbow, wrist = arm.points
    upper = unit(elbow - shoulder)
    fore = unit(wrist - elbow)

    # Arms hang just wide enough for the hands to pass the hips.
    gap = np.abs(rig.hips[:, 1]).max() * HAND_TRACK - abs(shoulder[1])
    spread = np.arcsin(np.clip(gap / norm(wrist - shoulder), 0, 1))
    spread = np.clip(spread, LEAST_SPREAD, MOST_SPREAD)
    hanging = np.array([-UPPER_ARM_BACK, side * np.sin(spread), -np.cos(spread)])

    # An arm that is already down, or holds something, is left as the animator posed it.
    raised = np.arctan2(side * upper[1], -upper[2])
    lowering = float(smoothstep((raised - spread - SPREAD_TOLERANCE) / LOWERING_RANGE))
    lowering *= min(amount, 1) if abs(upper[1]) > HELD_OUT else 0.0
    lower = between(upper, unit(lerp(upper, hanging, lowering)))
    upper = lower @ upper
    fore = lower @ fore

    slack = unit(upper + FOREARM_FORWARD * FORWARD - FOREARM_INWARD * side * LEFT)
    relaxed = unit(lerp(fore, slack, lowering))
    return _HangingArm(
        lower=lower,
        relax=between(fore, relaxed),
        hinge=unit(cross(upper, FORWARD)),
        bend=np.arccos(np.clip(upper @ relaxed, -1, 1)),
    )


def _swing_arm(
    rig: Rig, arm: Arm, chest: Array, beat: Beat, profile: GaitProfile, settings: WalkSettings
) -> dict[int, Array]:
    """Each arm swings forward with the opposite leg."""
    amounts = settings.amounts
    shoulder, elbow, _ = arm.points
    side = float(np.sign(shoulder[1] + elbow[1]))
    hanging = _hang_arm(rig, arm, side, amounts.arms_down)

    swing = -side * np.radians(profile.arm_swing) * beat.lead(lag=profile.arm_swing_lag)
    swing -= np.radians(profile.arm_back) * beat.vigour
    swung = compose(chest, about(LEFT, -swing * amounts.arm_swing))
    turns = {arm.shoulder: compose(swung, hanging.lower)}
    if arm.elbow < 0:
        return turns

    drawn_up = profile.carry * np.maximum(np.radians(profile.carried_elbow) - hanging.bend, 0)
    bend = (np.radians(profile.elbow_bend) + drawn_up) * beat.vigour
    bend -= side * np.radians(profile.elbow_swing) * beat.lead(lag=profile.elbow_swing_lag)
    bent = about(hanging.hinge, bend * amounts.arm_swing)
    turns[arm.elbow] = compose(swung, bent, hanging.relax, hanging.lower)
    return turns
