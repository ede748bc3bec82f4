"""Read a whole body from the evidence: how it stands, on which legs, and which way it faces."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.facing import SURE, find_facing
from ..anatomy.figure import Figure
from ..anatomy.legs.bones import LegBones, resolve
from ..anatomy.legs.limb import Limb
from ..anatomy.legs.measuring import as_limb
from ..anatomy.spec import LegSpec, RigSpec
from ..anatomy.standing import stands_as_well
from ..anatomy.symmetry import Symmetry, symmetries
from ..anatomy.trunk import find_body
from ..errors import SurefootError
from ..maths.arrays import UP, Array, cross, unit
from .candidate import Candidate
from .evidence import Evidence
from .legs import Support, find_support
from .limbs import Pair, find_pairs
from .segments import Segments, find_hip, find_segments

CLOSE_CALL = 1.0  # log odds; a pair of limbs that scores nearer to 0 is worth a look
STANDS_WELL = 1.2  # a pose whose quality is within this of the best's stands too
NO_LEGS = (
    "No legs found: no two chains of bones reach down to the floor. Pose the character "
    "standing or choose an Idle action, or select a leg's bones and add them in Body and Legs."
)

# Twin legs as they were read, and then as they might be instead.
Options = list[tuple[LegSpec, ...]]


@dataclass(frozen=True, eq=False)
class Reading:
    spec: RigSpec
    figure: Figure  # in its standing pose
    doubts: list[str]  # what the user should check
    options: list[Options]


def read_body(evidence: Evidence) -> Reading:
    planes = symmetries(evidence.rest)
    candidates = {each: _candidates(each, planes[0], evidence) for each in evidence.figures}
    supports = [each for found in candidates.values() if (each := find_support(found, evidence))]
    if not supports:
        raise SurefootError(NO_LEGS)

    # The pose that stands best shows the legs, and any others that stand have a say.
    favour = {evidence.idle: 1.2, evidence.rest: 0.3, evidence.posed: 0.0, evidence.offered: -0.6}
    first = max(supports, key=lambda each: each.quality + favour[each.figure])
    others = [x for x in supports if x is not first and x.quality > first.quality - STANDS_WELL]
    support = find_support(candidates[first.figure], evidence, others) or first

    # A crouch or a stride hides which bone is the foot, so the rest pose shows that if it stands.
    standing = [first.figure, *(each.figure for each in others)]
    at_rest = {_bones(x): x for x in candidates[evidence.rest] if evidence.rest in standing}
    options = [twins for x in support.legs for twins in _options(_plainer(x, at_rest))]
    specs = [spec for twins in options for spec in twins[0]]
    legs = [resolve(support.figure.skeleton, spec, "A leg") for spec in specs]
    figure = _standing_pose(evidence, legs, standing)

    travels = [support.walk.leftward(plane) for plane in planes] if support.walk else []
    shown = [figure, *(each for each in standing if each is not figure)]
    facing = find_facing(shown, legs, planes, travels)

    if support.walk:
        knees = {
            spec: support.walk.knee(figure, leg, facing.forward)
            for spec, leg in zip(specs, legs, strict=True)
        }
        options = [[_with_knees(twins[0], knees), *twins[1:]] for twins in options]
        specs = [spec for twins in options for spec in twins[0]]

    doubts = _leg_doubts(support)
    if facing.lead < SURE:
        doubts.append(
            "Little shows which end is the front. Check the arrow in the viewport, and press "
            "Turn Round if it is wrong."
        )
    limbs = [as_limb(figure, leg) for leg in legs]
    body = find_body(figure, limbs)
    spec = RigSpec(
        tuple(specs[index] for index in _left_then_right(limbs, facing.forward)),
        figure.names[body] if body >= 0 else "",
        tuple(unit(np.linalg.solve(figure.world[:3, :3], facing.forward)).tolist()),
    )
    return Reading(spec, figure, doubts, options)


def _candidates(figure: Figure, symmetry: Symmetry, evidence: Evidence) -> list[Candidate]:
    solved = {bone for chain in evidence.ik_chains for bone in chain}
    candidates = []
    for pair in find_pairs(figure, symmetry):
        limbs = [
            limb.below(find_hip(figure, twins, evidence.ik_chains))
            for twins in _alike(pair, pair.limbs)
            for limb in twins
        ]
        on_ik = not solved.isdisjoint(limbs[0].bones)
        candidates.append(Candidate(figure, pair, tuple(limbs), on_ik))
    return candidates


def _alike(pair: Pair, limbs: tuple[Limb, ...]) -> list[tuple[Limb, ...]]:
    """The limbs that are decided together."""
    return [limbs] if pair.alike else [(limb,) for limb in limbs]


def _bones(leg: Candidate) -> tuple[int, ...]:
    return tuple(bone for limb in leg.pair.limbs for bone in limb.bones)


def _plainer(leg: Candidate, at_rest: dict[tuple[int, ...], Candidate]) -> Candidate:
    """The same leg at rest; unless it sticks straight out there, as in a capture's zero pose."""
    resting = at_rest.get(_bones(leg), leg)
    return resting if resting.sprawl < leg.sprawl + 0.5 else leg


def _options(leg: Candidate) -> list[Options]:
    """The hip or the foot may be one bone higher or lower than it seems."""
    figure = leg.figure
    found = []
    for whole, twins in zip(
        *(_alike(leg.pair, x) for x in (leg.pair.limbs, leg.limbs)), strict=True
    ):
        count = len(whole[0].bones)
        first = find_segments(figure, whole, count - len(twins[0].bones))
        hips = [hip for hip in (first.hip + 1, first.hip - 1) if 0 <= hip < max(first.shin, 1)]
        shins = [x for x in (first.shin - 1, first.shin + 1) if first.hip < x < count - 1]
        readings = [first, *(find_segments(figure, whole, hip) for hip in hips)]
        readings += [Segments(first.hip, shin, True) for shin in shins]
        found.append([tuple(each.spec(figure, limb) for limb in whole) for each in readings])
    return found


def _with_knees(twins: tuple[LegSpec, ...], knees: dict[LegSpec, str]) -> tuple[LegSpec, ...]:
    """Twins are one decision, so they must agree."""
    agreed = len({knees[spec] for spec in twins}) == 1
    return tuple(replace(spec, knee=knees[spec] * agreed) for spec in twins)


def _standing_pose(evidence: Evidence, legs: list[LegBones], standing: list[Figure]) -> Figure:
    """The one that a bake will take; but the rig's own idle, if that one does not stand."""
    if evidence.idle:
        return evidence.idle
    posed = evidence.posed
    figure = posed if posed and stands_as_well(posed, evidence.rest, legs) else evidence.rest
    return evidence.offered if evidence.offered and standing == [evidence.offered] else figure


def _leg_doubts(support: Support) -> list[str]:
    doubts = []
    for each, score in support.scores.items():
        if abs(score) < CLOSE_CALL:
            name = support.figure.names[each.limbs[0].bones[0]]
            doubts.append(
                f'The limb from "{name}" was taken for a leg, but only just. If it is none, '
                "select it and press Not a Leg."
                if each in support.legs
                else f'The limb from "{name}" was left out, but only just. If it is a leg, '
                "select it and press Make Leg."
            )
    return doubts


def _left_then_right(limbs: list[Limb], forward: Array) -> list[int]:
    """Down each side from the front."""
    feet = np.array([limb.points[-1] for limb in limbs])
    on_right = (feet - feet.mean(axis=0)) @ cross(UP, forward) < 0
    return [int(index) for index in np.lexsort((-feet @ forward, on_right))]
