"""When each foot steps: once it has fallen behind, and the legs before it have had their turn.

Waiting is counted in cycles of the timeline, which quicken with the pace. That makes the legs fall
into their natural gait at a steady speed, and out of it at anything sudden.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..course.timeline import Timeline
from ..gait.settings import RATE
from ..ground.scenery import Scenery
from ..maths.arrays import Array, inverse_affine, norm, transform
from ..maths.series import smooth_cover
from ..progress import Job

SHORTEST_STEP = 0.14  # that is worth taking on the move
SETTLING_STEP = 0.03  # and at rest
BEHIND = 0.8  # the share of the usual lag at which a foot wants to step
FARTHEST_LAG = 0.75  # of the sweep; past it a foot goes out of turn
TOGETHER = 0.8  # a leg that follows another by more of a cycle than this goes with it instead
MOST_HURRY = 0.6  # the share of its usual time that an overdue step still takes
FIRST_LIFT = 0.1  # seconds
FORESIGHT = 6  # samples by which a leg feels that it is about to be overstretched
WINDOW = 90  # samples searched at a time


@dataclass(frozen=True, eq=False)
class Footfall:
    lift: float  # seconds
    land: float
    moment: float  # when the body passes over it
    home: Array  # (4, 4) the foot's own frame under the body at that moment, in the world
    inward: Array  # (2,) from there to under the body, in that frame
    spot: Array  # (4, 4) where that meets the surface
    carrier: int


@dataclass(frozen=True, eq=False)
class Tread:
    """One leg, at each sample of the timeline."""

    homes: Array  # (samples, 4, 4) where its foot belongs, in the world
    inward: Array
    speeds: Array  # of that place, over the ground
    passing: float  # the share of its time down at which the body is over it
    hips: Array  # (samples, 3)
    reach: float
    climbs: bool  # if not, only its lag along the ground counts


# From a leg and the samples in which it lands and the body passes it, to a spot and its carrier.
FindSpot = Callable[[int, int, int], tuple[Array, int]]


class Reflexes:
    def __init__(
        self, line: Timeline, treads: list[Tread], scenery: Scenery, probe: FindSpot, sweep: float
    ) -> None:
        self._line = line
        self._treads = treads
        self._scenery = scenery
        self._probe = probe
        self._farthest = FARTHEST_LAG * sweep
        self._lifting = line.cycles - line.phases + line.duties  # where in the cycle each lifts
        self._aims = [self._aim(leg, line.cycles) for leg in range(len(treads))]
        moving = smooth_cover(np.minimum(line.vigour / 0.01, 1), 0.2 * RATE)
        self._worthwhile = SETTLING_STEP + (SHORTEST_STEP - SETTLING_STEP) * moving

    def run(self, taken: list[list[Footfall]] | None, start: float) -> Job[list[list[Footfall]]]:
        """Each leg's footfalls: those already `taken`, and any that lift from `start` on."""
        line = self._line
        legs = range(len(self._treads))
        falls = [[*each] for each in taken] if taken else [[self._fall(i, 0)] for i in legs]
        now = max(start, FIRST_LIFT)
        wishes = [self._wish(i, falls[i][-1], now) for i in legs]
        while np.isfinite(min(wish for wish, _ in wishes)):
            turns = self._turns(falls, np.array(wishes), now)
            leg = int(turns.argmin())
            now = float(turns[leg])
            if now >= line.times[-1] - 1:
                break
            cycle = float(line.at(line.cycles, np.array(now)))
            swing = 1 - line.duties[leg, self._sample(now)]
            overdue = max(now - wishes[leg][1], 0) * line.cadence[self._sample(now)]
            swing = max(swing - overdue, MOST_HURRY * swing)  # or else the others fall behind too
            land = float(np.interp(cycle + swing, line.cycles, line.times))
            falls[leg].append(self._fall(leg, int(self._aim(leg, np.array(cycle))), now, land))
            wishes[leg] = self._wish(leg, falls[leg][-1], land)
            yield now / line.times[-1]
        return falls

    def _fall(
        self, leg: int, sample: int, lift: float = -np.inf, land: float = -np.inf
    ) -> Footfall:
        tread = self._treads[leg]
        moment = float(self._line.times[sample])
        spot, carrier = self._probe(leg, self._sample(land), sample)
        return Footfall(
            lift, land, moment, tread.homes[sample], tread.inward[sample], spot, carrier
        )

    def _aim(self, leg: int, cycles: Array) -> Array:
        """For a lift at each of `cycles`, the sample in which the body would pass over the foot."""
        line = self._line
        duty = np.interp(cycles, line.cycles, line.duties[leg])
        passed = cycles + 1 - duty + self._treads[leg].passing * duty
        return np.asarray(np.round(np.interp(passed, line.cycles, np.arange(len(line.times)))), int)

    def _wish(self, leg: int, fall: Footfall, since: float) -> tuple[float, float]:
        """When a planted foot first wants to step, and when it must."""
        line = self._line
        tread = self._treads[leg]
        aims = self._aims[leg]
        wish = np.inf
        for first in range(self._sample(since), len(line.times), WINDOW):
            now = np.arange(first, min(first + WINDOW, len(line.times)))
            lengths = self._gaps(tread, fall, aims[now])
            worthwhile = lengths > self._worthwhile[now]
            lags = self._gaps(tread, fall, now)
            usual = (
                tread.speeds[now] * (1 - tread.passing) * line.duties[leg, now] / line.cadence[now]
            )
            next_up = np.minimum(now + FORESIGHT, len(line.times) - 1)
            spot = transform(self._carried(fall, next_up), fall.spot[:3, 3])
            stretched = tread.climbs & (norm(spot - tread.hips[next_up]) > tread.reach)
            strained = stretched | (lags > self._farthest)
            strained &= worthwhile & (line.times[now] > fall.moment)
            # Its turn comes only once a cycle, so a foot at rest gets going ahead of the body.
            rested = line.cycles[now] > line.at(line.cycles, np.array(fall.land)) + 1
            rested |= fall.land < 0
            soon = self._gaps(tread, fall, aims[aims[now]]) > lengths + SHORTEST_STEP
            behind = (worthwhile & (lags >= BEHIND * usual)) | strained
            behind |= rested & soon & (lengths > SETTLING_STEP)
            if behind.any():
                wish = min(wish, float(line.times[now[behind.argmax()]]))
            if strained.any():
                return wish, float(line.times[now[strained.argmax()]])
            if line.cycles[now[-1]] > line.at(line.cycles, np.array(wish)) + 1:
                break
        return wish, np.inf

    def _gaps(self, tread: Tread, fall: Footfall, samples: Array) -> Array:
        """How far the foot is from home, along the ground and in its heading."""
        away = inverse_affine(self._carried(fall, samples) @ fall.home) @ tread.homes[samples]
        turned = np.arctan2(away[:, 1, 0], away[:, 0, 0])
        return np.asarray(np.hypot(norm(away[:, : 3 if tread.climbs else 2, 3]), 0.3 * turned))

    def _carried(self, fall: Footfall, samples: Array) -> Array:
        if not fall.carrier:
            return np.eye(4)
        carriers = np.full(len(samples), fall.carrier)
        since = np.full(len(samples), fall.moment)
        return self._scenery.carrying(carriers, since, self._line.times[samples])

    def _turns(self, falls: list[list[Footfall]], wishes: Array, now: float) -> Array:
        """When each leg may next lift."""
        line = self._line
        sample = self._sample(now)
        lifts, lands = np.array([(each[-1].lift, each[-1].land) for each in falls]).T
        lifted = np.interp(lifts, line.times, line.cycles, left=-np.inf)
        duties = line.duties[:, sample]
        sound = ~line.coping.lost[:, sample]
        delays = (self._lifting[:, sample, None] - self._lifting[:, sample]) % 1  # row after column
        follows = (lifts > lifts[:, None]) & (delays <= TOGETHER) & sound
        in_turn = np.where(follows, lifted + delays, -np.inf).max(axis=1)
        in_turn = np.maximum(in_turn, lifted + 1 - 0.05 * duties)
        # Even out of turn, a foot waits for those that are never in the air with it.
        partners = (delays >= 1 - duties) & (delays <= duties[:, None]) & sound
        rested = np.interp(lifted + 1 - 0.6 * duties, line.cycles, line.times)
        clear = np.maximum(np.where(partners, lands, -np.inf).max(axis=1), np.maximum(rested, now))
        polite = np.max([wishes[:, 0], np.interp(in_turn, line.cycles, line.times), clear], axis=0)
        if sound.sum() > 5:  # with so many legs, any three others will do
            clear = np.minimum(clear, np.maximum(np.sort(lands[sound])[3], np.maximum(rested, now)))
        return np.asarray(np.minimum(polite, np.maximum(wishes[:, 1], clear)))

    def _sample(self, time: float) -> int:
        return int(np.clip(np.ceil(time * RATE - 1e-6), 0, len(self._line.times) - 1))
