"""Solve a range of frames as one continuous motion, by any method."""

from dataclasses import replace

from ..progress import Job, part
from .centred import smooth
from .problem import Problem
from .sequence import solve_sequence
from .settings import Solution, SolverSettings
from .stepping import solve_stepping


def solve_range(problem: Problem, settings: SolverSettings) -> Job[Solution]:
    if settings.method != "NEWTON":
        return (yield from solve_stepping(problem, settings))
    if not settings.lag_free:
        return (yield from solve_sequence(problem, settings))
    prompt = replace(settings, inertia_weight=0.0, effector_inertia_weight=0.0)
    start = yield from part(solve_sequence(problem, prompt), 0, 0.3)
    return (yield from part(smooth(problem, settings, start), 0.3, 1))
