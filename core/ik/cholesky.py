"""Cholesky's method for a batch in which some matrices are not positive definite.

LAPACK's own solve and inverse use threads, which makes them a hundred times slower on a busy
machine. Its factorisation does not, at these sizes.
"""

import numpy as np

from ..maths.arrays import Array


def factor(matrices: Array) -> tuple[Array, Array]:
    """Lower factors (frames, n, n), and which exist. The others are the identity."""
    try:
        return np.linalg.cholesky(matrices), np.ones(len(matrices), dtype=bool)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.eye(matrices.shape[1])[None], np.zeros(1, dtype=bool)
    # LAPACK does not say which matrix failed.
    size = int(np.sqrt(len(matrices)))
    parts = (matrices[first : first + size] for first in range(0, len(matrices), size))
    lowers, usable = zip(*map(factor, parts), strict=True)
    return np.concatenate(lowers), np.concatenate(usable)


def inverse_root(lower: Array) -> Array:
    """`L⁻¹`, by joining the inverses of blocks on the diagonal, two at a time."""
    frames, size = lower.shape[:2]
    padded = 1 << (size - 1).bit_length()
    root = np.zeros((frames, padded, padded))
    root[:, :size, :size] = -lower
    root.reshape(frames, -1)[:, : size * (padded + 1) : padded + 1] = 1 / lower.diagonal(0, 1, 2)
    for half in (1 << power for power in range(padded.bit_length() - 1)):
        count = padded // (2 * half)
        step = root.strides
        strides = (step[0], 2 * half * (step[1] + step[2]), *step[1:])
        blocks: Array = np.ndarray((frames, count, 2 * half, 2 * half), float, root, 0, strides)
        corner = blocks[..., half:, :half]
        corner[...] = blocks[..., half:, half:] @ corner @ blocks[..., :half, :half]
    return root[:, :size, :size]


def substitute(lower: Array, right: Array) -> Array:
    """Solve `L Lᵀ x = right` (frames, n)."""
    root = inverse_root(lower)
    return np.asarray(right[:, None] @ root.swapaxes(1, 2) @ root)[:, 0]
