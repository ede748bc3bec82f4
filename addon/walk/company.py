"""What is different for a walker that is one of a crowd."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from bpy.types import Object

from ...core.course.itinerary import Terrain
from ...core.gait.settings import WalkSettings
from ...core.maths.arrays import Array
from ..ground.meshes import SharedGround
from .path import read_path


@dataclass(frozen=True, eq=False)
class Company:
    ground: SharedGround | None = None
    shift: Array = field(default_factory=lambda: np.zeros(3))  # of its path, in world space
    give_way: Callable[[Terrain, WalkSettings], Terrain] | None = None
    # One that jumps or loops takes neither of these two.
    tempo: float = 1.0  # its speed, as a share of what it would be alone
    wait: float = 0.0  # seconds before it sets off
    line: Array | None = None  # its path, if that has been read already

    def path(self, obj: Object) -> Array:
        return read_path(obj) if self.line is None else self.line
