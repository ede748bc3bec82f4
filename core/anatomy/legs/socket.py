"""Find how the hip of a leg with no knee can move, to make up for that."""

from dataclasses import dataclass

from ...maths.arrays import Array, norm
from ...skeleton import Skeleton, lineage

# How far a hip may slide, in lengths of its leg.
SLIDE_IN = 0.5
SLIDE_OUT = 0.06
# And how far it can be hitched up or let down, in lengths of the pelvis bone that leads to it.
HITCH_UP = 0.72
HITCH_DOWN = 0.65


@dataclass(frozen=True)
class HipSocket:
    bone: int  # the hip, or a bone above it that leads to this leg alone
    slides: bool  # or else it is connected, and can only turn

    @staticmethod
    def of(skeleton: Skeleton, hip: int, all_hips: list[int]) -> "HipSocket":
        """The nearest bone that can slide; or else the one with the longest lever."""
        others = (lineage(skeleton.parents, other) for other in all_hips if other != hip)
        shared = set[int]().union(*others)
        line = lineage(skeleton.parents, hip)
        own = [bone for bone in line if bone not in shared] if shared else [hip]
        free = [bone for bone in own if not skeleton.bones[bone].connected]
        return HipSocket(free[0] if free else own[-1], bool(free))

    def play(self, head: Array, joints: Array) -> tuple[float, float]:
        """How much shorter and longer it can make a leg. `head` is that of its own bone."""
        if self.slides:
            length = float(norm(joints[-1] - joints[0]))
            return SLIDE_IN * length, SLIDE_OUT * length
        lever = max(float(norm((joints[0] - head)[:2])), 1e-3)
        return HITCH_UP * lever, HITCH_DOWN * lever
