"""Move the spine in answer to the legs, and the head, arms and tail with it."""

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..maths.arrays import UP, Array, compose
from ..maths.rotations import about, blend
from .arms import swing_arm
from .beat import Beat
from .carriage import tilt
from .head import carry_head, turning_ahead
from .tail import follow_with_tail
from .trunk_motion import BodyMotion

CHEST_LEAD = 0.35  # the share of the head's lead into a turn


def move_upper_body(rig: Rig, course: Course, body: BodyMotion, beat: Beat) -> dict[int, Array]:
    """Turns (frames, 3, 3) from the standing pose, by bone."""
    trunk = rig.trunk
    base = body.motion[:, :3, :3]
    lead = turning_ahead(rig, course, beat)
    chest = _chest(rig, body, beat, lead) if trunk.spine else base

    count = len(trunk.spine)
    turns = {bone: blend(base, chest, (i + 1) / count) for i, bone in enumerate(trunk.spine)}
    if trunk.to_head:
        parent = rig.figure.skeleton.parents[trunk.to_head[0]]
        shoulders = turns.get(parent, body.turns.get(parent, base))
        turns |= carry_head(rig, body, beat, shoulders, lead)

    for arm in trunk.all_arms:
        turns |= swing_arm(rig, arm, chest, beat)
    return turns | follow_with_tail(rig, course, body, beat)


def _chest(rig: Rig, body: BodyMotion, beat: Beat, lead: Array) -> Array:
    profile = beat.profile
    legs = beat.fore
    turn = np.radians(legs.side_to_side(profile.chest.turn)) * beat.forward + CHEST_LEAD * lead
    roll = np.radians(legs.side_to_side(profile.chest.roll)) * beat.amount("sway")
    nod = np.radians(legs.each_step(profile.flex)) * beat.amount("bounce")
    steady = tilt(body.yaw + turn, body.pitch - body.stoop - nod, body.roll + roll)

    amount = beat.amount("counter_turn")
    if np.all(amount == 1):
        return steady
    stooped = tilt(body.yaw, -body.stoop / 2, 0 * body.stoop)
    return blend(compose(stooped, about(UP, -body.yaw), body.motion[:, :3, :3]), steady, amount)
