"""Newton's method with bounds. All frames step together, and each leaves once it has converged.

Goals are far stiffer than the regularizer, so the poses that meet them form a narrow, curved
valley. Two things let Newton stride along it. Curvature is weighed by the residuals that the last
step predicted, since the actual ones hold that step's own error. And a step is judged without that
error, which the next step will undo.
"""

from collections.abc import Sequence
from itertools import count

import numpy as np

from ..maths.arrays import Array, apply
from .kinematics import Kinematics
from .newton_step import LONGEST_STEP, newton_step, shortened
from .objectives.base import Energy, Objective
from .problem import Problem

HALVINGS = 14
PATIENCE = 7  # tries, in which a descent must lose
HEADWAY = 0.005  # this share of its energy
UNMET = 0.01  # if that is more than this; with less, its goals are met and it is only tidying up
MOST_FORGIVEN = 0.1  # of energy at a weight of 1: a long stride may miss by a fiftieth of a chain
SLACK = 1e-5  # of energy; about what the regularizer gains in one stride
ALL = slice(None)


def energy(objectives: Sequence[Objective], state: Kinematics, frames: Array | slice) -> Array:
    return Energy(objectives, state, frames).value


def minimise(
    problem: Problem,
    objectives: Sequence[Objective],
    start: Array,
    max_iterations: int,
    smallest_step: float = 1e-5,
    warm: bool = False,
) -> tuple[Array, Array]:
    """Descend from `start`, which if `warm` is near the solution.

    Returns `q` and the iterations that each frame took.
    """
    descent = Descent(problem.clamp(start), smallest_step, max_iterations, warm)
    frames = np.arange(len(start))
    part = problem
    record = np.full(len(start), np.inf)  # each frame's energy when it last made headway
    recorded = np.zeros(len(start), dtype=int)
    for tries in count(1):
        done = descent.step(Energy(objectives, Kinematics(part, descent.q[frames]), frames), frames)
        if tries >= PATIENCE // 2:
            is_lower = descent.energies < (1 - HEADWAY) * record
            record[is_lower] = descent.energies[is_lower]
            recorded[is_lower] = tries
            # Only at its best, and not in mid-stride.
            is_crawling = (tries - recorded >= PATIENCE) & (descent.energies <= record)
            is_crawling &= record > UNMET
            descent.give_up(frames[is_crawling[frames]])
            done |= is_crawling[frames]
        if done.all():
            break
        if done.any():
            frames = frames[~done]
            part = problem[frames]
    return descent.q, descent.iterations


class Descent:
    """Several descents at once, one to a row."""

    def __init__(self, q: Array, smallest_step: float, max_iterations: int, warm: bool) -> None:
        self.q = q
        self._smallest = smallest_step
        self._most = max_iterations
        self._warm = warm
        self.iterations, self._halvings = np.zeros((2, len(q)), dtype=int)
        self.energies = np.full(len(q), np.inf)  # at the origin
        self._radius = np.full(len(q), LONGEST_STEP)  # how far a step is trusted
        self._origin, self._step, self._downhill = np.zeros((3, *q.shape))
        self._residuals = self._expected = np.empty((0, 0))  # at the origin, and after the step

    def restart(self, rows: Array, q: Array) -> None:
        """Begin again, on a problem like the last."""
        self.q[rows] = q
        self.iterations[rows] = 0
        self.energies[rows] = np.inf
        self._radius[rows] = LONGEST_STEP

    def give_up(self, rows: Array) -> None:
        """Go back to the last pose that was judged."""
        self.q[rows] = self._origin[rows]

    def step(self, total: Energy, rows: Array) -> Array:
        """Given the energy at `q[rows]`, move those on. Returns which of them have finished."""
        problem = total.state.problem
        first = not self._expected.size
        if first:
            self._residuals = total.residuals.copy()
            self._expected = total.residuals.copy()
        rose = self._rose(total, rows)
        done = np.zeros(len(rows), dtype=bool)
        if not rose.all():
            expected = self._expected[rows]
            done = self._stride(total, rows, ~rose, None if first and self._warm else expected)
        if rose.any():
            done[rose] = self._halve(rows[rose])
        self.q[rows] = problem.clamp(self._origin[rows] + self._step[rows])
        return done

    def _rose(self, total: Energy, rows: Array) -> Array:
        rise = total.value - self.energies[rows]
        expected = self._expected[rows]
        if (rise < 0).all():
            return np.zeros(len(rows), dtype=bool)
        now, then = (
            ((r - expected) ** 2).sum(axis=1) / 2 for r in (total.residuals, self._residuals[rows])
        )
        most = MOST_FORGIVEN * total.state.forest.stiffness
        forgiven = np.minimum(now, most) - np.maximum(then - SLACK, 0)
        return np.asarray(~((rise < 0) | (rise < forgiven)))

    def _stride(self, total: Energy, rows: Array, fell: Array, expected: Array | None) -> Array:
        step, exact = newton_step(total, expected)
        size = np.abs(step).max(axis=1)
        spent = self.iterations[rows]
        # Convergence is quadratic, so a small step on the full Hessian needs no other after it.
        done = (size <= self._smallest) | (exact & (size**2 < self._smallest / 4))
        # A pose that is solved already stays exactly as it is.
        moving = (size > (self._smallest / 3 if expected is None else 1e-7)) & (spent < self._most)
        step = shortened(step, self._radius[rows]) * moving[:, None]
        mine = rows[fell]
        these = ALL if fell.all() else fell
        self._origin[mine] = total.state.q[these]
        self._step[mine] = step[these]
        self.energies[mine] = total.value[these]
        self._downhill[mine] = -total.gradient[these]
        self._residuals[mine] = total.residuals[these]
        self._expected[mine] = (total.residuals + apply(total.jacobian, step))[these]
        self._halvings[mine] = 0
        self._radius[mine] = np.minimum(1.5 * self._radius[mine], LONGEST_STEP)
        self.iterations[mine] += moving[these]
        return np.asarray(done | ~moving)

    def _halve(self, rows: Array) -> Array:
        self._halvings[rows] += 1
        self._step[rows] /= 2
        self._radius[rows] = np.maximum(1.5 * np.abs(self._step[rows]).max(axis=1), 0.02)
        self._expected[rows] = (self._expected[rows] + self._residuals[rows]) / 2
        resorting = rows[self._halvings[rows] == HALVINGS // 2]  # to gradient descent
        self._step[resorting] = shortened(self._downhill[resorting], 0.02)
        stuck = self._halvings[rows] >= HALVINGS
        self._step[rows[stuck]] = 0
        return np.asarray(stuck)
