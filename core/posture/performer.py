"""Solve a whole body over an animation, with its feet held and its joints within their ranges."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.figure import descendants
from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..anatomy.stand_in import stand_in
from ..ik.forest import Effector, Forest
from ..ik.problem import Problem, prepare
from ..maths.arrays import FORWARD, UP, Array, apply, transform, unit
from ..maths.rotations import about, orthonormal
from ..skeleton import Pose, Skeleton
from .body import Body
from .given import Given
from .limits import anatomical_joints
from .support import Support

SOFTNESS = 10.0  # of the goals of Reach and the three-point body, against an effector's
BALANCE = 0.1
KNEE_WEIGHT = 0.0002


@dataclass(frozen=True, eq=False)
class Aim:
    """An effector, and what it is to follow. By default that is its own given motion."""

    effector: Effector
    goals: Array | None = None  # (frames, 3)
    normals: Array | None = None
    poles: Array | None = None
    orientations: Array | None = None  # (frames, 3, 3)


@dataclass(frozen=True, eq=False)
class Performer:
    body: Body
    skeleton: Skeleton  # with a joint on every bone that may turn

    @staticmethod
    def of(rig: Rig, skeleton: Skeleton, standing: Array, fixed: set[int]) -> "Performer":
        """Bones with no IK settings of their own get anatomical ones. Fingers are `fixed` too."""
        body = Body(rig)
        bones = list(skeleton.bones)
        for index, joint in anatomical_joints(body, skeleton, standing[None]).items():
            if not bones[index].restricted and not any(bones[index].stiffness):
                bones[index] = joint.on(bones[index])
        wrists = [arm.wrist for arm in rig.trunk.arms]
        fingers = set(np.flatnonzero(descendants(skeleton.parents, *wrists)).tolist()) - {*wrists}
        for index in fingers | fixed:
            bones[index] = replace(bones[index], locked=(True,) * 3)
        return Performer(body, Skeleton(tuple(bones)))

    @staticmethod
    def standing_in(rig: Rig, fixed: set[int] | None = None) -> "Performer":
        """On a skeleton without constraints, at rest as the rig stands, its feet joined on."""
        shins = {
            leg.bones.foot: leg.bones.chain[-1]
            for leg in rig.legs
            if leg.detached_foot(rig.figure.skeleton)
        }
        bones = [
            replace(b, parent=shins.get(i, b.parent))
            for i, b in enumerate(rig.figure.skeleton.bones)
        ]
        rig = replace(rig, figure=replace(rig.figure, skeleton=Skeleton(tuple(bones))))
        if fixed is None:
            trunk = {*rig.trunk.back, *rig.trunk.spine, *rig.trunk.beyond, *rig.trunk.tail}
            fixed = set() if rig.movable is None else trunk - rig.movable
        return Performer.of(rig, stand_in(rig.figure), Pose.rest(len(bones)).rotation, fixed)

    def points(self, given: Given, effector: Effector) -> Array:
        """(frames, 3) where the animation has an effector."""
        return transform(given.placed([effector.bone])[:, 0], np.array(effector.point))

    def directions(self, given: Given, bone: int, own: tuple[float, ...]) -> Array:
        return unit(apply(given.placed([bone])[:, 0, :3, :3], np.array(own)))

    def facing(self, given: Given) -> Array:
        """(frames,) the yaw of the hips."""
        hips = self.body.rig.body_bone
        x, y, _ = self.directions(given, hips, self.body.direction(hips, np.cross(UP, FORWARD))).T
        return np.unwrap(np.arctan2(-x, y))

    def knees(self, given: Given, drop: Array) -> list[Aim]:
        """Lead the knees out as the hips sink by `drop` (frames,). Locked ones would not give."""
        body = self.body
        aims = []
        share = np.clip(drop / body.rig.size, 0, 0.6)
        out = 0.6 * body.rig.size * share / np.sqrt(share + 0.02)
        for leg in body.rig.legs:
            thigh = leg.bones.chain[0]
            knee = leg.bones.chain[len(leg.bones.chain) // 2]
            if leg.knee == "FORWARD" and len(leg.bones.chain) % 2 == 0:
                pin = body.at_head(knee, KNEE_WEIGHT)
                way = self.directions(given, thigh, body.direction(thigh, FORWARD))
                aims.append(
                    Aim(pin, self.points(given, pin) + out[:, None] * way - drop[:, None] * UP / 2)
                )
        return aims

    def problem(
        self, given: Given, aims: list[Aim], legs: list[Leg], balance: float = BALANCE
    ) -> Problem:
        """These legs keep their feet's given motion, and the weight stays over them."""
        aims = aims + [Aim(pin) for leg in legs for pin in self.body.foot_pins(leg)]
        forest = Forest(self.skeleton, [aim.effector for aim in aims], (True, True, True))
        placed = given.placed([effector.bone for effector in forest.effectors])
        usual = {
            "goals": transform(placed, forest.points),
            "normals": apply(placed[..., :3, :3], forest.axes),
            "poles": placed[..., :3, 3].copy(),
            "orientations": orthonormal(placed[..., :3, :3]),
        }
        for name, values in usual.items():
            for index, aim in enumerate(aims):
                if (wanted := getattr(aim, name)) is not None:
                    values[:, index] = wanted
        problem = prepare(
            forest, given.pose, usual["goals"], usual["normals"], given.world, given.matrices,
            usual["poles"], usual["orientations"],
        ).allowing_input()  # fmt: skip
        feet = [leg.bones for leg in legs if balance]
        support = Support.of(forest, given, self.body.bulk, None, feet, 0.0, balance)
        return replace(problem, extras=support.no_worse(problem))


def turned(yaw: Array, vectors: Array) -> Array:
    return apply(about(UP, yaw), vectors)
