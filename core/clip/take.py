"""Samples of an action, as Blender evaluated them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..anatomy.stand_in import stand_in, stand_in_pose
from ..maths.arrays import Array, transform
from ..maths.rotations import orthonormal
from ..skeleton import Pose, lineage


@dataclass(frozen=True, eq=False)
class Take:
    rig: Rig
    frames: Array  # (samples,) evenly spaced, in the action
    pose: Pose  # (samples, bones, ...)
    matrices: Array  # (samples, bones, 4, 4) armature space
    to_body: Array  # (samples, 4, 4) from armature space into the standing body's frame

    def cut(self, rows: Array) -> "Take":
        return Take(
            self.rig, self.frames[rows], self.pose[rows], self.matrices[rows], self.to_body[rows]
        )

    def matrix(self, bone: int) -> Array:
        return np.asarray(self.to_body @ self.matrices[:, bone])

    def motion(self, bone: int) -> Array:
        """The rigid motion (samples, 4, 4) of a bone from standing."""
        figure = self.rig.figure
        now = self.matrix(bone)
        standing = self.rig.to_body @ figure.world @ figure.matrices[bone]
        signs = np.where(np.linalg.det(standing) < 0, (-1, 1, 1), 1)
        motion = np.tile(np.eye(4), (len(now), 1, 1))
        motion[:, :3, :3] = (
            orthonormal(now[:, :3, :3] * signs) @ orthonormal(standing[:3, :3] * signs).T
        )
        motion[:, :3, 3] = now[:, :3, 3] - motion[:, :3, :3] @ standing[:3, 3]
        return motion

    def ankle(self, leg: Leg) -> Array:
        return transform(self.motion(leg.bones.end), leg.joints[-1])

    @cached_property
    def hips(self) -> Array:
        """(legs, samples, 3)"""
        return np.array([self.matrix(leg.bones.chain[0])[:, :3, 3] for leg in self.rig.legs])

    @cached_property
    def soles(self) -> list[Array]:
        """For each leg, (samples, points, 3)."""
        return [leg.sole.posed([self.matrix(b) for b in leg.sole.bones]) for leg in self.rig.legs]


def free_bones(rig: Rig) -> list[int]:
    """Bones that hang from above the body, or from nothing, and so must be carried along."""
    parents = rig.figure.skeleton.parents
    line = lineage(parents, rig.body)
    return [
        bone
        for bone, parent in enumerate(parents)
        if bone not in line and bone not in rig.leg_bones
        if parent < 0 or parent in line[1:] or not rig.figure.skeleton.bones[bone].inherit_rotation
    ]


def taken_poses(
    takes: list[Take], play: Callable[[list[Pose], Pose], Pose]
) -> tuple[Pose, Pose | None]:
    """A plan's `pose` and `stand_in_pose`. `play` takes their samples and the standing pose."""
    rig = takes[0].rig
    figure = rig.figure
    pose = _with_standing_legs(rig, play([take.pose for take in takes], figure.pose), figure.pose)
    if rig.movable is None:
        return pose, None
    samples = [stand_in_pose(stand_in(figure), take.matrices) for take in takes]
    rest = Pose.rest(len(rig.joints))
    return pose, _with_standing_legs(rig, play(samples, rest), rest)


def _with_standing_legs(rig: Rig, pose: Pose, standing: Pose) -> Pose:
    """Legs are solved with their standing lengths, and what carries the body travels anyway."""
    parents = rig.figure.skeleton.parents
    # The sole is known only as foot and toe shape it, so any claws and further toes stay still.
    claws = {bone for leg in rig.legs for bone in leg.sole.bones if rig.in_legs[bone]}
    bones = sorted({*rig.leg_bones, *claws, *lineage(parents, rig.body)[1:]})
    location = pose.location.copy()
    rotation = pose.rotation.copy()
    scale = pose.scale.copy()
    scale[:, bones] = standing.scale[bones]
    rotation[:, bones] = standing.rotation[bones]
    below_hips = [bone for bone in bones if all(bone != leg.bones.chain[0] for leg in rig.legs)]
    location[:, below_hips] = standing.location[below_hips]
    return Pose(location, rotation, scale)
