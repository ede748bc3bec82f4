"""Find the shoulder, elbow and wrist along a limb that hangs from the trunk."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, cross, norm, unit
from ..maths.rotations import frame_along
from ..maths.series import distances_along
from .figure import path_length
from .tree import Tree

SHORTEST_ARM = 0.25  # leg lengths
STRAIGHT_BEND = np.array([0.2, 0, 0.02])


@dataclass(frozen=True, eq=False)
class Arm:
    """An arm of one or two bones has -1 for the joints that it lacks."""

    shoulder: int
    elbow: int
    wrist: int
    points: Array  # (3, 3) where those joints are or would be, in the body's frame

    @property
    def is_jointed(self) -> bool:
        return self.wrist >= 0

    @property
    def side(self) -> float:
        return 1.0 if self.points[:2, 1].sum() >= 0 else -1.0

    @property
    def bones(self) -> list[int]:
        return [bone for bone in (self.shoulder, self.elbow, self.wrist) if bone >= 0]

    @property
    def frames(self) -> Array:
        """(2, 3, 3) of the upper arm and the forearm: along each, and the elbow's hinge."""
        upper, fore = unit(np.diff(self.points, axis=0))
        # A straight arm has no hinge of its own to show, and then it bends forward.
        hinge = cross(upper, fore + STRAIGHT_BEND)
        return frame_along(np.array([upper, fore]), hinge)


def find_arm(tree: Tree, top: int, chest: Array) -> Arm | None:
    chain = tree.longest(top)
    last = tree.joints[chain[-1]]
    tip = last + 2 * (tree.centres[chain[-1]] - last)
    if _is_wing(np.vstack([tree.joints[chain], tip])):
        return None
    chain = _from_shoulder(tree, chain, chest, tip)
    joints = tree.joints[chain]
    if len(chain) >= 3:
        return _jointed(tree, chain) if path_length(joints) >= SHORTEST_ARM else None

    length = path_length(np.vstack([joints, tip]))
    way = unit(tip - joints[0])
    if length < SHORTEST_ARM or way[2] > 0.5 or way[0] < -0.6:  # an ear, a horn or a wing
        return None
    if len(chain) == 2 and norm(joints[1] - joints[0]) < 0.7 * length:
        return Arm(chain[0], chain[1], -1, np.vstack([joints, tip]))
    return Arm(chain[0], -1, -1, np.linspace(joints[0], tip, 3))


def _is_wing(joints: Array) -> bool:
    """It rises from the shoulder, and sweeps back or is far longer than a leg."""
    steps = np.diff(joints[:3], axis=0)
    rises = ((unit(steps)[:, 2] > 0.3) & (norm(steps) > SHORTEST_ARM)).any()
    sweeps_back = unit(joints[-1] - joints[0])[0] < -0.15
    return bool(rises and (sweeps_back or path_length(joints) > 1.6))


def _from_shoulder(tree: Tree, chain: list[int], chest: Array, tip: Array) -> list[int]:
    """Leave out collar bones, which are short or start near the middle."""
    to_last = path_length(tree.joints[chain])
    to_tip = to_last + float(norm(tip - tree.joints[chain[-1]]))
    while len(chain) > 1:
        head, onward = tree.joints[chain[:2]]
        inset = abs(head[1] - chest[1])
        own = norm(onward - head)
        if len(chain) > 3:
            is_collar = inset < 0.12 * to_last or own < 0.08 * to_last
        else:  # it takes more to say so, where that would leave the arm without a joint
            is_collar = own < 0.26 * to_tip and inset < 0.4 * abs(onward[1] - chest[1])
        if not is_collar:
            break
        chain = chain[1:]
    return chain


def _jointed(tree: Tree, chain: list[int]) -> Arm:
    """The elbow is half way to where the fingers fork, whatever twist bones lie between."""
    hand = next((i for i, bone in enumerate(chain) if i > 1 and len(tree.children[bone]) > 2), 0)
    along = distances_along(tree.joints[chain])
    elbow = 1 + int(np.abs(along[1:-1] - (along[hand] / 2 or 0.42 * along[-1])).argmin())
    wrist = elbow + 1 + int(np.abs(along[elbow + 1 :] - 2 * along[elbow]).argmin())
    bones = chain[0], chain[elbow], chain[hand if hand > elbow else wrist]
    return Arm(*bones, tree.joints[list(bones)])
