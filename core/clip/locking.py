"""Lock Feet: pin the planted feet of a take that keeps its own route."""

from dataclasses import replace

import numpy as np

from ..anatomy.rig import Rig
from ..body.carriage import sink_to_reach
from ..errors import SurefootError
from ..ground.placed import PlacedGround
from ..ground.scenery import Scenery, rigid
from ..ground.surfaces import Ground
from ..maths.arrays import UP, Array, affine, apply, inverse_affine, scaling, unit
from ..maths.rotations import between, yaw_of
from ..maths.series import blur, smooth_cover
from ..plan.plan import Plan
from ..skeleton import lineage
from ..steps.contact import (
    pinning,
    planted_feet,
    stance_means,
    stance_numbers,
    steadied,
    through_swings,
)
from ..steps.foot_path import SCUFF_HEIGHT
from ..steps.foot_plan import FootPlan
from ..steps.footholds import RAY_HEIGHT, RAY_REACH, Footholds
from .take import Take, free_bones, taken_poses

SAME_FLOOR = 0.06  # footfalls this near in height were meant to be level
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
    planted = planted_feet(take.soles, take.hips, fps)
    if not any(mask.any() for mask in planted):
        raise SurefootError(
            "No foot ever comes to rest in this action. For a clip that walks on the spot, "
            "choose it as the Clip and press Bake Walk."
        )
    lows = [sole[mask][..., 2].min(axis=1) for sole, mask in zip(take.soles, planted, strict=True)]
    floor = float(np.median(np.concatenate(lows)))
    take = replace(take, to_body=seen_from_ground)
    floor += to_course[2, 3]

    locked = [_lock(take, i, mask, floor, ground, fps) for i, mask in enumerate(planted)]
    feet = [foot for foot, _ in locked]
    rises = np.mean([rise for _, rise in locked], axis=0)
    return plan_of_take(rig, take, feet, blur(rises, 0.5 * fps), placed, carried)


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
    pose, evaluated = taken_poses(take, lambda samples, _: samples)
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


def _lock(
    take: Take, index: int, planted: Array, floor: float, ground: Ground, fps: float
) -> tuple[FootPlan, Array]:
    """One foot's plan, and how far the ground has raised it."""
    leg = take.rig.legs[index]
    sole = take.soles[index]
    frames = np.arange(len(planted))
    hold = stance_numbers(planted)
    foot, toe = (take.motion(bone)[:, :3, :3] for bone in (leg.bones.end, leg.bones.all[-1]))
    posed = np.array([take.motion(bone)[:, :3, :3] for bone in leg.bones.chain])
    foot, toe = (steadied(turns, planted, fps) for turns in (foot, toe))
    ankle = take.ankle(leg)
    places = np.zeros((1, 3))
    normals = UP[None]
    rise = 0.0 * frames
    if planted.any():
        lowest = sole[planted][..., 2].min(axis=1)
        centres = np.column_stack([sole[planted].mean(axis=1)[:, :2], lowest])
        places = stance_means(centres, hold[planted])
        places[:, 2] = np.where(np.abs(places[:, 2] - floor) < SAME_FLOOR, floor, places[:, 2])
        moves = pinning(sole[planted], hold[planted], places[hold[planted], 2])
        ankle = ankle + through_swings(moves, planted)
        heights, normals = _ground_under(ground, places)
        rise = through_swings((heights - places[:, 2])[hold[planted], None], planted)[:, 0]
        tip = between(UP, unit(through_swings(normals[hold[planted]], planted)))
        places[:, 2] = heights
        ankle = ankle + np.outer(rise, UP)
        foot = tip @ foot
        toe = tip @ toe
        moved = ankle[:, None] + apply(tip[:, None], sole - take.ankle(leg)[:, None])
        ankle[:, 2] += _clearance(ground, moved, sole[..., 2].min(axis=1) - floor, planted, fps)
    holds = Footholds(places, normals, 0 * places[:, 0], np.zeros((len(places), 1)), places)
    longest = np.full(len(frames), 0.999 * leg.folding.reach)
    return FootPlan(ankle, foot, toe, yaw_of(foot), longest, planted, hold, holds, posed), rise


def _clearance(ground: Ground, sole: Array, had: Array, planted: Array, fps: float) -> Array:
    """The lift that keeps a swinging sole as high over the ground as it was over its own floor."""
    points = sole[:, np.unique(np.linspace(0, sole.shape[1] - 1, 10).astype(int))]
    hits = ground.cast_down(points.reshape(-1, 3) + 0.3 * UP, 0.6)[0].reshape(points.shape[:2])
    has = np.nan_to_num(points[..., 2] - hits, nan=np.inf).min(axis=1)
    lacking = np.maximum(np.clip(had, SCUFF_HEIGHT, 0.05) - has, 0)
    lacking = np.where(np.isinf(has), np.maximum(SCUFF_HEIGHT - had, 0), lacking) * ~planted
    return np.asarray(
        smooth_cover(lacking, 0.07 * fps) * (1 - smooth_cover(1.0 * planted, 0.03 * fps))
    )


def _ground_under(ground: Ground, places: Array) -> tuple[Array, Array]:
    """Each ray starts over the last hit, so that a level take can climb a hill."""
    heights = places[:, 2].copy()
    normals = np.tile(UP, (len(places), 1))
    rise = 0.0
    for i, place in enumerate(places):
        (height,), (normal,) = ground.cast_down(
            (place + (0, 0, rise + RAY_HEIGHT))[None], RAY_REACH
        )
        if np.isfinite(height):
            rise = height - place[2]
            normals[i] = normal * np.sign(normal[2]) if abs(normal[2]) > 0.7 else UP
        heights[i] += rise
    return heights, normals
