"""What every objective provides, and their sum."""

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from ...maths.arrays import Array
from ..kinematics import Kinematics
from ..tracked import HessianTerms, Tracked


class Objective(Protocol):
    def add_to(self, total: "Energy", state: Kinematics, frames: Array | slice) -> None:
        """`frames` says which rows of the objective's own per-frame data the state holds."""


class Energy:
    """Half the sum of squared residuals, plus a cost on each unknown by itself.

    The full Hessian is `convex + curvature_at(residuals)`. `convex` alone is Gauss-Newton's, and
    is never indefinite.
    """

    def __init__(
        self, objectives: Sequence[Objective], state: Kinematics, frames: Array | slice
    ) -> None:
        self.state = state
        self._squares: list[Tracked] = []
        self._hessian_entries: list[tuple[Array, Array, Array]] = []
        self._costs, self.slopes, self.diagonal = np.zeros((3, *state.q.shape))
        for objective in objectives:
            objective.add_to(self, state, frames)

    def add_squares(self, residuals: Tracked) -> None:
        self._squares.append(residuals)

    def add_costs(self, costs: Array, slopes: Array, curvatures: Array | float) -> None:
        """Each is (frames, unknowns)."""
        self._costs += costs
        self.slopes += slopes
        self.diagonal += curvatures

    def add_hessian_entries(self, rows: Array, columns: Array, values: Array) -> None:
        """Entries of the costs' curvature, each of which is also added across the diagonal."""
        self._hessian_entries.append((rows, columns, values))

    @cached_property
    def residuals(self) -> Array:
        """(frames, rows)"""
        frames = len(self.slopes)
        parts = [each.value.reshape(frames, -1) for each in self._squares]
        return np.concatenate(parts, axis=1) if parts else np.zeros((frames, 0))

    @cached_property
    def jacobian(self) -> Array:
        """(frames, rows, unknowns)"""
        frames, size = self.slopes.shape
        parts = [each.jacobian.reshape(frames, -1, size) for each in self._squares]
        return np.concatenate(parts, axis=1) if parts else np.zeros((frames, 0, size))

    @cached_property
    def value(self) -> Array:
        return np.asarray(self._costs.sum(axis=1) + (self.residuals**2).sum(axis=1) / 2)

    @cached_property
    def gradient(self) -> Array:
        return self.gradient_at(self.residuals)

    @cached_property
    def convex(self) -> Array:
        result = np.asarray(self.jacobian.swapaxes(1, 2) @ self.jacobian)
        np.einsum("fii->fi", result)[...] += self.diagonal
        return result

    def gradient_at(self, residuals: Array) -> Array:
        """The gradient, were the residuals (frames, rows) as given."""
        return np.asarray(self.slopes + (residuals[:, None] @ self.jacobian)[:, 0])

    def curvature_at(self, residuals: Array) -> Array:
        frames, size = self.slopes.shape
        terms = HessianTerms(np.zeros((frames, 3, 3 * size)), np.zeros((frames, size, size)))
        row = 0
        for each in self._squares:
            rows = each.value[0].size
            each.add_hessian(residuals[:, row : row + rows].reshape(each.value.shape), terms)
            row += rows
        for above, beside, values in self._hessian_entries:
            terms.half[:, above, beside] += values
        return self.state.curvature(terms)
