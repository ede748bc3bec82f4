"""Carry a foot with the body through a leap or a jump: trailing, tucked, and reaching to land."""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..course.leaping import tuck_of
from ..ground.placed import PlacedGround
from ..maths.arrays import (
    FORWARD,
    LEFT,
    UP,
    Array,
    apply,
    compose,
    inverse_affine,
    lerp,
    norm,
    smoothstep,
    transform,
)
from ..maths.rotations import about, blend
from ..maths.series import runs, smooth_cover
from ..steps.contact import clearances
from ..steps.foot_plan import FootPlan

LETTING_GO = 0.09  # seconds in which a foot passes from the ground's speed to the body's
LAG = 0.35  # the share of its time by which a leading foot comes forward early, and another late
DANGLE = 0.8  # radians, toes down
TUCK_POWER = 0.8  # under 1, the feet are up for most of the way

# In leg lengths
REACH = 0.12  # of a leading foot, beyond where it will land
CLEARANCE = 0.05


def tucked(
    rig: Rig,
    index: int,
    foot: FootPlan,
    body: Array,
    ground: PlacedGround,
    frame: int,
    *,
    leads: bool,
) -> FootPlan:
    """With the swing that holds `frame` made anew, under the `body` (frames, 4, 4)."""
    swings = [each for each in runs(~foot.planted) if each[0] <= frame < each[1]]
    if not swings or not swings[0][0] or swings[0][1] == len(body):
        return foot

    leg = rig.legs[index]
    frames = np.arange(swings[0][0] - 1, swings[0][1] + 1)
    first, last = frames[[0, -1]]
    share = np.linspace(0, 1, len(frames))
    aloft = np.sin(np.pi * share).clip(0) ** TUCK_POWER

    ends = transform(inverse_affine(body[[first, last]]), foot.ankle[[first, last]])
    forward = smoothstep((share - LAG * (not leads)) / (1 - LAG))
    own = lerp(ends[0], ends[1], forward[:, None]) + np.outer(aloft, tuck_of(rig) * UP)
    own += np.outer(aloft * forward * leads, REACH * (1 - leg.sprawl) * FORWARD)
    carried = transform(body[frames], _not_too_near(leg, own))

    seconds = np.minimum(share, 1 - share) * (last - first) * abs(np.diff(ground.times[:2])[0])
    free = smoothstep(seconds / min(LETTING_GO, seconds.max() / 2))
    resting = foot.ankle[np.where(share < 0.5, first, last)]
    ankle = lerp(resting, carried, np.column_stack([free, free, np.sqrt(free)]))

    result = foot.copy()
    dangle = about(body[frames, :3, 1], DANGLE * aloft**2 * (1 - leg.sprawl) * leg.suppleness)
    for name in ("rotation", "toe_rotation"):
        turns = getattr(foot, name)
        getattr(result, name)[frames] = compose(dangle, blend(turns[first], turns[last], forward))

    lift = _lift(leg, ankle, result.rotation[frames], ground, frames, free)
    result.ankle[frames] = ankle + np.outer(lift, UP)
    return result


def on_toes(leg: Leg, foot: FootPlan, pitch: Array) -> FootPlan:
    """With its heel up by `pitch` (frames,), about its ball."""
    if leg.bones.foot < 0:
        return foot

    turn = about(apply(foot.rotation, about(UP, leg.heading) @ LEFT), pitch)
    heel = apply(foot.rotation, leg.joints[-1] - leg.pivot)
    result = foot.copy()
    result.ankle[:] += apply(turn, heel) - heel
    result.rotation[:] = compose(turn, foot.rotation)
    return result


def _not_too_near(leg: Leg, ankles: Array) -> Array:
    """A foot that passes under its hip is let down, as far as its leg cannot fold."""
    offsets = ankles - leg.joints[0]
    nearest = min(1.1 * leg.folding.tightest, leg.folding.still_reach) * (1 - leg.sprawl)
    highest = -np.sqrt(np.maximum(nearest**2 - norm(offsets[:, :2]) ** 2, 0))
    ankles[:, 2] -= np.maximum(offsets[:, 2] - highest, 0) * (highest < 0)
    return ankles


def _lift(
    leg: Leg, ankle: Array, turn: Array, ground: PlacedGround, frames: Array, free: Array
) -> Array:
    """How far the foot must rise to clear whatever it passes."""
    sole = ankle[:, None] + (leg.sole.points - leg.joints[-1]) @ turn.swapaxes(1, 2)
    depths = np.maximum(CLEARANCE * np.sqrt(free) - clearances(sole, ground, frames), 0)
    return np.asarray(np.maximum(smooth_cover(depths, len(frames) / 6) * free, depths * (free > 0)))
