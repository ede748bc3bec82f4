"""A leg, measured in the body's frame: X forward, Y left, Z up from the floor, in leg lengths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...ik.folding import Folding
from ...maths.arrays import LEFT, UP, Array, distinct, norm, unit
from ...maths.rotations import about
from ...skeleton import Skeleton, lineage
from ..figure import path_length
from ..spec import LegSpec, SoleBox
from .bones import LegBones
from .socket import HipSocket
from .sole import Sole

# Lengths are in leg lengths.
SPRAWL_START = 0.5  # the sine of its lean, from which a leg counts as partly sprawled
SPRAWL_RANGE = 0.3  # and how much more makes it wholly so
SUPPLE_ROOM = 0.4  # the room to fold that a full step needs
LEAST_SUPPLENESS = 0.3
MOST_RISE = 0.062  # of a block, on the edge of its sole

NARROWEST_FOOT = 0.3  # of its length
ROLL_PER_BALL = 2.3  # a foot's rolling length, over the distance from its ankle to its ball
LONGEST_ROLL = 0.3
SIDE_VIEW_SPACING = 0.005

MOST_VAULT = np.radians(45)


@dataclass(frozen=True, eq=False)
class Leg:
    spec: LegSpec
    bones: LegBones
    joints: Array  # hip to ankle; for a leg without a foot, to its tip
    ball: Array  # where the toe bends
    knee: str
    folding: Folding
    sole: Sole
    heading: float  # of the foot, from forward
    contact: Array  # the middle of the sole's underside
    outline: Array  # the sole's points from `contact`, with the foot along X
    socket: HipSocket  # it is used if there is no knee
    is_block: bool  # it has no foot, but ends in a broad sole that tips with it

    @property
    def has_sole(self) -> bool:
        return self.bones.foot >= 0 or self.is_block

    @property
    def side(self) -> float:
        return 1.0 if self.contact[1] >= 0 else -1.0

    @cached_property
    def sprawl(self) -> float:
        """0 for a leg under the body, 1 for one that reaches out sideways."""
        lines = unit(np.array([self.contact, self.joints[-1]]) - self.joints[0])
        lean = norm(lines[:, :2]).min()
        return float(np.clip((lean - SPRAWL_START) / SPRAWL_RANGE, 0, 1))

    @cached_property
    def suppleness(self) -> float:
        """Under 1 for a leg with little room to fold, which must take shorter, lower steps."""
        return float(np.clip(self.folding.room / SUPPLE_ROOM, LEAST_SUPPLENESS, 1))

    @cached_property
    def most_tilt(self) -> float:
        """As a tangent. A block rises on the edge of its sole as it tips."""
        return 2 * MOST_RISE / max(self.foot_length, 1e-6) if self.is_block else np.inf

    @cached_property
    def lowest_joint(self) -> float:
        """The height of the lowest joint between hip and ankle."""
        return float(self.joints[1:-1, 2].min(initial=np.inf))

    @cached_property
    def foot_length(self) -> float:
        return float(np.ptp(self.outline[:, 0])) if self.has_sole else 0.0

    @cached_property
    def foot_width(self) -> float:
        return max(float(np.ptp(self.outline[:, 1])), NARROWEST_FOOT * self.foot_length)

    @cached_property
    def sole_sag(self) -> float:
        """How far skin that also follows the shin may leave the foot, for each radian between."""
        on_shin = self.sole.bound[np.isin(self.sole.bones, self.bones.chain), 3].sum(axis=0)
        return float((on_shin * norm((self.sole.points - self.joints[-1])[:, :2])).max())

    @cached_property
    def tiptoe(self) -> float:
        """1 for a tall foot that stands on its very tip, and 0 for one with a sole to lie on."""
        if self.bones.foot < 0:
            return 0.0
        return float(np.clip(2 - 2 * self.foot_length / max(self.flat_ankle[2], 1e-6), 0, 1))

    @cached_property
    def rolling_length(self) -> float:
        """The reach that a rising heel adds to a stride. It hinges on the ball of the foot."""
        if self.bones.foot < 0:
            return 0.0

        to_ball = float(norm((self.ball - self.joints[-1])[:2])) if self.bones.toe >= 0 else np.inf
        return min(self.foot_length, ROLL_PER_BALL * to_ball, LONGEST_ROLL)

    @cached_property
    def pivot(self) -> Array:
        """What the foot pitches about: its ball, or with no toe the front of its sole."""
        if self.bones.toe >= 0:
            return self.ball
        return np.asarray(self.contact + about(UP, self.heading)[:, 0] * self.outline[:, 0].max())

    @cached_property
    def vault(self) -> float:
        """The reach that a stiff knee's leg gains on its toes. Any other has no need."""
        if not (self.folding.bends and self.folding.is_stiff and self.bones.foot >= 0):
            return 0.0
        heel = self.in_foot_frame(self.joints[-1]) - self.in_foot_frame(self.pivot)
        return max(float((about(LEFT, MOST_VAULT) @ heel - heel)[2]), 0.0)

    @cached_property
    def side_view(self) -> Array:
        """The points of the outline that hide the others, when seen from the side."""
        if not self.has_sole:
            return np.array([0])
        return distinct(self.outline[:, ::2], SIDE_VIEW_SPACING)[0]

    @cached_property
    def rigid_sole(self) -> Array:
        """(7, points): the parts of each that turn with the foot and with the toe, and a 1."""
        if not self.has_sole:
            return np.eye(7)[:, -1:]

        toes = (self.outline - self.in_foot_frame(self.ball)) * self.sole.toe_shares[:, None]
        foot = self.outline - self.flat_ankle - toes
        return np.vstack([foot.T, toes.T, np.ones(len(toes))])

    @cached_property
    def flat_ankle(self) -> Array:
        """In the foot's frame, while the foot lies flat."""
        return self.in_foot_frame(self.joints[-1])

    def detached_foot(self, skeleton: Skeleton) -> bool:
        """Whether its foot hangs from something other than its shin."""
        foot = self.bones.foot
        return foot >= 0 and self.bones.chain[-1] not in lineage(skeleton.parents, foot)

    def in_foot_frame(self, point: Array) -> Array:
        """A standing point, from the middle of the sole and with the foot along X."""
        return np.asarray(about(UP, -self.heading) @ (point - self.contact))

    @property
    def sole_box(self) -> SoleBox:
        ankle = self.flat_ankle
        low = self.outline.min(axis=0)
        high = self.outline.max(axis=0)
        length = path_length(self.joints)
        return SoleBox(
            depth=float(ankle[2] / length),
            heel=float((ankle[0] - low[0]) / length),
            toe=float((high[0] - ankle[0]) / length),
            width=float((high[1] - low[1]) / length),
        )
