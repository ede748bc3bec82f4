"""Put the feet back on their footholds, after layers above a walk have moved them."""

import numpy as np

from ..clip.locking import plan_of_take
from ..clip.take import Take
from ..ground.placed import PlacedGround
from ..ground.surfaces import LevelFloor
from ..ik.settings import SolverSettings
from ..maths.arrays import UP, Array, lerp, norm, smoothstep
from ..maths.rotations import blend, yaw_of
from ..maths.series import runs
from ..plan.plan import Plan
from ..plan.posing import pose_body, poser_for
from ..poser import Poser
from ..skeleton import Skeleton
from ..solve.leg_posing import pose_leg_near
from ..steps.contact import stance_numbers
from ..steps.foot_plan import FootPlan
from ..steps.footholds import Footholds

LEAVING = 0.35  # of a swing, after which a foot is wholly where the layers have it
SLACK = 0.002  # leg lengths by which a leg may be longer than the walk had it


def replanted(
    walked: Take, layered: Take, planted: Array, fps: float, skeleton: Skeleton,
    settings: SolverSettings, carried: list[int],
) -> tuple[Plan, Poser]:  # fmt: skip
    """Both takes are in the world, in leg lengths. `planted` is (legs, frames)."""
    rig = layered.rig
    feet = [_foot(walked, layered, index, mask) for index, mask in enumerate(planted)]
    times = np.arange(planted.shape[1]) / fps
    nowhere = PlacedGround.still(LevelFloor(-np.inf), times)
    plan = plan_of_take(rig, layered, feet, 0 * times, nowhere, carried)

    poser = poser_for(rig, skeleton, plan, layered.to_body)
    pose_body(rig, plan, poser)
    for index, foot in enumerate(feet):
        pose_leg_near(rig, index, poser, plan, foot, settings)
    return plan, poser


def strays(walked: Take, other: Take, planted: Array) -> Array:
    """(legs, frames) from each planted ankle to where the walk has it."""
    gaps = [norm(other.ankle(leg) - walked.ankle(leg)) for leg in walked.rig.legs]
    return np.asarray(gaps * planted)


def _foot(walked: Take, layered: Take, index: int, planted: Array) -> FootPlan:
    """In the air it follows the layers, but is never lower than the walk has it."""
    leg = walked.rig.legs[index]
    free = np.zeros(len(planted))
    for lift, land in runs(~planted):
        shares = np.arange(1, land - lift + 1) / (land - lift + 1)
        free[lift:land] = smoothstep(np.minimum(shares, 1 - shares) / LEAVING)

    def turned(bone: int) -> Array:
        return blend(walked.motion(bone)[:, :3, :3], layered.motion(bone)[:, :3, :3], free)

    own = walked.ankle(leg)
    ankle = lerp(own, layered.ankle(leg), free[:, None])
    ankle[:, 2] = np.maximum(ankle[:, 2], own[:, 2])
    rotation = turned(leg.bones.end)
    hold = stance_numbers(planted)
    places = np.zeros((hold[-1] + 1, 3))
    return FootPlan(
        ankle=ankle,
        rotation=rotation,
        toe_rotation=turned(leg.bones.all[-1]),
        yaw=yaw_of(rotation),
        longest=np.maximum(norm(own - walked.hips[index]) + SLACK, 0.99 * leg.folding.reach),
        planted=planted,
        hold=hold,
        footholds=Footholds(places, places + UP, places[:, 0], places[:, :1], places),
        posed=np.array([layered.motion(bone)[:, :3, :3] for bone in leg.bones.chain]),
    )
