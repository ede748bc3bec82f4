"""Inertia without lag: penalise `q[t−1] − 2q[t] + q[t+1]` over a whole range at once.

That couples each frame to two on either side, so Newton's system is block-banded. It is solved
in overlapping windows, which bounds the memory; what lies further ahead has died away.
"""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, apply
from ..progress import Job
from . import cholesky, newton
from .kinematics import Kinematics
from .newton_step import holding, pressing, shortened
from .objectives.base import Energy
from .objectives.chosen import objectives_of
from .objectives.inertia import JointInertia
from .objectives.position import Position
from .problem import Problem
from .sequence import DRAG
from .settings import Solution, SolverSettings

STRIDE = 200  # frames that each window finishes
SETTLED = 0.01
# Radians. Steps are trusted less and less, so that a frame caught between two poses comes to rest.
FIRST_STEP = 0.4
SHRINKING = 0.8
MOST_STEPS = 20


def smooth(problem: Problem, settings: SolverSettings, start: Solution) -> Job[Solution]:
    """`start` must be continuous already."""
    q = start.q.copy()
    iterations = start.iterations.copy()
    heaviest = max(settings.inertia_weight, 100 * settings.effector_inertia_weight)
    decay = (4 * heaviest / (settings.regularizer_weight + DRAG)) ** 0.25  # frames
    ahead = int(np.clip(5 * decay, 10, STRIDE))
    for first in range(0, len(q), STRIDE):
        rows = slice(max(first - 2, 0), first + STRIDE + ahead)
        window = Window(problem[rows], settings, start.q[rows], held=first - rows.start)
        q[rows], spent = yield from window.settle(q[rows], first / len(q))
        iterations[rows] += spent
        if rows.stop >= len(q):
            break
    return Solution(q, iterations)


@dataclass(frozen=True, eq=False)
class Measured:
    frames: Energy
    gradient: Array  # of the inertia alone
    levers: Array  # (frames, 3·effectors, unknowns) weighted Jacobian of the effectors


class Window:
    def __init__(self, problem: Problem, settings: SolverSettings, rough: Array, held: int) -> None:
        """The first `held` frames are history. Drag is toward `rough`, to keep to its solution."""
        self.problem = problem
        self.settings = settings
        self.held = held
        self.objectives = [*objectives_of(problem, settings), JointInertia(DRAG, rough)]
        acceleration = np.diff(np.eye(len(problem)), 2, axis=0)
        self.bending = acceleration.T @ acceleration
        self.coupling = settings.inertia_weight * self.bending

    def settle(self, q: Array, progress: float) -> Job[tuple[Array, int]]:
        """A step may cross a bound; the next takes it back, and other joints make up for it."""
        now = self._measure(q)
        expected = None
        steps = min(self.settings.max_iterations, MOST_STEPS)
        for taken in range(steps):
            step = shortened(self._step(now, expected), FIRST_STEP * SHRINKING**taken)
            yield progress
            q = q + step
            expected = now.frames.residuals + apply(now.frames.jacobian, step)
            if np.abs(step).max() < SETTLED and np.abs(q - self.problem.clamp(q)).max() < 1e-4:
                break
            now = self._measure(q)
        return self.problem.clamp(q), taken + 1

    def _measure(self, q: Array) -> Measured:
        state = Kinematics(self.problem, q)
        weight = self.settings.effector_inertia_weight
        frames = Energy(self.objectives, state, newton.ALL)
        turned = np.vstack([0 * q[0], self.problem.forest.difference(q[1:], q[:-1]).cumsum(axis=0)])
        gradient = self.coupling @ turned
        levers = np.zeros((len(q), 0, q.shape[1]))
        if weight:
            stiffness = Position(np.full(len(self.problem.lengths), weight), q).stiffness(state)
            tips = (state.tips - state.points[0]) * np.sqrt(stiffness)[:, None]
            places = tips.value.reshape(len(q), -1)
            levers = tips.jacobian.reshape(len(q), -1, q.shape[1])
            pulls = self.bending @ places
            gradient += apply(levers.swapaxes(1, 2), pulls)
        return Measured(frames, gradient, levers)

    def _step(self, now: Measured, expected: Array | None) -> Array:
        total = now.frames
        count = len(self.problem)
        pull = total.gradient if expected is None else total.gradient_at(expected)
        held = pressing(total.state, -(pull + now.gradient))
        forced = self.problem.clamp(total.state.q) - total.state.q
        held |= forced != 0
        held[: self.held] = True
        bands = []
        gradient = total.gradient + now.gradient
        for gap in range(3):  # bands[gap][t] couples frame t + gap to frame t
            later = slice(gap, count)
            earlier = slice(0, max(count - gap, 0))
            band = now.levers[later].swapaxes(1, 2) @ now.levers[earlier]
            band *= np.diagonal(self.bending, gap)[:, None, None]
            np.einsum("fii->fi", band)[...] += np.diagonal(self.coupling, gap)[:, None]
            if gap:
                gradient[earlier] += apply(band.swapaxes(1, 2), forced[later])
            else:
                band += _convex_hessians(total, expected, held)
            gradient[later] += apply(band, forced[earlier])
            free = ~held[later, :, None] & ~held[earlier, None]
            bands.append(band * free if gap else holding(band, held))
        return np.asarray(forced - _solve_banded(bands, gradient * ~held))


def _convex_hessians(total: Energy, expected: Array | None, held: Array) -> Array:
    """Each frame's own, damped until it is positive definite. At first it is Gauss-Newton's."""
    hessians = (
        total.convex.copy() if expected is None else total.convex + total.curvature_at(expected)
    )
    damping = np.zeros(len(hessians))
    free = holding(hessians, held)
    if (indefinite := ~cholesky.factor(free)[1]).any():
        damping[indefinite] -= 2 * np.linalg.eigvalsh(free[indefinite])[:, 0]
    np.einsum("fii->fi", hessians)[...] += damping[:, None]
    return hessians


def _solve_banded(bands: list[Array], right: Array) -> Array:
    """Block Cholesky, in place."""
    own, near, far = bands
    x = right.copy()
    for t in range(len(x)):
        root = own[t] = cholesky.inverse_root(cholesky.factor(own[t, None])[0])[0]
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
