"""Solve frames that do not depend on each other, by any method."""

from dataclasses import dataclass, replace

import numpy as np

from ..maths.arrays import Array, norm
from .kinematics import Kinematics
from .methods import METHODS
from .newton import ALL, energy
from .objectives.chosen import aims_of, objectives_of
from .problem import Problem
from .settings import TOLERANCE, Solution, SolverSettings

MISAIMED = 1e-3  # the energy of aims that is as bad as a miss of TOLERANCE
MANY_UNKNOWNS = 24


@dataclass(frozen=True)
class _Restarts:
    rounds: int
    seeds: int
    least_miss: float  # chain lengths
    most_spent: float = np.inf  # iterations; a descent that took more has looked round enough
    most_iterations: int | None = None  # with a cap, they go straight for the user's weights


# A chain with tight limits has many dead ends, and a step costs little. A body has joints to spare,
# so its first descent is nearly always the best.
THOROUGH = _Restarts(rounds=3, seeds=16, least_miss=TOLERANCE)
BRIEF = _Restarts(rounds=1, seeds=3, least_miss=0.01, most_spent=30, most_iterations=12)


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
    start = problem.guess
    if problem.forest.size > MANY_UNKNOWNS:
        restarts = BRIEF
        solution = method.descend(problem, settings, start)
    else:
        restarts = THOROUGH
        solution = solve_near(problem, settings, start)

    for number in range(0 if method.closed_form else restarts.rounds):
        state = solution.state or Kinematics(problem, solution.q)
        stuck = missed(state, restarts.least_miss)
        stuck &= solution.iterations <= restarts.most_spent
        if not stuck.any() or not (stuck := stuck & ~_beyond_reach(state)).any():
            return replace(solution, state=state)
        solution = replace(solution, state=None)
        _restart(state, settings, solution, np.flatnonzero(stuck), restarts, number)
    return solution


def _restart(
    state: Kinematics,
    settings: SolverSettings,
    solution: Solution,
    stuck: Array,
    restarts: _Restarts,
    number: int,
) -> None:
    """Scatter the hinges that only serve unmet goals. One seed just bends them instead."""
    problem = state.problem
    forest = problem.forest
    is_met = (state.misses[stuck] <= restarts.least_miss) & forest.firm
    is_met &= ~is_met.all(axis=1, where=forest.firm, keepdims=True)  # then an aim is unmet
    is_loose = (is_met @ forest.carries[forest.effector_slots] == 0) & ~forest.sliding

    rows = np.repeat(stuck, restarts.seeds)
    copies = problem[rows]
    shares = np.random.default_rng(number).random((restarts.seeds, forest.size))
    lower, upper = (np.nan_to_num(b, posinf=1, neginf=-1) for b in (copies.lower, copies.upper))
    scattered = lower + np.tile(shares, (len(stuck), 1)) * (upper - lower)
    seeds = np.where(np.repeat(is_loose, restarts.seeds, axis=0), scattered, solution.q[rows])
    seeds[:: restarts.seeds] = solution.q[stuck] + problem[stuck].preferred_bend(solution.q[stuck])

    method = METHODS[settings.method]
    if most := restarts.most_iterations:
        brief = replace(settings, max_iterations=min(settings.max_iterations, most))
        tries = (method.resume or method.descend)(copies, brief, seeds)
    else:
        tries = method.descend(copies, settings, seeds)
    best = _energy(copies, settings, tries.q).reshape(len(stuck), -1).argmin(axis=1)
    best += restarts.seeds * np.arange(len(stuck))
    _keep_better(problem, settings, solution, stuck, tries.q[best], tries.iterations[best])


def solve_near(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    """For each frame, the solution that grows out of `start`."""
    method = METHODS[settings.method]
    solution = method.descend(problem, settings, start)
    state = Kinematics(problem, solution.q)
    stuck = np.flatnonzero(missed(state))
    if not len(stuck) or method.closed_form:
        return replace(solution, state=state)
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
        solution = replace(solution, state=None)
        _keep_better(problem, settings, solution, np.arange(1), onward.q, onward.iterations)
    return solution


def follow_on(problem: Problem, settings: SolverSettings, previous: Array) -> Solution:
    """Descend from the `previous` poses, and help any limb that is locked straight to fold."""
    method = METHODS[settings.method]
    solution = (method.resume or method.descend)(problem, settings, previous)
    state = Kinematics(problem, solution.q)
    if state.misses.max() < TOLERANCE or not len(cramped := np.flatnonzero(_cramped(state))):
        return replace(solution, state=state)
    _try_bending(problem, settings, solution, cramped, solution.q)
    return solution


def missed(state: Kinematics, tolerance: float = TOLERANCE) -> Array:
    """(frames,) whether any goal is unmet."""
    unmet = state.misses.max(axis=1) > tolerance
    if aims := aims_of(state.problem):
        unmet |= energy(aims, state, ALL) > MISAIMED * (tolerance / TOLERANCE) ** 2
    return np.asarray(unmet)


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


def _cramped(state: Kinematics) -> Array:
    """(frames,) whether a straight limb overshoots its goal."""
    roots, middles = (state.heads[:, ends] for ends in state.forest.limb_slots)
    tips = state.points
    lengths = state.problem.lengths
    span = norm(tips - roots)
    straight = span > 0.995 * (norm(middles - roots) + norm(tips - middles))
    excess = span - norm(state.problem.goals_world - roots)
    return np.asarray((state.forest.firm & straight & (excess > TOLERANCE * lengths)).any(axis=1))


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
