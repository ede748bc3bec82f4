"""Take a figure's tree of bones apart into limbs, and put each with its twin."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..anatomy.figure import Figure, children_of, descendants, with_ancestors
from ..anatomy.legs.limb import Limb
from ..anatomy.symmetry import Symmetry
from ..maths.arrays import norm
from .loose_feet import with_feet_attached

AS_LOW = 0.04  # of a branch's length: ends that differ by less are both on the floor
# A second branch is a limb of its own, and not a toe or a helper, if it is this long.
OF_FIRST_BRANCH = 0.6
OF_STEM = 0.8


@dataclass(frozen=True, eq=False)
class Pair:
    """Twin limbs, which are one decision; or a limb that has no twin."""

    limbs: tuple[Limb, ...]
    alike: bool  # whether they match bone for bone
    on_midline: bool = False

    @property
    def top(self) -> int:
        """Names the pair in any pose."""
        return min(limb.bones[0] for limb in self.limbs)

    @property
    def length(self) -> float:
        return float(np.mean([limb.length for limb in self.limbs]))

    @property
    def low(self) -> float:
        return min(limb.low for limb in self.limbs)


def find_pairs(figure: Figure, symmetry: Symmetry) -> list[Pair]:
    tree = _Tree(figure, symmetry)
    limbs = {chain[0]: limb_along(figure, chain, tree.parents) for chain in tree.chains()}

    pairs = []
    single = []
    for top, limb in limbs.items():
        twin = limbs.get(int(symmetry.twins[top]), limb)
        if twin is limb:
            single.append(limb)
        elif top < twin.bones[0]:
            pairs.append(Pair((limb, twin), symmetry.twins[limb.bones].tolist() == twin.bones))

    # Two legs may hang from different bones, or one may have a bone more.
    for a, b in combinations([x for x in single if not symmetry.midline[x.bones[-1]]], 2):
        if a in single and b in single and _stand_alike(figure, symmetry, a, b):
            pairs.append(Pair((a, b), alike=False))
            single = [limb for limb in single if limb not in (a, b)]
    return pairs + [Pair((x,), True, bool(symmetry.midline[x.bones[0]])) for x in single]


def limb_along(figure: Figure, chain: list[int], parents: list[int]) -> Limb:
    """It ends in the middle of its lowest skin, since on a flat sole no single vertex is that."""
    lower = np.flatnonzero(descendants(parents, chain[len(chain) // 2])).tolist()
    points = np.vstack([figure.own_flesh[bone] for bone in lower])
    if not len(points):
        points = figure.tails[chain[-1:]]
    low = points[:, 2].min()
    near = points[points[:, 2] <= low + 0.005 * norm(figure.joints[chain[0]] - points).max()]
    return Limb(chain, np.vstack([figure.joints[chain], (*near[:, :2].mean(axis=0), low)]))


def _stand_alike(figure: Figure, symmetry: Symmetry, a: Limb, b: Limb) -> bool:
    level = np.abs(a.points[[0, -1], 2] - b.points[[0, -1], 2]).max() < 0.1 * a.length
    across = figure.rest_centres[a.bones].mean(axis=0) - figure.rest_centres[b.bones].mean(axis=0)
    return bool(level and abs(across @ symmetry.normal) > 0.5 * norm(across))


class _Tree:
    """The bones that carry skin. Its measures are the same for twins, and so are its choices."""

    def __init__(self, figure: Figure, symmetry: Symmetry) -> None:
        self.figure = figure
        self.symmetry = symmetry
        body = figure.fleshed | figure.fleshed[symmetry.twins]
        self.parents = with_feet_attached(figure, symmetry, body)
        skinned = np.array([len(own) > 0 for own in figure.own_flesh])
        body &= with_ancestors(self.parents, np.flatnonzero(skinned | skinned[symmetry.twins]))
        self.children = children_of(self.parents, body)

        joints = figure.joints
        self.offsets = symmetry.evened(norm(joints - joints[self.parents]))
        own = list(zip(figure.own_flesh, joints, strict=True))
        # Of each bone together with all that hangs from it.
        reaches = np.array([norm(points - head).max(initial=0) for points, head in own])
        lows = np.array([points[:, 2].min(initial=np.inf) for points, _ in own])
        self.reaches = np.maximum(reaches, reaches[symmetry.twins])
        self.lows = np.minimum(lows, lows[symmetry.twins])
        for bone in reversed(self._parents_first()):
            for child in self.children[bone]:
                self.reaches[bone] = max(self.reaches[bone], self._length(child))
                self.lows[bone] = min(self.lows[bone], self.lows[child])

    def chains(self) -> list[list[int]]:
        """From where each limb leaves the trunk to its end."""
        found = []
        pending = [[top] for top in self.children[-1]]
        while pending:
            chain = pending.pop()
            while len(onward := self._onward(chain)) == 1:
                chain += onward
            if onward:
                pending += [[child] for child in onward]
            else:
                found.append(chain)
        return found

    def _onward(self, chain: list[int]) -> list[int]:
        """The one child that carries a limb on, or all the children where the trunk forks."""
        children = self.children[chain[-1]]
        if len(children) < 2 or self.symmetry.midline[chain[-1]]:
            return children
        longest = max(map(self._length, children))
        floor = self.lows[children].min() + AS_LOW * longest
        main = max(
            (child for child in children if self.lows[child] <= floor),
            key=lambda child: (self._length(child), -min(child, self.symmetry.twins[child])),
        )
        stem = self.offsets[chain[1:]].sum()
        least = max(OF_FIRST_BRANCH * self._length(main), OF_STEM * stem)
        rivals = [
            child
            for child in children
            if child != main and self._length(child) >= least and self._apart(child, main)
        ]
        return children if rivals else [main]

    def _apart(self, child: int, main: int) -> bool:
        """Whether a branch comes down to a place of its own. A tendon or a copy does not."""
        length = self._length(main)
        ends = [self._end(bone) for bone in (child, main)]
        twin_ends = self.symmetry.twins[ends]
        centres = self.figure.rest_centres
        gap = np.mean([norm(centres[a] - centres[b]) for a, b in (ends, twin_ends)])
        both_jointed = bool(self.children[child]) == bool(self.children[main])
        as_low = self.lows[child] - self.lows[main] < 0.4 * length
        return bool(both_jointed and as_low and gap > 0.15 * length)

    def _end(self, bone: int) -> int:
        while self.children[bone]:
            bone = max(self.children[bone], key=self._length)
        return bone

    def _length(self, bone: int) -> float:
        """From its parent's head to its farthest end."""
        return float(self.offsets[bone] + self.reaches[bone])

    def _parents_first(self) -> list[int]:
        order = list(self.children[-1])
        for bone in order:
            order += self.children[bone]
        return order
