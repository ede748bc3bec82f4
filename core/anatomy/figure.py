"""A character in one pose, as read from Blender."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, norm, transform
from ..skeleton import Pose, Skeleton


@dataclass(frozen=True, eq=False)
class Skin:
    points: Array  # (vertices, 3) world space, as posed
    bones: Array  # (vertices, influences), strongest first
    weights: Array  # (vertices, influences), summing to 1

    @staticmethod
    def rigid(points: Array, bones: Array) -> "Skin":
        return Skin(points, bones.reshape(-1, 1), np.ones((len(points), 1)))

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, vertices: Array) -> "Skin":
        return Skin(self.points[vertices], self.bones[vertices], self.weights[vertices])

    @property
    def owners(self) -> Array:
        return self.bones[:, 0]

    def share(self, bones: Array) -> Array:
        """How much of each vertex follows the bones in a mask."""
        return np.asarray((self.weights * bones[self.bones]).sum(axis=1))


@dataclass(frozen=True, eq=False)
class Figure:
    skeleton: Skeleton
    pose: Pose
    matrices: Array  # (bones, 4, 4) armature space, with constraints
    world: Array  # (4, 4) of the armature
    deforms: Array  # (bones,) whether a bone is meant to move skin
    skin: Skin | None = None

    @cached_property
    def joints(self) -> Array:
        """(bones, 3) heads, in world space."""
        return transform(self.world, self.matrices[:, :3, 3])

    @cached_property
    def rest_joints(self) -> Array:
        return transform(self.world, self.skeleton.rests[:, :3, 3])

    @cached_property
    def tails(self) -> Array:
        lengths = np.array([bone.length for bone in self.skeleton.bones])[:, None]
        return transform(self.world, self.matrices[:, :3, 3] + self.matrices[:, :3, 1] * lengths)

    @cached_property
    def flesh(self) -> Skin:
        """The skin, or for a bare armature points on its deforming bones."""
        if self.skin is not None and len(self.skin):
            return self.skin
        bones = np.flatnonzero(self.deforms) if self.deforms.any() else np.arange(len(self.joints))
        ends = self._ends()
        points = np.vstack([self.joints[bones], ends[bones]])
        return Skin.rigid(points, np.r_[bones, bones])

    def _ends(self) -> Array:
        """Where bones end: at their tails if those lead to their children, else at their heads."""
        parents = np.array(self.skeleton.parents)
        only_children = np.flatnonzero(
            (parents >= 0) & (np.bincount(parents + 1)[parents + 1] == 1)
        )
        above = parents[only_children]
        gaps = norm(self.tails[above] - self.joints[only_children])
        led = gaps < 0.2 * norm(self.joints[above] - self.joints[only_children])
        return self.tails if not len(led) or led.mean() > 0.6 else self.joints


def descendants(parents: list[int], *tops: int) -> Array:
    """A mask of these bones and everything below them."""
    mask = np.zeros(len(parents) + 1, dtype=bool)  # the extra entry stands for "no parent"
    mask[[top for top in tops if top >= 0]] = True
    above = np.array([*parents, -1])
    for _ in range(len(parents).bit_length()):  # each pass looks twice as far up
        mask, above = mask | mask[above], above[above]
    return np.asarray(mask[:-1])


def children_of(parents: list[int], among: Array) -> dict[int, list[int]]:
    """Each bone's children that are in a mask; roots are the children of -1."""
    children: dict[int, list[int]] = {bone: [] for bone in range(-1, len(parents))}
    for bone in np.flatnonzero(among).tolist():
        children[parents[bone]].append(bone)
    return children


def with_ancestors(parents: list[int], bones: Array) -> Array:
    """A mask of these bone indices and everything above them."""
    mask = np.zeros(len(parents), dtype=bool)
    for bone in np.unique(bones).tolist():
        while bone >= 0 and not mask[bone]:
            mask[bone], bone = True, parents[bone]
    return mask


def path_length(points: Array) -> float:
    return float(norm(points[1:] - points[:-1]).sum())
