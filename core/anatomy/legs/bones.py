"""Which bones a leg is made of."""

from dataclasses import dataclass

import numpy as np

from ...errors import SurefootError
from ...maths.arrays import norm
from ...skeleton import Skeleton, lineage
from ..figure import path_length
from ..spec import LegSpec

REMEDY = "Choose the bone again in Body and Legs, or press Set Up Rig."

AT_ANKLE = 0.05  # a bone that starts this near to it is a toe beside the foot


@dataclass(frozen=True)
class LegBones:
    chain: list[int]  # hip to shin
    foot: int  # -1 for none
    toe: int
    beside: tuple[int, ...] = ()  # other toes that start at the ankle, as a bird's do

    @property
    def end(self) -> int:
        """The bone that holds the ankle or the tip."""
        return self.foot if self.foot >= 0 else self.chain[-1]

    @property
    def all(self) -> list[int]:
        return [bone for bone in (*self.chain, self.foot, self.toe) if bone >= 0]


def resolve(skeleton: Skeleton, spec: LegSpec, label: str) -> LegBones:
    hip = skeleton.index(spec.hip, label, REMEDY)
    foot = skeleton.index(spec.foot, label, REMEDY) if spec.foot else -1
    toe = skeleton.index(spec.toe, label, REMEDY) if spec.toe and spec.foot else -1
    by_foot = foot >= 0 and not spec.shin
    shin = skeleton.parents[foot] if by_foot else skeleton.index(spec.shin, label, REMEDY)

    line = lineage(skeleton.parents, shin)
    if hip not in line or foot in line:
        raise SurefootError(
            f'{label} needs a chain of bones from its hip "{spec.hip}" down to its shin, and then '
            f"its foot. {REMEDY}"
        )
    if toe >= 0 and foot not in lineage(skeleton.parents, toe)[1:]:
        raise SurefootError(f'{label}\'s toe "{spec.toe}" is not a child of its foot. {REMEDY}')

    chain = line[: line.index(hip) + 1][::-1]
    return LegBones(chain, foot, toe, _beside_foot(skeleton, chain, foot))


def _beside_foot(skeleton: Skeleton, chain: list[int], foot: int) -> tuple[int, ...]:
    """The shin's other children that start at the ankle."""
    if foot < 0:
        return ()

    heads = skeleton.rests[:, :3, 3]
    at_ankle = norm(heads - heads[foot]) < AT_ANKLE * path_length(heads[[*chain, foot]])
    return tuple(
        bone
        for bone in np.flatnonzero(at_ankle).tolist()
        if bone != foot and skeleton.parents[bone] == chain[-1]
    )
