"""Adjust a swinging foot's path to what its leg can do."""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..maths.arrays import UP, Array, apply, dot, lerp, norm, smoothstep, unit
from ..maths.series import blur, smooth_cover
from ..plan.plan import Plan
from ..steps.clearance import midair
from ..steps.contact import clearances, low_moves
from ..steps.foot_path import SCUFF_HEIGHT, SCUFF_SLOPE
from ..steps.foot_plan import FootPlan

LIFTING = 0.13  # of a swing, at each end, in which the foot is too low to go sideways
NEAREST_SHARES = (0.45, 0.75)  # of its reach, within which its tightest fold counts
LEAST_CRAMP = 0.02  # leg lengths
SPARE_HEIGHT = 0.05
LEAST_CLIMB = 0.1  # such a step needs its height, to clear the edge
BREAKING_OVER = 0.12  # seconds
MOST_BREAKING_OVER = 0.45  # of a stance
LETTING_DOWN = 0.12  # seconds to each side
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


def let_down(leg: Leg, foot: FootPlan, plan: Plan, hip: Array, goal: Array) -> Array:
    """Lower a foot that swings so near its hip that the leg would whip round, if there is room."""
    folding = leg.folding
    nearest = np.clip(folding.tightest, *np.multiply(NEAREST_SHARES, folding.reach))
    offsets = hip - goal
    lowest = np.sqrt(np.maximum(nearest**2 - norm(offsets[:, :2]) ** 2, 0))
    heights = foot.footholds.places[:, 2]
    is_level = (np.abs(np.diff(heights, append=heights[-1])) < LEAST_CLIMB)[foot.hold]
    needs = np.maximum(lowest - offsets[:, 2], 0) * (lowest > 0) * (is_level & ~foot.planted)
    if needs.max() < LEAST_CRAMP or leg.sprawl > 0.5 or plan.ground.climbs:
        return goal

    needs = smooth_cover(needs, LETTING_DOWN * plan.fps)
    frames = np.flatnonzero((needs > 0) & ~foot.planted)
    points = (leg.sole.points - leg.joints[-1]) @ foot.rotation[frames].swapaxes(1, 2)
    spares = np.zeros(len(goal))
    spares[frames] = clearances(goal[frames, None] + points, plan.ground, frames) - SPARE_HEIGHT
    drops = np.minimum(needs, np.maximum(spares, 0))
    return np.asarray(
        goal - np.outer(np.minimum(drops, blur(drops, LETTING_DOWN * plan.fps / 2)), UP)
    )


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


def wrist_folding(planted: Array, plan: Plan) -> Array:
    """(2, frames) how far a wrist is propped straight, and how far it folds instead.

    It gives way before its foot lifts, and is straight again to land.
    """
    shares = _swing_shares(planted)
    lifting = np.r_[planted[:-1] & ~planted[1:], False]
    late = smoothstep(1 - (1 - _swing_shares(~planted)) / MOST_BREAKING_OVER)
    soon = np.minimum(smooth_cover(1.0 * lifting, BREAKING_OVER * plan.fps), late)
    folding = np.where(planted, soon, np.maximum(midair(shares), shares < 0.5))
    return np.array([plan.vigour, plan.vigour * folding])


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
