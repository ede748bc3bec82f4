"""The centripetal Catmull-Rom spline, which unlike the uniform one never loops within a span."""

import numpy as np

from ..maths.arrays import Array, lerp, norm

SAMPLES = 24  # in each span


def through(points: Array, closed: bool = False, axes: int = 2) -> tuple[Array, Array]:
    """A polyline (n, 3) through `points`, and the row of each in it. A loop ends at its start.

    Points that coincide as seen from above, or with three `axes` in space, share a row.
    """
    apart = 1e-5 * float(np.ptp(points[:, :axes], axis=0).max())
    distinct = np.r_[True, norm(np.diff(points[:, :axes], axis=0)) > apart]
    knots = points[distinct]
    rows = SAMPLES * (np.cumsum(distinct) - 1)
    if len(knots) < 2:
        return knots, rows
    if closed:
        ring = knots[:-1] if norm(knots[-1, :axes] - knots[0, :axes]) <= apart else knots
        knots = ring[np.arange(-1, len(ring) + 2) % len(ring)]
    else:
        knots = np.vstack([2 * knots[0] - knots[1], knots, 2 * knots[-1] - knots[-2]])
    times = np.r_[0, np.cumsum(np.sqrt(norm(np.diff(knots[:, :axes], axis=0))))]
    spans = np.arange(len(knots) - 3)[:, None]
    at = lerp(times[spans + 1], times[spans + 2], np.arange(SAMPLES) / SAMPLES)

    def between(first: Array, second: Array, start: int, end: int) -> Array:
        share = (at - times[spans + start]) / (times[spans + end] - times[spans + start])
        return lerp(first, second, share[..., None])

    # Barry and Goldman's pyramid.
    lines = [between(knots[spans + i], knots[spans + i + 1], i, i + 1) for i in range(3)]
    arcs = [between(lines[i], lines[i + 1], i, i + 2) for i in range(2)]
    return np.vstack([between(arcs[0], arcs[1], 1, 2).reshape(-1, 3), knots[-2]]), rows
