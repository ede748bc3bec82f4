"""Carry the head: steady over the body's rhythm, and looking where it is about to go."""

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..gait.bodies import SPRAWLED
from ..maths.arrays import UP, Array, compose, inverse, lerp, wrap
from ..maths.rotations import about, blend, yaw_of
from .beat import Beat
from .carriage import tilt
from .trunk_motion import BodyMotion

LOOK_AHEAD = 0.6  # leg lengths along the route, beyond the head
FORESIGHT = 0.3  # seconds by which it leads a turn on the spot
WIDEST_LOOK = 0.7  # radians
NECK_LOOK = 0.6  # the share of that which a long neck takes
TURNED_FIGURE = np.radians(35)  # a body that stands turned by more has been turned as a whole
STRETCHED_SLOPE = np.radians(8)  # of a neck that is stretched right out
MOST_STRETCH = np.radians(42)
SHORT_NECK = 0.35  # leg lengths; a longer one swings less, to move the head as far


def turning_ahead(rig: Rig, course: Course, beat: Beat) -> Array:
    """(frames,) radians from the body's heading to the one that it is about to have."""
    times = beat.times
    line = beat.line
    reach = max(float(rig.joints[rig.trunk.to_head[-1:], 0].sum()), 0) + LOOK_AHEAD
    here, there = (course.route.heading(course.station(times, each)) for each in (0.0, reach))

    spin = line.facing + line.travel.spin
    on_the_spot = (line.at(spin, times + FORESIGHT) - line.at(spin, times)) * beat.stirring
    return np.asarray(
        WIDEST_LOOK * np.tanh(((there - here) * beat.vigour + on_the_spot) / WIDEST_LOOK)
    )


def carry_head(
    rig: Rig, body: BodyMotion, beat: Beat, shoulders: Array, lead: Array
) -> dict[int, Array]:
    """Turns of the neck's bones and the head."""
    *neck, head = rig.trunk.to_head
    steadiness = beat.amount("steady_head")
    gaze = _gaze(rig, body, beat, lead)

    turns = {head: blend(shoulders, gaze, steadiness)}
    if neck:
        # An upright neck bends evenly. A level one is raised and lowered from its root.
        upright = rig.trunk.upright
        aim = gaze if upright else _neck(rig, body, beat, lead)
        bending = len(neck) + 1 if upright else (len(neck) + 1) // 2
        for count, bone in enumerate(neck, start=1):
            turns[bone] = blend(shoulders, aim, min(count / bending, 1) * steadiness)

    for bone, turn in turns.items():
        if abs(glance := _glance(rig, bone)) > 1e-4:
            turns[bone] = compose(turn, about(UP, -glance * beat.vigour * steadiness))
    return turns


def _gaze(rig: Rig, body: BodyMotion, beat: Beat, lead: Array) -> Array:
    """The head keeps nearer to level than the body."""
    profile = beat.profile
    nod = beat.fore.each_step(profile.head_bob) + beat.fore.each_stride(profile.head_pump)
    pitch = body.pitch * lerp(profile.head_pitch, SPRAWLED.head_pitch, rig.sprawl)
    pitch = pitch - profile.head_stoop * body.stoop + np.radians(nod) * beat.amount("bounce")
    roll = body.roll * lerp(profile.head_roll, SPRAWLED.head_roll, rig.sprawl)
    return tilt(body.yaw + lead, pitch, roll)


def _neck(rig: Rig, body: BodyMotion, beat: Beat, lead: Array) -> Array:
    profile = beat.profile
    legs = beat.fore
    ahead, _, up = np.diff(rig.joints[rig.trunk.to_head], axis=0).sum(axis=0)
    slack = np.clip(np.arctan2(up, ahead) - STRETCHED_SLOPE, 0, MOST_STRETCH)
    swing = np.radians(np.sqrt(SHORT_NECK / max(np.hypot(ahead, up), SHORT_NECK)))

    bob = legs.each_step(profile.neck_bob) + legs.each_stride(profile.neck_pump)
    pitch = body.pitch - body.stoop + swing * bob * beat.amount("bounce")
    pitch -= slack * np.minimum(profile.neck_stretch, 1) * beat.vigour * np.maximum(beat.forward, 0)
    sway = swing * legs.side_to_side(profile.neck_sway) * beat.amount("sway")
    return tilt(body.yaw + NECK_LOOK * lead + sway, pitch, body.roll)


def _glance(rig: Rig, bone: int) -> float:
    """How far the standing pose has turned a bone aside, beyond any turn of the whole figure."""
    body_yaw = _standing_yaw(rig, max(rig.body, 0))
    figure_yaw = body_yaw if abs(body_yaw) > TURNED_FIGURE else 0.0
    glance = float(wrap(np.array(_standing_yaw(rig, bone) - figure_yaw)))
    return glance if abs(glance) < np.pi / 2 else 0.0


def _standing_yaw(rig: Rig, bone: int) -> float:
    """From a bone's rest pose to its standing pose."""
    figure = rig.figure
    to_body = (rig.to_body @ figure.world)[:3, :3]
    rest = to_body @ figure.skeleton.bones[bone].rest[:3, :3]
    standing = to_body @ figure.matrices[bone, :3, :3]
    return float(yaw_of(standing @ inverse(rest)))
