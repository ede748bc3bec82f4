"""Solve frames that do not depend on each other."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from . import newton
from .kinematics import Kinematics
from .objectives.base import Objective
from .objectives.limiter import Limiter
from .objectives.normal import Normal
from .objectives.position import Position
from .objectives.regularizer import Regularizer
from .problem import Problem

TOLERANCE = 1e-3  # of a chain's length: a goal this near counts as reached
EASING_WEIGHTS = (1.0, 0.1, 0.01)
RESTART_ROUNDS, RESTARTS_PER_ROUND = 3, 16


@dataclass(frozen=True)
class SolverSettings:
    regularizer_weight: float = 0.001
    limiter_weight: float = 0.0001
    inertia_weight: float = 0.01
    effector_inertia_weight: float = 0.0
    max_iterations: int = 100


@dataclass(frozen=True, eq=False)
class Solution:
    q: Array  # (frames, unknowns)
    iterations: Array  # (frames,)


def objectives_of(problem: Problem, settings: SolverSettings) -> list[Objective]:
    """The energy of one frame by itself, without inertia."""
    effectors = problem.forest.effectors
    objectives: list[Objective] = [
        Position(np.array([e.weight for e in effectors]), problem.goals_world),
        Regularizer.of(problem.forest, settings.regularizer_weight),
        Limiter(settings.limiter_weight),
    ]
    normal_weights = np.array([e.normal_weight for e in effectors])
    if normal_weights.any():
        objectives.append(Normal(normal_weights, problem.normals_world))
    return objectives


def _descend(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    objectives = objectives_of(problem, settings)
    return Solution(*newton.minimise(problem, objectives, start, settings.max_iterations))


def _solve_from_input(problem: Problem, settings: SolverSettings) -> Solution:
    """For each frame, the solution that grows out of its input pose."""
    solution = _ease_in(problem, settings, np.zeros_like(problem.lower))
    stuck = np.flatnonzero(missed(problem, solution.q))
    if len(stuck):
        # A straight chain with its goal on its own line is a saddle: give it a bend to follow.
        part = problem[stuck]
        bent = _ease_in(part, settings, preferred_bend(part))
        better = _energy(part, settings, bent.q) < 0.9 * _energy(part, settings, solution.q[stuck])
        solution.q[stuck[better]] = bent.q[better]
        solution.iterations[stuck] += bent.iterations
    return solution


def solve_pose(problem: Problem, settings: SolverSettings) -> Solution:
    """Solve separate poses. One that misses its goals starts again from seeded poses."""
    solution = _solve_from_input(problem, settings)
    random = np.random.default_rng(0)
    for _ in range(RESTART_ROUNDS):
        stuck = np.flatnonzero(missed(problem, solution.q))
        if not len(stuck):
            break
        copies = problem[np.repeat(stuck, RESTARTS_PER_ROUND)]
        shares = np.tile(random.random((RESTARTS_PER_ROUND, problem.forest.size)), (len(stuck), 1))
        lower, upper = (np.nan_to_num(b, posinf=1, neginf=-1) for b in (copies.lower, copies.upper))
        tries = _descend(copies, settings, lower + shares * (upper - lower))
        energies = _energy(copies, settings, tries.q)
        best = energies.reshape(len(stuck), -1).argmin(axis=1)
        best += RESTARTS_PER_ROUND * np.arange(len(stuck))
        better = energies[best] < 0.9 * _energy(problem[stuck], settings, solution.q[stuck])
        solution.q[stuck[better]] = tries.q[best[better]]
        solution.iterations[stuck[better]] += tries.iterations[best[better]]
    return solution


def _ease_in(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    """Relax a strong regularizer to the user's.

    With a weak one from the start, Newton lands anywhere on the set of poses that reach the goal,
    then creeps along that curved valley toward the nearest one.
    """
    q, spent = start, np.zeros(len(start), dtype=int)
    for weight in EASING_WEIGHTS:
        if weight > settings.regularizer_weight:
            objectives = objectives_of(problem, settings)
            objectives.append(Regularizer.of(problem.forest, weight - settings.regularizer_weight))
            q, iterations = newton.minimise(problem, objectives, q, settings.max_iterations, 1e-2)
            spent += iterations
    solution = _descend(problem, settings, q)
    return Solution(solution.q, solution.iterations + spent)


def preferred_bend(problem: Problem) -> Array:
    """A small turn of each hinge toward its roomier side; about X for choice, as knees do."""
    forest = problem.forest
    size = np.zeros(forest.size)
    size[: forest.hinges] = np.array([0.3, 0.0, 0.05])[forest.hinge_axes]
    return np.where(problem.upper >= -problem.lower, size, -size)


def missed(problem: Problem, q: Array) -> Array:
    state = Kinematics(problem, q)
    aimed = np.array([effector.normal_weight > 0 for effector in problem.forest.effectors])
    misaimed = Normal(1.0 * aimed, problem.normals_world).energy(state, np.arange(len(q))) > 1e-3
    return np.asarray((state.misses.max(axis=1) > TOLERANCE) | misaimed)


def _energy(problem: Problem, settings: SolverSettings, q: Array) -> Array:
    return newton.energy(
        objectives_of(problem, settings), Kinematics(problem, q), np.arange(len(q))
    )
