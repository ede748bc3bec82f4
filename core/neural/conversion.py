"""Turn a capture into a plan, and a plan into a capture."""

from dataclasses import replace

import numpy as np

from ..ground.placed import PlacedGround
from ..ground.surfaces import LevelFloor
from ..maths.arrays import UP, Array, apply, scaling
from ..maths.rotations import yaw_of
from ..plan.plan import Plan
from ..progress import finish
from ..solve.solver import Solver
from ..steps.foot_plan import FootPlan
from ..steps.footholds import Footholds
from .capture import Capture, root_frames
from .joints import Joints


def rejoined(capture: Capture) -> Capture:
    """With each joint where its parent's turn puts it. Ankles stay, since legs are solved."""
    joints = capture.joints
    points = capture.points.copy()
    for row, (bone, above) in enumerate(zip(joints.bones, joints.parents, strict=True)):
        if above >= 0 and bone not in joints.sliding:
            offset = joints.points[row] - joints.points[above]
            points[:, row] = points[:, above] + apply(capture.turn(joints.bones[above]), offset)
    return replace(capture, points=points)


def plan_of(capture: Capture, ground: PlacedGround, travel: Array, feet: list[FootPlan]) -> Plan:
    joints = capture.joints
    rig = capture.joints.rig
    own = {rig.body_bone, *rig.leg_bones}
    posed = [np.array([capture.turn(bone) for bone in leg.bones.chain]) for leg in rig.legs]
    return Plan(
        ground.times,
        ground,
        rig.figure.pose[None],
        travel,
        capture.motion(rig.body_bone),
        [replace(foot, posed=turns) for foot, turns in zip(feet, posed, strict=True)],
        {bone: capture.turn(bone) for bone in joints.bones if bone not in own},
        {bone: capture.motion(bone) for bone in joints.sliding - own},
        keeps_posed=True,
    )


def loose_plan(capture: Capture, times: Array) -> Plan:
    """Its feet go just where the capture has them. None is held."""
    feet = []
    count = len(times)
    spot = np.zeros((1, 3))
    nowhere = Footholds(spot, UP[None], np.zeros(1), spot[:, :1], spot)
    for index, leg in enumerate(capture.joints.rig.legs):
        foot, toe = (capture.turn(bone) for bone in (leg.bones.end, leg.bones.all[-1]))
        longest = np.full(count, 0.999 * leg.folding.reach)
        never = np.zeros(count, bool)
        ankle = capture.foot(index).ankle
        feet.append(FootPlan(ankle, foot, toe, yaw_of(foot), longest, never, 0 * never, nowhere))
    return plan_of(
        capture, PlacedGround.still(LevelFloor(0.0), times), root_frames(capture.roots), feet
    )


def performed(joints: Joints, plan: Plan) -> Capture:
    """As a bake would pose it, but with no constraints."""
    figure = joints.rig.figure
    world = scaling(1 / joints.rig.size) @ joints.rig.figure.world
    posed = finish(Solver(joints.rig, figure.skeleton).pose(plan, world[None]))
    return Capture.of(joints, posed.poser.motion)
