"""Pose a leg, so that the skin of its planted sole holds its place."""

from dataclasses import replace

import numpy as np

from ..anatomy.legs.leg import Leg
from ..ground.surfaces import Ground
from ..ik.nudging import nudged
from ..maths.arrays import (
    UP,
    Array,
    apply,
    compose,
    dot,
    inverse_affine,
    norm,
    pick,
    reject,
    transform,
    unit,
)
from ..maths.series import resample
from ..plan.plan import FootPlan, Plan
from ..poser import Poser
from ..steps.contact import slip, stance_means
from .hitching import Hitch
from .swinging import eased_frames, skin_lift, swung_clear, without_snaps
from .swivel import leg_swivel

MOST_PASSES = 10
CLOSE_ENOUGH = 4e-4
SURE_TO_CLOSE = 5e-3  # a pass leaves under a tenth of such an error, so it is not measured again


def pose_leg(poser: Poser, leg: Leg, foot: FootPlan, plan: Plan, ground: Ground | None) -> Array:
    """Solve the leg, look at where its skin is, and solve again to make up the difference.

    Skin that also follows the shin, a blunt tip that rolls, and uneven scale all make some.
    Returns what is left in each frame: negative if the leg cannot fold enough.
    """
    solver = _LegSolver(poser, leg, foot, plan, ground)
    hip = solver.hip
    goal = solver.first_goal()
    aim = 2 * goal - solver.pose(goal) if leg.is_block else goal
    down = np.flatnonzero(foot.planted)
    frames = eased_frames(foot.planted) if leg.is_block and len(down) else np.arange(len(hip))

    rolled_over = plan.ground or (ground if leg.is_block else None)
    worst = np.inf
    for remaining in reversed(range(MOST_PASSES)):
        ankle = solver.pose(aim)
        if not remaining or not len(down) or worst < SURE_TO_CLOSE:
            break
        sole = leg.sole.posed([pick(poser.matrix(bone), down) for bone in leg.sole.bones])
        change = _contact_error(sole, foot, pick(goal - ankle, down), rolled_over)

        # A planted foot goes where its skin says. A swinging one carries that correction over.
        in_reach = foot.planted | (norm(aim - hip) < foot.longest) | leg.is_block
        error = (goal - ankle) * in_reach[:, None]
        shift = change - pick(error, down)
        before = worst
        worst = max(norm(error)[down].max(), norm(shift).max())
        if worst < CLOSE_ENOUGH or (worst > 0.9 * before and remaining < MOST_PASSES - 3):
            break

        shift = resample(frames, down, shift)
        goal = goal + shift
        aim = aim + shift + error
        if plan.keeps_posed:  # or a leg that cannot fold enough would be aimed through its hip
            aim = goal + unit(aim - goal) * np.minimum(norm(aim - goal), 0.03)[:, None]

    cramped = norm(goal - hip) < norm(ankle - hip)
    return np.asarray(norm(goal - ankle) * foot.planted * np.where(cramped, -1, 1))


class _LegSolver:
    """Puts a leg's ankle where it is told, over all frames at once."""

    def __init__(
        self, poser: Poser, leg: Leg, foot: FootPlan, plan: Plan, ground: Ground | None
    ) -> None:
        self._poser = poser
        self._leg = leg
        self._foot = foot
        self._plan = plan
        self._hitch = None if leg.folding.bends else Hitch(poser, leg, foot, plan)
        self.hip = poser.head(leg.bones.chain[0])

        self._swivel = leg_swivel(leg, foot, plan, self.hip, ground)
        self._manner = None if foot.posed is None or plan.keeps_posed else _manner(leg, foot.posed)
        self._ankle_on_shin = transform(
            inverse_affine(poser.standing[leg.bones.chain[-1]]), leg.joints[-1]
        )

    def first_goal(self) -> Array:
        """The planned ankle, with its swings suited to the leg."""
        leg = self._leg
        foot = self._foot
        plan = self._plan
        if plan.keeps_posed:
            return foot.ankle
        goal = (swung_clear if self._hitch else without_snaps)(leg, foot, plan, self.hip)
        if foot.posed is None or leg.bones.foot < 0:
            return goal
        self.pose(goal)
        sole = leg.sole.posed([self._poser.matrix(bone) for bone in leg.sole.bones])
        return goal + skin_lift(leg, foot, plan, sole)

    def pose(self, aim: Array) -> Array:
        """Returns where the ankle is; for a block, the point under it that is as low as any."""
        poser = self._poser
        bones = self._leg.bones
        foot = self._foot
        turns = self._turns(aim)
        for bone, turn in zip(bones.chain, turns, strict=True):
            poser.turn(bone, turn)
        ankle = transform(poser.matrix(bones.chain[-1]), self._ankle_on_shin)

        if bones.foot >= 0:
            for bone in (bones.foot, *bones.beside):
                poser.turn(bone, foot.rotation)
            if poser.skeleton.parents[bones.foot] != bones.chain[-1]:
                poser.place(bones.foot, ankle)
        if bones.toe >= 0:
            poser.turn(bones.toe, foot.toe_rotation)
        if not self._leg.is_block:
            return ankle

        up = foot.rotation[:, :, 2]
        heights = apply(turns[-1].swapaxes(1, 2), up) @ self._leg.outline.T
        return np.asarray(ankle + up * heights.min(axis=1)[:, None])

    def _turns(self, aim: Array) -> Array:
        leg = self._leg
        foot = self._foot
        if self._plan.keeps_posed and foot.posed is not None and not self._hitch:
            return nudged(np.diff(leg.joints, axis=0), foot.posed, aim - self.hip)
        hip = self._hitch.follow(aim) if self._hitch else self.hip
        turns = leg.folding.solve(aim - hip, self._swivel, foot.longest)
        return turns if self._manner is None else compose(turns, self._manner)


def _manner(leg: Leg, posed: Array) -> Array:
    """How a clip holds each segment, beyond what the solver would do to reach the same place."""
    offsets = apply(posed, np.diff(leg.joints, axis=0)[:, None]).sum(axis=0)
    solved = leg.folding.solve(offsets, posed[0], np.full(len(offsets), 0.999 * leg.folding.reach))
    return compose(solved.swapaxes(-1, -2), posed)


def _contact_error(sole: Array, foot: FootPlan, shortfall: Array, ground: Ground | None) -> Array:
    """For planted frames: the move that rests the sole on the ground, and stops it slipping."""
    if foot.carried is not None:  # as the ground itself sees it
        back = inverse_affine(foot.carried[foot.planted])
        sole = transform(back[:, None], sole)
        shortfall = apply(back[:, :3, :3], shortfall)
        change = _contact_error(sole, replace(foot, carried=None), shortfall, None)
        return apply(foot.carried[foot.planted, :3, :3], change)
    hold = foot.hold[foot.planted]
    normals = pick(foot.footholds.normals, hold)
    places = pick(foot.footholds.places, hold)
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
