"""Lock Feet: pin the planted feet of a take that keeps its own route."""

from dataclasses import replace

import numpy as np

from ..anatomy.rig import Rig
from ..body.carriage import sink_to_reach
from ..errors import SurefootError
from ..ground.placed import PlacedGround
from ..ground.scenery import Scenery, rigid
from ..maths.arrays import UP, Array, affine, inverse_affine, scaling
from ..maths.series import blur
from ..plan.plan import Plan
from ..skeleton import lineage
from ..steps.foot_path import FootPose
from ..steps.foot_plan import FootPlan
from .pinning import FootTrack, locked_feet
from .stances import stances
from .take import Take, free_bones, taken_poses

BODY_EASE = 0.5  # seconds to each side, over which the body rises with the ground
UNDER_HIPS = 2.0  # leg lengths within which a take's ground is looked for


def ground_of_take(scenery: Scenery, hips: Array, times: Array) -> tuple[PlacedGround, list[str]]:
    """A take is locked as the platform that it is mostly on sees it. Returns warnings too."""
    hits = scenery.cast(hips, -UNDER_HIPS * UP, times)
    carriers, counts = np.unique(hits.carriers[hits.found], return_counts=True)
    if not carriers.any():
        return PlacedGround(scenery, times), []

    carrier = np.full(len(times), carriers[counts.argmax()])
    placements = rigid(scenery.carrying(carrier, 0 * times, times))
    warnings = [
        "The take crosses ground whose parts move differently, and Lock Feet holds the feet to one "
        "of them. Use the take as the Clip of a walk instead."
    ]
    return PlacedGround(scenery, times, placements), warnings * (len(carriers) > 1)


def plan_locking(
    rig: Rig, take: Take, placed: PlacedGround, fps: float, carried: list[int]
) -> Plan:
    """Feet go onto whatever ground is under them, and stay on the take's own floor elsewhere."""
    to_course = scaling(1 / rig.size) @ inverse_affine(rig.to_body)
    seen_from_ground = placed.from_world(to_course @ take.to_body)
    take = replace(take, to_body=inverse_affine(to_course) @ seen_from_ground)
    ground = placed.at(0)
    planted = stances(take.soles, take.hips, fps)
    if not any(mask.any() for mask in planted):
        raise SurefootError(
            "No foot ever comes to rest in this action. For a clip that walks on the spot, "
            "choose it as the Clip and press Bake Walk."
        )
    lows = [sole[mask][..., 2].min(axis=1) for sole, mask in zip(take.soles, planted, strict=True)]
    floor = float(np.median(np.concatenate(lows)))
    take = replace(take, to_body=seen_from_ground)
    floor += to_course[2, 3]

    tracks = []
    for leg, sole, mask in zip(rig.legs, take.soles, planted, strict=True):
        foot, toe = (take.motion(bone)[:, :3, :3] for bone in (leg.bones.end, leg.bones.all[-1]))
        posed = np.array([take.motion(bone)[:, :3, :3] for bone in leg.bones.chain])
        tracks.append(FootTrack(leg, FootPose(take.ankle(leg), foot, toe), sole, posed, mask))
    feet, rise = locked_feet(rig, tracks, floor, ground, fps)
    return plan_of_take(rig, take, feet, blur(rise, BODY_EASE * fps), placed, carried)


def plan_of_take(
    rig: Rig,
    take: Take,
    feet: list[FootPlan],
    rise: Array,
    placed: PlacedGround,
    carried: list[int],
) -> Plan:
    """The take's body, raised by `rise` (frames,), and lowered where these feet need that."""
    fps = 1 / placed.times[1]
    rise = rise - sink_to_reach(rig, take.hips + np.outer(rise, UP), feet, fps)
    lift = affine(np.eye(3), np.outer(rise, UP))
    roots = [bone for bone, parent in enumerate(rig.figure.skeleton.parents) if parent < 0]
    moves = {bone: lift @ take.motion(bone) for bone in (*roots, *free_bones(rig), *carried)}
    pose, evaluated = taken_poses([take], lambda samples, _: samples[0])
    body = lift @ take.motion(rig.body_bone)
    travel = moves[lineage(rig.figure.skeleton.parents, rig.body_bone)[-1]]
    return Plan(
        times=placed.times,
        ground=placed,
        pose=pose,
        travel=travel,
        body=body,
        feet=feet,
        moves=moves,
        stand_in_pose=evaluated,
        recorded_feet=True,
    )
