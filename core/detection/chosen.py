"""Make legs of the bones that the user has selected."""

import numpy as np

from ..anatomy.figure import Figure
from ..anatomy.legs.limb import Limb
from ..anatomy.spec import LegSpec
from ..anatomy.symmetry import symmetries
from ..skeleton import lineage
from .limbs import find_pairs, limb_along
from .loose_feet import with_feet_attached
from .segments import find_segments


def leg_of(figure: Figure, selected: list[int]) -> LegSpec:
    """From the highest selected bone to the lowest."""
    parents = with_feet_attached(figure, symmetries(figure)[0], figure.fleshed)
    limb = limb_along(figure, _chain(parents, selected), parents)
    return find_segments(figure, (limb,), 0).spec(figure, limb)


def legs_and_twins(figure: Figure, selected: list[int]) -> list[LegSpec]:
    """Each limb that has a selected bone, from the highest of those down; and its twin."""
    symmetry = symmetries(figure)[0]
    chosen = np.union1d(selected, symmetry.twins[selected])
    specs = []
    for pair in find_pairs(figure, symmetry):
        legs: list[Limb] = [
            limb.below(int(places.argmax()))
            for limb in pair.limbs
            if (places := np.isin(limb.bones, chosen)).any()
        ]
        for leg in legs:
            twins = tuple(legs) if pair.alike else (leg,)
            specs.append(find_segments(figure, twins, 0).spec(figure, leg))
    return specs


def _chain(parents: list[int], selected: list[int]) -> list[int]:
    line = max((lineage(parents, bone) for bone in selected), key=len)
    return line[: max(line.index(bone) for bone in selected if bone in line) + 1][::-1]
