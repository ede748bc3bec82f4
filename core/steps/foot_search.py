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

# Lengths are in leg lengths.
SEARCH_STEP = 0.02
SEARCH_RINGS = 4  # the search along the foot is made in parts, so that it can stop early
LEAST_SEARCH = 0.36
FARTHEST_SHIFT = 0.5  # of the leg's reach; a long foot overhangs an edge rather than go farther
INWARD_SHIFTS = (-0.06, 0.06, 0.15, 0.3, 0.5)
SHIFTS_WHEN_INWARD = np.linspace(0, 0.3, 4)  # along the foot, with each of those

SHIFT_COST = 0.5  # for each leg length
SHIFT_WEIGHTS = (1, 2)  # along the foot, and inward
SHARED_SHIFT_REFUND = 0.85  # the body follows the feet, so a shift that all share costs little
UNEVEN_COST = 2.0  # times the square of the difference between two shifts
CLIMB_COST = 10  # for each leg length beyond the highest step

_BEHIND = 0
_AHEAD = 1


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
        _search(ground, rig, leg, steps, or_air=or_air)
        for leg, steps in zip(rig.legs, all_steps, strict=True)
    ]

    # Two legs are chosen together, since one's shift changes the other's step.
    highest = highest_step(rig)
    if rig.biped:
        picks = _pick_together(spots, all_steps, highest)
    else:
        picks = [
            _pick_together([own], [steps], highest)[0]
            for own, steps in zip(spots, all_steps, strict=True)
        ]

    holds = []
    for leg, steps, own, picked in zip(rig.legs, all_steps, spots, picks, strict=True):
        rows = np.arange(len(picked))
        normals = unit(np.column_stack([-own.slopes[rows, picked], np.ones(len(rows))]))
        holds.append(rest_on_ground(ground, leg, own.places[rows, picked], normals, steps.headings))
    return holds


def _search(ground: Ground, rig: Rig, leg: Leg, steps: Steps, *, or_air: bool) -> _Spots:
    heights, slopes, faults = survey(ground, leg, steps.places, steps.headings)
    faults = np.where(steps.pinned & np.isfinite(faults), 0, faults)

    def on_both_sides(values: Array) -> Array:
        return np.stack([values, values], axis=1)

    spots = _Spots(
        places=on_both_sides(np.column_stack([steps.places[:, :2], heights])),
        slopes=on_both_sides(slopes),
        shifts=np.zeros((len(heights), 2)),
        costs=on_both_sides(faults),
    )
    if faults.any():
        rings = _fan(sole_half(leg)[0], leg.folding.reach)
        for side, offsets in product((_BEHIND, _AHEAD), rings):
            _try_ring(ground, leg, steps, spots, side, offsets)

    lost = np.isinf(spots.costs.min(axis=1))
    if lost.any() and not or_air:
        raise NoFoothold(rig, leg, steps.places[lost.argmax()])

    spots.places[lost] = steps.places[lost, None]
    spots.costs[lost] = 0
    return spots


def _try_ring(
    ground: Ground, leg: Leg, steps: Steps, spots: _Spots, side: int, offsets: Array
) -> None:
    """Replace the spots on one side, wherever one of these `offsets` (ring, 2) is better."""
    shift_costs = _shift_costs(offsets)
    rows = np.flatnonzero(spots.costs[:, side] > shift_costs.min())
    if not len(rows):
        return

    headings = steps.headings[rows]
    along = np.column_stack([np.cos(headings), np.sin(headings)])[:, None]
    shifts = offsets[:, 0] if side == _AHEAD else -offsets[:, 0]

    # Only a wide stance is drawn in; a narrow one would cross the other foot.
    inward = steps.inward[rows, None]
    room = np.maximum(norm(inward) - sole_half(leg)[1], 0)
    drawn_in = unit(inward) * np.minimum(offsets[:, 1], room)[..., None]

    tried = np.repeat(steps.places[rows, None], len(offsets), axis=1)
    tried[..., :2] += shifts[:, None] * along + drawn_in
    tried = tried.reshape(-1, 3)  # (rows × ring, 3)
    heights, slopes, faults = survey(ground, leg, tried, np.repeat(headings, len(offsets)))
    tried[:, 2] = heights

    costs = faults.reshape(len(rows), -1) + shift_costs
    better = costs.min(axis=1) < spots.costs[rows, side]
    best_offsets = costs.argmin(axis=1)[better]
    best_tried = best_offsets + len(offsets) * np.flatnonzero(better)

    rows = rows[better]
    spots.places[rows, side] = tried[best_tried]
    spots.slopes[rows, side] = slopes[best_tried]
    spots.shifts[rows, side] = shifts[best_offsets]
    spots.costs[rows, side] = costs.ravel()[best_tried]


def _shift_costs(offsets: Array) -> Array:
    return np.asarray(SHIFT_COST * norm(offsets * SHIFT_WEIGHTS))


def _fan(half_length: float, leg_reach: float) -> list[Array]:
    """Rings of offsets (along, inward), nearest first."""
    reach = max(LEAST_SEARCH, min(2 * half_length, FARTHEST_SHIFT * leg_reach))
    along = np.arange(SEARCH_STEP, reach, SEARCH_STEP)

    rings = [np.column_stack([part, 0 * part]) for part in np.array_split(along, SEARCH_RINGS)]
    for inward in INWARD_SHIFTS:
        rings.append(np.array([(shift, inward) for shift in SHIFTS_WHEN_INWARD]))
    return sorted(rings, key=lambda ring: _shift_costs(ring).min())


def _pick_together(spots: list[_Spots], all_steps: list[Steps], highest: float) -> list[Array]:
    """For each of these legs, the side to take at each footfall, chosen in the order of time."""
    order = np.argsort(np.concatenate([steps.moments for steps in all_steps]), kind="stable")
    merged = {
        field.name: np.concatenate([getattr(own, field.name) for own in spots])[order]
        for field in fields(_Spots)
    }
    picks = _even_steps(_Spots(**merged), len(spots), highest)[np.argsort(order, kind="stable")]

    ends = np.cumsum([len(own.costs) for own in spots])
    return np.split(picks, ends[:-1])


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
        return np.asarray(UNEVEN_COST * uneven + CLIMB_COST * np.maximum(rise - highest, 0))

    costs = spots.costs - SHARED_SHIFT_REFUND * SHIFT_COST * np.abs(spots.shifts)
    from_last = strain(back=1) / legs
    from_own_last = strain(back=2) * (legs == 2)

    total = costs[0, :, None] + costs[1] + from_last[0]  # (last pick but one, last pick)
    came_from = []
    for i in range(2, count):
        options = total[:, :, None] + from_own_last[i - 2, :, None]
        came_from.append(options.argmin(axis=0))
        total = options.min(axis=0) + from_last[i - 1] + costs[i]

    last_but_one, last = divmod(int(total.argmin()), 2)
    backward = [last, last_but_one]
    for earlier in reversed(came_from):
        backward.append(earlier[backward[-1], backward[-2]])
    return np.array(backward[::-1])
