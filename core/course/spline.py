"""Splines: the centripetal Catmull-Rom, which never loops within a span, and the Bézier."""

import numpy as np

from ..maths.arrays import Array, lerp, norm, unit
from ..maths.series import blur_vectors, distances_along, resample

SAMPLES = 24  # in each span
# Of a stroke that is fitted, which has a sample for each length of its tolerance.
MOST_SAMPLES = 2000
STEADYING = 5.0  # samples to each side
FITTING_STEPS = 32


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


def bezier(before: Array, knots: Array, after: Array, steps: int) -> Array:
    """Points (n, 3) along it, `steps` from each knot to the next. The others are its handles."""
    t = np.arange(steps)[:, None] / steps
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    controls = np.stack([knots[:-1], after[:-1], before[1:], knots[1:]], axis=1)
    return np.vstack([(weights @ controls).reshape(-1, 3), knots[-1]])


def fitted_bezier(stroke: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """As `bezier` takes it, with few knots, for a stroke (n, 3) that was drawn by hand."""
    travelled = distances_along(stroke)
    count = int(np.clip(travelled[-1] / tolerance, 2, MOST_SAMPLES))
    marks = np.linspace(0, travelled[-1], count + 1)
    line = blur_vectors(resample(marks, travelled, stroke), STEADYING, keep_trend=True)
    marks = distances_along(line)
    tangents = unit(np.gradient(line, axis=0))

    # A knot is added wherever the curve is farthest from the stroke.
    rows = [0, count]
    while True:
        spans = np.diff(marks[rows])[:, None] / 3
        knots = line[rows]
        before = knots - tangents[rows] * np.vstack([spans[:1], spans])
        after = knots + tangents[rows] * np.vstack([spans, spans[-1:]])
        curve = bezier(before, knots, after, FITTING_STEPS)
        places = np.interp(marks, marks[rows], FITTING_STEPS * np.arange(len(rows)))
        errors = norm(resample(places, np.arange(len(curve)), curve) - line)
        if errors.max() <= tolerance:
            return before, knots, after
        rows = sorted([*rows, int(errors.argmax())])
