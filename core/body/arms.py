"""Hang the arms clear of the body, and swing them."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.arms import Arm
from ..anatomy.rig import Rig
from ..maths.arrays import FORWARD, LEFT, UP, Array, compose, cross, lerp, norm, smoothstep, unit
from ..maths.rotations import about, between, from_vector, to_vector
from .beat import Beat

# How an arm hangs. Its spread is its angle out from straight down, in radians.
HAND_TRACK = 2.4  # how many times as far from the midline as the hips the hands pass
LEAST_SPREAD = 0.14
MOST_SPREAD = 0.7
SPREAD_TOLERANCE = 0.25  # an arm that is posed no wider than this beyond its spread is left alone
LOWERING_RANGE = 0.15  # and one that is this much wider again is wholly lowered
HELD_OUT = 0.55  # the least sideways part of its direction, for an arm that holds nothing
HANGING = 0.75  # the least downward part, for one whose hand is beside the body

COLLAR_SHARE = 0.15  # of an arm's swing, by which its shoulder goes forward with it

# Added to the direction of each part
UPPER_ARM_BACK = 0.03
FOREARM_FORWARD = 0.25
FOREARM_INWARD = 0.06


@dataclass(frozen=True, eq=False)
class _HangingArm:
    lower: Array  # the rotation vector that turns the whole arm down from its standing pose
    relax: Array  # and that which then turns the forearm
    hinge: Array  # the elbow's axis
    bend: float  # radians at the elbow
    tight: float  # radians by which it is posed too near the body to swing


def swing_arm(rig: Rig, arm: Arm, chest: Array, beat: Beat) -> dict[int, Array]:
    """Each arm swings forward with the opposite leg."""
    profile = beat.profile
    legs = beat.fore
    amount = beat.amount("arm_swing")
    hanging = _hang_arm(rig, arm)
    down = np.minimum(beat.amount("arms_down"), 1)
    lower = from_vector(np.multiply.outer(down, hanging.lower))

    swing = arm.side * legs.side_to_side(profile.arm_swing) * beat.forward * amount
    collar = compose(chest, about(UP, -arm.side * COLLAR_SHARE * np.radians(swing)))
    swing -= profile.arm_back * beat.vigour * np.minimum(amount, 1)
    swung = compose(chest, about(LEFT, -np.radians(swing)))
    if hanging.tight:
        swung = compose(swung, about(FORWARD, arm.side * hanging.tight * beat.vigour))

    turns = {bone: collar for bone in rig.collar(arm) if rig.movable is None or bone in rig.movable}
    turns[arm.shoulder] = compose(swung, lower)
    if arm.elbow < 0:
        return turns

    drawn_up = profile.carry * np.maximum(profile.carried_elbow - np.degrees(hanging.bend), 0)
    bend = (profile.elbow_bend + drawn_up) * beat.vigour * np.minimum(amount, 1)
    bend += arm.side * legs.side_to_side(profile.elbow_swing) * beat.forward * amount
    bent = about(hanging.hinge, np.maximum(np.radians(bend), -hanging.bend))
    relaxed = compose(from_vector(np.multiply.outer(down, hanging.relax)), lower)
    return turns | {arm.elbow: compose(swung, bent, relaxed)}


def hanging_direction(rig: Rig, arm: Arm) -> Array:
    spread = _spread(rig, arm)
    return np.array([-UPPER_ARM_BACK, arm.side * np.sin(spread), -np.cos(spread)])


def _spread(rig: Rig, arm: Arm) -> float:
    """Arms hang just wide enough for the hands to pass the hips, and whatever skin is wider."""
    shoulder, _, wrist = arm.points
    gap = np.abs(rig.hips[:, 1]).max() * HAND_TRACK - abs(shoulder[1])
    spread = np.arcsin(np.clip(gap / norm(wrist - shoulder), 0, 1))
    return float(max(np.clip(spread, LEAST_SPREAD, MOST_SPREAD), rig.arm_spread))


def _hang_arm(rig: Rig, arm: Arm) -> _HangingArm:
    shoulder, elbow, wrist = arm.points
    side = arm.side
    upper = unit(elbow - shoulder)
    fore = unit(wrist - elbow)
    spread = _spread(rig, arm)
    hanging = hanging_direction(rig, arm)

    # An arm that is already down, or holds something, is left as the animator posed it.
    raised = np.arctan2(side * upper[1], -upper[2])
    lowering = float(smoothstep((raised - spread - SPREAD_TOLERANCE) / LOWERING_RANGE))
    lowering *= abs(upper[1]) > HELD_OUT

    lower = between(upper, unit(lerp(upper, hanging, lowering)))
    upper = lower @ upper
    fore = lower @ fore
    slack = unit(upper + FOREARM_FORWARD * FORWARD - FOREARM_INWARD * side * LEFT)
    relaxed = unit(lerp(fore, slack, lowering))

    hand = unit(upper + relaxed)
    tight = rig.arm_spread - np.arcsin(side * hand[1]) if hand[2] < -HANGING else 0.0
    return _HangingArm(
        lower=to_vector(lower),
        relax=to_vector(between(fore, relaxed)),
        hinge=unit(cross(upper, FORWARD)),
        bend=np.arccos(np.clip(upper @ relaxed, -1, 1)),
        tight=float(max(tight, 0)) if rig.arm_spread else 0.0,
    )
