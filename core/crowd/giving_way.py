"""Fit one walk in among those already planned, by slowing, waiting and stepping aside.

Dynamic programming over time, lost time and lane finds the least trouble that keeps it clear.
"""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, norm
from .traffic import Trail

LONGEST_WAIT = 150  # in half ticks
PACES = (2, 1, 0)  # half ticks of its own walk that it gets through in a tick
DELAY_COST = 0.5
LANE_COST = 0.12
SWERVE_COST = 0.25
SHORT_COST = 1.5
CLASH_COST = 1e3
BEAM = 200.0  # ways that cost this much more than the best so far are dropped


@dataclass(frozen=True, eq=False)
class Freedom:
    """Where a walker could be, by half tick of its own walk and by lane. In world units."""

    discs: Array  # (halves, lanes, discs, 3)
    open: Array  # (halves, lanes) where there is ground, and no wall on the way there
    can_swerve: Array  # (halves,) whether it is going fast enough to change lane
    lane: float  # the width of one, in leg lengths
    radius: float
    height: float
    keeps_time: bool = False  # so that it can only step aside


def find_way(free: Freedom, others: list[Trail]) -> tuple[Array, Array] | None:
    """By tick, the half ticks that it has got through and its lane. None if its way is clear."""
    last = len(free.discs) - 1
    middle = free.discs.shape[1] // 2
    count = max([last // 2 + 2, *(other.ticks for other in others)])
    ticks = np.arange(count + LONGEST_WAIT // 2)
    crowd = _Crowd(free, others, ticks)
    unhindered = np.clip(2 * ticks, 0, last)
    if not crowd.overlaps(free.discs[unhindered, middle], ticks).any():
        return None

    lanes = np.arange(-middle, middle + 1)
    delays = np.arange(LONGEST_WAIT + 1)
    costs = np.full((len(delays), len(lanes)), np.inf)
    costs[0] = 10 * SWERVE_COST * np.abs(lanes)  # it starts aside only if its place is taken
    costs[0] += CLASH_COST * crowd.overlaps(free.discs[0], np.array(0))
    costs[0, ~free.open[0]] = np.inf
    moves = [(pace, swerve) for pace in PACES for swerve in (0, -1, 1) if pace == 2 or not swerve]
    moves = [move for move in moves if move[0] == 2 or not free.keeps_time]
    choices = []
    ending = (np.inf, 0, 0, 0)
    taken_until = crowd.taken_until()
    for tick in range(1, (last + LONGEST_WAIT) // 2 + 1):
        halves = np.clip(2 * tick - delays, 0, last)
        padded = np.pad(costs, ((2, 0), (1, 1)), constant_values=np.inf)
        options = np.array([
            padded[pace : pace + len(delays), 1 - swerve : 1 - swerve + len(lanes)]
            + DELAY_COST * (2 - pace) ** 1.2
            + (np.where(free.can_swerve[halves], SWERVE_COST, np.inf)[:, None] if swerve else 0)
            for pace, swerve in moves
        ])  # fmt: skip
        choices.append(options.argmin(axis=0).astype(np.int8))
        costs = options.min(axis=0) + LANE_COST * free.lane * np.abs(lanes)
        costs[~free.open[halves]] = np.inf
        live = np.flatnonzero(costs.min(axis=1) < min(ending[0], costs.min() + BEAM))
        if not len(live):
            break
        costs[np.setdiff1d(delays, live)] = np.inf
        costs[live] += CLASH_COST * crowd.overlaps(free.discs[halves[live]], np.array(tick))
        # It may stop for good wherever nobody else will come, best at the end of its own walk.
        stopping = costs + SHORT_COST * (last - halves[:, None]) * (
            1 + (last - halves[:, None]) / 20
        )
        stopping += 5 * CLASH_COST * (taken_until[halves] > tick) + SWERVE_COST * np.abs(lanes)
        if free.keeps_time and halves[0] < last:
            continue
        delay, lane = np.unravel_index(stopping.argmin(), stopping.shape)
        ending = min(ending, (stopping[delay, lane], len(choices), int(delay), int(lane)))

    _, steps, delay, lane = ending
    if not steps:
        return None
    way = []
    for step in range(steps, 0, -1):
        way.append((min(2 * step - delay, last), lane - middle))
        pace, swerve = moves[choices[step - 1][delay, lane]]
        delay = delay - (2 - pace)
        lane = lane - swerve
    halves, lanes = np.array([(0, lane - middle), *way[::-1]]).T
    return halves, lanes


class _Crowd:
    """Everyone else's discs at each tick."""

    def __init__(self, free: Freedom, others: list[Trail], ticks: Array) -> None:
        self._free = free
        self._discs = np.concatenate(
            [np.empty((len(ticks), 0, 3))] + [x.at(ticks) for x in others], axis=1
        )
        counts = [other.discs.shape[1] for other in others]
        self._reach = np.repeat([other.radius + free.radius for other in others], counts)
        self._height = np.repeat([(other.height + free.height) / 2 for other in others], counts)

    def overlaps(self, discs: Array, ticks: Array) -> Array:
        """How deep a body at `discs` (..., discs, 3) is in others, as a share of their reach."""
        others = self._discs[np.minimum(ticks, len(self._discs) - 1)]
        near = np.arange(len(self._reach))
        if not ticks.ndim:
            flat = discs.reshape(-1, 3)[:, :2]
            outside = np.maximum(flat.min(axis=0) - others[:, :2], others[:, :2] - flat.max(axis=0))
            near = np.flatnonzero(outside.max(axis=1) < self._reach)
        gaps = discs[..., None, :] - others[..., None, near, :]
        depths = 1 - norm(gaps[..., :2]) / self._reach[near]
        depths = np.where(
            (depths > 0) & (np.abs(gaps[..., 2]) < self._height[near]), depths + 0.02, 0
        )
        return np.asarray(depths.max(axis=(-1, -2), initial=0))

    def taken_until(self) -> Array:
        """(halves, lanes) the last tick in which someone else is there."""
        discs = self._free.discs
        until = np.zeros(discs.shape[:2])
        rows = np.arange(max(len(discs) - LONGEST_WAIT, 0), len(discs))
        until[: rows[0]] = np.inf
        moved = np.r_[(np.diff(self._discs, axis=0) != 0).any(axis=(1, 2)), True]
        for tick in np.flatnonzero(moved)[::-1][::2][::-1]:
            there = self.overlaps(discs[rows], tick) > 0
            until[rows] = np.where(
                there, np.inf if tick == len(moved) - 1 else tick + 1, until[rows]
            )
        return until
