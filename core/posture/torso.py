"""The room that a torso and a head take up, which the arms must leave them."""

from dataclasses import dataclass

import numpy as np

from ..ik.forest import Forest
from ..ik.kinematics import Kinematics
from ..ik.objectives.clearance import Clearance
from ..ik.problem import Problem
from ..maths.arrays import Array, lerp
from .body import Body

WEIGHT = 2.0  # far above the regularizer, and well below a hand's target
ARM_RADIUS = 0.035  # leg lengths
LEAST_RADII = np.array([0.4, 0.55, 0.4])  # of a shoulder's distance from the middle
OVERLAP = 1.7  # each part of the trunk is taken to be this much taller, so that they join up
OUTLIERS = 2  # percent of the skin on each side
# The points that are kept out, as shares of the way along each bone.
UPPER_ARM = (0.7,)
FOREARM = (0.0, 0.35, 0.7)


@dataclass(frozen=True, eq=False)
class Torso:
    arm_bones: list[int]
    points: Array  # (points, 4) in the frame of each
    bones: list[int]
    to_sphere: Array  # (bones, 3, 4) from each one's frame, to where its part is a unit sphere

    @staticmethod
    def of(body: Body) -> "Torso":
        rig = body.rig
        arm_bones = []
        points = []
        for arm in rig.trunk.arms:
            for bone, end, shares in (
                (arm.shoulder, arm.elbow, UPPER_ARM),
                (arm.elbow, arm.wrist, FOREARM),
            ):
                arm_bones += [bone] * len(shares)
                points += [
                    (*body.point(bone, lerp(rig.joints[bone], rig.joints[end], x)), 1)
                    for x in shares
                ]

        width = np.mean([abs(rig.joints[arm.shoulder, 1]) for arm in rig.trunk.arms])
        owners = rig.figure.flesh.owners
        trunk = [*rig.trunk.back, *rig.trunk.spine]
        bones = [bone for bone in (*trunk, body.head) if (owners == bone).any()]
        to_sphere = np.zeros((len(bones), 3, 4))
        for bone, matrix in zip(bones, to_sphere, strict=True):
            low, high = np.percentile(
                body.flesh[owners == bone], (OUTLIERS, 100 - OUTLIERS), axis=0
            )
            radii = np.maximum((high - low) / 2, LEAST_RADII * width) + ARM_RADIUS
            radii[2] *= OVERLAP if bone in trunk else 1
            matrix[:] = (
                rig.standing[bone, :3] - np.c_[np.zeros((3, 3)), (low + high) / 2]
            ) / radii[:, None]
        return Torso(arm_bones, np.array(points), bones, to_sphere)

    def clearance(self, problem: Problem) -> tuple[Clearance, ...]:
        """For the arms and the parts that are in the solve. The input pose is always allowed."""
        slots, arms = _slots(problem.forest, self.arm_bones)
        holders, parts = _slots(problem.forest, self.bones)
        if not arms or not parts:
            return ()
        whole = Clearance(
            WEIGHT, slots, self.points[arms], holders, self.to_sphere[parts], np.ones(0)
        )
        return (whole.allowing(Kinematics(problem, np.zeros_like(problem.lower))),)


def _slots(forest: Forest, bones: list[int]) -> tuple[Array, list[int]]:
    """Those of the bones that the forest has, and their places in the list."""
    rows = [row for row, bone in enumerate(bones) if bone in forest.slots]
    return np.array([forest.slots[bones[row]] for row in rows]), rows
