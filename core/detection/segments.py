"""Find where along a limb its hip, its foot and its toe are."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.figure import Figure, descendants, path_length
from ..anatomy.legs.limb import Limb, sole_length, sole_skin
from ..anatomy.spec import LegSpec
from ..anatomy.words import continues, named
from ..maths.arrays import UP, Array, dot, norm, reject, unit
from ..skeleton import lineage

END_MARKER = 0.08  # of the limb's length: a last bone that is shorter is no segment
LOWEST_HOCK = 0.19
SHORT_BLADE = 0.2  # and a first one that is shorter may be a shoulder blade


@dataclass(frozen=True)
class Segments:
    """Places in a limb's list of bones."""

    hip: int
    shin: int
    has_foot: bool  # in the place after the shin
    has_toe: bool = False

    def spec(self, figure: Figure, limb: Limb) -> LegSpec:
        names = [figure.names[bone] for bone in limb.bones]
        foot = names[self.shin + 1] if self.has_foot else ""
        toe = names[self.shin + 2] if self.has_toe else ""
        return LegSpec(names[self.hip], names[self.shin], foot, toe)


def find_hip(figure: Figure, twins: tuple[Limb, ...], ik_chains: list[list[int]]) -> int:
    """Pass over pelvis stubs, shoulder blades and anchors, which lead to the hip.

    `twins` match bone for bone.
    """
    hip = 0
    while hip + 1 < len(twins[0].bones):
        below = tuple(limb.below(hip) for limb in twins)
        if np.mean([_as_stub(figure, limb, below, ik_chains) for limb in below]) <= 0:
            break
        hip += 1
    return hip


def _as_stub(
    figure: Figure, limb: Limb, twins: tuple[Limb, ...], ik_chains: list[list[int]]
) -> float:
    """The log odds that a limb's first bone is part of the trunk."""
    first = limb.bones[0]
    share = limb.segments[0]
    if share < 0.02:
        return np.inf
    direction = unit(limb.points[1] - limb.points[0])
    upright = limb.height > 0.45 * limb.length
    upright &= unit(limb.points[:2] - limb.points[-1])[:, 2].min() > 0.75
    width = _starting_width(figure.rest_joints, twins)
    if share < SHORT_BLADE:  # a capture's rest pose has no shoulders
        width = min(width, _starting_width(figure.joints, twins))
    heights = limb.points[1:-1, 2] - limb.low
    long_bones = (limb.segments[1:] > 0.12) & ((heights > 0.2 * limb.height) | (not upright))
    solved = [chain for chain in ik_chains if len(set(limb.bones) & set(chain)) > 1]
    girdle, thigh = (named(figure.names, part)[first] for part in ("girdle", "thigh"))

    scores = {
        "short": np.interp(share, (0.06, 0.1, 0.16, 0.25, 0.35), (4, 1, -0.7, -1.5, -5)),
        "starts inboard": np.interp(width, (0.03, 0.1, 0.55, 0.8), (5, 3, 1.5 * upright, 0)),
        "does not go down": upright * np.interp(direction[2], (-0.8, -0.5, -0.1), (-0.3, 0.5, 2.5)),
        "enough is left": np.interp(long_bones.sum(), (1, 2, 3, 4), (-2.0, 0, 0.5, 1.5)),
        "named": 2.0 if girdle else -5.0 * thigh,
        "is half a thigh": -4.0 * _runs_on(limb),
        "IK": 0 if not solved else -2.0 if any(first in chain for chain in solved) else 1.5,
        "bare": 0.7 * (figure.skin is not None and not len(figure.own_flesh[first])),
    }
    return float(sum(scores.values()))


def _starting_width(joints: Array, twins: tuple[Limb, ...]) -> float:
    """How far the first bone starts from its twin, over how far it ends."""
    starts, ends = (norm(np.ptp(joints[[x.bones[i] for x in twins]], axis=0)) for i in (0, 1))
    return float(starts / max(ends, 1e-12)) if len(twins) > 1 else 1.0


def _runs_on(limb: Limb) -> bool:
    """Whether the first two bones are nearly in line."""
    directions = unit(np.diff(limb.points[:3], axis=0))
    return bool(len(limb.bones) > 2 and dot(*directions) > np.cos(np.radians(28)))


def find_segments(figure: Figure, twins: tuple[Limb, ...], hip: int) -> Segments:
    """In a captured pose one foot may be tipped to look like a shin, so either twin may show it."""
    legs = [limb.below(hip) for limb in twins]
    feet = [(foot, leg) for leg in legs if (foot := _foot(figure, leg))]
    if feet:
        foot, leg = min(feet, key=lambda found: found[0])
        has_toe = foot + 1 < len(leg.bones) and _is_toe(figure, leg, foot + 1)
        return Segments(hip, hip + foot - 1, True, has_toe)

    shin = len(legs[0].bones) - 1
    while shin and max(path_length(x.points[shin:]) / x.length for x in legs) < END_MARKER:
        shin -= 1
    return Segments(hip, hip + shin, False)


def _foot(figure: Figure, limb: Limb) -> int:
    """The place of the bone that lies on the ground, or 0 if the leg ends in a point."""
    parents = figure.skeleton.parents
    count = len(limb.bones)
    for i in range(1, count):
        if limb.bones[i - 1] not in lineage(parents, limb.bones[i]):
            return i  # only a foot is hung from something else

    heights = (limb.points[:-1, 2] - limb.low) / limb.length
    sole = sole_length(figure, limb) / limb.length
    directions = unit(np.diff(limb.points, axis=0))
    called_foot = named(figure.names, "foot")[limb.bones]
    upright = heights[0] > 0.4
    for i in range(1, count):
        is_last = i + 1 == count
        # A shank stands steeply above the foot, as a bird's or a dog's does.
        is_shank = directions[i, 2] < (-0.9 if heights[i] < 0.2 else -0.75) and not is_last
        is_low = heights[i] < max(
            0.16, min(0.8 * sole, 0.4 if i > 1 or is_last else 0.2) * (not is_shank)
        )
        has_sole = sole > max(0.5 * heights[i], 0.07)
        is_half = heights[i] > 0.1 or continues(
            *(figure.names[x] for x in limb.bones[i - 1 : i + 1])
        )
        is_twist = is_half and dot(directions[i - 1], directions[i]) > 0.999
        # A hoof, or a foot in a high heel, stands steeply but ends a long leg.
        under_straight_knee = i == 2 and dot(directions[0], directions[1]) > 0.95
        is_hoof = upright and heights[i] < 0.23 and (is_last or under_straight_knee)
        is_named = upright and called_foot[i] and heights[i] < 0.3 and is_last
        if not upright and (i == 1 or heights[i] > 0.16):
            continue  # all of a sprawled or folded leg is near the ground
        if not has_sole and _is_hock(heights[i], directions[: i + 1]):
            continue
        if is_twist and not (is_last and has_sole):
            continue
        if (is_low and (has_sole or upright)) or is_hoof or is_named:
            return i
    return 0


def _is_hock(height: float, directions: Array) -> bool:
    """Whether the last of these bones starts high up, and ends a zigzag."""
    bends = dot(directions[:-1], directions[1:])[-2:]
    return bool(height > LOWEST_HOCK and len(bends) == 2 and bends.max() < np.cos(np.radians(28)))


def _is_toe(figure: Figure, limb: Limb, index: int) -> bool:
    """Whether this one bone carries the front of the sole."""
    sole = sole_skin(figure, limb)
    ball = limb.points[index]
    parents = figure.skeleton.parents
    if not len(sole) or limb.bones[index - 1] not in lineage(parents, limb.bones[index]):
        return False
    ahead = unit(reject(sole.points.mean(axis=0) - limb.points[index - 1], UP))
    beyond = dot(sole.points - ball, ahead)
    front = beyond > max(0.02 * limb.length, beyond.max() / 2)
    carried = descendants(parents, limb.bones[index])[sole.owners[front]]
    return bool(front.any() and carried.mean() > 0.7)
