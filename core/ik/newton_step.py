"""The direction of one Newton step, at bounds and where the Hessian is indefinite."""

import numpy as np

from ..maths.arrays import Array, apply, unit
from . import cholesky
from .kinematics import Kinematics
from .objectives.base import Energy

LONGEST_STEP = 0.7  # radians; the quadratic model means little beyond this
DAMPING = 1e-7  # keeps an unknown that nothing depends on from making the system singular
ROUNDS = 5  # of finding which bounds a step meets
FLAT = 1e-4  # a negative curvature smaller than this leads nowhere
ON_SADDLE = 1e-3  # radians; a step this short is stuck
OFF_SADDLE = 0.1  # and is made this long


def newton_step(total: Energy, expected: Array | None) -> tuple[Array, Array]:
    """The step, and where it is the full Hessian's. With no residuals expected, Gauss-Newton's."""
    state = total.state
    hessian = total.convex if expected is None else total.convex + total.curvature_at(expected)
    if not state.forest.restricted:
        step, definite = _solve(
            state, hessian, -total.gradient, np.zeros(state.q.shape, dtype=bool), slice(None)
        )
        return step, definite & (expected is not None)
    held = pressing(state, -(total.gradient if expected is None else total.gradient_at(expected)))
    step = np.zeros(held.shape)
    exact = np.zeros(len(held), dtype=bool)
    low = state.problem.lower - state.q
    high = state.problem.upper - state.q
    rows: Array | slice = slice(None)
    for _ in range(ROUNDS):
        # An unknown that would cross a bound goes as far as that, and the others make up for it.
        forced = (np.clip(step, low, high) * held)[rows]
        downhill = (-total.gradient[rows] - apply(hessian[rows], forced)) * ~held[rows]
        found, exact[rows] = _solve(state, hessian[rows], downhill, held[rows], rows)
        step[rows] = found + forced
        short = shortened(step)
        if not (crossing := ~held & ((short < low - 1e-9) | (short > high + 1e-9))).any():
            break
        held = held | crossing
        rows = np.flatnonzero(crossing.any(axis=1))
    return step, exact & (expected is not None)


def _solve(
    state: Kinematics, hessian: Array, downhill: Array, held: Array, rows: Array | slice
) -> tuple[Array, Array]:
    """The step for some of the state's rows, and where their Hessians are positive definite."""
    system = holding(hessian, held)
    lower, definite = cholesky.factor(system)
    if definite.all():
        return cholesky.substitute(lower, downhill), definite
    step = cholesky.substitute(lower, downhill) if definite.any() else np.zeros(held.shape)
    home = 0.02 * state.problem.preferred_bend(state.q) - state.q * ~state.forest.sliding
    step[~definite] = _indefinite(
        *(each[~definite] for each in (system, downhill, home[rows] * ~held))
    )
    return step, definite


def _indefinite(hessian: Array, downhill: Array, home: Array) -> Array:
    """Damp by twice the most negative curvature. Leave a saddle toward `home`.

    A straight limb with its goal on its own line is such a saddle.
    """
    curvatures, ways = np.linalg.eigh(hessian)
    along = ways.swapaxes(1, 2)
    damped = curvatures + 2 * np.abs(curvatures[:, :1]) + DAMPING
    step = apply(ways, apply(along, downhill) / damped)
    falling = (curvatures < curvatures[:, :1] / 2) & (curvatures < -FLAT)
    away = unit(apply(ways, apply(along, home) * falling))
    return np.asarray(step + OFF_SADDLE * away * (np.abs(step).max(axis=1) < ON_SADDLE)[:, None])


def pressing(state: Kinematics, descent: Array) -> Array:
    """The unknowns that are at a bound, and that would leave through it by `descent`."""
    lower = state.problem.lower + 1e-6
    upper = state.problem.upper - 1e-6
    return np.asarray(((descent < 0) & (state.q <= lower)) | ((descent > 0) & (state.q >= upper)))


def holding(hessian: Array, held: Array) -> Array:
    """With the held unknowns cut out of the system."""
    result = hessian * (~held[:, :, None] & ~held[:, None, :]) if held.any() else hessian.copy()
    np.einsum("fii->fi", result)[...] += held + DAMPING
    return np.asarray(result)


def shortened(step: Array, longest: Array | float = LONGEST_STEP) -> Array:
    return np.asarray(step * (longest / np.maximum(np.abs(step).max(axis=1), longest))[:, None])
