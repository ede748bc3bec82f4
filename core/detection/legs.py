"""Weigh the evidence that each pair of limbs is a pair of legs. Scores are log odds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..anatomy.figure import Figure
from ..maths.arrays import norm, unit
from .candidate import SPRAWLED, Candidate
from .evidence import Evidence
from .movement import Walk, best_walk

ON_FLOOR = 3.0
PER_GAP = 35.0  # taken off for each leg length between a limb and the floor
IN_THE_AIR = -7.0
KIN = 2.5  # for being built as the surest legs are
NEEDED = 3.5  # for a pair without which the body would topple
TOPPLES = 0.3  # leg lengths from the body's weight to its feet


@dataclass(frozen=True, eq=False)
class Support:
    """How a figure stands in one pose."""

    figure: Figure
    surest: Candidate  # the pair that the floor is taken from
    scores: dict[Candidate, float]
    floor_scores: dict[int, float]  # the part of each that depends on the pose, by `Pair.top`
    quality: float  # how well it stands
    walk: Walk | None

    @property
    def legs(self) -> list[Candidate]:
        return [each for each, score in self.scores.items() if score > 0 or each is self.surest]


def find_support(
    candidates: list[Candidate], evidence: Evidence, others: Sequence[Support] = ()
) -> Support | None:
    """`others` are poses in which the figure stands too, and have a lesser say."""
    pairs = [each for each in candidates if len(each.limbs) == 2]
    standing = {each: each.own_score - _overlooked(each, candidates) for each in pairs}
    surest = max(pairs, key=lambda each: standing[each] + _leading(each, pairs), default=None)
    if surest is None or standing[surest] < -4:
        return None
    figure = surest.figure
    walk = best_walk(evidence.movements, figure, list(surest.limbs))
    kin = [each for each in candidates if each is surest or each.is_kin(surest)]

    scores = {}
    floor_scores = {}
    for each in candidates:
        floor_scores[each.pair.top] = here = _on_floor(each, surest)
        elsewhere = [other.floor_scores.get(each.pair.top, here) for other in others]
        # A paw that is down in any pose is a foot, but a hand is only down in some.
        floor = np.mean([here, here, *elsewhere])
        scores[each] = float(each.own_score + floor + _beside(each, surest, kin))
        scores[each] += _in_walk(each, walk) if walk else 0.0

    legs = [each for each in candidates if scores[each] > 0 or each is surest]
    if _imbalance(figure, legs) > TOPPLES:
        props = [x for x in pairs if x not in legs and _imbalance(figure, [*legs, x]) < TOPPLES / 2]
        if prop := max(props, key=scores.__getitem__, default=None):
            scores[prop] += NEEDED
            legs += [prop] * (scores[prop] > 0)

    quality = min(standing[surest], 0.0) + _stance(legs, pairs, surest)
    return Support(figure, surest, scores, floor_scores, quality, walk)


def _overlooked(each: Candidate, candidates: list[Candidate]) -> float:
    """What counts against a floor at this pair's feet: all that would be under it."""
    figure = each.figure
    low = each.pair.low
    score = 10 * np.mean(figure.centres[figure.fleshed, 2] < low - 0.1 * each.length)
    for other in candidates:
        depth = (low - other.pair.low) / min(each.length, max(other.length, each.length / 3))
        if depth > 0.02 and other.own_score > -6 and not each.is_kin(other):
            # A tail or a prop may well hang through the floor.
            score += min(12 * depth, 6.0) if len(other.limbs) == 2 else min(depth, 0.3)
    return float(score)


def _leading(each: Candidate, pairs: list[Candidate]) -> float:
    """Of the pairs on the floor, the surest legs are long, upright, footed and one of many."""
    down = [
        x for x in pairs if x.own_score > -2 and abs(x.pair.low - each.pair.low) < 0.1 * each.length
    ]
    longest = max((x.length for x in down), default=each.length)
    scores = {
        "short": np.interp(each.length / longest, (0.3, 0.7), (-2.5, 0)),
        "sprawled": -each.sprawl,
        "footed": 1.5 * each.has_feet,
        "one of many": 0.6 * sum(x is not each and each.is_kin(x) for x in down),
    }
    return float(sum(scores.values()))


def _stance(legs: list[Candidate], pairs: list[Candidate], surest: Candidate) -> float:
    """A pose that stands has its weight over level feet, and no legs in the air."""
    lows = [limb.low for each in legs for limb in each.limbs]
    in_the_air = [x for x in pairs if x not in legs and x.is_built_like(surest)]
    scores = {
        "toppling": -3 * max(_imbalance(surest.figure, legs) - TOPPLES / 2, 0),
        "uneven": -2 * min(np.ptp(lows) / surest.length, 0.5),
        "legs down": 0.9 * np.log2(len(legs)),
        "legs up": -1.0 * bool(in_the_air),
    }
    return float(sum(scores.values()))


def _on_floor(each: Candidate, surest: Candidate) -> float:
    gap = abs(each.pair.low - surest.pair.low) / min(each.length, surest.length)
    leeway = 2.0 if surest.sprawl > 0.7 else 1.0  # a sprawled leg's tip is easily lifted
    return max(ON_FLOOR - PER_GAP * gap / leeway, IN_THE_AIR)


def _beside(each: Candidate, surest: Candidate, kin: list[Candidate]) -> float:
    """What its build and its place say, beside those of the surest legs."""
    if each in kin or _in_the_row(each, kin):
        return KIN
    ratio = each.length / surest.length
    rise = each.top - surest.top
    both_upright = max(each.sprawl, surest.sprawl) < SPRAWLED
    scores = {
        "a fang or a feeler": np.interp(ratio, (0.3, 0.62), (-8, 0)),
        "a wing": np.interp(ratio, (1.7, 2.8), (0, -5)),
        "an arm, over the hips": -5.0 * (rise[2] > 0.35 * surest.length and unit(rise)[2] > 0.75),
        "a skirt, round the hips": -5.0 * (both_upright and norm(rise) < 0.35 * surest.length),
        "the odd one among many": -1.5 * (len(kin) > 1) * (1 + (ratio < 0.75)),
        "a prop": -2.5 * (len(each.limbs) == 1),
        "a claw": -3.0 * (len(kin) > 1 and each.bulk > 2 * surest.bulk > 0),
    }
    return float(sum(scores.values()))


def _in_the_row(each: Candidate, kin: list[Candidate]) -> bool:
    """Between two pairs of sprawled legs there is hardly anything but more legs."""
    feet = [np.mean([limb.points[-1] for limb in x.limbs], axis=0) for x in (each, *kin)]
    offsets = np.array(feet[1:]) - feet[0]
    as_long = 0.7 < each.length / kin[0].length < 1.4
    is_between = (offsets @ offsets.T).min() < 0 and kin[0].sprawl > SPRAWLED
    return bool(len(each.limbs) == 2 and as_long and is_between)


def _in_walk(each: Candidate, walk: Walk) -> float:
    """Legs come down to the floor, and sweep along it."""
    size = float(np.mean([limb.length for limb in walk.stepping]))
    stride = np.mean([walk.sweep(limb) * limb.length for limb in walk.stepping])
    gap = max(min(walk.tip(limb)[:, 2].min() for limb in each.limbs) - walk.floor, 0) / size
    sweep = max(walk.sweep(limb) * limb.length for limb in each.limbs) / stride
    score = min(np.interp(gap, (0.04, 0.2), (3, -4)), np.interp(sweep, (0.15, 0.5), (-4, 3)))
    return walk.trust * float(score if len(each.limbs) == 2 else min(score, 0))


def _imbalance(figure: Figure, legs: list[Candidate]) -> float:
    """How far the body's weight is beyond the feet, in leg lengths."""
    own = [points for points in figure.own_flesh if len(points)]
    masses = np.array([norm(np.ptp(points, axis=0)) for points in own]) ** 2 + 1e-24
    weight = np.average([points.mean(axis=0) for points in own], axis=0, weights=masses)
    feet = np.array([limb.points[-1] for each in legs for limb in each.limbs])
    away = unit((weight - feet.mean(axis=0)) * (1, 1, 0))
    beyond = weight @ away - (feet @ away).max()
    return float(max(beyond, 0) / np.mean([each.length for each in legs]))
