"""Move the tail."""

import numpy as np

from ..anatomy.rig import Rig
from ..gait.settings import WalkSettings
from ..maths.arrays import LEFT, UP, Array, apply, compose, norm, transform
from ..maths.rotations import about, blend
from ..maths.series import smooth_cover
from ..steps.steps import Course
from .beat import Beat
from .carriage import tilt
from .trunk import BodyMotion

TAIL_CLEARANCE = 0.05


def follow_with_tail(
    rig: Rig, course: Course, body: BodyMotion, beat: Beat, times: Array, settings: WalkSettings
) -> dict[int, Array]:
    """The tail lies along the route behind, and a wave from the hips runs down it."""
    tail = rig.trunk.tail
    turns = {}
    amount = settings.amounts.tail * (1 - 0.7 * rig.sprawl)
    if not tail or not amount:
        return {}
    base = body.turns.get(rig.figure.skeleton.parents[tail[0]], body.motion[:, :3, :3])
    here = course.route.heading(course.station(times))
    for bone, share in zip(tail, np.arange(1, len(tail) + 1) / len(tail), strict=True):
        behind = course.route.heading(course.station(times, rig.joints[bone, 0] - 0.2)) - here
        wag = np.radians(12) * share * beat.support(-1, lag=0.1 + 0.3 * share)
        bob = (
            np.radians(3)
            * share
            * beat.vigour
            * np.cos(2 * beat.angles[beat.ahead.argmin()] - 3 * share)
        )
        streaming = np.radians(20) * share * beat.running * beat.vigour
        wanted = tilt(
            body.yaw + np.clip(behind, -0.9, 0.9) + wag, body.pitch + bob - streaming, body.roll
        )
        turns[bone] = blend(base, wanted, amount)
    raised = about(LEFT, _tail_lift(rig, course, body, turns, times, settings.fps))
    raised = compose(about(UP, body.yaw), raised, about(UP, -body.yaw))
    return {bone: compose(raised, turn) for bone, turn in turns.items()}


def _tail_lift(
    rig: Rig, course: Course, body: BodyMotion, turns: dict[int, Array], times: Array, fps: float
) -> Array:
    """The angle that keeps a low tail off the ground behind."""
    tail = rig.trunk.tail
    flesh = rig.figure.flesh
    points = transform(rig.to_body, flesh.points)
    root = joint = transform(body.motion, rig.joints[tail[0]])
    lift = np.zeros(len(times))
    previous = tail[0]
    for bone in tail:
        joint = joint + apply(turns[previous], rig.joints[bone] - rig.joints[previous])
        own = np.vstack([rig.joints[bone], points[flesh.owners == bone]])
        previous = bone
        for point in own[[own[:, 2].argmin(), own[:, 0].argmin()]]:
            place = joint + apply(turns[bone], point - rig.joints[bone])
            floor = course.profile.height(course.station(times, point[0]))
            depth = floor + min(point[2], TAIL_CLEARANCE) - place[:, 2]
            lift = np.maximum(lift, depth / np.maximum(norm((place - root)[:, :2]), 0.3))
    return smooth_cover(np.minimum(lift, 0.6), 0.3 * fps)
