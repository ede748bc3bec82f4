"""Lead a pinned person after hands that are beyond the arms' reach, as a person would go.

The hips and the head only have weak targets, which would hold the body back. So their goals are
moved: the back leans, the hips sink with it, and for a high reach the heels lift.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.figure import path_length
from ..ik.problem import Problem
from ..maths.arrays import (
    FORWARD,
    LEFT,
    UP,
    Array,
    apply,
    cross,
    dot,
    norm,
    reject,
    smoothstep,
    unit,
)
from ..maths.rotations import about, from_vector, orthonormal
from .body import Body
from .given import Given

# Lengths are in leg lengths, and angles in radians.
EASE_IN = 0.06  # of a hand's shortfall, over which the body starts to follow
STOOP = 1.1  # the lean for the lowest reach
STOOP_DEPTH = 0.55  # the shortfall at which it has about two thirds of that
LEAN_SHARE = 0.7  # of a level shortfall, that the back makes up for
BACKWARD_SHARE = 0.3  # of that, for a lean backward
MOST_LEAN = 1.25
PELVIS_SHARE = 0.55  # of the lean
HEAD_SHARE = 0.65
HIPS_SHARE = 0.4  # of the level shortfall that the lean leaves
MOST_SHIFT = 0.25
DEEPEST = 0.62
SHRUG = 0.03  # the shoulder rises this far before the heels do
MOST_TIPTOE = 0.65
PLANTED = 0.05  # a foot this near to the lowest lifts its heel


@dataclass(frozen=True, eq=False)
class Led:
    problem: Problem
    toes: dict[int, Array]  # rotation vectors (frames, 3) in each one's own axes, that keep it flat


def lead(body: Body, given: Given, problem: Problem) -> Led:
    """Nothing changes without targets on the hips and a hand, or within the arms' reach."""
    rig = body.rig
    forest = problem.forest
    rows = {effector.bone: row for row, effector in enumerate(forest.effectors)}
    toes = [toe for toe in flat_toes(body) if toe not in forest.slots]
    led = Led(problem, dict.fromkeys(toes, np.zeros((len(problem), 3))))

    arms = [arm for arm in rig.trunk.arms if arm.wrist in rows and forest.firm[rows[arm.wrist]]]
    has_weak_hips = rig.body in rows and not forest.firm[rows[rig.body]]
    if not (arms and has_weak_hips and rig.trunk.upright):
        return led

    # Everything is measured from the hips' target, so a crouch that the user made counts.
    hips_row = rows[rig.body]
    hips = problem.goals_world[:, hips_row]
    placed = given.placed([rig.body])[:, 0]
    size = norm(placed[:, :3, 1])[:, None] / norm(rig.standing[rig.body, :3, 1])
    turn: Array = np.eye(3)
    if forest.effectors[hips_row].orientation_weight:
        unturn = orthonormal(placed[:, :3, :3]).swapaxes(1, 2)
        turn = problem.orientations_world[:, hips_row] @ unturn
    facing = apply(turn @ placed[:, :3, :3], np.array(body.direction(rig.body, FORWARD)))

    # These are (arms, frames, 3), from the hips.
    shoulders = given.heads([arm.shoulder for arm in arms]).swapaxes(0, 1) - placed[:, :3, 3]
    shoulders = apply(turn, shoulders) / size
    hands = (problem.goals_world[:, [rows[arm.wrist] for arm in arms]].swapaxes(0, 1) - hips) / size

    lengths = np.array([[path_length(rig.joints[arm.bones])] for arm in arms])
    beyond = np.maximum(norm(hands - shoulders) - lengths, 0)
    shortfalls = unit(hands - shoulders) * (beyond**2 / (beyond + EASE_IN))[..., None]
    lean, shift, lift = _posture(shortfalls, shoulders.mean(axis=0), unit(reject(facing, UP)))

    led = _on_tiptoe(body, led, lift, size)
    goals = led.problem.goals_world.copy()
    orientations = led.problem.orientations_world.copy()
    risen = (goals - problem.goals_world)[..., 2].max(axis=1, keepdims=True)

    goals[:, hips_row] += size * shift + risen * UP
    orientations[:, hips_row] = from_vector(PELVIS_SHARE * lean) @ orientations[:, hips_row]
    if body.head in rows and not forest.firm[row := rows[body.head]]:
        goals[:, row] = goals[:, hips_row] + apply(from_vector(lean), goals[:, row] - hips)
        orientations[:, row] = from_vector(HEAD_SHARE * lean) @ orientations[:, row]

    guess = _bent_knees(body, problem, (placed[:, 2, 3] - goals[:, hips_row, 2]) / size[:, 0])
    problem = replace(problem, goals_world=goals, orientations_world=orientations, guess=guess)
    return Led(problem, led.toes)


def _on_tiptoe(body: Body, led: Led, lift: Array, size: Array) -> Led:
    """Tip the goal of each planted foot about its ball. `size` (frames, 1) is a leg's length."""
    rig = body.rig
    effectors = led.problem.forest.effectors
    rows = {each.bone: row for row, each in enumerate(effectors) if each.orientation_weight}
    legs = [leg for leg in rig.legs if leg.bones.foot in rows]
    goals = led.problem.goals_world.copy()
    orientations = led.problem.orientations_world.copy()
    toes = dict(led.toes)
    lowest = goals[:, [rows[leg.bones.foot] for leg in legs], 2].min(axis=1, initial=np.inf)

    for leg in legs:
        foot = leg.bones.foot
        row = rows[foot]
        axes = orientations[:, row] @ orthonormal(rig.standing[foot, :3, :3]).T
        ankle = apply(axes, rig.joints[foot] - leg.ball)
        hinge = about(UP, leg.heading) @ LEFT
        is_planted = 1 - smoothstep((goals[:, row, 2] - lowest) / (PLANTED * size[:, 0]) - 1)
        pitch = _pitch(ankle, lift * is_planted)
        tipped = about(unit(apply(axes, hinge)), pitch)

        # A shin that the foot does not hang from has a pin of its own.
        pinned = [index for index, each in enumerate(effectors) if each.bone in leg.bones.all]
        goals[:, pinned] += (size * (apply(tipped, ankle) - ankle))[:, None]
        orientations[:, row] = tipped @ orientations[:, row]
        if leg.bones.toe in toes:
            toes[leg.bones.toe] = np.outer(-pitch, body.direction(leg.bones.toe, hinge))
    return Led(replace(led.problem, goals_world=goals, orientations_world=orientations), toes)


def _bent_knees(body: Body, problem: Problem, sunk: Array) -> Array:
    """A guess for hips that sink this far. Straight knees would lock, and leave it to the back."""
    forest = problem.forest
    knees = [forest.slots.get(bone) for leg in body.rig.legs for bone in leg.bones.chain[1:]]
    hinges = np.flatnonzero([slot in knees for slot in forest.hinge_slots.tolist()])
    lower = problem.lower[:, hinges]
    upper = problem.upper[:, hinges]

    guess = np.zeros_like(problem.guess)
    bend = 2 * np.arccos(np.clip(1 - sunk, 0, 1))[:, None]
    guess[:, hinges] = np.where(upper > -lower, bend, -bend) * np.isfinite(upper)
    return np.where(guess != 0, problem.clamp(guess), 0)


def flat_toes(body: Body) -> list[int]:
    """Those that stay on the ground as the heels lift."""
    rig = body.rig
    return [leg.bones.toe for leg in rig.legs if leg.bones.toe >= 0 and rig.trunk.upright]


def _posture(shortfalls: Array, chest: Array, facing: Array) -> tuple[Array, Array, Array]:
    """The lean as a rotation vector, the hips' shift, and how far the ankles should rise.

    `shortfalls` (hands, frames, 3) lead from each arm's farthest reach to its target.
    """
    sizes = norm(shortfalls)[..., None]
    level = reject((sizes * shortfalls).sum(axis=0) / np.maximum(sizes.sum(axis=0), 1e-9), UP)
    drop = np.maximum(-shortfalls[..., 2].min(axis=0), 0)
    steep = smoothstep((unit(shortfalls)[..., 2] - 0.5) / 0.3)
    lift = np.maximum((steep * shortfalls[..., 2]).max(axis=0) - SHRUG - drop, 0)

    toward = LEAN_SHARE * level / norm(chest)[:, None]
    toward += facing * (STOOP * (1 - np.exp(-drop / STOOP_DEPTH)))[:, None]
    toward -= facing * (1 - BACKWARD_SHARE) * np.minimum(dot(toward, facing), 0)[:, None]
    lean = cross(UP, _at_most(toward, MOST_LEAN))

    leant = apply(from_vector(lean), chest) - chest
    shift = _at_most(HIPS_SHARE * (level - reject(leant, UP)), MOST_SHIFT)
    shift[:, 2] = -np.clip(drop + leant[:, 2], 0, DEEPEST)
    return lean, shift, lift


def _pitch(ankle: Array, lift: Array) -> Array:
    """The turn about the ball that raises an ankle, which is given from there."""
    lever = np.maximum(norm(ankle), 1e-6)
    before, after = (np.arcsin(np.clip((ankle[:, 2] + x) / lever, -1, 1)) for x in (0, lift))
    return np.asarray(np.minimum(after - before, MOST_TIPTOE))


def _at_most(vectors: Array, most: float) -> Array:
    """Shortened smoothly, so that none is longer."""
    return np.asarray(vectors / (1 + (norm(vectors)[:, None] / most) ** 4) ** 0.25)
