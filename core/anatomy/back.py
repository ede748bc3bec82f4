"""How the bones of a long back lie between the pelvis and the chest."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..maths.arrays import FORWARD, Array, cross, unit
from ..skeleton import lineage
from .rig import Rig

# In leg lengths
SHORTEST_BACK = 0.3
SHORTEST_BLADE = 0.05
BLADE_SPLAY = 0.3  # how much its reach to the side counts, in the axis that it swings about
GIRDLE_GIVE = 0.12  # how readily a bone at an end of the back turns, against one in the middle


@dataclass(frozen=True, eq=False)
class Blade:
    """A shoulder blade: a bone above a foreleg's hip, that leads to that leg alone."""

    bone: int
    link: Array  # from its head to the hip
    axis: Array  # a turn about which brings the hip forward
    lever: float


@dataclass(frozen=True, eq=False)
class Back:
    """Arrays have a row for each of the `bones`."""

    bones: list[int]
    aheads: Array  # where along the body each takes the route's heading
    shares: Array  # from 0 for the pelvis, to 1 for the chest
    links: Array  # (bones, 3) their parts of the way from the hind hips to the fore ones
    gives: Array  # the radians that each turns, to move the chest aside by a leg length
    blades: dict[int, Blade]  # by the leg's index

    @property
    def length(self) -> float:
        return max(float(self.links[:, 0].sum()), SHORTEST_BACK)

    @staticmethod
    @lru_cache(maxsize=1)
    def of(rig: Rig) -> "Back":
        bones = rig.trunk.back if rig.body >= 0 else [-1]
        order = np.argsort(rig.hips[:, 0], kind="stable")
        ends = order[:2], order[-2:]
        hind_x, fore_x = (rig.hips[end, 0].mean() for end in ends)
        if len(bones) < 2 or rig.sprawl > 0.5:  # it turns as one piece
            links = np.outer(np.ones(len(bones)) / len(bones), (fore_x - hind_x) * FORWARD)
            gives = np.full(len(bones), 1 / max(fore_x - hind_x, SHORTEST_BACK))
            return Back(bones, 0 * gives, np.full(len(bones), 0.5), links, gives, {})

        lines = [_line_to(rig, leg.bones.chain[0]) for leg in rig.legs]
        links = np.zeros((len(bones), 3))
        for sign, end in zip((-0.5, 0.5), ends, strict=True):
            for child, parent in (link for leg in end for link in pairwise(lines[leg])):
                links[bones.index(parent)] += sign * (rig.joints[child] - rig.joints[parent])

        middles = [_middle(rig, bone, lines) for bone in bones]
        shares = np.clip((middles - hind_x) / max(fore_x - hind_x, 1e-6), 0, 1)
        girdles = [_girdle(lines[end[0]], lines[end[1]]) for end in ends]
        for share, own, other in zip((0, 1), girdles, girdles[::-1], strict=True):
            shares[[bones.index(bone) for bone in own - other]] = share

        leaders = [bones.index(_leader(rig, bone)) for bone in bones]
        shares = shares[leaders]
        levers = np.bincount(leaders, links[:, 0], len(bones))[leaders]
        gives = levers * (GIRDLE_GIVE + 4 * shares * (1 - shares))
        gives /= max(gives @ links[:, 0], GIRDLE_GIVE * SHORTEST_BACK**2)

        aheads = np.clip(rig.joints[bones, 0], hind_x, fore_x)[leaders]
        found = {int(leg): _blade(rig, lines, leg) for leg in ends[1] if rig.is_beast}
        blades = {leg: blade for leg, blade in found.items() if blade}
        return Back(bones, aheads, shares, links, gives, blades)


def _line_to(rig: Rig, hip: int) -> list[int]:
    """From a hip up to the body bone."""
    line = lineage(rig.figure.skeleton.parents, hip)
    return line[: line.index(rig.body) + 1]


def _middle(rig: Rig, bone: int, lines: list[list[int]]) -> float:
    """Along the body, between a bone's head and those that it leads to."""
    children = sorted({line[line.index(bone) - 1] for line in lines if bone in line})
    return float(rig.joints[bone, 0] + rig.joints[children, 0].mean()) / 2


def _girdle(left: list[int], right: list[int]) -> set[int]:
    """The bone from which a pair of legs forks, and those between it and the hips."""
    fork = next(bone for bone in left if bone in right)
    return {*left[1 : left.index(fork) + 1], *right[1 : right.index(fork)]}


def _leader(rig: Rig, bone: int) -> int:
    """On a control rig, a bone that has no control turns with the one above."""
    while rig.movable is not None and bone not in rig.movable and bone != rig.body:
        bone = rig.figure.skeleton.parents[bone]
    return bone


def _blade(rig: Rig, lines: list[list[int]], leg: int) -> Blade | None:
    hip, bone = lines[leg][:2]
    if sum(bone in line for line in lines) > 1 or _leader(rig, bone) != bone:
        return None

    link = rig.joints[hip] - rig.joints[bone]
    axis = unit(cross(link * (1, BLADE_SPLAY, 1), FORWARD))
    lever = float(cross(axis, link)[0])
    return Blade(bone, link, axis, lever) if lever > SHORTEST_BLADE else None
