"""Find, near each wanted place, a spot where the whole sole fits."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.leg import Leg
from ..arrays import UP, Array, apply, norm, unit
from ..errors import SurefootError
from ..ground import Ground
from ..rotations import about, between
from .steps import Steps

RAY_HEIGHT, RAY_REACH = 0.75, 1.6  # rays start at about hip height, below any roof
MARGIN = 0.035  # kept between a sole and an edge or a riser
STEEPEST = np.tan(np.radians(42))
FARTHEST_HEIGHT = 0.5  # from the route's own height
SEARCH_STEP = 0.02
DEEPEST_RELIEF = 0.025  # ground farther below the sole than this does not hold it

# Rays over the sole, as shares of its half length and half width.
PATTERN = np.array([(0, 0), (-0.5, 0), (0.5, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)], dtype=float)


@dataclass(frozen=True, eq=False)
class Footholds:
    places: Array  # (n, 3) under the middle of the sole
    normals: Array  # (n, 3)
    headings: Array  # (n,)
    relief: Array  # (n, sole points) the ground's height over the sole's plane


def foot_frames(normals: Array, headings: Array) -> Array:
    return np.asarray(between(UP, normals) @ about(UP, headings))


def find_footholds(ground: Ground, leg: Leg, steps: Steps, pinned: Array, size: float) -> Footholds:
    """Places in the mask `pinned` stay where they are. `size` is only for messages."""
    half = np.abs(leg.outline[:, :2]).max(axis=0) + (MARGIN, MARGIN / 2)
    if leg.bones.foot < 0:
        half = np.full(2, half.max())
    places, headings = steps.places.copy(), steps.headings
    heights, slopes, faults = _survey(ground, places, headings, half)
    best = np.where(pinned & np.isfinite(faults), 0, faults)
    for offsets in _fan(half[0]):
        rows = np.flatnonzero(best > 0.5 * norm(offsets).min())
        if not len(rows):
            break
        along = np.column_stack([np.cos(headings[rows]), np.sin(headings[rows])])[:, None]
        inward = steps.inward[rows, None]
        # Only a wide stance is drawn in; a narrow one would cross the other foot.
        room = np.maximum(norm(inward) - half[1], 0)
        moves = offsets[:, :1] * along + unit(inward) * np.minimum(offsets[:, 1], room)[..., None]
        tried = (steps.places[rows, None] + np.pad(moves, ((0, 0), (0, 0), (0, 1)))).reshape(-1, 3)
        found = _survey(ground, tried, np.repeat(headings[rows], len(offsets)), half)
        costs = found[2].reshape(len(rows), -1) + 0.5 * norm(offsets)
        better = costs.min(axis=1) < best[rows]
        picks = (costs.argmin(axis=1) + len(offsets) * np.arange(len(rows)))[better]
        rows = rows[better]
        best[rows], places[rows] = costs.min(axis=1)[better], tried[picks]
        heights[rows], slopes[rows] = found[0][picks], found[1][picks]
    if not np.isfinite(best).all():
        x, y, _ = steps.places[np.isinf(best).argmax()] * size
        raise SurefootError(
            f'The leg from "{leg.spec.hip}" finds no ground to step on near X {x:.2f}, Y {y:.2f}. '
            "Move the path away from the edge, or widen the ground."
        )
    places[:, 2] = heights
    normals = unit(np.column_stack([-slopes, np.ones(len(slopes))]))
    return _settle(ground, leg, places, normals, headings)


def _fan(half_length: float) -> list[Array]:
    """Rings of offsets (along, inward), nearest first."""
    reach = max(0.3, 1.4 * half_length)
    along = np.arange(SEARCH_STEP, reach, SEARCH_STEP)
    rings = [
        np.array([(sign * x * (1 + 0.01 * sign), 0.0) for x in part for sign in (-1, 1)])
        for part in np.array_split(along, 4)
    ]
    for y in (-0.06, 0.06, 0.15, 0.3, 0.5):
        rings.append(np.array([(x, y) for x in np.linspace(-reach, 0.99 * reach, 9)]))
    return sorted(rings, key=lambda ring: norm(ring).min())


def _survey(ground: Ground, places: Array, headings: Array, half: Array) -> tuple[Array, Array, Array]:
    """For a sole at each place: its height, its slope (n, 2), and how bad it is (0 is good)."""
    turn = about(UP, headings)[:, :2, :2]
    offsets = apply(turn[:, None], PATTERN * half)
    origins = np.pad(offsets, ((0, 0), (0, 0), (0, 1))) + places[:, None] + (0, 0, RAY_HEIGHT)
    hits, normals = ground.cast_down(origins.reshape(-1, 3), RAY_REACH)
    hits, normals = hits.reshape(len(places), -1), normals.reshape(len(places), -1, 3)
    missing = np.isnan(hits)
    hits = np.where(missing, places[:, 2:] - RAY_REACH, hits)
    slopes = apply(turn, (hits @ PATTERN) / (PATTERN**2).sum(axis=0) / half)
    rough = np.ptp(hits - apply(offsets, slopes), axis=1) > 0.012 + 0.09 * half[0]
    # Across an edge, the sole lies along the highest face and overhangs the rest.
    top = normals[np.arange(len(places)), hits.argmax(axis=1)]
    level_enough = np.abs(top[:, 2:]) > 0.8
    top_slopes = -top[:, :2] * level_enough / np.where(level_enough, top[:, 2:], 1)
    slopes = np.where(rough[:, None], top_slopes, slopes)
    under = hits - apply(offsets, slopes)
    heights = np.where(rough, under.max(axis=1), under.mean(axis=1))
    unsupported = under < heights[:, None] - DEEPEST_RELIEF
    faults = rough * (0.2 + 0.4 * unsupported.mean(axis=1) + 0.3 * unsupported[:, 0])
    faults += np.maximum(norm(slopes) - STEEPEST, 0)
    faults += 2 * np.maximum(np.abs(heights - places[:, 2]) - FARTHEST_HEIGHT, 0)
    return heights, slopes, np.where(missing.all(axis=1), np.inf, faults)


def _settle(ground: Ground, leg: Leg, places: Array, normals: Array, headings: Array) -> Footholds:
    """Rest the real sole on the ground, and note the ground under each of its points."""
    outline = leg.outline if leg.bones.foot >= 0 else np.zeros((1, 3))
    flat = places[:, None] + apply(foot_frames(normals, headings)[:, None], outline * (1, 1, 0))
    hits = ground.cast_down((flat + (0, 0, 0.3)).reshape(-1, 3), 0.6)[0].reshape(flat.shape[:2])
    relief = np.nan_to_num(hits - flat[..., 2], nan=-np.inf) * normals[:, 2:]
    rise = np.clip((relief - outline[:, 2]).max(axis=1), -DEEPEST_RELIEF, None)
    relief = np.clip(relief - rise[:, None], -DEEPEST_RELIEF, DEEPEST_RELIEF)
    return Footholds(places + np.outer(rise / normals[:, 2], UP), normals, headings, relief)
