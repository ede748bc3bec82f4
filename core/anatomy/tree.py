"""The bones of the trunk, head and arms, as a tree that can be searched by shape."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, norm
from .figure import path_length

MOST_LOPSIDED = 0.7  # of the distance between twins


@dataclass(frozen=True, eq=False)
class Tree:
    children: dict[int, list[int]]
    joints: Array  # in the body's frame
    centres: Array  # of each bone's skin, or its head where none was read

    def longest(self, bone: int) -> list[int]:
        line = [bone]
        while len(self.children[line[-1]]) == 1:
            line += self.children[line[-1]]
        branches = [line + self.longest(child) for child in self.children[line[-1]]]
        return max(branches, key=lambda chain: path_length(self.joints[chain]), default=line)

    def paired(self, bone: int) -> list[int]:
        """The children that have a sibling like them on the other side."""
        if len(self.children[bone]) < 2:
            return []
        chains = [self.longest(child) for child in self.children[bone]]
        middle = self.joints[bone, 1] if bone >= 0 else 0.0
        sides = [
            (self.joints[chain, 1].mean() if len(chain) > 1 else self.centres[chain[0], 1]) - middle
            for chain in chains
        ]
        return [
            chain[0]
            for chain, side in zip(chains, sides, strict=True)
            if any(
                side * other_side < -1e-4
                and abs(side + other_side) < MOST_LOPSIDED * abs(side - other_side)
                and self._alike(chain, other)
                for other, other_side in zip(chains, sides, strict=True)
            )
        ]

    def single(self, bone: int) -> list[int]:
        paired = self.paired(bone)
        return [child for child in self.children[bone] if child not in paired]

    def midline(self, bone: int) -> list[int]:
        line = [bone]
        while onward := self.single(line[-1]):
            line.append(max(onward, key=lambda child: len(self.longest(child))))
        return line

    def _alike(self, chain: list[int], other: list[int]) -> bool:
        """One may be longer by whatever it holds."""
        lengths = [path_length(self.joints[each]) for each in (chain, other)]
        starts = [norm(np.diff(self.joints[each[:3]], axis=0)) for each in (chain, other)]
        same_count = len(starts[0]) == len(starts[1]) > 0
        same_start = same_count and (np.abs(starts[0] - starts[1]) <= 0.03 * starts[1] + 1e-8).all()
        apart = self.joints[chain[:3]].mean(axis=0) - self.joints[other[:3]].mean(axis=0)
        abreast = norm(apart[::2]) <= max(abs(apart[1]), 0.05)
        return bool(abreast and (same_start or abs(lengths[0] - lengths[1]) <= 0.1 * lengths[0]))
