"""Find the body, spine, head, tail and arms, so that they can join in the walk."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, transform, unit
from ..skeleton import lineage
from .arms import Arm, find_arm
from .figure import Figure, children_of, descendants, with_ancestors
from .legs.leg import Leg
from .legs.limb import Limb
from .tree import Tree
from .words import named

RUMP = 0.05  # leg lengths ahead of the hindmost hips
MOST_OF_TRUNK = 0.97  # of its skin, that the body bone must carry
# The sine of the back's slope, from the hips to the head.
UPRIGHT = 0.7
HUNCHED = 0.5  # any lower, and what hangs from the chest are wings or forelimbs


@dataclass(frozen=True)
class Trunk:
    back: list[int]  # the body and the bones between it and the hips
    spine: list[int]  # from the back up to the shoulders
    beyond: list[int]  # from the shoulders along the middle, to the tip of the head
    tail: list[int]
    all_arms: list[Arm]
    upright: bool
    to_head: list[int]  # the start of `beyond`, as far as the head itself

    @property
    def arms(self) -> list[Arm]:
        """Those with an elbow and a wrist, which can reach for things."""
        return [arm for arm in self.all_arms if arm.is_jointed]

    @property
    def neck(self) -> list[int]:
        """The few bones that steady the head in a walk."""
        return self.beyond[:3]


def find_body(figure: Figure, limbs: list[Limb]) -> int:
    """The lowest movable bone that carries every leg and the trunk's skin. -1 if none."""
    skeleton = figure.skeleton
    parents = figure.skeleton.parents
    lines = [lineage(parents, limb.bones[0])[1:] for limb in limbs]
    common = [bone for bone in lines[0] if all(bone in line for line in lines)]
    # What hangs from a foot's control, such as a piston's end, belongs to the leg too.
    above_hips = {bone for line in lines for bone in line}
    of_legs = {bone for limb in limbs for end in limb.bones for bone in lineage(parents, end)}
    in_legs = descendants(parents, *(of_legs - above_hips))
    owners = figure.flesh.owners
    if figure.skin is None:  # a bare root on the floor is no part of the trunk
        owners = np.setdiff1d(owners, common)
    trunk = owners[(descendants(parents, *common[-1:]) & ~in_legs)[owners]]
    for bone in common:
        carried = descendants(parents, bone)[trunk]
        if not skeleton.bones[bone].connected and carried.sum() >= MOST_OF_TRUNK * len(carried):
            return bone
    return -1


def find_trunk(figure: Figure, to_body: Array, legs: list[Leg], body: int) -> Trunk:
    parents = figure.skeleton.parents
    joints = transform(to_body, figure.joints)
    under_body = descendants(parents, body) if body >= 0 else np.ones(len(parents), dtype=bool)
    above_hips = with_ancestors(parents, np.array([parents[leg.bones.chain[0]] for leg in legs]))
    back = np.flatnonzero(above_hips & under_body).tolist()
    in_legs = descendants(parents, *(bone for leg in legs for bone in leg.bones.all))
    rest_of_body = with_ancestors(parents, np.flatnonzero(figure.deforms)) & ~in_legs & ~above_hips
    tree = Tree(children_of(parents, rest_of_body), joints, transform(to_body, figure.centres))
    chains = [tree.midline(top) for bone in back or [-1] for top in tree.single(bone)]

    hips = np.array([leg.joints[0] for leg in legs])
    rise = {chain[0]: joints[chain[-1]] - hips.mean(axis=0) for chain in chains}
    heads = [c for c in chains if rise[c[0]][0] + 2 * max(rise[c[0]][2], 0) > 0.1]
    if len(legs) > 2:  # a tail that is held high is no head
        heads = [c for c in heads if joints[c[0], 0] > hips[:, 0].min() + RUMP]
    # A lone bone that lies farther out is a prop or a target.
    head = max(heads, key=lambda c: (len(c) > 1, rise[c[0]][0] + rise[c[0]][2]), default=[])
    behind = hips[:, 0].min() - (0.15 if len(legs) <= 2 else 0.08)  # a biped's may be a cloak
    tails = [c for c in chains if c is not head and joints[c, 0].min() < behind]
    tail = min(tails, key=lambda c: joints[c, 0].min(), default=[])
    if tail and joints[tail[0], 0] < joints[tail[-1], 0] - 0.15:  # rigged from its tip
        tail = tail[::-1]

    # A toy's trunk may be a single bone, with no head to go by.
    slope = float(unit(rise[head[0]])[2]) if head else 1.0
    upright = len(legs) <= 2 and slope > UPRIGHT
    # A centaur has arms too.
    has_torso = slope > HUNCHED if len(legs) <= 2 else bool(head) and rise[head[0]][2] > 0.6
    waist = hips[:, 2].max() + 0.15  # a skirt or a holster starts lower
    holders = [*head, *(back or [-1]), *(c[0] for c in chains if c is not head and c is not tail)]
    chest, arms = _arms(figure, tree, holders, waist) if has_torso else (-1, [])
    shoulders = head.index(chest) + 1 if chest in head else len(head) // 2 * upright
    beyond = head[shoulders:]
    to_head = _to_head(figure, tree, beyond)
    return Trunk(back, head[:shoulders], beyond, tail, arms, upright, to_head)


def _to_head(figure: Figure, tree: Tree, beyond: list[int]) -> list[int]:
    """The head is called so, or else is the last bone with a pair of ears, eyes or horns."""
    called = named(figure.names, "head")
    heads = [bone for bone in beyond if called[bone]][:1]
    heads = heads or [bone for bone in beyond[1:] if tree.paired(bone)][-1:]
    return beyond[: beyond.index(heads[0]) + 1] if heads else beyond[:3]


def _arms(figure: Figure, tree: Tree, holders: list[int], waist: float) -> tuple[int, list[Arm]]:
    """The first of these bones that has arms, and the arms. Jointed ones come before short ones."""
    no_arm = named(figure.names, "no arm") | named(figure.names, "helper")
    found = []
    for bone in holders:
        chest = tree.joints[bone] if bone >= 0 else np.zeros(3)
        arms = [arm for top in tree.paired(bone) if (arm := find_arm(tree, top, chest))]
        arms = [arm for arm in arms if not no_arm[arm.shoulder] and arm.points[0, 2] > waist]
        if len(jointed := [arm for arm in arms if arm.is_jointed]) >= 2:
            return bone, jointed
        skinned = [arm for arm in arms if figure.fleshed[arm.shoulder]]
        found += [(bone, skinned)] * (len(skinned) >= 2)
    return found[0] if found else (-1, [])
