"""FABRIK: pull the joints to the goals and back to the root, then turn the bones to match."""

from functools import partial

import numpy as np

from ...maths.arrays import TINY, Array, cross, norm, unit
from ...maths.rotations import about, between
from ..forest import Forest
from ..kinematics import Kinematics
from ..problem import Problem
from ..settings import Solution, SolverSettings
from .sweeping import sweep_until_met
from .turning import fitted, nodes_of, tree_of, with_hinges_fitted, with_rotations


def descend(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    forest = problem.forest
    branches = any(len(children) > 1 for children in tree_of(forest).children.values())
    # Free chains can settle as bare points. Limits and rigid forks need the bones turned each time.
    passes = 1 if forest.restricted or branches else settings.max_iterations
    # Twist is kept where it is needed: to bring a hinge into line, or for the frames around.
    twists = tree_of(forest).has_locks or not settings.untwist
    sweep = partial(_sweep, passes=passes, twists=twists, near_enough=settings.near_enough)
    return sweep_until_met(problem, start, sweep, settings)


def _sweep(state: Kinematics, passes: int, twists: bool, near_enough: float) -> tuple[Array, int]:
    wanted, spent = _reach(state, passes, near_enough)
    forest = state.forest
    q = state.q.copy()
    if forest.size > forest.hinges:
        for j, (slot, axis) in enumerate(zip(forest.slide_slots, forest.slide_axes, strict=True)):
            below = np.r_[forest.above[slot], forest.above[slot, forest.effector_slots]]
            top = min((node for node in _tops(forest) if below[node]), default=slot)
            shift = (wanted - nodes_of(state))[:, top, axis]
            q[:, forest.hinges + j] += shift / state.problem.lengths.max()
        state = Kinematics(state.problem, q)
    for slots in tree_of(forest).levels:
        if all((forest.hinge_slots == slot).sum() == 1 for slot in slots):
            state = with_hinges_fitted(state, slots, wanted)
            continue
        given = state.rotations if twists else state.problem.pose.rotation
        rotations = [_within_cone(forest, s, fitted(state, s, wanted, given[:, s])) for s in slots]
        state = with_rotations(state, slots, np.stack(rotations, axis=1))
    return state.q, spent


def _tops(forest: Forest) -> list[int]:
    """The nodes that hang from no other."""
    children = tree_of(forest).children
    hung = {node for nodes in children.values() for node in nodes}
    tips = len(forest.bones) + np.flatnonzero(forest.firm)
    return [node for node in (*children, *tips.tolist()) if node not in hung]


def _reach(state: Kinematics, passes: int, near_enough: float) -> tuple[Array, int]:
    """Where the nodes (frames, nodes, 3) are after some passes, of which the last is inward."""
    forest = state.forest
    goals = state.problem.goals_world
    children = tree_of(forest).children
    count = len(forest.bones)
    present = nodes_of(state)
    lengths = {
        slot: norm(present[:, nodes] - present[:, slot, None])[..., None]
        for slot, nodes in children.items()
    }
    nodes = present.copy()
    tops = _tops(forest)
    anchored = np.ones(3, dtype=bool)
    anchored[forest.slide_axes] = False
    if passes > 1 and anchored.all():
        _straighten(state, nodes, lengths)
    shortest = state.problem.lengths[forest.firm].min(initial=np.inf)
    for spent in range(1, passes + 1):
        nodes[:, count:] = goals
        for slot in reversed(children):  # branches meet at the mean of where each wants the fork
            ends = nodes[:, children[slot]]
            nodes[:, slot] = (ends + unit(nodes[:, slot, None] - ends) * lengths[slot]).mean(axis=1)
        strays = norm((nodes - present)[:, tops] * anchored)
        if spent == passes or strays.max(initial=0) < near_enough / 2 * shortest:
            break
        nodes[:, tops] = np.where(anchored, present[:, tops], nodes[:, tops])
        for slot, below in children.items():
            start = nodes[:, slot, None]
            nodes[:, below] = start + unit(nodes[:, below] - start) * lengths[slot]
    return nodes, spent


def _straighten(state: Kinematics, nodes: Array, lengths: dict[int, Array]) -> None:
    """Lay each chain straight toward a goal that is out of its reach."""
    children = tree_of(state.forest).children
    for top in (node for node in _tops(state.forest) if node in children):
        line = [top]
        while line[-1] in children:
            line += children[line[-1]]
        along = np.cumsum(np.concatenate([lengths[slot] for slot in line[:-1]], axis=1), axis=1)
        way = state.problem.goals_world[:, line[-1] - len(state.forest.bones)] - nodes[:, top]
        far = (norm(way) >= along[:, -1, 0])[:, None, None]
        straight = nodes[:, top, None] + unit(way)[:, None] * along
        nodes[:, line[1:]] = np.where(far, straight, nodes[:, line[1:]])


def _within_cone(forest: Forest, slot: int, rotations: Array) -> Array:
    """Limits on both X and Z make a cone round Y, as they do for Blender's IK constraint."""
    bone = forest.skeleton.bones[forest.bones[slot]]
    low, high = np.sort(bone.limits[::2]).T
    if bone.joint_order or any(bone.locked[::2]) or np.isinf(low).any():
        return rotations
    way = rotations[..., 1]
    along = np.eye(3)[1]
    swing = (unit(cross(along, way)) * np.arccos(np.clip(way[:, 1:2], -1, 1)))[:, ::2]
    radii = np.abs(np.where(swing < 0, low, high))
    swing *= radii > 0  # a side with no room at all is a wall, not a thin cone
    swing /= np.maximum(norm(swing / np.maximum(radii, TINY)), 1)[:, None]
    turn = np.insert(swing, 1, 0, axis=1)
    return np.asarray(between(way, about(unit(turn), norm(turn))[..., 1]) @ rotations)
