"""Find, near each wanted place, a spot where the whole sole fits."""

from dataclasses import dataclass, fields
from itertools import product

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..course.effort import highest_step
from ..errors import SurefootError
from ..ground.surfaces import Ground
from ..maths.arrays import Array, norm, unit
from .footholds import Footholds, rest_on_ground, sole_half, survey
from .steps import Steps

SEARCH_STEP = 0.02
FARTHEST_SHIFT = 0.5  # of the leg's reach; a long foot overhangs an edge rather than go farther
SHIFT_COST = 0.5
UNEVEN_COST = 2.0


@dataclass(frozen=True, eq=False)
class _Spots:
    """For each wanted place, the best spot behind it and the best ahead: arrays are (n, 2, ...)."""

    places: Array
    slopes: Array
    shifts: Array  # along the foot
    costs: Array


class NoFoothold(SurefootError):
    def __init__(self, rig: Rig, leg: Leg, place: Array) -> None:
        self.leg = leg
        self.place = place
        x, y, _ = place * rig.size
        super().__init__(
            f'The leg from "{leg.spec.hip}" finds no ground to step on near X {x:.2f}, Y {y:.2f}. '
            "Move the path away from the edge, or widen the ground."
        )


def find_footholds(
    ground: Ground, rig: Rig, all_steps: list[Steps], or_air: bool = False
) -> list[Footholds]:
    """With `or_air`, a foot that finds no ground stays where it was wanted."""
    spots = [
        _search(ground, rig, leg, steps, or_air)
        for leg, steps in zip(rig.legs, all_steps, strict=True)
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
            chosen = (rows, picks[: len(rows)])
            picks = picks[len(rows) :]
            normals = unit(np.column_stack([-spots[i].slopes[chosen], np.ones(len(rows))]))
            holds.append(
                rest_on_ground(
                    ground, rig.legs[i], spots[i].places[chosen], normals, all_steps[i].headings
                )
            )
    return holds


def _search(ground: Ground, rig: Rig, leg: Leg, steps: Steps, or_air: bool) -> _Spots:
    half = sole_half(leg)
    heights, slopes, faults = survey(ground, leg, steps.places, steps.headings)
    faults = np.where(steps.pinned & np.isfinite(faults), 0, faults)
    wanted = np.column_stack([steps.places[:, :2], heights])
    spots = _Spots(*(np.stack([x, x], axis=1) for x in (wanted, slopes, 0 * heights, faults)))
    for side, offsets in product((0, 1), _fan(half[0], leg.folding.reach) if faults.any() else ()):
        rows = np.flatnonzero(spots.costs[:, side] > SHIFT_COST * norm(offsets * (1, 2)).min())
        if not len(rows):
            continue
        shifts = offsets[:, 0] * (2 * side - 1)
        headings = steps.headings[rows]
        along = np.column_stack([np.cos(headings), np.sin(headings)])[:, None]
        inward = steps.inward[rows, None]
        # Only a wide stance is drawn in; a narrow one would cross the other foot.
        room = np.maximum(norm(inward) - half[1], 0)
        tried = np.repeat(steps.places[rows, None], len(offsets), axis=1)
        tried[..., :2] += (
            shifts[:, None] * along + unit(inward) * np.minimum(offsets[:, 1], room)[..., None]
        )
        tried = tried.reshape(-1, 3)
        tried[:, 2], slopes, faults = survey(ground, leg, tried, np.repeat(headings, len(offsets)))
        costs = faults.reshape(len(rows), -1) + SHIFT_COST * norm(offsets * (1, 2))
        better = costs.min(axis=1) < spots.costs[rows, side]
        picks = costs.argmin(axis=1)[better]
        rows = rows[better]
        flat = picks + len(offsets) * np.flatnonzero(better)
        spots.places[rows, side] = tried[flat]
        spots.slopes[rows, side] = slopes[flat]
        spots.shifts[rows, side] = shifts[picks]
        spots.costs[rows, side] = costs.ravel()[flat]
    if (lost := np.isinf(spots.costs.min(axis=1))).any() and not or_air:
        raise NoFoothold(rig, leg, steps.places[lost.argmax()])
    spots.places[lost] = steps.places[lost, None]
    spots.costs[lost] = 0
    return spots


def _fan(half_length: float, leg_reach: float) -> list[Array]:
    """Rings of offsets (along, inward), nearest first."""
    reach = max(0.36, min(2 * half_length, FARTHEST_SHIFT * leg_reach))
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
        shifts = spots.shifts
        heights = spots.places[..., 2]
        rise = np.abs(heights[back:, None] - heights[:-back, :, None])
        uneven = (shifts[back:, None] - shifts[:-back, :, None]) ** 2
        return np.asarray(UNEVEN_COST * uneven + 10 * np.maximum(rise - highest, 0))

    # The body follows the feet, so a shift that every step shares costs little.
    costs = spots.costs - 0.85 * SHIFT_COST * np.abs(spots.shifts)
    last = strain(1) / legs
    own_last = strain(2) * (legs == 2)
    total = costs[0, :, None] + costs[1] + last[0]
    came_from = []
    for i in range(2, count):
        options = total[:, :, None] + own_last[i - 2, :, None]
        came_from.append(options.argmin(axis=0))
        total = options.min(axis=0) + last[i - 1] + costs[i]
    picks = list(divmod(int(total.argmin()), 2))[::-1]
    for step in reversed(came_from):
        picks.append(step[picks[-1], picks[-2]])
    return np.array(picks[::-1])
