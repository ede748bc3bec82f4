"""Newton's method on the user's weights."""

import numpy as np

from ...maths.arrays import Array
from ..newton import minimise
from ..objectives.chosen import objectives_of
from ..objectives.regularizer import Regularizer
from ..problem import Problem
from ..settings import Solution, SolverSettings

EASING_WEIGHTS = (1.0, 0.03)
NEAR_ENOUGH = 6e-4  # as `smallest_step`, while dragging


def descend(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    """Relax a strong regularizer to the user's.

    With a weak one from the start, Newton lands anywhere among the poses that reach the goal, and
    has a long way to go from there to the nearest.
    """
    q = start
    spent = np.zeros(len(start), dtype=int)
    objectives = objectives_of(problem, settings)
    stages = [weight for weight in EASING_WEIGHTS if weight > settings.regularizer_weight]
    for weight in stages:
        extra = Regularizer.of(problem.forest, weight - settings.regularizer_weight)
        q, iterations = minimise(problem, [*objectives, extra], q, settings.max_iterations, 3e-2)
        spent += iterations
    q, iterations = minimise(problem, objectives, q, settings.max_iterations)
    return Solution(q, iterations + spent)


def resume(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    objectives = objectives_of(problem, settings)
    return Solution(
        *minimise(problem, objectives, start, settings.max_iterations, NEAR_ENOUGH, warm=True)
    )
