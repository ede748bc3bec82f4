"""Move the tail."""

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..gait.profiles import SPRAWLED, gait_profile
from ..gait.settings import WalkSettings
from ..maths.arrays import LEFT, UP, Array, apply, compose, norm, transform
from ..maths.rotations import about, blend
from ..maths.series import smooth_cover
from .beat import HIND, Beat
from .carriage import tilt
from .trunk_motion import BodyMotion

LOOK_BEHIND = 0.2  # leg lengths behind its head at which a bone takes the route's heading
WIDEST_CURVE = 0.9  # radians
ROOT_WAG_LAG = 0.1  # cycles after the hind legs
TIP_WAG_LAG = 0.3  # cycles after the root
TIP_BOB_LAG = 3.0  # radians of its own wave, after the root

TAIL_CLEARANCE = 0.05  # leg lengths
SHORTEST_LEVER = 0.3  # leg lengths; a point near the root would ask for a huge angle
MOST_LIFT = 0.6  # radians
LIFT_SMOOTHING = 0.3  # seconds


def follow_with_tail(
    rig: Rig, course: Course, body: BodyMotion, beat: Beat, times: Array, settings: WalkSettings
) -> dict[int, Array]:
    """The tail lies along the route behind, and a wave from the hips runs down it."""
    tail = rig.trunk.tail
    amount = settings.amounts.tail * (1 - SPRAWLED.tail_damping * rig.sprawl)
    if not tail or not amount:
        return {}

    profile = gait_profile(rig, beat.running)
    tip_wag = np.radians(profile.tail_wag)
    tip_bob = np.radians(profile.tail_bob) * beat.vigour
    tip_streaming = np.radians(profile.tail_streaming) * beat.vigour

    base = body.turns.get(rig.figure.skeleton.parents[tail[0]], body.motion[:, :3, :3])
    heading = course.route.heading(course.station(times))
    hind_angle = beat.angles[beat.ahead.argmin()]

    turns = {}
    for bone, share in zip(tail, np.arange(1, len(tail) + 1) / len(tail), strict=True):
        behind = course.station(times, rig.joints[bone, 0] - LOOK_BEHIND)
        curve = np.clip(course.route.heading(behind) - heading, -WIDEST_CURVE, WIDEST_CURVE)
        wag = tip_wag * share * beat.support(HIND, lag=ROOT_WAG_LAG + TIP_WAG_LAG * share)
        bob = tip_bob * share * np.cos(2 * hind_angle - TIP_BOB_LAG * share)
        wanted = tilt(body.yaw + curve + wag, body.pitch + bob - tip_streaming * share, body.roll)
        turns[bone] = blend(base, wanted, amount)

    lift = about(LEFT, _tail_lift(rig, course, body, turns, times, settings.fps))
    lift_world = compose(about(UP, body.yaw), lift, about(UP, -body.yaw))
    return {bone: compose(lift_world, turn) for bone, turn in turns.items()}


def _tail_lift(
    rig: Rig, course: Course, body: BodyMotion, turns: dict[int, Array], times: Array, fps: float
) -> Array:
    """The angle that keeps a low tail off the ground behind."""
    tail = rig.trunk.tail
    flesh = rig.figure.flesh
    points = transform(rig.to_body, flesh.points)
    root = transform(body.motion, rig.joints[tail[0]])

    lift = np.zeros(len(times))
    joint = root
    parent = tail[0]
    for bone in tail:
        joint = joint + apply(turns[parent], rig.joints[bone] - rig.joints[parent])
        parent = bone

        own = np.vstack([rig.joints[bone], points[flesh.owners == bone]])
        lowest = own[own[:, 2].argmin()]
        hindmost = own[own[:, 0].argmin()]
        for point in (lowest, hindmost):
            place = joint + apply(turns[bone], point - rig.joints[bone])
            floor = course.profile.height(course.station(times, point[0]))
            depth = floor + min(point[2], TAIL_CLEARANCE) - place[:, 2]
            lever = np.maximum(norm((place - root)[:, :2]), SHORTEST_LEVER)
            lift = np.maximum(lift, depth / lever)

    return smooth_cover(np.minimum(lift, MOST_LIFT), LIFT_SMOOTHING * fps)
