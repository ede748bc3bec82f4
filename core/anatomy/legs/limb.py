"""A chain of bones that leaves the trunk, and may be a leg."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...maths.arrays import Array, norm
from ..figure import Figure, Skin, descendants, path_length

SOLE_THICKNESS = 0.025  # of the limb's length


@dataclass(frozen=True, eq=False)
class Limb:
    bones: list[int]  # from the trunk outward; a foot need not be a child of the bone before it
    points: Array  # their joints, then the lowest point of skin

    @cached_property
    def length(self) -> float:
        return max(path_length(self.points), 1e-12)

    @cached_property
    def segments(self) -> Array:
        """The length of each bone, as a share of the whole."""
        return np.asarray(norm(np.diff(self.points, axis=0)) / self.length)

    @property
    def low(self) -> float:
        return float(self.points[-1, 2])

    @property
    def height(self) -> float:
        return float(self.points[:, 2].max()) - self.low

    def below(self, index: int) -> "Limb":
        """The part that starts at this bone."""
        return Limb(self.bones[index:], self.points[index:])


def sole_skin(figure: Figure, limb: Limb) -> Skin:
    flesh = figure.flesh
    lower = limb.bones[1:] or limb.bones
    own = flesh[descendants(figure.skeleton.parents, *lower)[flesh.owners]]
    return own[own.points[:, 2] < limb.low + SOLE_THICKNESS * limb.length]


def sole_length(figure: Figure, limb: Limb) -> float:
    points = sole_skin(figure, limb).points
    return 2 * float(norm(points - points.mean(axis=0)).max()) if len(points) else 0.0
