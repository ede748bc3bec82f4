"""The bones that a network sees and moves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..anatomy.figure import descendants, with_ancestors
from ..anatomy.rig import Rig
from ..maths.arrays import Array, norm
from ..maths.rotations import orthonormal
from ..skeleton import lineage

MOST_JOINTS = 96  # beyond the legs' and the trunk's, the smallest are left out


@dataclass(frozen=True, eq=False)
class Joints:
    rig: Rig
    bones: list[int]  # parents first
    sliding: frozenset[int] = frozenset()  # those that move away from their parents, as hips do

    @staticmethod
    def of(rig: Rig) -> "Joints":
        """All that a clip could move, and that a plan can."""
        skeleton = rig.figure.skeleton
        trunk = rig.trunk
        parents = skeleton.parents
        needed = Joints(rig, []).needed
        able = with_ancestors(parents, np.flatnonzero(rig.figure.deforms))
        able &= ~rig.in_legs
        if rig.body >= 0:
            able &= descendants(parents, rig.body)
        others = [b for b in np.flatnonzero(able).tolist() if b not in needed]
        others = [b for b in others if rig.movable is None or b in rig.movable]
        main = {*trunk.spine, *trunk.neck, *trunk.tail}

        def weight(bone: int) -> tuple[bool, float]:
            below = rig.joints[descendants(parents, bone)]
            return bone in main, float(norm(below - rig.joints[bone]).max())

        others.sort(key=weight, reverse=True)
        chosen = needed | set(others[: max(MOST_JOINTS - len(needed), 0)])
        return Joints(rig, [bone for bone in skeleton.parents_first if bone in chosen])

    @cached_property
    def needed(self) -> set[int]:
        rig = self.rig
        back = [b for b in rig.trunk.back if rig.movable is None or b in rig.movable]
        return {rig.body_bone, *back, *rig.leg_bones}

    @cached_property
    def rows(self) -> dict[int, int]:
        return {bone: row for row, bone in enumerate(self.bones)}

    @cached_property
    def parents(self) -> list[int]:
        """The row of each joint's nearest ancestor among them, or -1."""
        lines = (lineage(self.rig.figure.skeleton.parents, bone)[1:] for bone in self.bones)
        return [next((self.rows[b] for b in line if b in self.rows), -1) for line in lines]

    @cached_property
    def names(self) -> list[str]:
        return [self.rig.figure.skeleton.bones[bone].name for bone in self.bones]

    @cached_property
    def axes(self) -> Array:
        """(joints, 3, 3) as they stand."""
        return orthonormal(self.rig.standing[self.bones, :3, :3])

    @cached_property
    def points(self) -> Array:
        """(joints + legs, 3) each joint as it stands, and then each ankle."""
        return np.vstack([self.rig.joints[self.bones], *(x.joints[-1] for x in self.rig.legs)])

    @cached_property
    def hips(self) -> list[int]:
        return [self.rows[leg.bones.chain[0]] for leg in self.rig.legs]
