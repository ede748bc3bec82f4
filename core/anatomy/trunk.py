"""Find the spine, head, tail and arms, so that they can join in the walk."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, norm, unit
from ..series import distances_along
from .figure import Figure, children_of, descendants, path_length, with_ancestors
from .leg import Leg


@dataclass(frozen=True)
class Arm:
    shoulder: int
    elbow: int
    wrist: int


@dataclass(frozen=True)
class Trunk:
    back: list[int]  # the body and the bones between it and the hips
    spine: list[int]  # from the back up to the shoulders
    beyond: list[int]  # from the shoulders along the middle, to the tip of the head
    tail: list[int]
    arms: list[Arm]
    upright: bool

    @property
    def neck(self) -> list[int]:
        """The few bones that steady the head in a walk."""
        return self.beyond[:3]


def find_trunk(figure: Figure, joints: Array, legs: list[Leg], body: int) -> Trunk:
    """`joints` are in the body's frame."""
    parents = figure.skeleton.parents
    under_body = descendants(parents, body) if body >= 0 else np.ones(len(parents), dtype=bool)
    above_hips = with_ancestors(parents, np.array([parents[leg.bones.chain[0]] for leg in legs]))
    back = np.flatnonzero(above_hips & under_body).tolist()
    in_legs = descendants(parents, *(bone for leg in legs for bone in leg.bones.all))
    rest_of_body = with_ancestors(parents, np.flatnonzero(figure.deforms)) & ~in_legs & ~above_hips
    tree = _Tree(children_of(parents, rest_of_body), joints)
    chains = [tree.midline(top) for bone in back or [-1] for top in tree.single(bone)]

    hips = np.array([leg.joints[0] for leg in legs])
    rise = {chain[0]: joints[chain[-1]] - hips.mean(axis=0) for chain in chains}
    heads = [c for c in chains if rise[c[0]][0] + 2 * max(rise[c[0]][2], 0) > 0.1]
    head = max(heads, key=lambda c: rise[c[0]][0] + rise[c[0]][2], default=[])
    behind = hips[:, 0].min() - (0.15 if len(legs) <= 2 else 0.08)  # a biped's may be a cloak
    tails = [c for c in chains if c is not head and joints[c, 0].min() < behind]
    tail = min(tails, key=lambda c: joints[c, 0].min(), default=[])
    if tail and joints[tail[0], 0] < joints[tail[-1], 0] - 0.15:  # rigged from its tip
        tail = tail[::-1]

    upright = len(legs) <= 2 and bool(head) and bool(unit(rise[head[0]])[2] > 0.7)
    # A centaur has arms too. Wings, and the forelimbs of a biped held level, stay as they are.
    has_torso = upright or (len(legs) > 2 and bool(head) and rise[head[0]][2] > 0.6)
    shoulders, arms = _shoulders(tree, head) if has_torso else (0, [])
    if upright and not arms:
        shoulders = len(head) // 2
    return Trunk(back, head[:shoulders], head[shoulders:], tail, arms, upright)


@dataclass(frozen=True, eq=False)
class _Tree:
    children: dict[int, list[int]]
    joints: Array

    def longest(self, bone: int) -> list[int]:
        line = [bone]
        while len(self.children[line[-1]]) == 1:
            line += self.children[line[-1]]
        branches = [line + self.longest(child) for child in self.children[line[-1]]]
        return max(branches, key=lambda chain: path_length(self.joints[chain]), default=line)

    def paired(self, bone: int) -> list[int]:
        """The children that have a sibling like them on the other side."""
        chains = [self.longest(child) for child in self.children[bone]]
        middle = self.joints[bone, 1] if bone >= 0 else 0.0
        shapes = [
            (path_length(self.joints[chain]), self.joints[chain, 1].mean() - middle)
            for chain in chains
        ]
        return [
            chain[0]
            for chain, (length, side) in zip(chains, shapes, strict=True)
            if any(abs(length - n) <= 0.1 * length and side * y < -1e-4 for n, y in shapes)
        ]

    def single(self, bone: int) -> list[int]:
        paired = self.paired(bone)
        return [child for child in self.children[bone] if child not in paired]

    def midline(self, bone: int) -> list[int]:
        line = [bone]
        while onward := self.single(line[-1]):
            line.append(max(onward, key=lambda child: len(self.longest(child))))
        return line


def _shoulders(tree: _Tree, spine: list[int]) -> tuple[int, list[Arm]]:
    """How many bones of the spine lead to the arms, and the arms."""
    for count, bone in enumerate(spine, start=1):
        arms = [arm for top in tree.paired(bone) if (arm := _arm(tree, top, tree.joints[bone]))]
        if len(arms) >= 2:
            return count, arms
    return 0, []


def _arm(tree: _Tree, top: int, chest: Array) -> Arm | None:
    chain = tree.longest(top)
    length = path_length(tree.joints[chain])
    while len(chain) > 3 and (
        abs(tree.joints[chain[0], 1] - chest[1]) < 0.12 * length
        or norm(tree.joints[chain[1]] - tree.joints[chain[0]]) < 0.08 * length
    ):
        chain = chain[1:]  # a collar bone
    if len(chain) < 3 or length < 0.25:
        return None
    fingers = next((i for i, bone in enumerate(chain) if i > 1 and len(tree.children[bone]) > 2), 0)
    along = distances_along(tree.joints[chain])
    elbow = 1 + int(np.abs(along[1:-1] - (along[fingers] / 2 or 0.42 * along[-1])).argmin())
    wrist = elbow + 1 + int(np.abs(along[elbow + 1 :] - 2 * along[elbow]).argmin())
    wrist = fingers if fingers > elbow else wrist
    return Arm(chain[0], chain[elbow], chain[wrist])
