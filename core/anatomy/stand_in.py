"""A plain skeleton that is posed in a control rig's place."""

from functools import lru_cache

import numpy as np

from ..maths.arrays import Array, apply, inverse, norm
from ..maths.rotations import orthonormal
from ..skeleton import Bone, Pose, Skeleton
from .figure import Figure


@lru_cache(maxsize=1)
def stand_in(figure: Figure) -> Skeleton:
    """A skeleton without constraints, whose rest pose is the figure as Blender evaluated it."""
    # Rigs hide spare bones by scaling them to nothing.
    is_hidden = np.abs(np.linalg.det(figure.matrices)) <= 1e-18
    rests = np.where(is_hidden[:, None, None], np.eye(4), figure.matrices)
    pairs = zip(figure.skeleton.bones, rests, strict=True)
    return Skeleton(tuple(Bone(b.name, b.parent, rest, b.length) for b, rest in pairs))


def stand_in_pose(skeleton: Skeleton, matrices: Array) -> Pose:
    """The pose that gives a stand-in these evaluated matrices (frames, bones, 4, 4)."""
    with_world = np.concatenate([matrices, np.broadcast_to(np.eye(4), matrices[:, :1].shape)], 1)
    mounts = with_world[:, skeleton.parents] @ skeleton.offsets
    unmount = inverse(mounts[..., :3, :3])
    linear = unmount @ matrices[..., :3, :3]
    location = apply(unmount, matrices[..., :3, 3] - mounts[..., :3, 3])
    return Pose(location, orthonormal(linear), norm(linear.swapaxes(-1, -2)))
