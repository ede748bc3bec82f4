"""Transpose, pseudoinverse and damped least squares: steps by the Jacobian `J` and error `e`."""

from collections.abc import Callable

import numpy as np

from ...maths.arrays import TINY, Array, apply, dot, norm
from .. import cholesky
from ..kinematics import Kinematics
from ..newton_step import pressing, shortened
from ..objectives.base import Energy
from ..objectives.chosen import goals_of
from ..objectives.position import UNIT
from ..problem import Problem
from ..settings import FINE, Solution, SolverSettings
from .turning import finished, swivelled

UNDERSHOOT = 0.85  # full steps zigzag across a valley; shorter ones get down it far sooner
SINGULAR = 1e-4  # of the largest singular value; a smaller one counts as zero
LONGEST_PART = 0.3  # radians along any one singular direction
MOST_PULLS = 12
MET = (FINE / UNIT) ** 2 / 2  # the energy of a miss of FINE

Rule = Callable[[Array, Array, Array], Array]  # from J, e and the way back to the input pose


def transpose(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    """`Δ = α Jᵀe`, with `α` near the one that leaves the least error."""

    def rule(jacobian: Array, error: Array, _: Array) -> Array:
        way = apply(jacobian.swapaxes(1, 2), error)
        effect = apply(jacobian, way)
        return way * (UNDERSHOOT * dot(error, effect) / (dot(effect, effect) + TINY**2))[:, None]

    return _descend(problem, settings, start, rule)


def damped(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    """`Δ = Jᵀ(JJᵀ + λ²I)⁻¹e`. `λ` grows with the error, so that a far goal causes no lurch."""

    def rule(jacobian: Array, error: Array, _: Array) -> Array:
        size = norm(error)
        squared = (settings.damping / UNIT) ** 2 + np.minimum(size**2 / 2, size / UNIT) + 1e-9
        system = jacobian @ jacobian.swapaxes(1, 2) + squared[:, None, None] * np.eye(
            error.shape[1]
        )
        return apply(
            jacobian.swapaxes(1, 2), cholesky.substitute(cholesky.factor(system)[0], error)
        )

    return _descend(problem, settings, start, rule)


def pseudoinverse(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    """`Δ = J⁺e + (I − J⁺J)φ`, where `φ` pulls toward the input pose."""

    def rule(jacobian: Array, error: Array, home: Array) -> Array:
        left, sizes, right = np.linalg.svd(jacobian, full_matrices=False)
        kept = sizes > SINGULAR * sizes[:, :1] + TINY
        parts = apply(left.swapaxes(1, 2), error) / np.where(kept, sizes, np.inf)
        pull = settings.pose_pull * home
        parts = np.clip(parts, -LONGEST_PART, LONGEST_PART) - kept * apply(right, pull)
        return np.asarray(apply(right.swapaxes(1, 2), parts) + pull)

    return _descend(problem, settings, start, rule, homing=settings.pose_pull > 0)


def _descend(
    problem: Problem, settings: SolverSettings, start: Array, rule: Rule, homing: bool = False
) -> Solution:
    """Each step is halved until the error falls. Stiff axes take less of it."""
    forest = problem.forest
    goals = goals_of(problem)
    ease = np.sqrt(forest.ease)
    q = problem.clamp(start)
    iterations = np.zeros(len(start), dtype=int)
    frames = np.arange(len(q))
    part = problem
    best = q.copy()
    least = np.full(len(q), np.inf)
    steps = np.zeros_like(q)
    while len(frames):
        state = Kinematics(part, q[frames])
        total = Energy(goals, state, frames)
        spent = iterations[frames]
        # The pull toward the input pose strays a little from the goals, so it is let go in time.
        pulling = homing & (spent < min(settings.max_iterations // 2, MOST_PULLS))
        fell = total.value < least[frames] + 0.1 * pulling
        stalled = fell & ~pulling & (total.value > (1 - 1e-5) * least[frames])
        home = -forest.unwound(state.q) / ease * pulling[:, None]
        free = np.tile(ease, (len(fell), 1))
        for _ in range(4):
            step = free * rule(total.jacobian * free[:, None], -total.residuals, home * (free > 0))
            if not forest.restricted or not (blocked := pressing(state, step)).any():
                break
            free[blocked] = 0
        best[frames[fell]] = state.q[fell]
        least[frames[fell]] = total.value[fell]
        step = steps[frames] = np.where(fell[:, None], shortened(step), steps[frames] / 2)
        q[frames] = part.clamp(best[frames] + step)
        size = np.abs(step).max(axis=1)
        going = (least[frames] > MET) | (pulling & (size > 1e-2))
        going &= ~stalled & (size > 1e-6) & (spent < settings.max_iterations)
        iterations[frames] += fell & going
        if not going.all():
            frames = frames[going]
            part = problem[frames]
    if forest.weights("pole_weight").any():  # a pole pulls so weakly that the steps can run out
        turned = swivelled(Kinematics(problem, best))
        better = Energy(goals, turned, slice(None)).value < least
        best[better] = turned.q[better]
    return Solution(finished(Kinematics(problem, best), settings), iterations)
