"""The motion that a rig's controls are to bring about."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, compose, inverse, inverse_affine, some
from ..maths.rotations import orthonormal, to_vector
from ..poser import Poser
from ..skeleton import Pose
from .control import STILL, TRAVEL


@dataclass(frozen=True, eq=False)
class Wanted:
    """Changes to a base: the standing pose, or an animation. All is in armature space."""

    frames: int
    pose: Pose  # (1 or frames, bones, ...) the base's channels
    matrices: Array  # (1 or frames, bones, 4, 4) what Blender makes of them
    change: Callable[[int], Array]  # (frames, 4, 4) of a bone, or of TRAVEL or STILL

    @staticmethod
    def posed(rig: Rig, poser: Poser, travel: Array) -> "Wanted":
        """From standing, to how `poser` has posed the rig's stand-in."""
        figure = rig.figure
        to_armature = inverse_affine(poser.world)
        to_body = rig.to_body @ figure.world

        @cache
        def change(bone: int) -> Array:
            if bone == STILL:
                return np.broadcast_to(np.eye(4), travel.shape)
            return compose(to_armature, travel if bone == TRAVEL else poser.motion(bone), to_body)

        return Wanted(len(travel), figure.pose[None], figure.matrices[None], change)

    def matrix(self, bone: int) -> Array:
        return compose(self.change(bone), self.matrices[:, bone])

    def cut(self, frames: Array) -> "Wanted":
        return Wanted(
            len(frames),
            self.pose.cut(frames),
            some(self.matrices, frames),
            lambda bone: self.change(bone)[frames],
        )


def joint_turn(reference: Array, change: Array, base: Array) -> Array:
    """How one change turns a bone against another, as a rotation vector in the bone's own axes.

    Each is (..., 4, 4). `base` is the bone's matrix before the change.
    """
    axes = base[..., :3, :3]
    relative = inverse(reference[..., :3, :3] @ axes) @ change[..., :3, :3] @ axes
    return to_vector(orthonormal(relative))
