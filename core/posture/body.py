"""The parts of a measured rig by which it is posed: hands, feet, head and hips."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..anatomy.figure import descendants
from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..ik.forest import Effector
from ..maths.arrays import Array, apply, inverse, inverse_affine, transform, unit
from ..maths.rotations import between, orthonormal
from ..skeleton import Skeleton, lineage
from .bulk import Bulk

FOOT_WEIGHT = 30.0  # far above a hand's, so that no pull moves a foot
FOOT_TURN_WEIGHT = 150.0
LYING = 0.6  # radians between the body at rest and standing
NO_POSE = 2.0  # and between a head at rest and standing
HAND_WEIGHT = 0.5
SOFT_WEIGHT = 0.005
SOFT_TURN_WEIGHT = 0.02
# A left arm at ease, in the body's frame, and the way that its elbow then points.
EASY_ARM, EASY_ELBOW = unit(np.array([[0.8, 0.35, -0.35], [-0.45, 0.4, -0.75]]))


@dataclass(frozen=True, eq=False)
class Body:
    rig: Rig

    @cached_property
    def flesh(self) -> Array:
        return transform(self.rig.to_body, self.rig.figure.flesh.points)

    @cached_property
    def bulk(self) -> Bulk:
        return Bulk.of(self.rig.figure)

    @cached_property
    def neck(self) -> list[int]:
        """From the shoulders to the head itself, and no further."""
        line = self.rig.trunk.beyond
        joints = self.rig.joints
        bulk = self.bulk
        centres = transform(self.rig.standing[bulk.bones], bulk.centres)
        for count, (above, bone) in enumerate(pairwise(line), start=1):
            beyond = descendants(self.parents, bone)[bulk.bones] * bulk.masses
            # A jaw or a ponytail is slight beside the head. A bone on the crown has nothing ahead.
            slight = beyond.sum() < 0.45 * bulk.masses[bulk.bones == above].sum()
            ahead = beyond @ (centres - joints[bone]) @ (joints[bone] - joints[above])
            if slight or (ahead <= 0 and bone == line[-1]):
                return line[:count]
        return line

    @property
    def head(self) -> int:
        return self.neck[-1] if self.neck else -1

    @property
    def parents(self) -> list[int]:
        return self.rig.figure.skeleton.parents

    def flesh_below(self, bone: int) -> Array:
        """A mask of the skin that a bone or its descendants own."""
        return np.asarray(descendants(self.parents, bone)[self.rig.figure.flesh.owners])

    def depth(self, bone: int) -> int:
        """Up to the body bone. A foot that hangs from something else is a chain by itself."""
        line = lineage(self.parents, bone)
        if self.rig.body in line:
            return line.index(self.rig.body) + 1
        return 1 if any(bone == leg.bones.foot for leg in self.rig.legs) else len(line)

    def point(self, bone: int, standing: Array) -> tuple[float, ...]:
        """A point of the standing figure, in a bone's frame."""
        return tuple(transform(inverse_affine(self.rig.standing[bone]), standing).tolist())

    def direction(self, bone: int, standing: Array) -> tuple[float, ...]:
        return tuple(unit(inverse(self.rig.standing[bone, :3, :3]) @ standing).tolist())

    def level(self, bone: int) -> Array:
        """A bone's axes at rest, in the body's frame, with the figure stood up if it rests lying.

        Unlike an idle pose, the rest pose looks straight ahead, unless it is a capture's zero pose.
        """
        resting = self.resting(self.rig.figure.skeleton, bone)
        standing = self.rig.standing[bone, :3, :3]
        turn = orthonormal(standing) @ orthonormal(resting).T
        return resting if np.trace(turn) > 1 + 2 * np.cos(NO_POSE) else standing

    def resting(self, skeleton: Skeleton, bone: int) -> Array:
        rig = self.rig
        anchor = max(self.rig.body, 0)
        to_body = (rig.to_body @ rig.figure.world)[:3, :3]
        rests = [to_body @ skeleton.bones[each].rest[:3, :3] for each in (anchor, bone)]
        turn = orthonormal(self.rig.standing[anchor, :3, :3]) @ orthonormal(rests[0]).T
        return np.asarray(rests[1] if np.trace(turn) > 1 + 2 * np.cos(LYING) else turn @ rests[1])

    @property
    def gaze(self) -> tuple[float, ...]:
        """The way that the head looks, in its own frame."""
        return tuple(unit(inverse(self.level(self.head))[:, 0]).tolist())

    def at_head(self, bone: int, weight: float, **aims: float) -> Effector:
        return Effector(bone, self.depth(bone), weight, point=(0.0, 0.0, 0.0), **aims)  # type: ignore[arg-type]

    def foot_pins(self, leg: Leg) -> list[Effector]:
        """The foot; and at the same place the shin, if the foot does not hang from it."""
        foot = leg.bones.foot
        shin = leg.bones.chain[-1]
        pins = []
        if foot >= 0:
            pins.append(self.at_head(foot, FOOT_WEIGHT, orientation_weight=FOOT_TURN_WEIGHT))
        if shin not in lineage(self.parents, foot):
            ankle = self.point(shin, leg.joints[-1])
            pins.append(Effector(shin, self.depth(shin), FOOT_WEIGHT, point=ankle))
        return pins


def easy_elbow(reach: Array, side: float) -> Array:
    """Where an elbow points (..., 3), given the way from shoulder to wrist, in the body's frame.

    The arm is taken to swing there without twist, so the elbow cannot flip within its range.
    """
    mirror = np.array([1, side, 1])
    return np.asarray(mirror * apply(between(EASY_ARM, unit(mirror * reach)), EASY_ELBOW))
