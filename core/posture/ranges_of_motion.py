"""Lines that show each joint's range."""

from functools import lru_cache

import numpy as np

from ..ik.forest import Effector, Forest
from ..ik.kinematics import Kinematics
from ..ik.problem import prepare
from ..maths.arrays import Array, apply, cross, norm, reject, unit
from ..maths.rotations import about
from ..skeleton import Skeleton
from .given import Given
from .joints import lever

STEPS = 16
SWING_SIZE = 0.45  # of the bone's length
TWIST_SIZE = 0.16


def range_arcs(skeleton: Skeleton, given: Given) -> tuple[Array, Array]:
    """Fans (hinges, points, 3) in world space, each its centre and then its arc; and their axes.

    An arc is where the bone can swing to from its first given pose. For a twist it is a collar.
    """
    if (forest := _limited(skeleton)) is None:
        return np.empty((0, STEPS + 2, 3)), np.empty(0, dtype=int)
    goals = np.zeros((1, len(forest.effectors), 3))
    problem = prepare(forest, given.pose, goals, world=given.world, matrices=given.matrices)
    state = Kinematics(problem, np.zeros_like(problem.lower))
    slots = forest.hinge_slots
    turning = state.generators[0]
    axes = unit(turning[:, (2, 0, 1), (1, 2, 0)] - turning[:, (1, 2, 0), (2, 0, 1)])
    placed = given.placed(forest.bones)[0]
    levers = np.array([lever(skeleton, bone) for bone in forest.bones])
    heads = placed[slots, :3, 3]
    arms = apply(placed[:, :3, :3], levers)[slots]
    sizes = norm(arms)[:, None]
    twists = norm(cross(axes, unit(arms)))[:, None] < 0.5
    across = placed[slots, :3, (np.abs(levers[slots]).argmax(axis=1) + 1) % 3]
    centres = heads + twists * 0.6 * arms
    spokes = sizes * np.where(
        twists, TWIST_SIZE * unit(reject(across, axes)), SWING_SIZE * unit(arms)
    )
    low, high = np.clip([problem.lower[0], problem.upper[0]], -2 * np.pi, 2 * np.pi)
    angles = np.linspace(low, high, STEPS + 1).T
    arcs = centres[:, None] + apply(about(axes[:, None], angles), spokes[:, None])
    limited = ~forest.spins
    return np.concatenate([centres[:, None], arcs], axis=1)[limited], forest.hinge_axes[limited]


@lru_cache(maxsize=4)
def _limited(skeleton: Skeleton) -> Forest | None:
    effectors = [
        Effector(index, 1)
        for index, bone in enumerate(skeleton.bones)
        if (np.isfinite(bone.limits[:, 0]) & np.logical_not(bone.locked)).any()
    ]
    return Forest(skeleton, effectors) if effectors else None
