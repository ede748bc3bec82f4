"""The styles' postures, as layers."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, unit
from ..maths.rotations import from_vector, to_vector
from ..plan.change import Change, added, mixed
from ..plan.plan import Plan
from ..posture.posture import Posture
from ..skeleton import lineage
from ..steps.foot_plan import FootPlan
from .act import Act
from .layer import Layer
from .stepping_out import step_out


@dataclass(frozen=True, eq=False)
class MovingStyle(Layer):
    """A posture that is kept while walking."""

    posture: Posture

    def change(self, rig: Rig, plan: Plan) -> Change:
        return over_walking_arms(rig, plan, self.posture).stages[-1]


@dataclass(frozen=True, eq=False)
class HeldStyles(Layer):
    """Postures that are taken up where the walk has stopped."""

    acts: list[Act]
    free: Array  # by frame, how far it is out of these postures and of any that were learned

    def apply(self, rig: Rig, plan: Plan) -> Plan:
        gait = plan.gait and replace(plan.gait, free=self.free)
        return replace(super().apply(rig, plan), gait=gait)

    def change(self, rig: Rig, plan: Plan) -> Change:
        return added(*(act.change(plan.times) for act in self.acts))

    def feet(self, rig: Rig, plan: Plan) -> list[FootPlan]:
        for act in self.acts:
            plan = step_out(rig, plan, act)
        return plan.feet


def blended(postures: list[Posture], weights: list[float]) -> Posture:
    """Feet do as the strongest posture says, as far as its weight goes."""
    strongest = postures[int(np.argmax(weights))]
    most = max(weights)
    if most == 1:
        return strongest
    change = {
        k: v[0] for k, v in mixed([p.stages[-1] for p in postures], np.array([weights])).items()
    }
    steps = {leg: most * step for leg, step in strongest.steps.items()}
    return replace(
        strongest,
        stages=[change],
        steps=steps,
        lifts=strongest.lifts if most > 0.3 else {},
        strength=most,
        arms=[(most * a, most * b) for a, b in strongest.arms[-1:]],
    )


def over_walking_arms(rig: Rig, plan: Plan, posture: Posture) -> Posture:
    """A posture counts from the standing pose, but a walk has already lowered T-posed arms."""

    def turn(bone: int) -> Array:
        line = (each for each in lineage(rig.figure.skeleton.parents, bone) if each in plan.turns)
        found = next(line, None)
        return np.asarray(plan.body[0, :3, :3] if found is None else plan.turns[found][0])

    stages = [dict(stage) for stage in posture.stages]
    for stage in stages:
        for arm in (a for a in rig.trunk.arms if {a.shoulder, a.elbow} & stage.keys()):
            for bone in (arm.shoulder, arm.elbow):
                lowered = turn(rig.figure.skeleton.parents[bone]).T @ turn(bone)
                stage[bone] = to_vector(from_vector(stage.get(bone, np.zeros(3))) @ lowered.T)
    for arm in rig.trunk.arms:
        hanging = turn(rig.figure.skeleton.parents[arm.shoulder]).T @ turn(arm.shoulder)
        upper, lower = (
            turn(bone) @ unit(rig.joints[below] - rig.joints[bone])
            for bone, below in ((arm.shoulder, arm.elbow), (arm.elbow, arm.wrist))
        )
        bent = np.arccos(np.clip(upper @ lower, -1, 1))
        for stage, (swing, bend) in zip(stages, np.radians(posture.arms), strict=False):
            raising, bending = np.outer((swing, max(bend - bent, 0)), (0, -1, 0))
            stage |= added(stage, {arm.shoulder: raising, arm.elbow: bending @ hanging})
    return replace(posture, stages=stages)
