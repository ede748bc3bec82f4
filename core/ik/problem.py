"""A solve's inputs for every frame, prepared once."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import TINY, Array, inverse, norm, transform, unit
from ..errors import SurefootError
from ..rotations import euler_pair
from ..skeleton import Bone, Pose
from .forest import Forest, euler_order


@dataclass(frozen=True, eq=False)
class Problem:
    """Every array has frames first. Bones are the forest's slots."""

    forest: Forest
    lengths: Array  # (effectors,) of each chain, in world units
    points: Array  # (effectors, 3) in each bone's frame
    pose: Pose  # the input, where q = 0
    base: Array  # (frames, slots, 3, 3) the rotation to which a bone's hinges add
    angles: Array  # (frames, slots, 3) each hinge's input angle, by place
    parent_poses: Array  # (frames, slots, 4, 4) armature space; read where a tree starts
    world: Array  # (frames, 4, 4) of the armature
    slides: Array  # (frames, slides, 3) location channels per unit of q
    goals_world: Array  # (frames, effectors, 3)
    normals_world: Array  # (frames, effectors, 3)
    lower: Array  # (frames, unknowns) bounds on q
    upper: Array

    def __len__(self) -> int:
        return len(self.world)

    def __getitem__(self, frames: Array | slice) -> "Problem":
        return replace(
            self,
            pose=self.pose[frames],
            base=self.base[frames],
            angles=self.angles[frames],
            parent_poses=self.parent_poses[frames],
            world=self.world[frames],
            slides=self.slides[frames],
            goals_world=self.goals_world[frames],
            normals_world=self.normals_world[frames],
            lower=self.lower[frames],
            upper=self.upper[frames],
        )

    def clamp(self, q: Array) -> Array:
        return np.asarray(np.clip(q, self.lower, self.upper))


def prepare(
    forest: Forest,
    pose: Pose,
    goals_world: Array,
    normals_world: Array | None = None,
    world: Array | None = None,
    matrices: Array | None = None,
) -> Problem:
    """Build a problem from whole-skeleton poses (frames, bones, ...).

    `matrices` are the bones as Blender evaluated them, so that constraints above a chain count.
    """
    skeleton, bones, frames = forest.skeleton, forest.bones, len(goals_world)
    matrices = skeleton.matrices(pose) if matrices is None else matrices
    world = np.broadcast_to(np.eye(4) if world is None else world, (frames, 4, 4))
    normals = np.zeros_like(goals_world) if normals_world is None else unit(normals_world)
    if not all(np.isfinite(part).all() for part in (goals_world, normals, world, matrices)):
        raise SurefootError("A target or bone has a transform that is not a number. Reset it.")
    points = np.array([e.point or (0, skeleton.bones[e.bone].length, 0) for e in forest.effectors])
    lengths = _chain_lengths(forest, world[0] @ matrices[0], points)

    own = Pose(pose.location[:, bones], pose.rotation[:, bones], pose.scale[:, bones])
    base, angles = own.rotation.copy(), np.zeros((frames, len(bones), 3))
    for slot, index in enumerate(bones):
        if skeleton.bones[index].restricted:  # locks and limits refer to angles from rest
            base[:, slot] = np.eye(3)
            from_rest = _angles_from_rest(skeleton.bones[index], own.rotation[:, slot])
            angles[:, slot] = from_rest[:, forest.orders[slot]]

    parent_poses = matrices[:, [skeleton.parents[bone] for bone in bones]]
    slides = np.empty((frames, len(forest.slide_slots), 3))
    for i, (slot, axis) in enumerate(zip(forest.slide_slots, forest.slide_axes, strict=True)):
        has_parent = skeleton.parents[bones[slot]] >= 0
        mount = skeleton.mount(bones[slot], parent_poses[:, slot] if has_parent else None)
        slides[:, i] = inverse(world[:, :3, :3] @ mount.location_frame)[..., axis] * lengths.max()

    start = angles[:, forest.hinge_slots, forest.hinge_places]
    free = np.full(slides.shape[:2], np.inf)
    lower = np.hstack([forest.limits[:, 0] - start, -free])
    upper = np.hstack([forest.limits[:, 1] - start, free])
    return Problem(
        forest, lengths, points, own, base, angles, parent_poses, world, slides,
        goals_world, normals, lower, upper,
    )  # fmt: skip


def _chain_lengths(forest: Forest, matrices_world: Array, points: Array) -> Array:
    lengths = []
    for chain, point in zip(forest.chains, points, strict=True):
        joints = np.vstack(
            [transform(matrices_world[chain[0]], point), matrices_world[chain, :3, 3]]
        )
        length = norm(np.diff(joints, axis=0)).sum()
        lengths.append(length if length > TINY else 1.0)
    return np.array(lengths)


def _angles_from_rest(bone: Bone, rotations: Array) -> Array:
    """Of the two sets of Euler angles, the one that better suits the bone's locks and limits."""
    pair = np.array(euler_pair(rotations, euler_order(bone)))
    low, high = np.where(np.array(bone.locked)[:, None], 0.0, np.sort(bone.limits)).T
    cost = (10 * np.abs(pair - np.clip(pair, low, high)) + np.abs(pair)).sum(axis=-1)
    return np.where((cost[0] <= cost[1])[:, None], pair[0], pair[1])
