"""The animation that a solve is added to."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, transform
from ..skeleton import Pose


@dataclass(frozen=True, eq=False)
class Given:
    pose: Pose  # (frames, bones, ...)
    matrices: Array  # (frames, bones, 4, 4) armature space, with constraints
    world: Array  # (frames, 4, 4) of the armature

    def __len__(self) -> int:
        return len(self.world)

    def __getitem__(self, frames: slice) -> "Given":
        return Given(self.pose[frames], self.matrices[frames], self.world[frames])

    def placed(self, bones: list[int] | Array) -> Array:
        """(frames, bones, 4, 4) in world space."""
        return np.asarray(self.world[:, None] @ self.matrices[:, bones])

    def heads(self, bones: list[int] | Array) -> Array:
        return transform(self.world[:, None], self.matrices[..., :3, 3][:, bones])
