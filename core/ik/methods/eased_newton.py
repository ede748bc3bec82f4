"""Newton's method on the user's weights."""

import numpy as np

from ...maths.arrays import Array
from ..newton import minimise
from ..objectives.chosen import objectives_of
from ..objectives.inertia import JointInertia
from ..objectives.regularizer import Regularizer
from ..problem import Problem
from ..settings import Solution, SolverSettings

EASING_WEIGHTS = (1.0, 0.03)
EASED = 3e-2  # as `smallest_step`, for those
NEAR_ENOUGH = 6e-4  # as `smallest_step`, while dragging


def descend(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    """Relax a strong regularizer to the user's.

    With a weak one from the start, Newton lands anywhere among the poses that reach the goal, and
    has a long way to go from there to the nearest.
    """
    q = start
    most = settings.max_iterations
    spent = np.zeros(len(start), dtype=int)
    objectives = objectives_of(problem, settings)
    stages = [weight for weight in EASING_WEIGHTS if weight > settings.regularizer_weight]
    for weight in stages:
        toward_input = Regularizer.of(problem.forest, weight - settings.regularizer_weight)
        toward_guess = JointInertia(toward_input.weights, problem.guess)
        extra = toward_guess if problem.guess.any() else toward_input
        q, iterations = minimise(problem, [*objectives, extra], q, most // 4, EASED)
        spent += iterations
    q, iterations = minimise(problem, objectives, q, most - int(spent.max()))
    return Solution(q, iterations + spent)


def resume(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    objectives = objectives_of(problem, settings)
    return Solution(
        *minimise(problem, objectives, start, settings.max_iterations, NEAR_ENOUGH, warm=True)
    )
