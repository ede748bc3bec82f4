"""Newton's method with bounds. All frames step together, and each leaves once it has converged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from . import cholesky
from .kinematics import Kinematics
from .objectives.base import Derivatives, Objective
from .problem import Problem

LONGEST_STEP = 0.7  # radians; the quadratic model means little beyond this
HALVINGS = 12
DAMPING = 1e-7  # keeps an unknown that nothing depends on from making the system singular


@dataclass(frozen=True, eq=False)
class Model:
    """The energy's local quadratic model, with unknowns that press on a bound held still."""

    gradient: Array
    lower: Array  # Cholesky factor of the Hessian, or of its fall-back
    free: Array
    exact: Array  # (frames,) whether the full Hessian was positive definite

    def step(self, gradient: Array) -> Array:
        return -cholesky.substitute(self.lower, gradient * self.free)


def energy(objectives: Sequence[Objective], state: Kinematics, frames: Array) -> Array:
    return np.asarray(np.sum([objective.energy(state, frames) for objective in objectives], axis=0))


def differentiate(objectives: Sequence[Objective], state: Kinematics, frames: Array) -> Derivatives:
    total = Derivatives(*state.q.shape)
    for objective in objectives:
        objective.differentiate(state, frames, total)
    return total


def local_model(
    objectives: Sequence[Objective], state: Kinematics, frames: Array, curved: bool = True
) -> Model:
    """Factor the full Hessian, or Gauss-Newton's, with damping where it is indefinite."""
    total, problem = differentiate(objectives, state, frames), state.problem
    free = ~np.where(
        total.gradient > 0, state.q <= problem.lower + 1e-6, state.q >= problem.upper - 1e-6
    )
    both_free = free[:, :, None] & free[:, None, :]
    identity = np.eye(free.shape[1])
    hessian = total.convex + total.curvature if curved else total.convex
    hessian = np.where(both_free, hessian + DAMPING * identity, identity)
    lower, exact = cholesky.factor(hessian)
    if not exact.all():
        indefinite = hessian[~exact]
        damping = DAMPING + 2 * np.abs(np.linalg.eigvalsh(indefinite)[:, :1, None])
        lower[~exact] = cholesky.factor(indefinite + damping * identity)[0]
    return Model(total.gradient * free, lower, free, exact)


def minimise(
    problem: Problem,
    objectives: Sequence[Objective],
    start: Array,
    max_iterations: int,
    smallest_step: float = 1e-5,
) -> tuple[Array, Array]:
    """Descend from `start`. Returns `q` and the iterations that each frame took."""
    q, iterations = problem.clamp(start), np.zeros(len(start), dtype=int)
    frames = np.arange(len(q))
    for _ in range(max_iterations):
        state = Kinematics(problem[frames], q[frames])
        model = local_model(objectives, state, frames)
        step = model.step(model.gradient)
        unsettled = np.abs(step).max(axis=1) > smallest_step
        pending = np.flatnonzero(unsettled)
        before = energy(objectives, state, frames)
        for direction in (step, -model.gradient):  # gradient descent is the last resort
            fell = _halve(
                problem, objectives, q, frames[pending], direction[pending], before[pending]
            )
            pending = pending[~fell]
        unsettled[pending] = False
        frames = frames[unsettled]
        iterations[frames] += 1
        if not len(frames):
            break
    return q, iterations


def _halve(
    problem: Problem,
    objectives: Sequence[Objective],
    q: Array,
    frames: Array,
    step: Array,
    before: Array,
) -> Array:
    """Move `q` along `step`, halved until the energy falls. Returns where it fell."""
    step = step * (LONGEST_STEP / np.maximum(np.abs(step).max(axis=1), LONGEST_STEP))[:, None]
    fell = np.zeros(len(frames), dtype=bool)
    for halving in range(HALVINGS):
        rows = np.flatnonzero(~fell)
        if not len(rows):
            break
        part = problem[frames[rows]]
        trial = part.clamp(q[frames[rows]] + step[rows] / 2**halving)
        better = energy(objectives, Kinematics(part, trial), frames[rows]) < before[rows]
        q[frames[rows[better]]] = trial[better]
        fell[rows[better]] = True
    return fell
