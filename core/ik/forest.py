"""Merge effectors and their depths into one set of unknowns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, wrap
from ..errors import SurefootError
from ..rotations import order_axes
from ..skeleton import Bone, Skeleton, lineage


@dataclass(frozen=True)
class Effector:
    """A point on a bone that should reach a goal."""

    bone: int
    depth: int  # bones that may turn, counting this one; 0 means up to the root
    weight: float = 1.0
    normal_weight: float = 0.0
    point: tuple[float, ...] | None = None  # in the bone's frame; by default its tail
    axis: tuple[float, ...] = (0.0, 1.0, 0.0)  # in the bone's frame; aimed by the normal objective


def euler_order(bone: Bone) -> str:
    """The order of a bone's hinges: its own, so that limits match its rotation fields."""
    return bone.rotation_mode if len(bone.rotation_mode) == 3 else "XYZ"


class Forest:
    """The bones that a solve moves, and its degrees of freedom.

    The unknowns `q` are all hinges (radians), parents first, then all slides (chain lengths).
    A "slot" is a position in `bones`; a "place" is a hinge's position on its bone, outermost first.
    """

    def __init__(
        self,
        skeleton: Skeleton,
        effectors: Sequence[Effector],
        slide_axes: Sequence[bool] = (False, False, False),
    ) -> None:
        self.skeleton, self.effectors = skeleton, tuple(effectors)
        lines = [lineage(skeleton.parents, effector.bone) for effector in effectors]
        self.chains = [line[: e.depth or None] for line, e in zip(lines, effectors, strict=True)]
        self.turning = sorted({bone for chain in self.chains for bone in chain})
        # A bone between two chains does not turn, but it carries the lower one.
        carried: set[int] = set()
        for line in lines:
            top = max(i for i, bone in enumerate(line) if bone in self.turning)
            carried.update(line[: top + 1])
        self.bones = sorted(carried)
        slot_of = {bone: slot for slot, bone in enumerate(self.bones)}
        self.parent_slots = [slot_of.get(skeleton.parents[bone], -1) for bone in self.bones]
        self.effector_slots = [slot_of[effector.bone] for effector in effectors]
        self.orders = np.array(
            [order_axes(euler_order(skeleton.bones[bone]))[::-1] for bone in self.bones]
        )
        hinges = [
            (slot_of[bone], place, axis)
            for bone in self.turning
            for place, axis in enumerate(self.orders[slot_of[bone]])
            if not skeleton.bones[bone].locked[axis]
        ]
        slides = [
            (slot, axis)
            for slot, bone in enumerate(self.bones)
            for axis in range(3)
            if slide_axes[axis] and self.parent_slots[slot] < 0
            if not skeleton.bones[bone].connected
        ]
        if not hinges and not slides:
            raise SurefootError(
                "Every axis of these bones is locked for IK. Unlock one, or raise the depth."
            )
        self.hinge_slots, self.hinge_places, self.hinge_axes = (
            np.array(hinges, dtype=int).reshape(-1, 3).T
        )
        self.slide_slots, self.slide_axes = np.array(slides, dtype=int).reshape(-1, 2).T
        self.hinges, self.size = len(hinges), len(hinges) + len(slides)

        owners = [(skeleton.bones[self.bones[slot]], axis) for slot, _, axis in hinges]
        self.limits = np.sort(np.reshape([bone.limits[axis] for bone, axis in owners], (-1, 2)))
        self.stiffness = np.array([bone.stiffness[axis] for bone, axis in owners])
        self.spins = np.r_[np.isinf(self.limits[:, 0]), np.zeros(len(slides), dtype=bool)]
        self._relate()

    def _relate(self) -> None:
        """Work out which unknown moves which, allowing for bones that do not inherit rotation."""
        slots = len(self.bones)
        above = np.eye(slots, dtype=bool)  # [a, b]: a is b or an ancestor of it
        rigid = np.eye(slots, dtype=bool)  # [a, b]: turning a turns b
        first_break = np.zeros((slots, slots), dtype=int)  # [a, b]: where a's turn stops short of b
        for slot, parent in enumerate(self.parent_slots):
            if parent < 0:
                continue
            above[:, slot] |= above[:, parent]
            first_break[:, slot] = np.where(rigid[:, parent], slot, first_break[:, parent])
            if self.skeleton.bones[self.bones[slot]].inherit_rotation:
                rigid[:, slot] |= rigid[:, parent]
        pairs = np.ix_(self.hinge_slots, self.effector_slots)
        self.moves, self.turns = above[pairs], rigid[pairs]  # (hinges, effectors)
        self.lever_slots = first_break[pairs]
        self.shifts = above[np.ix_(self.slide_slots, self.effector_slots)]
        self.carries = np.triu(rigid[np.ix_(self.hinge_slots, self.hinge_slots)])

    def difference(self, a: Array, b: Array) -> Array:
        """`a - b`, the short way round for hinges that have no limits."""
        return np.where(self.spins, wrap(a - b), a - b)
