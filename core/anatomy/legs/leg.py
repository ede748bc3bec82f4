"""A leg, measured in the body's frame: X forward, Y left, Z up from the floor, in leg lengths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import SurefootError
from ...ik.folding import Folding
from ...maths.arrays import LEFT, UP, Array, distinct, inverse_affine, norm, transform, unit
from ...maths.rotations import about
from ...skeleton import Skeleton, lineage
from ..figure import Figure, Skin, descendants, path_length
from ..spec import LegSpec, SoleBox
from . import knees
from .limb import Limb
from .socket import HipSocket
from .sole import Sole, bind, box_corners, broad_sole, choose_points, foot_heading, guess_box

REMEDY = "Choose the bone again in the Legs list, or press Set Up Rig."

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

AT_ANKLE = 0.05  # a bone that starts this near to it is a toe beside the foot
TIP_DOWNWARD = 0.5  # added to a pointed leg's direction, so that its tip is found low down
TIP_LAYER = 0.02  # the share of the last bone's skin, by length, that is its tip
FOOT_LAYER = 0.15  # over its lowest point, the skin that may touch the ground
TIP_RADIUS = 0.1  # and round the tip of a pointed leg
LYING_SHIN = 0.2  # the sine of its slope
SIDEWAYS_FOOT = np.pi / 3  # a foot that is turned out farther does not show where its knee points
MOST_VAULT = np.radians(45)
LEAST_FOLD_RANGE = np.radians(12)  # a joint whose IK limits allow less is no knee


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


def lower_skin(figure: Figure, bones: LegBones) -> Skin:
    """The skin below the knee, or if there is none, the last bone's own ends."""
    flesh = figure.flesh
    below_knee = descendants(figure.skeleton.parents, *(bones.all[1:] or bones.all))
    skin = flesh[flesh.share(below_knee) > 0.5]
    if len(skin):
        return skin

    last = bones.all[-1]
    return Skin.rigid(np.array([figure.joints[last], figure.tails[last]]), np.array([last, last]))


def as_limb(figure: Figure, bones: LegBones) -> Limb:
    """The leg in world space, down to where it meets the floor."""
    skin = lower_skin(figure, bones)
    joints = figure.joints[bones.all]
    if bones.foot >= 0:
        end = skin.points[skin.points[:, 2].argmin()]
    else:
        end = _footless_end(figure, bones, skin)
    return Limb(bones.all, np.vstack([joints, end]))


def _footless_end(figure: Figure, bones: LegBones, skin: Skin) -> Array:
    """In world space, the middle of a leg's broad sole, or else its tip."""
    shin = bones.chain[-1]
    on_shin = skin.share(descendants(figure.skeleton.parents, shin)) > 0.5
    points = skin.points[on_shin] if on_shin.any() else skin.points

    middle = broad_sole(points, hip=figure.joints[bones.chain[0]])
    if middle is not None:
        return middle

    knee = figure.joints[shin]
    direction = unit(unit(points.mean(axis=0) - knee) - TIP_DOWNWARD * UP)
    along = (points - knee) @ direction
    tip = points[along >= along.max() - TIP_LAYER * np.ptp(along)]
    return np.asarray(tip.mean(axis=0))


def measure(
    figure: Figure, spec: LegSpec, bones: LegBones, limb: Limb, to_body: Array, hips: list[int]
) -> Leg:
    """`hips` are those of all the legs."""
    biped = len(hips) <= 2
    joints = transform(to_body, limb.points[: len(bones.chain) + 1])
    if norm(joints[-1] - joints[0]) < 1e-3:
        raise SurefootError(f'The leg from "{spec.hip}" ends where it starts. {REMEDY}')

    foot = _measure_foot(figure, spec, bones, to_body, joints, biped=biped)
    turn = about(UP, foot.heading)
    contact = _middle_of_underside(foot.sole.points, turn) if bones.foot >= 0 else joints[-1]
    ball = transform(to_body, figure.joints[bones.toe]) if bones.toe >= 0 else joints[-1]

    ahead = turn[:, 0] if abs(foot.heading) < SIDEWAYS_FOOT else np.array([1.0, 0.0, 0.0])
    bending = knees.bending_joints(joints, [figure.names[bone] for bone in bones.chain])
    knee = spec.knee or knees.find_knee(joints, bending, ahead, biped)
    axis, signs = knees.hinge(joints, bending, knee, ahead)

    limits = [figure.limits(bone, to_body) for bone in bones.chain[1:]]
    allowed = [each.fold_range(axis) if each else (-np.inf, np.inf) for each in limits]
    ranges = np.reshape(allowed, (-1, 2))
    signs = signs * (np.ptp(ranges, axis=1) > LEAST_FOLD_RANGE)

    socket = HipSocket.of(figure.skeleton, bones.chain[0], hips)
    if signs.any():
        ease = np.array([figure.ease(bone, to_body, axis) for bone in bones.chain[1:]])
        folding = Folding.of(joints, axis, signs, ranges, ease)
    else:
        play = socket.play(transform(to_body, figure.joints[socket.bone]), joints)
        folding = Folding.without_knee(joints, axis, *play)

    return Leg(
        spec=spec,
        bones=bones,
        joints=joints,
        ball=ball,
        knee=knee,
        folding=folding,
        sole=foot.sole,
        heading=foot.heading,
        contact=contact,
        outline=(foot.sole.points - contact) @ turn,
        socket=socket,
        is_block=foot.is_block,
    )


@dataclass(frozen=True, eq=False)
class _Foot:
    sole: Sole
    heading: float
    is_block: bool


def _measure_foot(
    figure: Figure, spec: LegSpec, bones: LegBones, to_body: Array, joints: Array, *, biped: bool
) -> _Foot:
    """The sole is the user's box, or is taken from the skin, or is guessed if there is none."""
    has_foot = bones.foot >= 0
    ankle = joints[-1]
    skin = lower_skin(figure, bones)
    points = transform(to_body, skin.points)
    is_block = not has_foot and spec.sole is None and broad_sole(points, joints[0]) is not None

    near = _near_ground(figure, bones, skin, points, joints, has_sole=has_foot or is_block)
    skin = skin[near]
    points = points[near]
    heading = foot_heading(points, ankle, biped=biped) if has_foot else 0.0
    turn = about(UP, heading)

    box = spec.sole
    if box is None and figure.skin is None and has_foot:
        box = guess_box((points - ankle) @ turn / path_length(joints))

    toe_bones = descendants(figure.skeleton.parents, bones.toe)
    if box is None:
        shin = bones.chain[-1]
        chosen = choose_points(
            skin, points, turn, shin=shin, toe_bones=toe_bones, is_block=is_block
        )
        skin = skin[chosen]
    else:
        corners = box_corners(box, ankle, turn, path_length(joints))
        owners = np.repeat([bones.end, bones.all[-1]], 2)
        skin = Skin.rigid(transform(inverse_affine(to_body), corners), owners)
    return _Foot(bind(figure, skin, to_body, toe_bones), heading, is_block)


def _near_ground(
    figure: Figure, bones: LegBones, skin: Skin, points: Array, joints: Array, *, has_sole: bool
) -> Array:
    """A mask of the skin that may touch the ground. `points` are its own, in the body's frame."""
    if not has_sole:
        from_tip = norm(points - joints[-1])
        return np.asarray(from_tip <= from_tip.min() + TIP_RADIUS)

    near = points[:, 2] <= points[:, 2].min() + FOOT_LAYER

    # A folded leg rests its shin on the ground too, but not once it walks.
    shin = joints[-2] - joints[-1]
    if bones.foot >= 0 and shin[2] < LYING_SHIN * norm(shin):
        on_foot = skin.share(descendants(figure.skeleton.parents, bones.foot, *bones.beside)) > 0.5
        if (near & on_foot).any():
            near &= on_foot
    return np.asarray(near)


def _middle_of_underside(points: Array, turn: Array) -> Array:
    """Of the box round `points` (n, 3) whose axes are `turn`'s columns."""
    aligned = points @ turn
    low = aligned.min(axis=0)
    middle = (low + aligned.max(axis=0)) / 2
    return np.asarray(turn @ (middle[0], middle[1], low[2]))
