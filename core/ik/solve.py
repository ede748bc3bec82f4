"""Solve frames that do not depend on each other, by any method."""

from dataclasses import replace

import numpy as np

from ..maths.arrays import Array, norm
from .kinematics import Kinematics
from .methods import METHODS
from .newton import ALL, energy
from .objectives.chosen import aims_of, objectives_of
from .problem import Problem
from .settings import TOLERANCE, Solution, SolverSettings

RESTART_ROUNDS = 3
RESTARTS_PER_ROUND = 16


def solve_pose(problem: Problem, settings: SolverSettings, known: Array | None = None) -> Solution:
    """Solve separate poses. One that misses its goals starts again from seeded poses.

    A `known` solution is kept, unless it misses and a clearly better one is found.
    """
    if known is not None:
        solution = Solution(known.copy(), np.zeros(len(known), dtype=int))
        if len(stuck := np.flatnonzero(missed(Kinematics(problem, known)))):
            fresh = solve_pose(problem[stuck], settings)
            _keep_better(problem, settings, solution, stuck, fresh.q, fresh.iterations)
        return solution
    method = METHODS[settings.method]
    random = np.random.default_rng(0)
    solution = solve_near(problem, settings, np.zeros_like(problem.lower))
    for _ in range(0 if method.closed_form else RESTART_ROUNDS):
        state = Kinematics(problem, solution.q)
        stuck = np.flatnonzero(missed(state) & ~_beyond_reach(state))
        if not len(stuck):
            break
        copies = problem[np.repeat(stuck, RESTARTS_PER_ROUND)]
        shares = np.tile(random.random((RESTARTS_PER_ROUND, problem.forest.size)), (len(stuck), 1))
        lower, upper = (np.nan_to_num(b, posinf=1, neginf=-1) for b in (copies.lower, copies.upper))
        tries = method.descend(copies, settings, lower + shares * (upper - lower))
        best = _energy(copies, settings, tries.q).reshape(len(stuck), -1).argmin(axis=1)
        best += RESTARTS_PER_ROUND * np.arange(len(stuck))
        _keep_better(problem, settings, solution, stuck, tries.q[best], tries.iterations[best])
    return solution


def solve_near(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    """For each frame, the solution that grows out of `start`."""
    method = METHODS[settings.method]
    solution = method.descend(problem, settings, start)
    stuck = np.flatnonzero(missed(Kinematics(problem, solution.q)))
    if len(stuck) and not method.closed_form:
        _try_bending(problem, settings, solution, stuck, start)
    return solution


def follow(problem: Problem, settings: SolverSettings, previous: Array) -> Solution:
    """Solve one pose after its goals have moved a little, without jumping to another solution."""
    method = METHODS[settings.method]
    if method.resume:
        return follow_on(problem, settings, previous)
    # The other methods never return toward the input pose, so they would wander from it.
    solution = solve_near(problem, settings, np.zeros_like(previous))
    if missed(Kinematics(problem, solution.q))[0] and not method.closed_form:
        onward = method.descend(problem, settings, previous)
        _keep_better(problem, settings, solution, np.arange(1), onward.q, onward.iterations)
    return solution


def follow_on(problem: Problem, settings: SolverSettings, previous: Array) -> Solution:
    """Descend from one pose, and help any limb that is locked straight to fold."""
    method = METHODS[settings.method]
    solution = (method.resume or method.descend)(problem, settings, previous)
    state = Kinematics(problem, solution.q)
    if state.misses.max() < TOLERANCE or not _cramped(state):
        return replace(solution, state=state)
    _try_bending(problem, settings, solution, np.arange(1), solution.q)
    return solution


def missed(state: Kinematics) -> Array:
    """(frames,) whether any goal is unmet."""
    misaimed = energy(aims_of(state.problem), state, ALL) > 1e-3
    return np.asarray((state.misses.max(axis=1) > TOLERANCE) | misaimed)


def _try_bending(
    problem: Problem, settings: SolverSettings, solution: Solution, stuck: Array, start: Array
) -> None:
    """A straight chain with its goal on its own line is a saddle: give it a bend to follow."""
    part = problem[stuck]
    start = start[stuck]
    bent = METHODS[settings.method].descend(part, settings, start + part.preferred_bend(start))
    _keep_better(problem, settings, solution, stuck, bent.q, bent.iterations)


def _keep_better(
    problem: Problem,
    settings: SolverSettings,
    solution: Solution,
    rows: Array,
    q: Array,
    spent: Array,
) -> None:
    part = problem[rows]
    better = _energy(part, settings, q) < 0.9 * _energy(part, settings, solution.q[rows])
    solution.q[rows[better]] = q[better]
    solution.iterations[rows] += spent


def _cramped(state: Kinematics) -> bool:
    """Whether a straight limb overshoots its goal."""
    roots, middles = (state.heads[0, ends] for ends in state.forest.limb_slots)
    tips = state.points[0]
    lengths = state.problem.lengths
    span = norm(tips - roots)
    straight = span > 0.995 * (norm(middles - roots) + norm(tips - middles))
    excess = span - norm(state.problem.goals_world[0] - roots)
    return bool((state.forest.firm & straight & (excess > TOLERANCE * lengths)).any())


def _beyond_reach(state: Kinematics) -> Array:
    """(frames,) whether the unmet goals are simply too far for a free chain."""
    forest = state.forest
    if forest.restricted or forest.size > forest.hinges:
        return np.zeros(len(state.q), dtype=bool)
    tops = state.heads[:, [forest.slots[chain[-1]] for chain in forest.chains]]
    far = norm(state.problem.goals_world - tops) > state.problem.lengths
    return np.asarray((far | (state.misses <= TOLERANCE)).all(axis=1) & far.any(axis=1))


def _energy(problem: Problem, settings: SolverSettings, q: Array) -> Array:
    return energy(objectives_of(problem, settings), Kinematics(problem, q), ALL)
