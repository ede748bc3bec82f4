"""The animation that a solve is added to."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, inverse_affine, transform
from ..skeleton import Pose, Skeleton


@dataclass(frozen=True, eq=False)
class Given:
    pose: Pose  # (frames, bones, ...)
    matrices: Array  # (frames, bones, 4, 4) armature space, with constraints
    world: Array  # (frames, 4, 4) of the armature

    def __len__(self) -> int:
        return len(self.world)

    def placed(self, bones: list[int] | Array) -> Array:
        """(frames, bones, 4, 4) in world space."""
        return np.asarray(self.world[:, None] @ self.matrices[:, bones])

    def heads(self, bones: list[int] | Array) -> Array:
        return transform(self.world[:, None], self.matrices[..., :3, 3][:, bones])

    def carried(self, skeleton: Skeleton, travel: Array) -> "Given":
        """With every bone moved by `travel` (frames, 4, 4), a rigid motion in world space."""
        matrices = (inverse_affine(self.world) @ travel @ self.world)[:, None] @ self.matrices
        pose = Pose(self.pose.location.copy(), self.pose.rotation.copy(), self.pose.scale)
        for root in (bone for bone, parent in enumerate(skeleton.parents) if parent < 0):
            mount = skeleton.mount(root, None)
            wanted = matrices[:, root]
            pose.location[:, root] = mount.location_for(wanted[:, :3, 3])
            pose.rotation[:, root] = mount.rotation_for(wanted[:, :3, :3], pose.scale[:, root])
        return Given(pose, matrices, self.world)
