"""Swap a capture's left and right."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.twins import MIRROR, find_twins
from ..maths.arrays import Array, unit
from ..maths.rotations import orthonormal
from ..neural.capture import Capture
from ..neural.joints import Joints


@dataclass(frozen=True, eq=False)
class Mirror:
    twins: Array  # (joints,) rows
    legs: Array  # (legs,) twins
    swaps: Array  # (joints, 3, 3) from the axes of the twin's image to the joint's own

    @staticmethod
    def of(joints: Joints) -> "Mirror | None":
        """From the rest pose, or else the standing one. None if neither is symmetrical."""
        rig = joints.rig
        rests = rig.figure.skeleton.rests[joints.bones]
        for matrices in (rig.to_body @ rig.figure.world @ rests, rig.standing[joints.bones]):
            if found := _in_pose(joints, matrices[:, :3, 3], orthonormal(matrices[:, :3, :3])):
                return found
        return None

    def __call__(self, capture: Capture) -> Capture:
        joints = capture.joints
        axes = MIRROR[:, None] * capture.axes[:, self.twins] @ self.swaps
        points = capture.points[:, self.twins] * MIRROR
        # Twin legs may be set up differently, so each ankle is found again from its own bone.
        image = Capture(joints, points, axes, capture.contacts[:, self.legs], capture.labels)
        whole = Capture.of(joints, image.motion)
        return replace(image, points=whole.points)


def _in_pose(joints: Joints, points: Array, axes: Array) -> Mirror | None:
    legs = joints.rig.legs
    sides = np.array([leg.side for leg in legs])
    parents = np.array(joints.parents)
    if sides.sum():
        return None
    # A real body's legs differ in length, so its hips are the better guide unless they coincide.
    knees = points[[joints.rows[leg.bones.chain[:2][-1]] for leg in legs]]
    normal = unit(sides @ (points[joints.hips] + 0.02 * knees))
    twins, lone = find_twins(points, parents, normal)
    hips = [int(twins[row]) for row in joints.hips]
    in_legs = [joints.rows[bone] for bone in joints.rig.leg_bones]
    if not set(hips) <= set(joints.hips) or lone[in_legs].any() or not normal.any():
        return None
    reflection = np.eye(3) - 2 * np.outer(normal, normal)
    swaps = axes[twins].swapaxes(1, 2) @ reflection @ axes
    return Mirror(twins, np.array([joints.hips.index(row) for row in hips]), swaps)
