"""Pose a leg, so that the skin of its planted sole holds its place."""

from dataclasses import replace

import numpy as np

from ..anatomy.leg import Leg
from ..arrays import (
    UP,
    Array,
    apply,
    compose,
    dot,
    lerp,
    norm,
    pick,
    reject,
    transform,
    undo,
    unit,
    wrap,
)
from ..ground import Ground
from ..ik.nudging import nudged
from ..poser import Poser
from ..rotations import about
from ..series import blur, resample
from .contact import slip, stance_means
from .plan import FootPlan, Plan

MOST_PASSES = 10
NEARLY_STRAIGHT = 0.3  # as slack, the square root of the reach left unused
CLOSE_ENOUGH = 4e-4
SURE_TO_CLOSE = 5e-3  # a pass leaves under a tenth of such an error, so it is not measured again


def pose_leg(poser: Poser, leg: Leg, foot: FootPlan, plan: Plan) -> Array:
    """Solve the leg, look at where its skin is, and solve again to make up the difference.

    Skin that also follows the shin, a blunt tip that rolls, and uneven scale all make some.
    Returns what is left in each frame: negative if the leg cannot fold enough.
    """
    bones, shin = leg.bones, leg.bones.chain[-1]
    hip = poser.head(bones.chain[0])
    ankle_on_shin = transform(undo(poser.standing[shin]), leg.joints[-1])
    swivel = _swivel(leg, foot, hip, plan.body[:, :3, :3], plan.travel[:, :3, :3])
    goal = aim = (
        foot.ankle if plan.keeps_posed else _without_snaps(leg, foot, hip, 1 / plan.times[1])
    )
    manner = None if foot.posed is None or plan.keeps_posed else _manner(leg, foot.posed)
    worst, down = np.inf, np.flatnonzero(foot.planted)
    for remaining in reversed(range(MOST_PASSES)):
        if plan.keeps_posed and foot.posed is not None:
            turns = nudged(np.diff(leg.joints, axis=0), foot.posed, aim - hip)
        else:
            turns = leg.folding.solve(aim - hip, swivel, foot.longest)
        turns = turns if manner is None else compose(turns, manner)
        for bone, turn in zip(bones.chain, turns, strict=True):
            poser.turn(bone, turn)
        ankle = transform(poser.matrix(shin), ankle_on_shin)
        if bones.foot >= 0:
            for bone in (bones.foot, *bones.beside):
                poser.turn(bone, foot.rotation)
            if poser.skeleton.parents[bones.foot] != shin:
                poser.place(bones.foot, ankle)
        if bones.toe >= 0:
            poser.turn(bones.toe, foot.toe_rotation)
        if not remaining or not len(down) or worst < SURE_TO_CLOSE:
            break
        sole = leg.sole.posed([pick(poser.matrix(bone), down) for bone in leg.sole.bones])
        change = _contact_error(sole, foot, pick(goal - ankle, down), plan.ground)
        # A planted foot goes where its skin says. A swinging one carries that correction over.
        error = (goal - ankle) * (foot.planted | (norm(aim - hip) < foot.longest))[:, None]
        shift = change - pick(error, down)
        before, worst = worst, max(norm(error)[down].max(), norm(shift).max())
        if worst < CLOSE_ENOUGH or (worst > 0.9 * before and remaining < MOST_PASSES - 3):
            break
        shift = resample(np.arange(len(hip)), down, shift)
        goal, aim = goal + shift, aim + shift + error
        if plan.keeps_posed:  # or a leg that cannot fold enough would be aimed through its hip
            aim = goal + unit(aim - goal) * np.minimum(norm(aim - goal), 0.03)[:, None]
    cramped = norm(goal - hip) < norm(ankle - hip)
    return np.asarray(norm(goal - ankle) * foot.planted * np.where(cramped, -1, 1))


def _without_snaps(leg: Leg, foot: FootPlan, hip: Array, fps: float) -> Array:
    """Draw a swinging foot in where its knee would flick straight for a moment.

    Under the body that lifts the foot. A sprawled leg would drag it, so it is left alone.
    """
    offsets, reach = foot.ankle - hip, leg.folding.reach
    distances = norm(offsets)
    slack = np.sqrt(np.maximum(reach - distances, 0))  # grows as the knee's angle does
    filled = slack
    for _ in range(4):
        smooth = np.minimum(blur(filled, 0.1 * fps), NEARLY_STRAIGHT * (1 - leg.sprawl))
        filled = np.where(foot.planted, slack, np.maximum(filled, smooth))
    aloft = np.maximum(1 - 2 * blur(1.0 * foot.planted, 0.07 * fps), 0)
    shortened = np.where(foot.planted, distances, reach - lerp(slack, filled, aloft) ** 2)
    return np.asarray(hip + unit(offsets) * shortened[:, None])


def _manner(leg: Leg, posed: Array) -> Array:
    """How a clip holds each segment, beyond what the solver would do to reach the same place."""
    offsets = apply(posed, np.diff(leg.joints, axis=0)[:, None]).sum(axis=0)
    solved = leg.folding.solve(offsets, posed[0], np.full(len(offsets), 0.999 * leg.folding.reach))
    return compose(solved.swapaxes(-1, -2), posed)


def _swivel(leg: Leg, foot: FootPlan, hip: Array, body: Array, travel: Array) -> Array:
    """A leg under the body turns with its foot; a sprawled one swings round its hip."""
    if foot.posed is not None:
        return np.asarray(foot.posed[0])
    under = wrap(foot.yaw - np.arctan2(travel[:, 1, 0], travel[:, 0, 0]))
    now, standing = apply(body.swapaxes(-1, -2), foot.ankle - hip), leg.joints[-1] - leg.joints[0]
    out = wrap(np.arctan2(now[:, 1], now[:, 0]) - np.arctan2(standing[1], standing[0]))
    if leg.sprawl == 0:
        return compose(travel, about(UP, under))
    return compose(body, about(UP, (1 - leg.sprawl) * under + leg.sprawl * out))


def _contact_error(sole: Array, foot: FootPlan, shortfall: Array, ground: Ground | None) -> Array:
    """For planted frames: the move that rests the sole on the ground, and stops it slipping."""
    if foot.carried is not None:  # as the ground itself sees it
        back = undo(foot.carried[foot.planted])
        sole, shortfall = transform(back[:, None], sole), apply(back[:, :3, :3], shortfall)
        change = _contact_error(sole, replace(foot, carried=None), shortfall, None)
        return apply(foot.carried[foot.planted, :3, :3], change)
    hold = foot.hold[foot.planted]
    normals, places = pick(foot.footholds.normals, hold), pick(foot.footholds.places, hold)
    heights = dot(sole, normals[:, None]) - dot(places, normals)[:, None]
    heights -= pick(foot.footholds.relief, hold)
    if ground is not None:
        lowest = np.arange(len(hold))[:, None], np.argsort(heights, axis=1)[:, :4]
        hits = ground.cast_down(sole[lowest].reshape(-1, 3) + 0.1 * UP, 0.2)[0]
        seen = (sole[lowest][..., 2] - hits.reshape(len(hold), -1)) * normals[:, 2:]
        # A far greater difference is an edge or a riser, not the ground that the foot stands on.
        heights[lowest] = np.where(
            np.abs(seen - heights[lowest] + 0.02) < 0.06, seen, heights[lowest]
        )
    slipped = slip(sole, heights, hold)
    drift = pick(stance_means(slipped + shortfall, hold), hold) - slipped
    return np.asarray(reject(drift, normals) - heights.min(axis=1)[:, None] * normals)
