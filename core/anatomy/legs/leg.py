"""A leg, measured in the body's frame: X forward, Y left, Z up from the floor, in leg lengths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import SurefootError
from ...ik.folding import Folding
from ...maths.arrays import UP, Array, distinct, inverse_affine, norm, reject, transform, unit
from ...maths.rotations import about
from ...skeleton import Skeleton, lineage
from ..figure import Figure, Skin, descendants, path_length
from ..spec import LegSpec, SoleBox
from . import knees
from .limb import Limb
from .socket import HipSocket
from .sole import Sole, along_middle, bind, box_corners, foremost, outermost

REMEDY = "Choose the bone again in the Legs list, or press Set Up Rig."
# As shares of the hip's height: how thick a layer counts as the sole, and how wide a broad one is.
FLAT_SOLE = 0.012
BROAD_SOLE = 0.14
MOST_RISE = 0.062  # leg lengths
LYING_SHIN = 0.2  # the sine of its slope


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
        return float(np.clip((norm(lines[:, :2]).min() - 0.5) / 0.3, 0, 1))

    @cached_property
    def suppleness(self) -> float:
        """Under 1 for a leg with little room to fold, which must take shorter, lower steps."""
        return float(np.clip(self.folding.room / 0.4, 0.3, 1))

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
        return max(float(np.ptp(self.outline[:, 1])), 0.3 * self.foot_length)

    @cached_property
    def rolling_length(self) -> float:
        """The reach that a rising heel adds to a stride. It hinges on the ball of the foot."""
        to_ball = float(norm((self.ball - self.joints[-1])[:2])) if self.bones.toe >= 0 else np.inf
        return min(self.foot_length, 2.3 * to_ball, 0.3) * (self.bones.foot >= 0)

    @cached_property
    def side_view(self) -> Array:
        """The points of the outline that hide the others, when seen from the side."""
        return distinct(self.outline[:, ::2], 0.005)[0] if self.has_sole else np.array([0])

    @cached_property
    def rigid_sole(self) -> Array:
        """(7, points): the parts of each that turn with the foot and with the toe, and a 1."""
        if not self.has_sole:
            return np.eye(7)[:, -1:]
        toes = (self.outline - self.in_foot_frame(self.ball)) * self.sole.toe_shares[:, None]
        return np.vstack([(self.outline - self.flat_ankle - toes).T, toes.T, np.ones(len(toes))])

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
        sizes = np.array([ankle[2], ankle[0] - low[0], high[0] - ankle[0], high[1] - low[1]])
        return SoleBox(*(sizes / path_length(self.joints)).tolist())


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
    heads = skeleton.rests[:, :3, 3]
    at_ankle = norm(heads - heads[foot]) < 0.05 * path_length(heads[[*chain, foot]])
    beside = [bone for bone in np.flatnonzero(at_ankle).tolist() if skeleton.parents[bone] == shin]
    return LegBones(chain, foot, toe, tuple(bone for bone in beside if bone != foot >= 0))


def lower_skin(figure: Figure, bones: LegBones) -> Skin:
    """The skin below the knee, or if there is none, the last bone's own ends."""
    last = bones.all[-1]
    flesh = figure.flesh
    below_knee = descendants(figure.skeleton.parents, *(bones.all[1:] or bones.all))
    skin = flesh[flesh.share(below_knee) > 0.5]
    if len(skin):
        return skin
    return Skin.rigid(np.array([figure.joints[last], figure.tails[last]]), np.array([last, last]))


def as_limb(figure: Figure, bones: LegBones) -> Limb:
    """The leg in world space, down to where it meets the floor."""
    skin = lower_skin(figure, bones)
    joints = figure.joints[bones.all]
    points = skin.points
    if bones.foot >= 0:
        return Limb(bones.all, np.vstack([joints, points[points[:, 2].argmin()]]))
    last = skin.share(descendants(figure.skeleton.parents, bones.chain[-1])) > 0.5
    points = points[last] if last.any() else points
    if (sole := _broad_sole(points, joints[0])) is not None:
        return Limb(bones.all, np.vstack([joints, sole]))
    along = (points - joints[-1]) @ unit(unit(points.mean(axis=0) - joints[-1]) - 0.5 * UP)
    end = points[along >= along.max() - 0.02 * np.ptp(along)]
    return Limb(bones.all, np.vstack([joints, end.mean(axis=0)]))


def _broad_sole(points: Array, hip: Array) -> Array | None:
    """The middle of the underside, if a leg with no foot stands upright on a flat end."""
    low = points[:, 2].min()
    height = hip[2] - low
    sole = points[points[:, 2] <= low + FLAT_SOLE * height]
    if len(sole) < 3 or norm(np.ptp(sole, axis=0)) < BROAD_SOLE * height:
        return None
    middle = np.append(sole[:, :2].mean(axis=0), low)
    return middle if unit(hip - middle)[2] > 0.8 else None


def measure(figure: Figure, spec: LegSpec, bones: LegBones, to_body: Array, hips: list[int]) -> Leg:
    """`hips` are those of all the legs."""
    biped = len(hips) <= 2
    limb = as_limb(figure, bones)
    skin = lower_skin(figure, bones)
    joints = transform(to_body, limb.points[: len(bones.chain) + 1])
    if norm(joints[-1] - joints[0]) < 1e-3:
        raise SurefootError(f'The leg from "{spec.hip}" ends where it starts. {REMEDY}')
    points = transform(to_body, skin.points)
    is_block = bones.foot < 0 and spec.sole is None and _broad_sole(points, joints[0]) is not None
    if bones.foot >= 0 or is_block:
        near = points[:, 2] <= points[:, 2].min() + 0.15
    else:
        near = norm(points - joints[-1]) <= norm(points - joints[-1]).min() + 0.1
    if bones.foot >= 0 and joints[-2, 2] - joints[-1, 2] < LYING_SHIN * norm(
        joints[-2] - joints[-1]
    ):
        # A folded leg rests its shin on the ground too, but not once it walks.
        own = skin.share(descendants(figure.skeleton.parents, bones.foot, *bones.beside)) > 0.5
        near &= own if (near & own).any() else True
    skin = skin[near]
    points = points[near]
    heading = _heading(points, joints[-1], biped) if bones.foot >= 0 else 0.0
    turn = about(UP, heading)

    box = spec.sole
    toe_bones = descendants(figure.skeleton.parents, bones.toe)
    if box is None and figure.skin is None and bones.foot >= 0:
        box = _guess_sole((points - joints[-1]) @ turn / path_length(joints))
    if box is None:
        chosen = outermost(points, turn)
        chosen = np.union1d(chosen, along_middle(points, turn)) if is_block else chosen
        # The ball of the foot sticks out only once the toes bend.
        behind_toes = np.flatnonzero(skin.share(toe_bones) < 0.5)
        if 0 < len(behind_toes) < len(points):
            ball_points = behind_toes[foremost(points[behind_toes], turn)]
            chosen = np.union1d(chosen, ball_points)
        # A thick shin that ends near the ground digs in as it leans, though the foot hides it.
        low_shin = np.flatnonzero(
            (skin.owners == bones.chain[-1]) & (points[:, 2] < points[:, 2].min() + 0.07)
        )
        if len(low_shin):
            chosen = np.union1d(chosen, low_shin[outermost(points[low_shin], turn)])
        skin = skin[chosen]
    else:
        corners = box_corners(box, joints[-1], turn, path_length(joints))
        owners = np.repeat([bones.end, bones.all[-1]], 2)
        skin = Skin.rigid(transform(inverse_affine(to_body), corners), owners)
    sole = bind(figure, skin, to_body, toe_bones)

    aligned = sole.points @ turn
    middle = (aligned.min(axis=0) + aligned.max(axis=0)) / 2
    contact = turn @ (middle[0], middle[1], aligned[:, 2].min()) if bones.foot >= 0 else joints[-1]
    ahead = turn[:, 0] if abs(heading) < np.pi / 3 else np.array([1.0, 0.0, 0.0])
    bending = knees.bending_joints(joints, [figure.names[bone] for bone in bones.chain])
    knee = spec.knee or knees.find_knee(joints, bending, ahead, biped)
    axis, signs = knees.hinge(joints, bending, knee, ahead)
    socket = HipSocket.of(figure.skeleton, bones.chain[0], hips)
    if signs.any():
        folding = Folding.of(joints, axis, signs)
    else:
        play = socket.play(transform(to_body, figure.joints[socket.bone]), joints)
        folding = Folding.without_knee(joints, axis, *play)
    ball = transform(to_body, figure.joints[bones.toe]) if bones.toe >= 0 else joints[-1]
    outline = (sole.points - contact) @ turn
    return Leg(
        spec, bones, joints, ball, knee, folding, sole, heading, contact, outline, socket, is_block
    )


def _heading(points: Array, ankle: Array, biped: bool) -> float:
    """The direction of a long foot; a round one, or a paw, counts as pointing forward."""
    flat = reject(points[points[:, 2] <= points[:, 2].min() + 0.06] - ankle, UP)
    angles = np.radians(np.arange(-90, 90))
    across = np.ptp(flat @ about(UP, angles)[..., 1].T, axis=0) + 1e-4 * np.abs(angles)
    angle = float(angles[across.argmin()])
    along = flat @ about(UP, angle)[:, 0]
    if np.ptp(along) < max(1.4 * across.min(), 0.05 if biped else 0.3):
        return 0.0
    middle = (flat.min(axis=0) + flat.max(axis=0)) / 2
    if norm(middle) > 0.05 and abs(unit(middle) @ about(UP, angle)[:, 0]) < 0.5:
        return 0.0  # it is broad, not long
    return angle if along.max() > -0.5 * along.min() else angle + np.pi


def _guess_sole(points: Array) -> SoleBox:
    """A sole for a bare armature, from its foot's joints as offsets from the ankle.

    It is narrow, since nothing says which way up the foot is about its own length.
    """
    toe = max(float(points[:, 0].max()), 0.04)
    return SoleBox(max(-float(points[:, 2].min()), 0.0), 0.3 * toe, toe, 0.1 * toe)
