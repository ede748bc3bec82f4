"""Lift a running body through a leap. Its strides have been timed for that already."""

from dataclasses import replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.travel import Leap
from ..gait.pace import Pace
from ..ground.placed import PlacedGround
from ..maths.arrays import FORWARD, LEFT, UP, Array, affine, apply, smoothstep
from ..maths.rotations import about
from ..maths.series import resample
from ..plan.change import Change, changed
from ..plan.plan import Plan
from ..plan.posing import posed_above
from ..steps.foot_plan import FootPlan
from .arc import Arc
from .tucking import tucked

# In seconds
PUSH_TIME = 0.24  # in which the legs give, and then throw the body up
CATCH_TIME = 0.3
LONGEST_REARING = 0.35

DEEPEST_GIVE = 0.45  # of the legs' room to fold
GIVE_PER_SPEED = 4 / 27  # the lowest of s²(s − 1)

# In radians
STEADY_HEAD = 0.5  # the share of a dive that the neck takes back
FLYING_CURL = 0.2  # of an upright back
ARMS_OUT = 0.45
ARM_FORWARD = 1.1
ARM_BACK = 0.35


def with_feet_in_air(
    rig: Rig, feet: list[FootPlan], body: Array, ground: PlacedGround, times: Array, leap: Leap
) -> list[FootPlan]:
    middle = int(np.searchsorted(times, (leap.takeoff + leap.landing) / 2))
    landings = np.array([foot.planted[middle:].argmax() for foot in feet])
    leads = landings <= np.median(landings)
    return [
        tucked(rig, index, foot, body, ground, middle, leads=bool(leads[index]))
        for index, foot in enumerate(feet)
    ]


def with_leap(rig: Rig, plan: Plan, leap: Leap) -> Plan:
    times = plan.times
    bones = [leg.bones.chain[0] for leg in rig.legs]
    hips = np.mean([*map(posed_above(rig, plan, bones).head, bones)], axis=0)
    moments = np.array([leap.takeoff, leap.landing])
    ends = resample(moments, times, hips)
    arc = Arc(ends[0], ends[1], leap.landing - leap.takeoff, Pace.of(rig).gravity)

    angle, height = arc.dive(rig)
    arc = replace(arc, start=arc.start + height * UP, end=arc.end + height * UP)
    share = np.clip((times - leap.takeoff) / arc.duration, 0, 1)
    rearing = _rearing(rig, plan, leap)
    pitch = angle * rearing * np.cos(np.pi * share)

    # On the ground, the legs give just enough to meet the arc at its own speed.
    own_rises = np.interp(moments, times, np.gradient(hips[:, 2], times))
    give = _give(rig, leap.takeoff - times, arc.velocity(0)[2] - own_rises[0], PUSH_TIME)
    falling = own_rises[1] - arc.velocity(arc.duration)[2]
    give += _give(rig, times - leap.landing, falling, CATCH_TIME)

    flying = ((share > 0) & (share < 1))[:, None]
    grounded = hips + np.outer(height * rearing - give, UP)
    places = np.where(flying, arc.at(share * arc.duration), grounded)

    turn = about(plan.travel[:, :3, 1], -pitch)
    plan = plan.carried(affine(turn, places - apply(turn, hips)))
    plan = changed(rig, plan, _gestures(rig, plan, pitch, share))
    return replace(plan, feet=with_feet_in_air(rig, plan.feet, plan.body, plan.ground, times, leap))


def _rearing(rig: Rig, plan: Plan, leap: Leap) -> Array:
    """1 in the air. It rises once the forefeet are up, and ends when a hind foot is down."""
    times = plan.times
    down = np.array([foot.planted for foot in plan.feet])
    is_fore = rig.hips[:, 0] > 0
    fore_down = times[down[is_fore].any(axis=0) & (times < leap.takeoff)]
    hind_down = times[down[~is_fore].any(axis=0) & (times > leap.landing)]

    start = fore_down.max(initial=leap.takeoff - LONGEST_REARING)
    end = hind_down.min(initial=leap.landing + LONGEST_REARING)
    rising = smoothstep((times - start) / (leap.takeoff - start))
    return np.asarray(rising * smoothstep((end - times) / (end - leap.landing)))


def _give(rig: Rig, away: Array, speed: float, seconds: float) -> Array:
    """A dip that has this `speed` where it meets the flight. `away` is the time from there."""
    deepest = DEEPEST_GIVE * min(max(leg.folding.room, 0.02) for leg in rig.legs)
    speed = np.clip(speed, 0, deepest / (GIVE_PER_SPEED * seconds))
    share = np.clip(away / seconds, 0, 1)
    return np.asarray(speed * seconds * share * (1 - share) ** 2)


def _gestures(rig: Rig, plan: Plan, pitch: Array, share: Array) -> Change:
    """Each arm is thrown the other way from its leg."""
    trunk = rig.trunk
    if not trunk.upright:
        return {bone: np.outer(STEADY_HEAD * pitch, LEFT) for bone in trunk.to_head[:1]}

    aloft = np.sin(np.pi * share) ** 2
    middle = int(aloft.argmax())
    leading = rig.legs[int(np.argmin([foot.planted[middle:].argmax() for foot in plan.feet]))]

    change = {bone: np.outer(aloft, FLYING_CURL * LEFT / len(trunk.spine)) for bone in trunk.spine}
    for arm in trunk.all_arms:
        swing = ARM_BACK if arm.side == leading.side else -ARM_FORWARD
        change[arm.shoulder] = np.outer(aloft, arm.side * ARMS_OUT * FORWARD + swing * LEFT)
    return change
