"""Chains of bones for the solvers. Needs no Blender."""

import numpy as np

from surefoot.core.ik.forest import Effector, Forest
from surefoot.core.ik.problem import prepare
from surefoot.core.maths.arrays import affine
from surefoot.core.skeleton import Bone, Pose, Skeleton


def chain(count, limits=()):
    """One unit long, along Y. With limits, each bone is a single hinge."""
    bones = []
    for i in range(count):
        settings = {}
        if limits:
            axis = (0, 2, 1, 0, 2)[i % 5]
            bounds = np.tile([-np.inf, np.inf], (3, 1))
            bounds[axis] = np.radians(limits[i % len(limits)])
            settings = {"locked": tuple(k != axis for k in range(3)), "limits": bounds}
        bones.append(
            Bone(
                str(i), i - 1, affine(np.eye(3), np.array([0, i / count, 0])), 1 / count, **settings
            )
        )
    return Skeleton(tuple(bones))


def reach_for(skeleton, goals):
    forest = Forest(skeleton, [Effector(len(skeleton) - 1, 0)])
    pose = Pose.rest(len(skeleton))[None][np.zeros(len(goals), int)]
    return prepare(forest, pose, np.array(goals, float)[:, None])
