"""Pose the body as a plan has it. The legs are left to the solver."""

from dataclasses import replace

import numpy as np

from ..anatomy.figure import with_ancestors
from ..anatomy.rig import Rig
from ..anatomy.stand_in import stand_in
from ..maths.arrays import Array, apply, compose, lerp
from ..maths.rotations import from_vector, orthonormal, to_vector
from ..poser import Poser
from ..skeleton import Pose, Skeleton, lineage
from .plan import Plan


def poser_for(rig: Rig, skeleton: Skeleton, plan: Plan, world: Array) -> Poser:
    """A control rig is posed as a plain stand-in. `world` is the armature's matrices."""
    if rig.movable is None:
        return Poser(skeleton, plan.pose, rig.standing, world)

    base = plan.stand_in_pose or Pose.rest(len(skeleton))[None]
    return Poser(stand_in(rig.figure), base, rig.standing, world)


def posed_above(rig: Rig, plan: Plan, bones: list[int]) -> Poser:
    """With these bones posed, and those that they hang from."""
    figure = rig.figure
    poser = poser_for(rig, figure.skeleton, plan, (rig.to_body @ figure.world)[None])
    pose_body(rig, plan, poser, with_ancestors(figure.skeleton.parents, np.array(bones)))
    return poser


def turned_to(rig: Rig, plan: Plan, turns: dict[int, Array], shares: Array) -> Plan:
    """With bones bent so that they have these turns (frames, 3, 3) from standing, by `shares`."""
    parents = rig.figure.skeleton.parents
    bends = dict(plan.bends)
    for bone in (each for each in rig.figure.skeleton.parents_first if each in turns):
        others = {each: bend for each, bend in bends.items() if each != bone}
        poser = posed_above(rig, replace(plan, bends=others), [bone])
        above, own = (_bone_turn(poser, each) for each in (parents[bone], bone))
        bend = apply(above.swapaxes(1, 2), to_vector(compose(turns[bone], own.swapaxes(1, 2))))
        bends[bone] = lerp(bends.get(bone, 0.0), bend, shares[:, None])
    return replace(plan, bends=bends)


def pose_body(rig: Rig, plan: Plan, poser: Poser, among: Array | None = None) -> None:
    """All but the legs, or only the bones in a mask."""
    poser.clear()
    skeleton = poser.skeleton
    order = [bone for bone in skeleton.parents_first if among is None or among[bone]]
    above_body = lineage(skeleton.parents, rig.body)[1:]
    for index in order:
        bone = skeleton.bones[index]
        if index in rig.leg_bones and bone.parent >= 0:
            continue
        if index == rig.body or (bone.parent < 0 and index not in above_body):
            poser.move(index, plan.body)
        elif bone.parent < 0:
            poser.move(index, plan.travel)
        elif not bone.inherit_rotation and len(plan.pose.scale) == 1:  # or it would not turn
            poser.turn(index, orthonormal(poser.motion(bone.parent)[:, :3, :3]))
        if index in plan.moves:
            poser.move(index, plan.moves[index])
        if index in plan.turns:
            poser.turn(index, plan.turns[index])

    for index in (bone for bone in order if bone in plan.bends):
        above, own = (_bone_turn(poser, bone) for bone in (skeleton.parents[index], index))
        poser.turn(index, compose(from_vector(apply(above, plan.bends[index])), own))
    _hold_limits(rig, plan, poser, order)


def _bone_turn(poser: Poser, bone: int) -> Array:
    """That of its own length, which uneven scale may shear away from its other axes."""
    if poser.is_even:
        return poser.turn_of(bone)
    standing = orthonormal(poser.standing[bone, :3, :3])
    return compose(orthonormal(poser.matrix(bone)[:, :3, :3]), standing.T)


def _hold_limits(rig: Rig, plan: Plan, poser: Poser, order: list[int]) -> None:
    """Of the bones outside the legs that the plan turns."""
    turned = (plan.turns.keys() | plan.bends.keys()) - {rig.body, *rig.leg_bones}
    for bone in (each for each in order if each in turned):
        if limits := rig.figure.limits(bone, rig.to_body):
            above = poser.turn_of(poser.skeleton.parents[bone])
            poser.turn(bone, limits.holding(above, poser.turn_of(bone)))
