"""Work a leg's IK constraints from within, where its foot control and pole are not enough."""

from dataclasses import dataclass

from ..anatomy.rig import Rig
from ..maths.arrays import norm
from ..skeleton import lineage
from .control import Control

SAME_JOINT = 0.01  # leg lengths


@dataclass(frozen=True)
class Solver:
    """An IK constraint. A bone that it lacks, or that is in another object, is -1."""

    chain: list[int]  # from its tip up
    target: int
    pole: int
    is_mixed: bool = False  # its chain has both a control that swivels it, and hidden bones


def aims(
    rig: Rig, solvers: list[Solver], chosen: list[Control], free: set[int], parents: list[int]
) -> list[Control]:
    """Carry each target and pole that nothing moves yet, with the bone that is aimed at it."""
    moved = {control.bone for control in chosen if control.follows in rig.leg_bones}
    controls = {}
    for solver in solvers:
        leg_bones = [bone for each in solver.chain if (bone := leg_bone_at(rig, each)) >= 0]
        for bone, by in ((solver.target, leg_bones[:1]), (solver.pole, leg_bones[-1:])):
            if by and bone in free and moved.isdisjoint(lineage(parents, bone)):
                controls[bone] = Control(bone, by[0], turn=False, place=True)
    return list(controls.values())


def guides(rig: Rig, solvers: list[Solver]) -> list[Control]:
    """Pose the chains that have no pole as the leg is to be.

    Blender's IK starts from a chain's own pose. If that reaches the target it stays, so the knee
    points where it should. The hip of a leg with no knee slides, pole or not.
    """
    sliding = rig.sockets
    controls = {}
    for solver in (each for each in solvers if not each.is_mixed):
        for bone in solver.chain:
            follows = leg_bone_at(rig, bone)
            if follows in sliding or (follows >= 0 and solver.pole < 0):
                controls[bone] = Control(bone, follows, turn=True, place=follows in sliding)
    return list(controls.values())


def leg_bone_at(rig: Rig, bone: int) -> int:
    """The leg's bone that this one is, or is a copy of. -1 if there is none."""
    if bone in rig.leg_bones:
        return bone
    figure = rig.figure
    gaps = norm(rig.joints[rig.leg_bones] - rig.joints[bone])
    gaps += norm(figure.tails[rig.leg_bones] - figure.tails[bone]) / rig.size
    return rig.leg_bones[int(gaps.argmin())] if gaps.min() < 2 * SAME_JOINT else -1
