"""Take up postures where a walk has stopped, and leave them again."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, smoothstep, unit
from ..maths.rotations import from_vector, to_vector
from ..plan.change import Change, added, mixed
from ..plan.plan import Plan
from ..posture.posture import Posture
from ..skeleton import lineage

STAGE_TIME = 0.8  # seconds
STEP_TIME = 0.3  # seconds


@dataclass(frozen=True, eq=False)
class Act:
    posture: Posture
    start: float  # seconds; all feet are down from then to the end
    end: float

    @property
    def transition(self) -> float:
        return min(transition_time(self.posture), (self.end - self.start) / 2)

    def progress(self, times: Array) -> Array:
        """0 standing, 1 in the posture. Linear in time; the way out retraces the way in."""
        return np.asarray(
            np.clip(np.minimum(times - self.start, self.end - times) / self.transition, 0, 1)
        )

    def change(self, times: Array) -> Change:
        stages = self.posture.stages
        progress = self.progress(times)
        # The first step is under way before the body follows.
        lead = 0.15 * bool(self.posture.steps)
        eased = len(stages) * smoothstep((progress - lead) / (1 - lead))
        passed = np.clip(eased[:, None] - np.arange(len(stages) + 1), 0, 1)
        if len(stages) > 1:
            passed = (passed + smoothstep(passed)) / 2
        passed[:, -1] = 0
        sways = [
            mixed(
                [sway],
                (smoothstep(progress) * np.sin(2 * np.pi * (times - self.start) / period))[:, None],
            )
            for sway, period in self.posture.sways
        ]
        return added(mixed(stages, -np.diff(passed, axis=1)), *sways)


def transition_time(posture: Posture) -> float:
    return STAGE_TIME * len(posture.stages) + STEP_TIME * min(len(posture.steps), 2)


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
