"""Adjust a swinging foot's path to what its leg can do."""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..maths.arrays import Array, apply, dot, lerp, norm, smoothstep, unit
from ..maths.series import blur, smooth_cover
from ..plan.plan import Plan
from ..steps.clearance import midair
from ..steps.contact import low_moves
from ..steps.foot_path import SCUFF_HEIGHT, SCUFF_SLOPE
from ..steps.foot_plan import FootPlan

LIFTING = 0.13  # of a swing, at each end, in which the foot is too low to go sideways
NEARLY_STRAIGHT = 0.3  # as slack, the square root of the reach left unused


def without_snaps(leg: Leg, foot: FootPlan, plan: Plan, hip: Array) -> Array:
    """Draw a swinging foot in where its knee would flick straight for a moment.

    Under the body that lifts the foot. A sprawled leg would drag it, so it is left alone.
    """
    offsets = foot.ankle - hip
    reach = leg.folding.reach
    distances = norm(offsets)
    fps = 1 / plan.times[1]
    slack = leg.folding.slack_at(distances)
    filled = slack
    for _ in range(4):
        smooth = np.minimum(blur(filled, 0.1 * fps), NEARLY_STRAIGHT * (1 - leg.sprawl))
        filled = np.where(foot.planted, slack, np.maximum(filled, smooth))
    aloft = np.maximum(1 - 2 * blur(1.0 * foot.planted, 0.07 * fps), 0)
    shortened = np.where(foot.planted, distances, reach - lerp(slack, filled, aloft) ** 2)
    return np.asarray(hip + unit(offsets) * shortened[:, None])


def swung_clear(leg: Leg, foot: FootPlan, plan: Plan, hip: Array) -> Array:
    """Swing a foot out to the side, where a leg with no knee cannot pass under its hip."""
    shortest = leg.folding.tightest
    offsets = foot.ankle - hip
    cramped = (norm(offsets) < shortest) & ~foot.planted
    if not cramped.any() or leg.sprawl > 0.5:
        return foot.ankle

    fps = 1 / plan.times[1]
    outward = leg.side * plan.body[:, :3, 1]
    aside = dot(offsets, outward)
    wanted = np.sqrt(np.maximum(shortest**2 - dot(offsets, offsets) + aside**2, 0))
    shift = smooth_cover((wanted - aside) * cramped, 0.25 * fps)
    aloft = midair((_swing_shares(foot.planted) - LIFTING) / (1 - 2 * LIFTING))
    return np.asarray(foot.ankle + foot.along_slope(outward, fps) * (shift * aloft)[:, None])


def skin_lift(leg: Leg, foot: FootPlan, plan: Plan, sole: Array) -> Array:
    """The move (frames, 3) that keeps the skin of a clip's swinging sole off the ground.

    A clip bends the ankle far, so that skin which also follows the shin hangs lower than planned.
    And it may flick a toe along the ground, in the very frame in which that lifts.
    """
    up = plan.travel[:, :3, 2]
    toes = (leg.sole.points - leg.ball) * leg.sole.toe_shares[:, None]
    planned = apply(foot.rotation.swapaxes(1, 2), up) @ (leg.sole.points - leg.joints[-1] - toes).T
    planned += apply(foot.toe_rotation.swapaxes(1, 2), up) @ toes.T
    planned = planned.min(axis=1) + dot(foot.ankle, up)
    heights = dot(sole, up[:, None])
    lowest = heights.min(axis=1)

    moves = norm(low_moves(sole, heights))
    lifting = np.flatnonzero(foot.planted[:-1] & ~foot.planted[1:])
    landing = np.flatnonzero(~foot.planted[:-1] & foot.planted[1:])
    for down, aloft, move in ((lifting, lifting + 1, lifting), (landing + 1, landing, landing)):
        clear = planned[down] + np.minimum(SCUFF_SLOPE * moves[move], SCUFF_HEIGHT)
        planned[aloft] = np.maximum(planned[aloft], clear)
    return np.asarray(up * (np.maximum(planned - lowest, 0) * ~foot.planted)[:, None])


def eased_frames(planted: Array) -> Array:
    """Frame numbers that linger at each end of a swing, so that a foot sets off from rest."""
    down = np.flatnonzero(planted)
    steps = np.interp(np.arange(len(planted)), down, np.arange(len(down)))
    return np.asarray(np.interp(steps // 1 + smoothstep(steps % 1), np.arange(len(down)), down))


def _swing_shares(planted: Array) -> Array:
    """How far through its swing a foot is. It is 0 while it is planted."""
    down = np.flatnonzero(np.r_[True, planted, True]) - 1.0
    down[[0, -1]] += (-len(planted), len(planted))
    return np.asarray(np.interp(np.arange(len(planted)), down, np.arange(len(down))) % 1)
