"""Find, near each wanted place, a spot where the whole sole fits."""

from dataclasses import dataclass, fields
from itertools import product

import numpy as np

from ..anatomy.leg import Leg
from ..anatomy.rig import Rig
from ..arrays import UP, Array, apply, norm, unit
from ..errors import SurefootError
from ..ground import Ground
from ..rotations import about, between
from .effort import highest_step
from .steps import Steps

RAY_HEIGHT, RAY_REACH = 0.75, 1.6  # rays start at about hip height, below any roof
MARGIN = 0.02  # kept between a sole and an edge or a riser
ELBOW_ROOM = np.array([-0.06, -0.03, 0.03, 0.06])  # beyond the margin, where a riser still hinders
STEEPEST = np.tan(np.radians(42))
FARTHEST_HEIGHT = 0.5  # from the route's own height
SEARCH_STEP = 0.02
SHIFT_COST, UNEVEN_COST = 0.5, 2.0
DEEPEST_RELIEF = 0.025  # ground farther below the sole than this does not hold it

# Rays over the sole, as shares of its half length and half width.
PATTERN = np.array([(0, 0), (-0.5, 0), (0.5, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)], dtype=float)


@dataclass(frozen=True, eq=False)
class Footholds:
    places: Array  # (n, 3) under the middle of the sole
    normals: Array  # (n, 3)
    headings: Array  # (n,)
    relief: Array  # (n, sole points) the ground's height over the sole's plane
    wanted: Array  # (n, 3) where each foot would have fallen on an open floor


def foot_frames(normals: Array, headings: Array) -> Array:
    return np.asarray(between(UP, normals) @ about(UP, headings))


@dataclass(frozen=True, eq=False)
class _Spots:
    """For each wanted place, the best spot behind it and the best ahead: arrays are (n, 2, ...)."""

    places: Array
    slopes: Array
    shifts: Array  # along the foot
    costs: Array


def find_footholds(ground: Ground, rig: Rig, all_steps: list[Steps]) -> list[Footholds]:
    spots = [
        _search(ground, rig, leg, steps) for leg, steps in zip(rig.legs, all_steps, strict=True)
    ]
    # Two legs are chosen together, since one's shift changes the other's step.
    groups = [list(range(len(spots)))] if rig.biped else [[i] for i in range(len(spots))]
    holds = []
    for group in groups:
        order = np.argsort(np.concatenate([all_steps[i].moments for i in group]), kind="stable")
        merged = (
            np.concatenate([getattr(spots[i], f.name) for i in group]) for f in fields(_Spots)
        )
        in_order = _Spots(*(values[order] for values in merged))
        picks = _even_steps(in_order, len(group), highest_step(rig))[np.argsort(order)]
        for i in group:
            rows = np.arange(len(spots[i].costs))
            chosen, picks = (rows, picks[: len(rows)]), picks[len(rows) :]
            normals = unit(np.column_stack([-spots[i].slopes[chosen], np.ones(len(rows))]))
            holds.append(
                rest_on_ground(
                    ground, rig.legs[i], spots[i].places[chosen], normals, all_steps[i].headings
                )
            )
    return holds


def _search(ground: Ground, rig: Rig, leg: Leg, steps: Steps) -> _Spots:
    half = np.abs(leg.outline[:, :2]).max(axis=0) + (MARGIN, MARGIN / 2)
    if leg.bones.foot < 0:
        half = np.full(2, half.max())
    heights, slopes, faults = _survey(ground, steps.places, steps.headings, half)
    faults = np.where(steps.pinned & np.isfinite(faults), 0, faults)
    wanted = np.column_stack([steps.places[:, :2], heights])
    spots = _Spots(*(np.stack([x, x], axis=1) for x in (wanted, slopes, 0 * heights, faults)))
    for side, offsets in product((0, 1), _fan(half[0])):
        rows = np.flatnonzero(spots.costs[:, side] > SHIFT_COST * norm(offsets * (1, 2)).min())
        if not len(rows):
            continue
        shifts, headings = offsets[:, 0] * (2 * side - 1), steps.headings[rows]
        along = np.column_stack([np.cos(headings), np.sin(headings)])[:, None]
        inward = steps.inward[rows, None]
        # Only a wide stance is drawn in; a narrow one would cross the other foot.
        room = np.maximum(norm(inward) - half[1], 0)
        tried = np.repeat(steps.places[rows, None], len(offsets), axis=1)
        tried[..., :2] += (
            shifts[:, None] * along + unit(inward) * np.minimum(offsets[:, 1], room)[..., None]
        )
        tried = tried.reshape(-1, 3)
        tried[:, 2], slopes, faults = _survey(
            ground, tried, np.repeat(headings, len(offsets)), half
        )
        costs = faults.reshape(len(rows), -1) + SHIFT_COST * norm(offsets * (1, 2))
        better = costs.min(axis=1) < spots.costs[rows, side]
        picks, rows = costs.argmin(axis=1)[better], rows[better]
        flat = picks + len(offsets) * np.flatnonzero(better)
        spots.places[rows, side], spots.slopes[rows, side] = tried[flat], slopes[flat]
        spots.shifts[rows, side], spots.costs[rows, side] = shifts[picks], costs.ravel()[flat]
    if np.isinf(worst := spots.costs.min(axis=1)).any():
        x, y, _ = steps.places[worst.argmax()] * rig.size
        raise SurefootError(
            f'The leg from "{leg.spec.hip}" finds no ground to step on near X {x:.2f}, Y {y:.2f}. '
            "Move the path away from the edge, or widen the ground."
        )
    return spots


def _fan(half_length: float) -> list[Array]:
    """Rings of offsets (along, inward), nearest first."""
    reach = max(0.36, 2 * half_length)
    along = np.arange(SEARCH_STEP, reach, SEARCH_STEP)
    rings = [np.column_stack([part, 0 * part]) for part in np.array_split(along, 4)]
    for y in (-0.06, 0.06, 0.15, 0.3, 0.5):
        rings.append(np.array([(x, y) for x in np.linspace(0, 0.3, 4)]))
    return sorted(rings, key=lambda ring: norm(ring * (1, 2)).min())


def _even_steps(spots: _Spots, legs: int, highest: float) -> Array:
    """Pick one of each footfall's two spots, so that the steps are even and not too high.

    Viterbi's method, over the last two picks: with two legs, a foot's own last step is two back.
    """
    count = len(spots.costs)
    if count < 3 or not spots.shifts.any():
        return np.asarray(spots.costs.argmin(axis=1))

    def strain(back: int) -> Array:
        """(footfalls - back, earlier pick, later pick)"""
        shifts, heights = spots.shifts, spots.places[..., 2]
        rise = np.abs(heights[back:, None] - heights[:-back, :, None])
        uneven = (shifts[back:, None] - shifts[:-back, :, None]) ** 2
        return np.asarray(UNEVEN_COST * uneven + 10 * np.maximum(rise - highest, 0))

    # The body follows the feet, so a shift that every step shares costs little.
    costs = spots.costs - 0.85 * SHIFT_COST * np.abs(spots.shifts)
    last, own_last = strain(1) / legs, strain(2) * (legs == 2)
    total, came_from = costs[0, :, None] + costs[1] + last[0], []
    for i in range(2, count):
        options = total[:, :, None] + own_last[i - 2, :, None]
        came_from.append(options.argmin(axis=0))
        total = options.min(axis=0) + last[i - 1] + costs[i]
    picks = list(divmod(int(total.argmin()), 2))[::-1]
    for step in reversed(came_from):
        picks.append(step[picks[-1], picks[-2]])
    return np.array(picks[::-1])


def _survey(
    ground: Ground, places: Array, headings: Array, half: Array
) -> tuple[Array, Array, Array]:
    """For a sole at each place: its height, its slope (n, 2), and how bad it is (0 is good)."""
    turn = about(UP, headings)[:, :2, :2]
    beyond = np.column_stack([ELBOW_ROOM + np.sign(ELBOW_ROOM) * half[0], 0 * ELBOW_ROOM])
    offsets = apply(turn[:, None], np.vstack([PATTERN * half, beyond]))
    origins = np.pad(offsets, ((0, 0), (0, 0), (0, 1))) + places[:, None] + (0, 0, RAY_HEIGHT)
    hits, normals = ground.cast_down(origins.reshape(-1, 3), RAY_REACH)
    hits, normals = hits.reshape(len(places), -1), normals.reshape(len(places), -1, 3)
    missing = np.isnan(hits[:, : len(PATTERN)])
    hits = np.where(np.isnan(hits), places[:, 2:] - RAY_REACH, hits)
    (hits, near_hits), (offsets, near) = (
        np.split(x, [len(PATTERN)], axis=1) for x in (hits, offsets)
    )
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
    faults = rough * (0.07 + unsupported[:, :3] @ (0.4, 0.25, 0.25))
    faults += 0.045 * (near_hits - apply(near, slopes) > heights[:, None] + 0.06).sum(axis=1)
    faults += np.maximum(norm(slopes) - STEEPEST, 0)
    faults += 2 * np.maximum(np.abs(heights - places[:, 2]) - FARTHEST_HEIGHT, 0)
    return heights, slopes, np.where(missing.all(axis=1), np.inf, faults)


def rest_on_ground(
    ground: Ground, leg: Leg, places: Array, normals: Array, headings: Array
) -> Footholds:
    """Rest the real sole on the ground, and note the ground under each of its points."""
    outline = leg.outline if leg.bones.foot >= 0 else np.zeros((1, 3))
    flat = places[:, None] + apply(foot_frames(normals, headings)[:, None], outline * (1, 1, 0))
    hits = ground.cast_down((flat + (0, 0, 0.3)).reshape(-1, 3), 0.6)[0].reshape(flat.shape[:2])
    relief = np.nan_to_num(hits - flat[..., 2], nan=-np.inf) * normals[:, 2:]
    rise = np.clip((relief - outline[:, 2]).max(axis=1), -DEEPEST_RELIEF, None)
    relief = np.clip(relief - rise[:, None], -DEEPEST_RELIEF, DEEPEST_RELIEF)
    return Footholds(places + np.outer(rise / normals[:, 2], UP), normals, headings, relief, places)
