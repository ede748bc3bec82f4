"""Cholesky's method for a batch in which some matrices are not positive definite."""

import numpy as np

from ..arrays import Array, apply, dot


def factor(matrices: Array) -> tuple[Array, Array]:
    """Lower factors (frames, n, n), and which exist. The others are the identity."""
    usable = np.ones(len(matrices), dtype=bool)
    try:
        return np.linalg.cholesky(matrices), usable
    except np.linalg.LinAlgError:
        pass  # LAPACK does not say which matrix failed
    lower = np.zeros_like(matrices)
    for j in range(matrices.shape[1]):
        column = matrices[:, j:, j] - apply(lower[:, j:, :j], lower[:, j, :j])
        usable &= column[:, 0] > 1e-14 * np.abs(matrices[:, j, j])
        if not usable.any():
            break
        lower[:, j:, j] = column / np.sqrt(np.where(usable, column[:, 0], np.inf))[:, None]
    lower[~usable] = np.eye(matrices.shape[1])
    return lower, usable


def substitute(lower: Array, right: Array) -> Array:
    """Solve `L Lᵀ x = right` (frames, n)."""
    x = right.copy()
    size = right.shape[1]
    for j in range(size):
        x[:, j] = (x[:, j] - dot(lower[:, j, :j], x[:, :j])) / lower[:, j, j]
    for j in reversed(range(size)):
        x[:, j] = (x[:, j] - dot(lower[:, j + 1 :, j], x[:, j + 1 :])) / lower[:, j, j]
    return x


def invert(lower: Array) -> Array:
    """`(L Lᵀ)⁻¹`. LAPACK's threads make its own inverse crawl on a busy machine."""
    root = np.zeros_like(lower)
    for j, row in enumerate(np.eye(lower.shape[1])):
        known = np.einsum("fk,fkn->fn", lower[:, j, :j], root[:, :j])
        root[:, j] = (row - known) / lower[:, j, j, None]
    return np.asarray(root.swapaxes(-1, -2) @ root)
