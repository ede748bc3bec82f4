"""What a body needs of the ground, and what it fears."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..course.effort import highest_step
from ..maths.arrays import Array


@dataclass(frozen=True)
class Build:
    """In leg lengths."""

    width: float
    headroom: float
    step: float
    slope: float  # radians

    @staticmethod
    def of(rig: Rig) -> "Build":
        points = rig.walking_skin
        width = 2 * float(np.abs(points[:, 1]).max())
        height = float(points[:, 2].max())
        return Build(width + 0.1, 1.05 * height, 0.7 * highest_step(rig), np.radians(35))


@dataclass(frozen=True, eq=False)
class Threat:
    centre: Array
    radius: float
    strength: float  # steps of detour that it is worth to avoid one inside it
