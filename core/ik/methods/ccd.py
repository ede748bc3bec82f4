"""Cyclic coordinate descent: turn each hinge in turn, from the tips to the root."""

from functools import partial

import numpy as np

from ...maths.arrays import TINY, Array
from ..kinematics import Kinematics
from ..problem import Problem
from ..settings import Solution, SolverSettings
from .sweeping import sweep_until_met

LONGEST_TURN = 0.4  # radians in one sweep; without it the tip curls up before the root has moved
GENTLE_TURN = 0.04  # the same within a range, where neighbouring frames must come out alike
STEADYING = 0.002  # holds back a hinge that points along its own chain, and has little effect
OVERSHOOT = 1.3  # successive over-relaxation


def descend(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    return sweep_until_met(
        problem,
        start,
        _sweep if settings.untwist else partial(_sweep, longest=GENTLE_TURN),
        settings,
    )


def _sweep(state: Kinematics, longest: float = LONGEST_TURN) -> tuple[Array, int]:
    """A hinge that carries several effectors takes the angle that suits them best together."""
    forest = state.forest
    problem = state.problem
    slots = forest.effector_slots
    generators = state.generators.swapaxes(2, 3)
    weights = forest.weights("weight")
    moved = (forest.carries + forest.drags)[slots].T[..., None]
    weighted = moved * (weights / max(weights.max(), TINY) / problem.lengths**2)[:, None]
    ease = OVERSHOOT * forest.ease
    low = np.maximum(problem.lower - state.q, -longest)
    high = np.minimum(problem.upper - state.q, longest)
    points = state.points.copy()
    steps = np.zeros_like(state.q)
    for j in reversed(range(forest.hinges)):
        turning = generators[:, j, :3]
        onward = points @ turning + generators[:, j, 3:]
        inward = onward @ turning
        pulls = (problem.goals_world - points) * weighted[j]
        sine = (onward * pulls).sum(axis=(1, 2))
        cosine = (onward * onward * weighted[j] - inward * pulls).sum(axis=(1, 2))
        angle = ease[j] * np.arctan2(sine, STEADYING + cosine)
        steps[:, j] = angle = np.minimum(np.maximum(angle, low[:, j]), high[:, j])
        angle = angle[:, None, None]
        points += (np.sin(angle) * onward + (1 - np.cos(angle)) * inward) * moved[j]
    for j in range(forest.hinges, forest.size):
        way = generators[:, j, 3:]
        pull = ((problem.goals_world - points) * weighted[j] * way).sum(axis=(1, 2))
        steps[:, j] = pull / (weighted[j].sum() or 1.0) / problem.lengths.max() ** 2
        points += steps[:, j, None, None] * way * moved[j]
    return state.q + steps, 1
