"""Say how near each bone's reduced keys must stay to the walk, and where they must be."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, norm
from ..maths.series import runs, smooth_cover
from ..skeleton import lineage

# In leg lengths
PLANTED = 0.001  # for each of the few controls that place an IK foot
PLANTED_BY_FK = 0.0003  # and for each bone from the root down, whose errors add up
SWINGING = 0.006
AT_THE_ENDS = 0.0005  # so that it keeps its speed into a match, or round a loop
SHORTEST_LEVER = 0.15
BESIDE_CONTACT = 1.5  # frames
END_FRAMES = 2


@dataclass(frozen=True, eq=False)
class KeyPlan:
    rig: Rig
    planted: list[Array]  # (frames,) for each leg
    tolerance: float  # leg lengths, for all that no foot depends on
    parts: Mapping[int, int]  # on a control rig, the bone whose work a control does
    placed: set[int]  # and the bones that a control can put anywhere
    supports: list[set[int]]  # for each leg, the bones whose keys move its foot

    @cached_property
    def contacts(self) -> Array:
        """A mask of the frames in which a foot lands."""
        landings = [np.r_[False, each[1:] & ~each[:-1]] for each in self.planted]
        return np.asarray(np.any(landings, axis=0))

    def forced(self, bone: int) -> Array:
        """A leg has keys where it lands, lifts and passes, and the body where any foot lands."""
        legs = self._legs_of(bone)
        mask = self.contacts & (self.parts.get(bone, bone) == self.rig.body_bone)
        if len(legs) == 1 and len(self.supports) > 1:
            lifts, lands = runs(~self.planted[legs[0]]).T
            frames = np.r_[lifts - 1, (lifts + lands) // 2, lands]
            mask[frames.clip(0, len(mask) - 1)] = True
        return np.asarray(mask)

    def tolerances(self, bone: int, channel: str) -> Array:
        """(frames,) in the channel's own units. The bone -1 is the armature object."""
        legs = self._legs_of(bone)
        lengths = np.full(len(self.contacts), self.tolerance)
        if legs:
            down = np.any([self.planted[leg] for leg in legs], axis=0)
            is_placed = all(self.placed.intersection(self.rig.legs[x].bones.all) for x in legs)
            planted = PLANTED if is_placed else PLANTED_BY_FK
            near = smooth_cover(1.0 * down, BESIDE_CONTACT) > 0.5
            lengths = np.minimum(lengths, np.where(near, planted, SWINGING))
        lengths[:END_FRAMES] = lengths[-END_FRAMES:] = min(lengths.min(), AT_THE_ENDS)
        if channel == "location":
            scale = (
                norm(self.rig.standing[bone, :3, :3].T).max() if bone >= 0 else 1 / self.rig.size
            )
            return np.asarray(lengths / max(scale, 1e-12))
        return np.asarray(
            lengths / self._lever(bone) / (2 if channel == "rotation_quaternion" else 1)
        )

    def _legs_of(self, bone: int) -> list[int]:
        return [leg for leg, bones in enumerate(self.supports) if bone in bones or bone < 0]

    def _lever(self, bone: int) -> float:
        """From the bone to the farthest joint that it carries."""
        if bone < 0 or len(self._legs_of(bone)) > 1:
            return 1.0
        return float(max(self._reaches[self.parts.get(bone, bone)], SHORTEST_LEVER))

    @cached_property
    def _reaches(self) -> Array:
        """(bones,) A control that does no one bone's work may well bend the whole body."""
        rig = self.rig
        figure = rig.figure
        tails = rig.joints + rig.standing[:, :3, 1] * [[x.length] for x in figure.skeleton.bones]
        reaches = np.zeros(len(tails))
        for bone in np.flatnonzero(figure.deforms).tolist():
            line = lineage(figure.skeleton.parents, bone)
            reaches[line] = np.maximum(reaches[line], norm(tails[bone] - rig.joints[line]))
        return np.where(reaches > 0, reaches, 0.6)
