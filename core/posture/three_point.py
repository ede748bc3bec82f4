"""A body from a head and two hands, as a VR headset and its controllers record them.

Trackers differ in which of their axes is forward, so that is worked out from the take itself: over
all of it, the head is taken to be level and facing the hands' way, and the wrists to be straight.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import SurefootError
from ..ik.forest import Effector
from ..ik.kinematics import Kinematics
from ..ik.ranges import solve_range
from ..ik.sequence import solve_sequence
from ..ik.settings import SolverSettings
from ..maths.arrays import FORWARD, LEFT, UP, Array, affine, apply, cross, lerp, norm, reject, wrap
from ..maths.rotations import about, nearest_rotation, orthonormal
from ..maths.series import blur, blur_vectors
from ..progress import Job, part
from .body import easy_elbow
from .given import Given
from .joints import nearest_axes
from .performer import SOFTNESS, Aim, Performer, turned

LEAN = 0.3  # leg lengths that the feet can be left behind
TWIST = np.radians(50)  # and how far the body can turn over them
STRETCH = 0.03  # leg lengths that the head can rise before the feet leave the floor
CATCHING_UP = 0.2  # seconds
SNAP = np.radians(30)  # a head tracker's axes are taken to be the head's, if they are this near


@dataclass(frozen=True, eq=False)
class Followed:
    state: Kinematics
    travel: Array  # (frames, 4, 4) in world space; it carries the given animation along
    too_tall: float  # by how much the head tracker is above the character's head


def follow_trackers(
    performer: Performer, given: Given, trackers: Array, fps: float, solver: SolverSettings
) -> Job[Followed]:
    """`trackers` (frames, 3, 4, 4) are the head, the left hand and the right."""
    body = performer.body
    rig = performer.body.rig
    if len(rig.trunk.arms) < 2 or body.head < 0:
        raise SurefootError(
            "This needs an upright body with a head and two arms, and none was found. Check "
            "Faces and Body under Fix the Rig."
        )
    if not np.isfinite(trackers).all():
        raise SurefootError("A tracker has a transform that is not a number. Correct its keys.")
    arms = [
        pick(rig.trunk.arms, key=lambda arm: rig.joints[arm.shoulder, 1]) for pick in (max, min)
    ]
    places = trackers[..., :3, 3]
    axes = orthonormal(trackers[..., :3, :3])
    facing, gaze = _bearings(places, axes[:, 0], performer.facing(given), rig.size, fps)
    head = body.at_head(body.head, 0.05, orientation_weight=0.1)
    # A headset sits above the joint that the head turns on.
    excess = (places[:, 0] - performer.points(given, head))[:, 2]
    upright = excess > min(-0.1 * rig.size, excess.max() - 1e-6)
    too_tall = max(float(np.median(excess[upright])), 0)
    neck = places[:, 0] - too_tall * gaze[..., 2]
    travel = _travel(
        performer.points(given, head), performer.facing(given), neck, facing, rig.size, fps
    )
    given = given.carried(performer.skeleton, travel)

    chest = [rig.body_bone, *rig.trunk.back, *rig.trunk.spine][-1]
    level = orthonormal(body.level(body.head))
    aims = [
        Aim(head, neck, orientations=gaze @ level),
        Aim(
            Effector(chest, body.depth(chest), 0.0, 0.1, axis=body.direction(chest, LEFT)),
            normals=turned(facing, LEFT),
        ),
    ]
    for arm, side, wrists in zip(arms, (1, -1), places.swapaxes(0, 1)[1:], strict=True):
        shoulders = neck + turned(
            facing, rig.size * (rig.joints[arm.shoulder] - rig.joints[body.head])
        )
        elbows = turned(facing, easy_elbow(turned(-facing, wrists - shoulders), side))
        poles = lerp(shoulders, wrists, 0.5) + rig.size * elbows
        aims.append(Aim(body.at_head(arm.wrist, 1.0, pole_weight=1.0), wrists, poles=poles))

    aims += performer.knees(given, 0.7 * np.maximum(performer.points(given, head) - neck, 0)[:, 2])

    settings = solver.for_soft_goals(SOFTNESS)
    if turning := [i for i in (1, 2) if _turns(axes[:, i])]:
        sparse = slice(None, None, max(round(fps / 5), 1))
        rough = performer.problem(given, aims, rig.legs)[sparse]
        solution = yield from part(solve_sequence(rough, settings), 0, 0.2)
        hands = Kinematics(rough, solution.q).matrices[:, rough.forest.effector_slots, :3, :3]
        for i in turning:
            grip = nearest_rotation(
                (axes[sparse, i].swapaxes(1, 2) @ orthonormal(hands[:, i + 1])).sum(axis=0)
            )
            effector = replace(aims[i + 1].effector, orientation_weight=0.1)
            aims[i + 1] = replace(aims[i + 1], effector=effector, orientations=axes[:, i] @ grip)
    problem = performer.problem(given, aims, rig.legs)
    solution = yield from part(solve_range(problem, settings), 0.2, 1)
    return Followed(Kinematics(problem, solution.q), travel, too_tall)


def _turns(axes: Array) -> bool:
    return bool(np.ptp(axes, axis=0).max() > 1e-3)


def _bearings(
    places: Array, head: Array, usual: Array, size: float, fps: float
) -> tuple[Array, Array]:
    """The yaw of the chest; and the head's forward, left and up as columns."""
    middle = reject(places[:, 1:].mean(axis=1) - places[:, 0], UP)
    by_hands = (cross(places[:, 1] - places[:, 2], UP) + 0.5 * middle) / size
    by_hands += turned(usual, 0.02 * FORWARD)
    gaze = None
    if _turns(head):
        level = about(UP, np.arctan2(by_hands[:, 1], by_hands[:, 0]))
        own = nearest_rotation(np.tensordot(norm(by_hands), head.swapaxes(1, 2) @ level, 1))
        indices, signs = nearest_axes(own)
        snapped = np.eye(3)[:, indices] * signs
        gaze = head @ (snapped if np.trace(snapped.T @ own) > 1 + 2 * np.cos(SNAP) else own)
        # Its left, unlike its forward, still shows the bearing when it looks straight down.
        by_hands = by_hands / np.maximum(norm(by_hands), 0.5)[:, None] + 0.7 * cross(
            gaze[..., 1], UP
        )
    x, y = (blur(by_hands[:, axis], 0.35 * fps) for axis in (0, 1))
    facing = np.unwrap(np.arctan2(y, x))
    return facing, about(UP, facing) if gaze is None else gaze


def _travel(
    given: Array, given_facing: Array, head: Array, facing: Array, size: float, fps: float
) -> Array:
    """Leave the feet where they are until the head has gone too far, then bring them along."""
    turn = facing - given_facing
    wanted = np.column_stack([(head - given)[:, :2] / size, turn - turn[0] + wrap(turn[0])])
    room = (
        LEAN + 0.8 * np.maximum(given[:, 2] - head[:, 2], 0) / size
    )  # a bow takes the head forward

    def strain(gap: Array, frame: int) -> float:
        return max(float(np.hypot(gap[0], gap[1]) / room[frame]), abs(gap[2]) / TWIST)

    # Swinging arms put the first frame askew, but not the first second.
    astray = min(strain(gap, 0) for gap in (wanted[0], wanted[: int(fps) + 1].mean(axis=0))) > 0.4
    at = wanted[0] * astray
    moving = False
    path = np.empty_like(wanted)
    ahead = np.minimum(np.arange(len(wanted)) + round(CATCHING_UP * fps), len(wanted) - 1)
    for frame, later in enumerate(ahead.tolist()):
        gap = wanted[later] - at
        moving = strain(gap, later) > (0.1 if moving else 1.0)
        at = path[frame] = at + moving * gap * min(1 / (CATCHING_UP * fps), 1)
    x, y, yaw = blur_vectors(path, 0.3 * fps).T
    hop = np.maximum(head[:, 2] - given[:, 2] - STRETCH * size, 0) / size
    pivots = reject(given, UP)
    turns = about(UP, yaw)
    return affine(
        turns, pivots + size * np.column_stack([x, y, blur(hop, 0.08 * fps)]) - apply(turns, pivots)
    )
