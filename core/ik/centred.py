"""Inertia without lag: penalise `q[t−1] − 2q[t] + q[t+1]` over a whole range at once.

That couples each frame to two on either side, so Newton's system is block-banded. It is solved
in overlapping windows, which bounds the memory; what lies further ahead has died away.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, apply
from ..progress import Job
from . import cholesky, newton
from .kinematics import Kinematics
from .newton_step import DAMPING, LONGEST_STEP, holding, pressing
from .objectives.base import Energy
from .objectives.chosen import objectives_of
from .objectives.position import Position
from .problem import Problem
from .sequence import DRAG
from .settings import Solution, SolverSettings

STRIDE = 200  # frames that each window finishes
SETTLED = 1e-3


def smooth(problem: Problem, settings: SolverSettings, start: Solution) -> Job[Solution]:
    """`start` must be continuous already."""
    q, iterations = start.q.copy(), start.iterations.copy()
    heaviest = max(settings.inertia_weight, 100 * settings.effector_inertia_weight)
    decay = (4 * heaviest / max(settings.regularizer_weight, 1e-4)) ** 0.25  # frames
    ahead = int(np.clip(5 * decay, 20, STRIDE))
    for first in range(0, len(q), STRIDE):
        rows = slice(max(first - 2, 0), first + STRIDE + ahead)
        window = Window(problem[rows], settings, held=first - rows.start)
        q[rows], spent = yield from window.settle(q[rows], first / len(q))
        iterations[rows] += spent
        if rows.stop >= len(q):
            break
    return Solution(q, iterations)


@dataclass(frozen=True, eq=False)
class Measured:
    frames: Energy
    value: float
    gradient: Array  # of the inertia alone
    levers: Array  # (frames, 3·effectors, unknowns) weighted Jacobian of the effectors


class Window:
    def __init__(self, problem: Problem, settings: SolverSettings, held: int) -> None:
        """The first `held` frames are history."""
        self.problem, self.settings, self.held = problem, settings, held
        self.objectives = objectives_of(problem, settings)
        speed, acceleration = (np.diff(np.eye(len(problem)), n, axis=0) for n in (1, 2))
        self.bending = acceleration.T @ acceleration
        self.coupling = settings.inertia_weight * self.bending + DRAG * speed.T @ speed

    def settle(self, q: Array, progress: float) -> Job[tuple[Array, int]]:
        now = self._measure(q)
        recent, expected = [now.value], now.frames.residuals
        for iteration in range(1, self.settings.max_iterations + 1):  # noqa: B007
            step = self._step(now, expected)
            yield progress
            step *= LONGEST_STEP / np.abs(step).max(initial=LONGEST_STEP)
            for halving in range(newton.HALVINGS):
                trial = self.problem.clamp(q + step / 2**halving)
                if (after := self._measure(trial)).value <= max(recent[-3:]):
                    break
            else:
                break
            expected = now.frames.residuals + apply(now.frames.jacobian, trial - q)
            moved, q, now = np.abs(trial - q).max(), trial, after
            recent.append(now.value)
            if moved < SETTLED:
                break
        return q, iteration

    def _measure(self, q: Array) -> Measured:
        state, weight = Kinematics(self.problem, q), self.settings.effector_inertia_weight
        frames = Energy(self.objectives, state, newton.ALL)
        turned = np.vstack([0 * q[0], self.problem.forest.difference(q[1:], q[:-1]).cumsum(axis=0)])
        gradient, levers = self.coupling @ turned, np.zeros((len(q), 0, q.shape[1]))
        value = frames.value.sum() + (turned * gradient).sum() / 2
        if weight:
            stiffness = Position(np.full(len(self.problem.lengths), weight), q).stiffness(state)
            tips = (state.tips - state.points[0]) * np.sqrt(stiffness)[:, None]
            places, levers = tips.value.reshape(len(q), -1), tips.slope.reshape(len(q), -1, q.shape[1])
            pulls = self.bending @ places
            value += (places * pulls).sum() / 2
            gradient += apply(levers.swapaxes(1, 2), pulls)
        return Measured(frames, float(value), gradient, levers)

    def _step(self, now: Measured, expected: Array) -> Array:
        total, count = now.frames, len(self.problem)
        held = pressing(total.state, -(total.gradient_at(expected) + now.gradient))
        held[: self.held] = True
        bands = []
        for gap in range(3):  # bands[gap][t] couples frame t + gap to frame t
            later, earlier = slice(gap, count), slice(0, max(count - gap, 0))
            band = now.levers[later].swapaxes(1, 2) @ now.levers[earlier]
            band *= np.diagonal(self.bending, gap)[:, None, None]
            np.einsum("fii->fi", band)[...] += np.diagonal(self.coupling, gap)[:, None]
            bands.append(band * (~held[later, :, None] & ~held[earlier, None]))
        bands[0] = holding(bands[0] + total.convex + total.curvature_at(expected), held)
        return -_solve_banded(bands, (total.gradient + now.gradient) * ~held)


def _solve_banded(bands: list[Array], right: Array) -> Array:
    """Block Cholesky, in place. A pivot that is not positive definite is damped."""
    own, near, far = bands
    x = right.copy()
    for t in range(len(x)):
        lower, definite = cholesky.factor(own[t, None])
        if not definite[0]:
            damping = DAMPING - 2 * np.linalg.eigvalsh(own[t])[0]
            lower = cholesky.factor(own[t, None] + damping * np.eye(x.shape[1]))[0]
        root = own[t] = cholesky.inverse_root(lower)[0]
        x[t] = root @ x[t]
        for gap, band in ((1, near), (2, far)):
            if t < len(band):
                band[t] = band[t] @ root.T
                own[t + gap] -= band[t] @ band[t].T
                x[t + gap] -= band[t] @ x[t]
        if t < len(far):
            near[t + 1] -= far[t] @ near[t].T
    for t in reversed(range(len(x))):
        for gap, band in ((1, near), (2, far)):
            if t < len(band):
                x[t] -= x[t + gap] @ band[t]
        x[t] = x[t] @ own[t]
    return x
