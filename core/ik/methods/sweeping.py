"""The loop that FABRIK and CCD share."""

from collections.abc import Callable

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from ..problem import Problem
from ..settings import Solution, SolverSettings
from .turning import finished, swivelled
from .two_bone import solve_limbs

PATIENCE = 6  # sweeps without progress that count as a stall

Sweep = Callable[[Kinematics], tuple[Array, int]]  # the new q, and the iterations that it took


def sweep_until_met(
    problem: Problem, start: Array, sweep: Sweep, settings: SolverSettings
) -> Solution:
    poled = np.flatnonzero(problem.forest.weights("pole_weight")).tolist()
    state = Kinematics(problem, problem.clamp(start))
    if not poled:
        found = _repeat(state, sweep, settings)
        return Solution(finished(Kinematics(problem, found.q), settings), found.iterations)
    # Bent as a hinge first, a limb is not wrung when it is turned to its pole.
    found = _repeat(solve_limbs(state, poled, 0.0)[0], sweep, settings)
    mended = _repeat(swivelled(Kinematics(problem, found.q)), sweep, settings)
    return Solution(mended.q, found.iterations + mended.iterations)


def _repeat(state: Kinematics, sweep: Sweep, settings: SolverSettings) -> Solution:
    """Sweep until the goals are met, progress stalls or the iterations run out. Keeps the best."""
    weights = state.forest.weights("weight")
    frames = np.arange(len(state.q))
    best = state.q.copy()
    least = np.full(len(frames), np.inf)
    iterations, idle = np.zeros((2, len(frames)), dtype=int)
    while True:
        misses = state.misses
        errors = misses**2 @ weights
        idle[frames] = np.where(errors < (1 - 1e-3) * least[frames], 0, idle[frames] + 1)
        better = errors < least[frames]
        best[frames[better]] = state.q[better]
        least[frames[better]] = errors[better]
        going = (misses.max(axis=1) > settings.near_enough) & (idle[frames] < PATIENCE)
        going &= iterations[frames] < settings.max_iterations
        if not going.any():
            return Solution(best, iterations)
        if not going.all():
            frames = frames[going]
            state = Kinematics(state.problem[going], state.q[going])
        q, spent = sweep(state)
        iterations[frames] += spent
        state = Kinematics(state.problem, q)
