"""Measure a leg and its foot from the skeleton and the skin."""

from dataclasses import dataclass

import numpy as np

from ...errors import SurefootError
from ...ik.folding import Folding
from ...maths.arrays import UP, Array, inverse_affine, norm, transform, unit
from ...maths.rotations import about
from ..figure import Figure, Skin, descendants, path_length
from ..spec import LegSpec
from . import knees
from .bones import REMEDY, LegBones
from .leg import Leg
from .limb import Limb
from .socket import HipSocket
from .sole import Sole, bind, box_corners, broad_sole, choose_points, foot_heading, guess_box

# Lengths are in leg lengths.
TIP_DOWNWARD = 0.5  # added to a pointed leg's direction, so that its tip is found low down
TIP_LAYER = 0.02  # the share of the last bone's skin, by length, that is its tip
FOOT_LAYER = 0.15  # over its lowest point, the skin that may touch the ground
TIP_RADIUS = 0.1  # and round the tip of a pointed leg
LYING_SHIN = 0.2  # the sine of its slope
SHIN_END = 0.12  # from the ankle
SIDEWAYS_FOOT = np.pi / 3  # a foot that is turned out farther does not show where its knee points
LEAST_FOLD_RANGE = np.radians(12)  # a joint whose IK limits allow less is no knee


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
        if knee == "BACKWARD" and not biped:
            folding = folding.with_wrist(joints, signs, ranges, ease)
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
        box = guess_box((points - ankle) @ turn / path_length(joints), biped=biped)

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

    # A folded leg rests its shin on the ground too, but once it walks, only the end of that.
    shin = joints[-2] - joints[-1]
    if bones.foot >= 0 and shin[2] < LYING_SHIN * norm(shin):
        on_foot = skin.share(descendants(figure.skeleton.parents, bones.foot, *bones.beside)) > 0.5
        if (near & on_foot).any():
            near &= on_foot | (norm(points - joints[-1]) < SHIN_END)
    return np.asarray(near)


def _middle_of_underside(points: Array, turn: Array) -> Array:
    """Of the box round `points` (n, 3) whose axes are `turn`'s columns."""
    aligned = points @ turn
    low = aligned.min(axis=0)
    middle = (low + aligned.max(axis=0)) / 2
    return np.asarray(turn @ (middle[0], middle[1], low[2]))
