"""A character in one pose, as read from Blender."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..ik.euler_joint import EulerJoint
from ..maths.arrays import Array, dot, inverse_affine, norm, transform, unit
from ..skeleton import Pose, Skeleton

LEAST_WEIGHT = 0.2  # of some vertex, for a bone to count as carrying skin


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
        rows = np.arange(len(self))[vertices]
        return Skin(*(each.take(rows, axis=0) for each in (self.points, self.bones, self.weights)))

    @property
    def owners(self) -> Array:
        return self.bones[:, 0]

    def share(self, bones: Array) -> Array:
        """How much of each vertex follows the bones in a mask."""
        return dot(self.weights, 1.0 * bones.take(self.bones))


@dataclass(frozen=True, eq=False)
class Figure:
    skeleton: Skeleton
    pose: Pose
    matrices: Array  # (bones, 4, 4) armature space, with constraints
    world: Array  # (4, 4) of the armature
    deforms: Array  # (bones,) whether a bone is meant to move skin
    skin: Skin | None = None
    unit_metres: float = 1.0  # the length of one of the world's units

    def limits(self, bone: int, to_body: Array) -> EulerJoint | None:
        """A bone's IK locks and limits, if it has any. `to_body` (4, 4) is from world space."""
        parent = self.skeleton.parents[bone]
        if not self.skeleton.bones[bone].restricted or parent < 0:
            return None
        mount = self.skeleton.mount(bone, self.matrices[parent])
        rotation = mount.rotation_for(self.matrices[bone, :3, :3], self.pose.scale[bone])
        standing = (to_body @ self.world @ self.matrices[bone])[:3, :3]
        return EulerJoint.of(self.skeleton, bone, rotation, standing)

    def ease(self, bone: int, to_body: Array, axis: Array) -> float:
        """1 less the bone's IK stiffness, about whichever of its axes is nearest to `axis`."""
        own = self.skeleton.bones[bone]
        if not any(own.stiffness):
            return 1.0
        axes = (to_body @ self.world @ self.matrices[bone])[:3, :3] @ own.joint_axes
        return float(own.ease[np.abs(unit(axes.T) @ axis).argmax()])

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
        ends = np.where(self.has_true_tail[:, None], self.tails, self.joints)
        points = np.vstack([self.joints[bones], ends[bones]])
        return Skin.rigid(points, np.r_[bones, bones])

    @cached_property
    def names(self) -> list[str]:
        return [bone.name for bone in self.skeleton.bones]

    @cached_property
    def fleshed(self) -> Array:
        """A mask of the bones that carry skin, and those that they hang from."""
        flesh = self.flesh
        return with_ancestors(self.skeleton.parents, flesh.bones[flesh.weights > LEAST_WEIGHT])

    @cached_property
    def own_flesh(self) -> list[Array]:
        """For each bone, the points (n, 3) that follow it more than any other."""
        owners = self.flesh.owners
        ends = np.bincount(owners, minlength=len(self.joints)).cumsum()
        return np.split(self.flesh.points[np.argsort(owners, kind="stable")], ends[:-1])

    @cached_property
    def centres(self) -> Array:
        """(bones, 3) the middle of each one's own flesh, or its head if it has none."""
        owners = self.flesh.owners
        bones = len(self.joints)
        counts = np.bincount(owners, minlength=bones)[:, None]
        sums = np.column_stack([np.bincount(owners, x, bones) for x in self.flesh.points.T])
        return np.where(counts, sums / np.maximum(counts, 1), self.joints)

    @cached_property
    def rest_centres(self) -> Array:
        on_bones = transform(inverse_affine(self.world @ self.matrices), self.centres)
        return transform(self.world @ self.skeleton.rests, on_bones)

    @cached_property
    def has_true_tail(self) -> Array:
        """A mask of the bones whose tails mean something. An importer has to guess them."""
        parents = np.array(self.skeleton.parents)
        # It gives a last bone, which is often a mere marker, the length of the one before.
        lengths = np.array([bone.length for bone in self.skeleton.bones])
        is_last = np.bincount(parents + 1, minlength=len(parents) + 1)[1:] == 0
        copied = is_last & (parents >= 0) & np.isclose(lengths, lengths[parents], rtol=1e-4, atol=0)
        copied &= copied.sum() > 0.7 * (is_last & (parents >= 0)).sum() > 3
        # That only misleads where it would reach into the floor.
        copied &= unit(self.tails - self.joints)[:, 2] < -0.2

        only_children = np.flatnonzero(
            (parents >= 0) & (np.bincount(parents + 1)[parents + 1] == 1)
        )
        above = parents[only_children]
        gaps = norm(self.tails[above] - self.joints[only_children])
        led = gaps < 0.2 * norm(self.joints[above] - self.joints[only_children])
        return np.asarray(~copied & (not len(led) or led.mean() > 0.6))


def descendants(parents: list[int], *tops: int) -> Array:
    """A mask of these bones and everything below them."""
    mask = np.zeros(len(parents) + 1, dtype=bool)  # the extra entry stands for "no parent"
    mask[[top for top in tops if top >= 0]] = True
    above = np.array([*parents, -1])
    for _ in range(len(parents).bit_length()):  # each pass looks twice as far up
        mask = mask | mask[above]
        above = above[above]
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
            mask[bone] = True
            bone = parents[bone]
    return mask


def path_length(points: Array) -> float:
    return float(norm(points[1:] - points[:-1]).sum())
