"""An arm that carries a load, or is ready to hold something, instead of swinging."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..anatomy.arms import Arm
from ..anatomy.rig import Rig
from ..body.arms import hanging_direction
from ..maths.arrays import FORWARD, LEFT, Array, apply, compose, cross, norm, unit
from ..maths.rotations import about, between, frame_along
from ..maths.springs import lag_behind
from ..plan.change import SHIFT, Change, added
from ..plan.plan import Plan
from ..plan.posing import posed_above, turned_to
from ..posture.body import easy_elbow
from ..solve.targets import Handle
from .layer import Layer

# Under a load, in radians
LEAN = np.radians(7)  # of the back, away from it
SHOULDER_DROP = np.radians(9)
CLEARANCE = np.radians(5)  # by which the arm hangs wider, so that the load passes the leg
COUNTERPOISE = np.radians(9)  # and by which the other arm does
LOADED_ELBOW = 0.1
WIDEST_SWAY = np.radians(6)

HIP_SHIFT = 0.02  # leg lengths, away from the load
SWAY_FREQUENCY = 0.6  # of the load as a pendulum, in Hz
SWAY_DAMPING = 0.45
MOST_REACH = 0.97  # of an arm's length


@dataclass(frozen=True, eq=False)
class Carry(Layer):
    """An arm with a load hangs plumb and straight, and the body leans against it."""

    loads: Mapping[Arm, Array]  # (frames,) from 0 to 1
    loops: bool = False

    def change(self, rig: Rig, plan: Plan) -> Change:
        """Two loads balance each other."""
        trunk = rig.trunk
        lopsided = np.sum([arm.side * load for arm, load in self.loads.items()], axis=0).clip(-1, 1)
        away = np.outer(lopsided, FORWARD)
        changes = [{SHIFT: np.outer(lopsided, -HIP_SHIFT * LEFT)}]
        if trunk.spine:
            changes += [{bone: LEAN * away / len(trunk.spine)} for bone in trunk.spine]
            changes += [{bone: -LEAN * away / len(trunk.to_head)} for bone in trunk.to_head]

        for arm in trunk.all_arms:
            if arm in self.loads:
                drop = np.outer(self.loads[arm], -arm.side * SHOULDER_DROP * FORWARD)
                changes += [{bone: drop} for bone in rig.collar(arm)]
            else:
                changes.append({arm.shoulder: -COUNTERPOISE * away})
        return added(*changes)

    def apply(self, rig: Rig, plan: Plan) -> Plan:
        plan = super().apply(rig, plan)
        for arm, load in self.loads.items():
            plan = turned_to(rig, plan, self._hanging(rig, plan, arm), load)
        return plan

    def _hanging(self, rig: Rig, plan: Plan, arm: Arm) -> dict[int, Array]:
        level = plan.travel[:, :3, :3]
        shoulders = posed_above(rig, plan, [arm.shoulder]).head(arm.shoulder)
        lag = lag_behind(shoulders, plan.fps, SWAY_FREQUENCY, SWAY_DAMPING, loops=self.loops)
        ahead = apply(level.swapaxes(1, 2), lag)[:, 0] / norm(arm.points[2] - arm.points[0])
        swung = compose(level, about(LEFT, -WIDEST_SWAY * np.tanh(ahead / WIDEST_SWAY)))

        upper = unit(about(FORWARD, arm.side * CLEARANCE) @ hanging_direction(rig, arm))
        fore = unit(upper + LOADED_ELBOW * FORWARD)
        return {bone: compose(swung, each) for bone, each in _pointing(arm, upper, fore).items()}


@dataclass(frozen=True, eq=False)
class Hold(Layer):
    """The hand goes near its target, with the elbow at ease. The solver then puts it there."""

    arm: Arm
    weights: Array
    target: Handle

    def apply(self, rig: Rig, plan: Plan) -> Plan:
        arm = self.arm
        poser = posed_above(rig, plan, [arm.shoulder, max(self.target.carrier, 0)])
        level = plan.travel[:, :3, :3]
        goals = self.target.placed(plan, poser)[:, :3, 3] - poser.head(arm.shoulder)
        goals = apply(level.swapaxes(1, 2), goals)
        first, second = norm(np.diff(arm.points, axis=0))

        length = np.clip(norm(goals), abs(first - second) + 1e-3, MOST_REACH * (first + second))
        cosine = np.clip((length**2 + first**2 - second**2) / (2 * length * first), -1, 1)[:, None]
        cosine = cosine if arm.elbow >= 0 else np.ones_like(cosine)
        way = unit(goals)
        outward = unit(cross(cross(way, easy_elbow(goals, arm.side)), way))
        upper = cosine * way + np.sqrt(1 - cosine**2) * outward
        fore = unit(length[:, None] * way - first * upper)

        turns = {bone: compose(level, each) for bone, each in _pointing(arm, upper, fore).items()}
        return turned_to(rig, plan, turns, self.weights)


def _pointing(arm: Arm, upper: Array, fore: Array) -> dict[int, Array]:
    """Turns from standing that give the arm's two parts these directions, with a forward elbow."""
    if arm.elbow < 0:
        return {arm.shoulder: between(arm.frames[0, :, 0], upper)}
    hinge = cross(upper, fore)
    parts = zip((arm.shoulder, arm.elbow), (upper, fore), arm.frames, strict=True)
    return {bone: frame_along(along, hinge) @ standing.T for bone, along, standing in parts}
