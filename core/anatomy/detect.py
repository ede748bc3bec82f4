"""Set Up Rig: turn the limbs that a figure stands on into legs with hips, feet and toes."""

from collections.abc import Iterable

import numpy as np

from ..arrays import UP, Array, cross, dot, norm, reject, unit
from ..errors import SurefootError
from ..skeleton import lineage
from .facing import forward_axis, side_axis
from .figure import Figure, descendants, path_length
from .limbs import Limb, sole_length, sole_skin, standing_limbs
from .spec import LegSpec, RigSpec


def detect_in_best(figures: Iterable[Figure]) -> RigSpec:
    """Use the first pose that is balanced on its legs, or else the one that shows the most."""
    best: tuple[Figure, list[Limb], Array] | None = None
    for figure in figures:
        if not (limbs := standing_limbs(figure)):
            continue
        side = side_axis(figure, limbs)
        limbs = _without_tails(limbs, side)
        if best is None or len(limbs) > len(best[1]):
            best = figure, limbs, side
        offset = figure.flesh.points.mean(axis=0) - np.mean([x.points[-1] for x in limbs], axis=0)
        raised = np.ptp(limbs[0].points[:, 2]) > 0.3 * limbs[0].length
        if raised and norm(offset[:2]) < 0.3 * limbs[0].length:
            break
    if best is None:
        raise SurefootError(
            "No legs found: no two chains of bones reach down to the floor. Pose the character "
            "standing or choose an Idle Action, or select a leg's bones and press Add Leg."
        )
    return _describe(*best)


def _describe(figure: Figure, limbs: list[Limb], side: Array) -> RigSpec:
    limbs = [_from_hip(limb, limbs, side) for limb in limbs]
    forward = forward_axis(figure, limbs, side)
    centre = np.mean([limb.points[-1] for limb in limbs], axis=0)
    left = cross(UP, forward)
    limbs.sort(key=lambda x: ((x.points[-1] - centre) @ left < 0, -x.points[-1] @ forward))
    body = find_body(figure, limbs)
    return RigSpec(
        tuple(_like_its_twin(figure, limb, limbs) for limb in limbs),
        figure.skeleton.bones[body].name if body >= 0 else "",
        tuple(unit(np.linalg.solve(figure.world[:3, :3], forward)).tolist()),
    )


def _like_its_twin(figure: Figure, limb: Limb, limbs: list[Limb]) -> LegSpec:
    """In a captured pose, one of a pair may be tipped so that its foot looks like a shin."""
    own, others = describe_leg(figure, limb), [each for each in limbs if each is not limb]
    twin = min(others, key=lambda each: float(norm(each.points[0] - limb.points[0])), default=limb)
    if own.foot or not twin.resembles(limb) or not (foot := describe_leg(figure, twin).foot):
        return own
    index, bones = twin.bones.index(figure.skeleton.indices[foot]), figure.skeleton.bones
    return LegSpec(own.hip, bones[limb.bones[index - 1]].name, bones[limb.bones[index]].name)


def find_body(figure: Figure, limbs: list[Limb]) -> int:
    """The lowest movable bone that carries every leg and the trunk's skin. -1 if none."""
    skeleton, parents = figure.skeleton, figure.skeleton.parents
    lines = [lineage(parents, limb.bones[0])[1:] for limb in limbs]
    common = [bone for bone in lines[0] if all(bone in line for line in lines)]
    in_legs = descendants(parents, *(bone for limb in limbs for bone in limb.bones))
    owners = figure.flesh.owners
    trunk = owners[(descendants(parents, *common[-1:]) & ~in_legs)[owners]]
    for bone in common:
        carried = descendants(parents, bone)[trunk]
        if not skeleton.bones[bone].connected and carried.sum() >= 0.97 * len(carried):
            return bone
    return -1


def describe_leg(figure: Figure, limb: Limb) -> LegSpec:
    names = [figure.skeleton.bones[bone].name for bone in limb.bones]
    heights = limb.points[:-1, 2] - limb.points[-1, 2]
    sole, length = sole_skin(figure, limb), sole_length(figure, limb)
    directions = unit(np.diff(limb.points, axis=0))
    upright = heights[0] > 0.4 * limb.length
    for i in range(2, len(names)):
        is_shank = directions[i, 2] < -0.9 and i + 1 < len(names)  # as a bird's, above long toes
        low = heights[i] < max(0.16 * limb.length, 0.8 * length * (not is_shank))
        has_sole = length > max(0.5 * heights[i], 0.07 * limb.length)
        is_twist = dot(directions[i - 1], directions[i]) > 0.999 and i + 1 < len(names)
        # A hoof, or a foot in a high heel, stands steeply but ends a long leg.
        under_straight_knee = i == 2 and dot(directions[0], directions[1]) > 0.95
        is_hoof = (
            upright
            and heights[i] < 0.23 * limb.length
            and (i + 1 == len(names) or under_straight_knee)
        )
        if (low and not is_twist and (has_sole or upright)) or is_hoof:
            has_toe = i + 1 < len(names) and _is_toe(figure, limb, i + 1, sole.points, sole.owners)
            return LegSpec(names[0], names[i - 1], names[i], names[i + 1] if has_toe else "")
    if upright and len(names) == 2 and heights[1] < 0.2 * limb.length:
        raise SurefootError(
            f'The leg "{names[0]}" is one bone and a foot, so it has no knee to bend. '
            "Subdivide that bone in Edit Mode, and give the lower half its skin."
        )
    while len(names) > 2 and path_length(limb.points[len(names) - 1 :]) < 0.08 * limb.length:
        names.pop()  # an end marker is no segment
    return LegSpec(names[0], names[-1])


def _is_toe(figure: Figure, limb: Limb, index: int, sole: Array, owners: Array) -> bool:
    """Whether this one bone carries the front of the sole."""
    ball = limb.points[index]
    ahead = unit(reject(sole.mean(axis=0) - limb.points[index - 1], UP))
    beyond = dot(sole - ball, ahead)
    front = beyond > max(0.02 * limb.length, beyond.max() / 2)
    carried = descendants(figure.skeleton.parents, limb.bones[index])[owners[front]]
    return bool(front.any() and carried.mean() > 0.7)


def _without_tails(limbs: list[Limb], side: Array) -> list[Limb]:
    """A limb that has no twin and starts on the midline is a tail or a trunk."""
    paired = [a for a in limbs if any(a is not b and a.resembles(b) for b in limbs)] or limbs
    offsets = np.array([limb.points[1] @ side for limb in paired])
    half_width = np.ptp(offsets) / 2
    return [
        limb
        for limb in limbs
        if limb in paired or abs(limb.points[1] @ side - offsets.mean()) > 0.5 * half_width
    ]


def _from_hip(limb: Limb, limbs: list[Limb], side: Array) -> Limb:
    """Leave out collar bones and anchors, which lead to the hip but do not swing."""
    others = np.vstack([other.points[:2] for other in limbs if other is not limb])
    while len(limb.bones) > 2:
        segment = limb.points[1] - limb.points[0]
        upright = limb.points[0, 2] - limb.points[-1, 2] > 0.5 * limb.length
        across = upright and abs(unit(segment) @ side) > 0.9 and norm(segment) < 0.25 * limb.length
        shared = norm(others - limb.points[0]).min() < 0.01 * limb.length
        short = norm(segment) < 0.1 * limb.length
        if not (across or short or (shared and norm(segment) < 0.25 * limb.length)):
            break
        limb = Limb(limb.bones[1:], limb.points[1:])
    return limb
