"""Carry the tail. Its follow-through is a layer's work."""

import numpy as np

from ..anatomy.chains import points_along
from ..anatomy.rig import Rig
from ..course.course import Course
from ..gait.bodies import SPRAWLED
from ..gait.profiles import wave
from ..maths.arrays import Array
from ..maths.rotations import blend
from .beat import Beat
from .carriage import tilt
from .trunk_motion import BodyMotion

LOOK_BEHIND = 0.2  # leg lengths behind its head at which a bone takes the route's heading
WIDEST_CURVE = 0.9  # radians
ROOT_WAG_LAG = 0.1  # cycles after the hind legs
TIP_WAG_LAG = 0.3  # cycles after the root
STEEPEST = np.radians(120)
STREAMING_SLOPE = np.radians(3)


def follow_with_tail(rig: Rig, course: Course, body: BodyMotion, beat: Beat) -> dict[int, Array]:
    """The tail lies along the route behind, and a wave from the hips runs down it."""
    tail = rig.trunk.tail
    amount = beat.amount("tail") * (1 - SPRAWLED.tail_damping * rig.sprawl)
    if not tail or not np.any(amount):
        return {}

    times = beat.times
    tip_wag = np.radians(beat.profile.tail_wag) * np.maximum(amount, 1)
    streaming = np.minimum(beat.profile.tail_streaming, 1) * beat.vigour * beat.forward.clip(0)
    base = body.turns.get(rig.figure.skeleton.parents[tail[0]], body.motion[:, :3, :3])
    heading = course.route.heading(course.station(times))

    turns = {}
    shares = np.arange(1, len(tail) + 1) / len(tail)
    for bone, share, slope in zip(tail, shares, _slopes(rig), strict=True):
        behind = course.station(times, rig.joints[bone, 0] - LOOK_BEHIND)
        curve = np.clip(course.route.heading(behind) - heading, -WIDEST_CURVE, WIDEST_CURVE)
        wag = tip_wag * beat.hind.side_to_side(wave(share, ROOT_WAG_LAG + TIP_WAG_LAG * share))
        pitch = body.pitch + streaming * (slope - STREAMING_SLOPE)
        wanted = tilt(body.yaw + curve + wag, pitch, body.roll)
        turns[bone] = blend(base, wanted, np.minimum(amount, 1))
    return turns


def _slopes(rig: Rig) -> Array:
    """Of each bone, in radians up from straight behind."""
    links = np.diff(points_along(rig, rig.trunk.tail), axis=0)
    return np.clip(np.unwrap(np.arctan2(links[:, 2], -links[:, 0])), -STEEPEST, STEEPEST)
