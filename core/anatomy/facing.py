"""Find which way a figure faces.

That comes down to which of its sides is the left, and this is the same in every pose. So each pose
in which it stands has a say, and so have its bones' names and its own walk.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..maths.arrays import UP, Array, cross, dot, norm, reject, unit, wrap
from ..skeleton import lineage
from .figure import Figure, descendants
from .legs.bones import LegBones
from .legs.limb import Limb, sole_skin
from .legs.measuring import as_limb
from .symmetry import Symmetry
from .words import named

# The most that each kind of evidence counts for, as log odds.
WEIGHTS = {
    "walk": 5.0,  # planted feet travel backward in the rig's own actions
    "toes": 3.5,
    "end names": 3.0,
    "head": 2.0,
    "foot bones": 1.2,
    "side names": 1.2,  # one rig in ten has left and right the wrong way round
    "convention": 1.4,
    "face": 1.5,
    "detail": 1.0,
    "knees": 0.8,
}
SURE = 1.5  # a smaller lead is a guess
FIT_WEIGHT = 10.0  # of a plane of symmetry, against the votes along it
UPRIGHT_LEG = 0.4  # a hip this high, in lengths of its leg, is over its foot


@dataclass(frozen=True, eq=False)
class Facing:
    forward: Array  # level, in world space, in the standing pose
    lead: float  # over the next likeliest way
    votes: dict[str, float]


def find_facing(
    figures: Sequence[Figure],
    legs: list[LegBones],
    planes: Sequence[Symmetry],
    travels: Sequence[float] = (),
) -> Facing:
    """`figures` all stand, and the first is the standing pose.

    `travels` is the vote (-1 to 1) of the rig's own walk that each plane's normal points left.
    """
    ways = []
    for plane, travel in zip(planes, travels or [0.0] * len(planes), strict=True):
        each_pose = [_votes(figure, legs, plane) for figure in figures]
        votes = {name: float(np.mean([each[name] for each in each_pose])) for name in each_pose[0]}
        votes |= {"walk": travel, "side names": _side_names(figures[0], plane)}
        votes = {name: WEIGHTS[name] * vote for name, vote in votes.items()}

        ahead = cross(side_axis(figures[0], legs, plane), UP)
        for sign in (1, -1):
            score = sign * sum(votes.values()) / 2 + FIT_WEIGHT * plane.fit
            ways.append((score, sign * ahead, {name: sign * x for name, x in votes.items()}))

    ways.sort(key=lambda way: -way[0])
    (score, forward, votes), (next_score, _, _) = ways[:2]
    return Facing(forward, score - next_score, votes)


def side_axis(figure: Figure, legs: list[LegBones], plane: Symmetry) -> Array:
    """The plane's normal, level and turned as the pose has turned the whole figure.

    A fighting stance twists hips, feet and shoulders each their own way, and still faces ahead.
    So where they disagree, a turn that is near a multiple of 90° is taken to be that.
    """
    at_rest = unit(reject(plane.normal, UP))
    at_rest = at_rest if at_rest.any() else np.array([1.0, 0.0, 0.0])
    bones = np.flatnonzero((plane.sides > 0) & figure.fleshed)
    resting, posed = (
        joints[bones] - joints[plane.twins[bones]] for joints in (figure.rest_joints, figure.joints)
    )
    hips = figure.rest_joints[[leg.chain[0] for leg in legs]]
    wide = dot(resting, plane.normal) > 0.3 * np.ptp(hips @ plane.normal)
    if not wide.any():
        return at_rest

    # Only a pair that hangs from the trunk tells how that is turned.
    on_trunk = ~np.r_[plane.sides != 0, False][figure.skeleton.parents][bones]
    on_trunk |= np.isin(bones, [leg.chain[0] for leg in legs])
    usual = np.angle(_flat(unit(posed[wide & on_trunk if (wide & on_trunk).any() else wide])).sum())
    turn = float(wrap(usual - np.angle(_flat(at_rest))))
    spread = np.ptp(wrap(np.angle(_flat(posed[wide])) - usual))
    square = np.round(turn / (np.pi / 2)) * np.pi / 2
    is_level = abs(plane.normal[2]) < 0.5
    turn = square if is_level and abs(turn - square) < 3 * spread + 1e-3 else turn
    turned = _flat(at_rest) * np.exp(1j * turn)
    return np.array([turned.real, turned.imag, 0.0])


def _flat(vectors: Array) -> Array:
    """As seen from above, as complex numbers."""
    return np.asarray(vectors[..., 0] + 1j * vectors[..., 1])


def _votes(figure: Figure, legs: list[LegBones], plane: Symmetry) -> dict[str, float]:
    """From -1 to 1, that the plane's normal points to the figure's left."""
    side = side_axis(figure, legs, plane)
    ahead = cross(side, UP)
    limbs = [as_limb(figure, leg) for leg in legs]
    size = float(np.mean([limb.length for limb in limbs]))
    in_legs = descendants(figure.skeleton.parents, *(bone for leg in legs for bone in leg.all))
    pairs = list(zip(legs, limbs, strict=True))

    def vote(amounts: Sequence[Array] | Array, full: float) -> float:
        return float(np.clip(np.mean(np.reshape(amounts, (-1, 3)) @ ahead) / full, -1, 1))

    return {
        "toes": vote([_toes(figure, leg, limb, side) for leg, limb in pairs], 0.04),
        "foot bones": vote([_foot_bones(figure, limb) for limb in limbs], 0.08),
        "knees": vote(_knees(pairs), 0.05),
        "head": _head(figure, limbs, in_legs, side, size),
        "detail": vote(_detail(figure, limbs, in_legs, plane) / size, 0.08),
        "face": vote(_face(figure, limbs, in_legs, plane) / size, 0.08),
        "end names": vote(_end_names(figure) / size, 0.15),
        "convention": vote(_conventions(figure), 1.0),
    }


def _is_upright(limb: Limb) -> bool:
    return bool(limb.points[0, 2] - limb.low > UPRIGHT_LEG * limb.length)


def _toes(figure: Figure, leg: LegBones, limb: Limb, side: Array) -> Array:
    """How far the sole sticks out from under the leg, in its lengths."""
    sole = sole_skin(figure, limb).points
    if figure.skin is None or not len(sole) or not _is_upright(limb):
        return np.zeros(3)
    middle = (sole.min(axis=0) + sole.max(axis=0)) / 2
    length = np.ptp(sole @ cross(side, UP))
    width = np.ptp(sole @ side)
    if leg.foot >= 0:
        offset = middle - figure.joints[leg.foot]
        trust = 1.0
    else:  # a boot that is modelled on the shin is long; a peg is round, and only slants
        offset = middle - limb.points[-2]
        trust = np.interp(length / max(width, 1e-12), (1.15, 1.45), (0, 0.5))
    # A sole that is not under the joint at all only shows how that is bent.
    trust *= min(length / max(2 * norm(offset[:2]), 1e-12), 1) ** 2
    return np.asarray(trust * offset / limb.length)


def _foot_bones(figure: Figure, limb: Limb) -> Array:
    """The way that a leg's bones run along the floor, with skin or without."""
    parents = figure.skeleton.parents
    near_floor = figure.joints[:, 2] < limb.low + 0.2 * limb.length
    bones = np.flatnonzero(descendants(parents, *limb.bones) & near_floor).tolist()
    if not bones or not _is_upright(limb):
        return np.zeros(3)
    last = [bone for bone in bones if figure.has_true_tail[bone] and bone not in parents]
    ends = np.vstack([figure.joints[bones], figure.tails[last]])
    ends = ends[np.abs(ends[:, 2] - limb.low) < 0.2 * limb.length + 1e-9]
    ankle = figure.joints[bones][figure.joints[bones, 2].argmax()]
    return np.asarray((np.vstack([ends, ankle]).mean(axis=0) - ankle) / limb.length)


def _knees(pairs: list[tuple[LegBones, Limb]]) -> Array:
    """Two legs' knees mostly point ahead. Of four, those with more joints are mostly behind."""
    if len(pairs) == 2:
        legs = [(limb.points[: len(leg.chain) + 1], limb.length) for leg, limb in pairs]
        bends = [
            (joints[1] - joints[[0, 2]].mean(axis=0)) / length
            for joints, length in legs
            if len(joints) > 2
        ]
        return np.array(bends or [np.zeros(3)])
    counts = np.array([len(leg.chain) for leg, _ in pairs])
    hips = np.array([limb.points[0] for _, limb in pairs])
    upright = all(_is_upright(limb) for _, limb in pairs)
    return np.asarray(upright * (counts.mean() - counts) @ hips / pairs[0][1].length)


def _head(figure: Figure, limbs: list[Limb], in_legs: Array, side: Array, size: float) -> float:
    """Heads are higher than tails, fork into jaws and ears, and lie farther from the root."""
    ahead = cross(side, UP)
    hips = np.array([limb.points[0] for limb in limbs])
    trunk = figure.fleshed & figure.deforms & ~in_legs
    trunk &= figure.joints[:, 2] > hips[:, 2].min() - 0.6 * size
    offsets = figure.joints[trunk] - hips.mean(axis=0)
    beyond_hips = np.ptp(hips @ ahead) / 2 + 0.05 * size
    front = offsets[offsets @ ahead > beyond_hips]
    back = offsets[offsets @ ahead < -beyond_hips]

    vote = 0.0
    if len(front) and len(back):
        vote += 0.4 * np.clip((front[:, 2].max() - back[:, 2].max()) / (0.2 * size), -1, 1)
        forks = [np.ptp(end @ side) / np.abs(end @ ahead).max() for end in (front, back)]
        vote += 0.5 * np.clip((forks[0] - forks[1]) / 0.2, -1, 1)
    elif len(front) or len(back):
        only, sign = (front, 1) if len(front) else (back, -1)
        vote += 0.6 * sign * (np.ptp(only @ side) > 0.1 * size)
    if len(limbs) > 2:
        depths = np.array([len(lineage(figure.skeleton.parents, x.bones[0])) for x in limbs])
        vote += 0.4 * np.sign(np.round((depths - depths.mean()) @ (hips @ ahead) / size, 3))
    # Over two legs it is the tail, the wings or a cloak that sticks out, and little else.
    return float(np.clip(vote, -1, 1)) * (0.4 if len(limbs) <= 2 else 1.0)


def _detail(figure: Figure, limbs: list[Limb], in_legs: Array, plane: Symmetry) -> Array:
    """Modellers spend their vertices on the face, so those crowd toward it."""
    owners = figure.flesh.owners
    points = figure.flesh.points
    if figure.skin is None or not plane.midline[owners].any():
        return np.zeros(3)
    chosen = points[~in_legs[owners]]
    gain = 0.5
    if len(limbs) <= 2:  # only the head: the rest may carry a tail or wings
        on_midline = points[plane.midline[owners]]
        top = on_midline[on_midline[:, 2].argmax()]
        chosen = points[norm(points - top) <= 0.25 * abs(top[2] - limbs[0].low)]
        gain = 3.0
    low, high = np.percentile(chosen, (1, 99), axis=0)
    return np.asarray(gain * (chosen.mean(axis=0) - (low + high) / 2))


def _face(figure: Figure, limbs: list[Limb], in_legs: Array, plane: Symmetry) -> Array:
    """Eyes and ears are pairs of single bones. They mark the head, and eyes the front of that."""
    parents = np.array(figure.skeleton.parents)
    is_last = ~np.isin(np.arange(len(parents)), parents[figure.fleshed])
    features = is_last & figure.fleshed & ~in_legs & (plane.sides != 0) & plane.midline[parents]
    hips = np.mean([limb.points[0] for limb in limbs], axis=0)
    apart = norm(figure.joints - figure.joints[plane.twins])
    features &= (apart < 0.5 * norm(figure.joints - hips)) & (parents >= 0)
    if not features.any():
        return np.zeros(3)
    rise = (figure.joints[features] - hips).mean(axis=0)
    on_head = (figure.joints[features] - figure.joints[parents[features]]).mean(axis=0)
    return np.asarray(on_head if unit(rise)[2] > 0.7 else rise)


def _end_names(figure: Figure) -> Array:
    """From the bones that are named for the back toward those named for the front."""
    front, back = (named(figure.names, end) & figure.fleshed for end in ("front", "back"))
    middle = np.median(figure.joints[figure.fleshed], axis=0)
    offsets = [
        sign * (figure.centres[own & ~other].mean(axis=0) - middle)
        for own, other, sign in ((front, back, 1), (back, front, -1))
        if (own & ~other).any()
    ]
    total = np.sum([np.zeros(3), *offsets], axis=0)
    # A head that is mostly above the body leans either way.
    return np.asarray(total * (1 - abs(unit(total)[2])))


def _side_names(figure: Figure, plane: Symmetry) -> float:
    says = 1.0 * named(figure.names, "left") - named(figure.names, "right")
    votes = (says * plane.sides)[(plane.sides != 0) & (says == -says[plane.twins])]
    return float(votes.sum() / max(np.count_nonzero(plane.sides), 1))


def _conventions(figure: Figure) -> Array:
    """Characters face -Y, or from a Y-up program +Z: in their own space, or else in the world."""
    own = unit(reject(unit(figure.world[:3, 2]) - unit(figure.world[:3, 1]), UP))
    in_world = np.array([0.0, -1.0, 0.0])
    # An upright armature is turned by its user, and a tipped one by an importer.
    return np.array([own, in_world, own if unit(figure.world[:3, 2])[2] > 0.9 else in_world])
