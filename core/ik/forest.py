"""Merge effectors and their depths into one set of unknowns."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..errors import SurefootError
from ..maths.arrays import Array, norm, transform, wrap
from ..maths.rotations import about, order_axes, skew
from ..skeleton import Bone, Skeleton, lineage


@dataclass(frozen=True)
class Effector:
    """A point on a bone that should reach a goal."""

    bone: int
    depth: int  # bones that may turn, counting this one; 0 means up to the root
    weight: float = 1.0
    normal_weight: float = 0.0
    point: tuple[float, ...] | None = None  # in the bone's frame; by default its tail
    axis: tuple[float, ...] = (0.0, 1.0, 0.0)  # in the bone's frame; aimed by normal and look-at
    orientation_weight: float = 0.0
    look_weight: float = 0.0
    pole_weight: float = 0.0


@dataclass(frozen=True)
class LimbSlots:
    """The slots of an effector's shoulder and elbow, or hip and knee. They may be the same."""

    root: int
    middle: int


def euler_order(bone: Bone) -> str:
    """The order of a bone's hinges: by default its own, so limits match its rotation fields."""
    return bone.joint_order or (bone.rotation_mode if len(bone.rotation_mode) == 3 else "XYZ")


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
        self.skeleton = skeleton
        self.effectors = tuple(effectors)
        lines = [lineage(skeleton.parents, effector.bone) for effector in effectors]
        self.chains = [line[: e.depth or None] for line, e in zip(lines, effectors, strict=True)]
        self.turning = sorted({bone for chain in self.chains for bone in chain})
        # A bone between two chains does not turn, but it carries the lower one.
        carried: set[int] = set()
        for line in lines:
            top = max(i for i, bone in enumerate(line) if bone in self.turning)
            carried.update(line[: top + 1])
        above = {bone: lineage(skeleton.parents, bone) for bone in carried}
        # Parents first, even in a skeleton that does not list them first.
        self.bones = sorted(carried, key=lambda bone: (max(above[bone]), len(above[bone])))
        self.slots = {bone: slot for slot, bone in enumerate(self.bones)}
        self.parent_slots = [self.slots.get(skeleton.parents[bone], -1) for bone in self.bones]
        self.links = [(slot, above) for slot, above in enumerate(self.parent_slots) if above >= 0]
        self.roots = [slot for slot, above in enumerate(self.parent_slots) if above < 0]
        self.effector_slots = np.array([self.slots[effector.bone] for effector in effectors])
        self.points = np.array(
            [e.point or (0, skeleton.bones[e.bone].length, 0) for e in effectors], dtype=float
        )
        self.axes = np.array([effector.axis for effector in effectors], dtype=float)
        names = (field.name for field in fields(Effector) if field.name.endswith("weight"))
        self._weights = {
            n: np.array([getattr(e, n) for e in effectors], dtype=float) for n in names
        }
        self.aimed = [
            name for name, each in self._weights.items() if name != "weight" and each.any()
        ]
        self.stiffness = max(sum(float(each.sum()) for each in self._weights.values()), 1.0)
        self.checksum = zlib.crc32(repr((self.effectors, tuple(slide_axes))).encode())
        # The goals that are meant to be met. Far weaker ones only lean on the pose.
        self.firm = self.weights("weight") > 1e-3 * self.weights("weight").max()
        self._find_unknowns(slide_axes)
        self._relate()

    def _find_unknowns(self, slide_axes: Sequence[bool]) -> None:
        own = [self.skeleton.bones[bone] for bone in self.bones]
        self.orders = np.array([order_axes(euler_order(bone))[::-1] for bone in own])
        # (slots, places, 3) in each bone's frame
        self.place_axes = np.array(
            [bone.joint_axes.T[order] for bone, order in zip(own, self.orders, strict=True)]
        )
        by_place = np.c_[: len(own)], self.orders
        self.place_rests = np.array([bone.joint_rest * bone.restricted for bone in own])[by_place]
        ranges = [np.where(np.array(b.locked)[:, None], 0.0, np.sort(b.limits)) for b in own]
        # (2, slots, places): the lowest and highest angle
        self.place_ranges = np.moveaxis(np.array(ranges)[by_place], 2, 0) + self.place_rests
        outer, middle, inner = about(self.place_axes, self.place_rests).swapaxes(0, 1)
        self.neutrals = (outer @ middle @ inner).swapaxes(1, 2)  # rotations where all angles are 0
        self.place_skews = skew(self.place_axes)
        self.place_squares = self.place_skews @ self.place_skews
        hinges = [
            (slot, place, axis)
            for slot, bone in enumerate(own)
            for place, axis in enumerate(self.orders[slot])
            if self.bones[slot] in self.turning and not bone.locked[axis]
        ]
        slides = [
            (slot, axis)
            for slot, bone in enumerate(own)
            for axis in range(3)
            if slide_axes[axis] and self.parent_slots[slot] < 0 and not bone.connected
        ]
        if not hinges and not slides:
            raise SurefootError(
                "Every axis of these bones is locked for IK. Unlock one, or raise the depth."
            )
        self.hinge_slots, self.hinge_places, self.hinge_axes = (
            np.array(hinges, dtype=int).reshape(-1, 3).T
        )
        self.slide_slots, self.slide_axes = np.array(slides, dtype=int).reshape(-1, 2).T
        self.hinges = len(hinges)
        self.size = len(hinges) + len(slides)
        self.hinge_seats = 3 * self.hinge_slots + self.hinge_places  # in (slots, places), flattened
        self.spread = np.zeros((self.size, 3 * len(own)))
        self.spread[range(self.hinges), self.hinge_seats] = 1
        self.limits = np.sort(np.reshape([own[s].limits[a] for s, _, a in hinges], (-1, 2)))
        ease = [own[slot].ease[axis] for slot, _, axis in hinges]
        self.ease = np.array(ease + [own[slot].ease.max() for slot, _ in slides])
        self.spins = np.r_[np.isinf(self.limits[:, 0]), np.zeros(len(slides), dtype=bool)]
        self.sliding = np.arange(self.size) >= self.hinges
        self.restricted = [slot for slot, bone in enumerate(own) if bone.restricted]
        free = np.flatnonzero(~np.isin(self.hinge_slots, self.restricted))
        self.balls = free.reshape(-1, 3)  # the hinges of each bone that has no locks or limits
        self.ball_handedness = np.where(
            np.diff(self.hinge_axes[self.balls[:, :2]]) % 3 == 1, 1.0, -1.0
        )
        # Slots that take less than everything from their parent's matrix.
        self.detached = {
            slot
            for slot, bone in enumerate(own)
            if self.parent_slots[slot] >= 0
            if not (bone.inherit_rotation and bone.inherit_scale == "FULL")
        }

    def _relate(self) -> None:
        """Work out which unknown moves which slot, allowing for bones that do not inherit turns."""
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
        self.above = above
        # These three are (slots, unknowns). A hinge drags a slot that it moves but does not turn.
        self.carries = 1.0 * np.vstack([rigid[self.hinge_slots], above[self.slide_slots]]).T
        self.drags = 1.0 * above[np.r_[self.hinge_slots, self.slide_slots]].T - self.carries
        self.lever_slots = first_break[np.r_[self.hinge_slots, self.slide_slots]].T
        self.has_drags = bool(self.drags.any())
        # [i, j]: hinge i turns hinge j; halved for i = j, since the transpose is added later.
        self.nests = np.zeros((self.size, self.size))
        nests = np.triu(rigid[np.ix_(self.hinge_slots, self.hinge_slots)])
        self.nests[: self.hinges, : self.hinges] = nests - np.eye(self.hinges) / 2

    def weights(self, name: str) -> Array:
        """One of the effectors' weights, as (effectors,)."""
        return self._weights[name]

    def difference(self, a: Array, b: Array) -> Array:
        """`a - b`, the short way round for hinges that have no limits."""
        return self.unwound(a - b)

    def unwound(self, q: Array) -> Array:
        """The same pose, without whole turns for the regularizer to pull against."""
        return q if np.abs(q).max(initial=0) < np.pi else np.where(self.spins, wrap(q), q)

    def usual_bend(self, slot: int) -> tuple[Array, float]:
        """The axis, in its own frame, about which a straight joint bends; and which way."""
        mine = np.flatnonzero(self.hinge_slots == slot)
        if not len(mine):
            return np.eye(3)[0], 1.0
        hinge = mine[np.array([0, 2, 1])[self.hinge_axes[mine]].argmin()]
        low, high = self.limits[hinge]
        return self.place_axes[slot, self.hinge_places[hinge]], 1.0 if high >= -low else -1.0

    def holder(self, bone: int) -> int:
        """The slot that carries any bone of the skeleton; -1 if the solve does not move it."""
        line = lineage(self.skeleton.parents, bone)
        return next((self.slots[each] for each in line if each in self.slots), -1)

    @cached_property
    def limbs(self) -> list[LimbSlots]:
        return [self._limb(index) for index in range(len(self.effectors))]

    @cached_property
    def limb_slots(self) -> Array:
        """(2, effectors) the roots and the middles."""
        return np.array([(limb.root, limb.middle) for limb in self.limbs]).T

    def _limb(self, index: int) -> LimbSlots:
        """The middle is a central joint between long bones, about halfway from root to tip."""
        bones = self.skeleton.bones
        tip = self.effectors[index].bone
        others = {bone for chain in self.chains if tip not in chain for bone in chain}
        chain = [bone for bone in self.chains[index] if not all(bones[bone].locked)]
        chain = [bone for bone in chain if bone not in others][::-1] or [tip]
        end = transform(bones[tip].rest, self.points[index])
        lengths = norm(np.diff([*self.skeleton.rests[chain, :3, 3], end], axis=0))
        along = np.r_[0, np.cumsum(lengths)]
        fits = lengths[:-1] * lengths[1:] * np.sqrt(along[1:-1] * (along[-1] - along[1:-1]))
        if not fits.any():
            return LimbSlots(self.slots[chain[0]], self.slots[chain[0]])
        middle = 1 + int((fits >= 0.999 * fits.max()).argmax())
        root = np.abs(along[middle] - along[:middle] - 0.93 * (along[-1] - along[middle])).argmin()
        return LimbSlots(self.slots[chain[root]], self.slots[chain[middle]])
