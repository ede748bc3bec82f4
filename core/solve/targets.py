"""Let effectors join a walk: a hand on a rail, or a head on a target."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.arms import Arm
from ..anatomy.rig import Rig
from ..ik.forest import Effector, Forest
from ..ik.kinematics import Kinematics
from ..ik.problem import Problem, prepare
from ..ik.ranges import solve_range
from ..ik.settings import SolverSettings
from ..maths.arrays import Array, apply, inverse_affine, lerp, norm, some, transform, unit
from ..maths.rotations import blend, orthonormal
from ..maths.series import smooth_cover
from ..plan.plan import Plan
from ..poser import Poser
from ..posture.body import FOOT_WEIGHT
from ..progress import Job, part
from ..skeleton import Skeleton, lineage

# What carries a handle, if no bone does.
WORLD = -2
TRAVEL = -1

TRUNK_STIFFNESS = 0.99
FADING = 0.15  # seconds from the last influence, after which it is the plain walk again
OUT_OF_REACH = 0.02  # leg lengths; a goal is brought this near, or it would drag the feet along


@dataclass(frozen=True, eq=False)
class Handle:
    """A target or a pole. Unless it is in the world, it is given as the figure stands."""

    matrices: Array  # (1 or frames, 4, 4)
    carrier: int = WORLD

    def cut(self, frames: slice) -> "Handle":
        return replace(self, matrices=some(self.matrices, frames))

    def placed(self, plan: Plan, poser: Poser) -> Array:
        """In the course's space."""
        if self.carrier == WORLD:
            matrices = plan.ground.from_world(self.matrices)
        else:
            motion = plan.travel if self.carrier == TRAVEL else poser.motion(self.carrier)
            matrices = motion @ self.matrices
        return np.broadcast_to(matrices, plan.travel.shape)


@dataclass(frozen=True, eq=False)
class Target:
    effector: Effector
    goal: Handle
    pole: Handle
    influence: Array  # (frames,)


@dataclass(frozen=True, eq=False)
class Targets:
    items: list[Target]
    slide_axes: tuple[bool, ...] = (False, False, False)
    fixed: frozenset[int] = frozenset()  # bones of a control rig that no control could move

    def cut(self, frames: slice) -> "Targets":
        items = [
            Target(x.effector, x.goal.cut(frames), x.pole.cut(frames), x.influence[frames])
            for x in self.items
        ]
        return replace(self, items=items)

    def on_leg(self, rig: Rig, leg: int) -> Array | None:
        """The influence (frames,) of those that move a leg itself, if any do."""
        parents = rig.figure.skeleton.parents
        hip = rig.legs[leg].bones.chain[0]
        own = [x.influence for x in self.items if hip in lineage(parents, x.effector.bone)]
        return np.asarray(np.max(own, axis=0)) if own else None


@dataclass(frozen=True, eq=False)
class Met:
    goals: Array  # (effectors, frames, 3) as far as their influence takes them
    moved_legs: list[int]  # whose hips have moved, so that they must be solved again


def meet_targets(
    rig: Rig, plan: Plan, poser: Poser, targets: Targets, settings: SolverSettings
) -> Job[Met]:
    """On top of the posed walk, which is the regularizer's reference. The feet are pinned."""
    effectors = [each.effector for each in targets.items]
    skeleton = _for_walking(rig, poser.skeleton, targets.fixed)
    own = Forest(skeleton, effectors, targets.slide_axes)
    carried = [
        index
        for index, leg in enumerate(rig.legs)
        if own.holder(leg.bones.chain[0]) >= 0 and targets.on_leg(rig, index) is None
    ]
    forest = Forest(skeleton, effectors + [_pin(rig, leg) for leg in carried], targets.slide_axes)

    problem = _problem(forest, plan, poser, targets.items)
    settings = settings.for_soft_goals(1.0)
    q = (yield from part(solve_range(problem, settings), 0, 0.6)).q
    misses = (problem.goals_world - Kinematics(problem, q).points) * forest.firm[:, None]
    if carried and norm(misses).max() > 2 * OUT_OF_REACH:
        beyond = unit(misses) * np.maximum(norm(misses) - OUT_OF_REACH, 0)[..., None]
        beyond[:, len(effectors) :] = 0
        nearer = replace(problem, goals_world=problem.goals_world - beyond)
        q = (yield from part(solve_range(nearer, settings), 0.6, 1)).q

    strongest = np.max([each.influence for each in targets.items], axis=0)
    in_use = smooth_cover(1.0 * (strongest > 0), FADING * plan.fps)
    motion = Kinematics(problem, q * in_use[:, None]).motion
    rotations = {bone: motion.rotations[bone] for bone in own.turning if bone in motion.rotations}
    poser.set_channels(rotations, motion.locations)
    return Met(problem.goals_world[:, : len(effectors)].swapaxes(0, 1), carried)


def wrist_effector(rig: Rig, arm: Arm) -> Effector:
    """It moves the arm alone."""
    bone = arm.bones[-1]
    depth = lineage(rig.figure.skeleton.parents, bone).index(arm.shoulder) + 1
    point = transform(inverse_affine(rig.standing[bone]), arm.points[2])
    return Effector(bone, depth, point=tuple(point.tolist()))


def _pin(rig: Rig, leg: int) -> Effector:
    chain = rig.legs[leg].bones.chain
    ankle = transform(inverse_affine(rig.standing[chain[-1]]), rig.legs[leg].joints[-1])
    return Effector(chain[-1], len(chain), FOOT_WEIGHT, point=tuple(ankle.tolist()))


def _for_walking(rig: Rig, skeleton: Skeleton, fixed: frozenset[int]) -> Skeleton:
    """A trunk with no stiffness of its own only leans for what a limb cannot reach."""
    bones = list(skeleton.bones)
    for index in {*lineage(skeleton.parents, rig.body_bone), *rig.trunk.back, *rig.trunk.spine}:
        if not any(bones[index].stiffness):
            bones[index] = replace(bones[index], stiffness=(TRUNK_STIFFNESS,) * 3)
    for index in fixed:
        bones[index] = replace(bones[index], locked=(True,) * 3)
    return Skeleton(tuple(bones))


def _problem(forest: Forest, plan: Plan, poser: Poser, targets: list[Target]) -> Problem:
    """Each goal lies between where the walk has its effector and the target, by its influence."""
    placed = np.stack([poser.matrix(each.bone) for each in forest.effectors], axis=1)
    goals = transform(placed, forest.points)
    normals = unit(apply(placed[..., :3, :3], forest.axes))
    orientations = orthonormal(placed[..., :3, :3])
    poles = goals.copy()

    for index, target in enumerate(targets):
        share = target.influence[:, None]
        wanted = target.goal.placed(plan, poser)
        if target.effector.look_weight and not forest.firm[index]:  # it looks straight ahead
            distances = norm(wanted[:, :3, 3] - goals[:, index])
            goals[:, index] += normals[:, index] * distances[:, None]
        goals[:, index] = lerp(goals[:, index], wanted[:, :3, 3], share)

        axes = orthonormal(wanted[:, :3, :3])
        normals[:, index] = lerp(normals[:, index], apply(axes, forest.axes[index]), share)
        orientations[:, index] = blend(orientations[:, index], axes, target.influence)
        middle = poser.head(forest.bones[forest.limbs[index].middle])
        poles[:, index] = lerp(middle, target.pole.placed(plan, poser)[:, :3, 3], share)

    pose = poser.pose(len(plan.times))
    world = np.broadcast_to(poser.world, plan.travel.shape)
    problem = prepare(forest, pose, goals, normals, world, None, poles, orientations)
    return problem.allowing_input()
