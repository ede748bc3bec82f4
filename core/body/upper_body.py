"""Move the spine, head and arms in answer to the legs."""

import numpy as np

from ..anatomy.arms import Arm
from ..anatomy.rig import Rig
from ..gait.settings import WalkSettings
from ..maths.arrays import (
    FORWARD,
    LEFT,
    UP,
    Array,
    compose,
    cross,
    inverse,
    lerp,
    norm,
    smoothstep,
    unit,
    wrap,
)
from ..maths.rotations import about, between, blend, yaw_of
from ..maths.series import blur
from ..steps.steps import Course
from .beat import Beat
from .carriage import tilt
from .tail import follow_with_tail
from .trunk import BodyMotion


def move_upper_body(
    rig: Rig, course: Course, body: BodyMotion, beat: Beat, times: Array, settings: WalkSettings
) -> dict[int, Array]:
    """Turns from the standing pose, by bone."""
    trunk = rig.trunk
    amounts = settings.amounts
    turns = {}
    uphill = np.arctan(course.profile.slope(course.station(times))) * beat.forward
    stoop = np.radians(2) + np.radians(7) * beat.running + 0.25 * np.maximum(uphill, -0.15)
    stoop = blur(stoop * beat.vigour, 0.4 * settings.fps) * amounts.lean * trunk.upright
    counter = np.radians(lerp(4.5, 9, beat.running)) * beat.lead(lag=0.03) * trunk.upright
    base = body.motion[:, :3, :3]
    steady = tilt(body.yaw + counter, body.pitch - stoop, body.roll)
    chest = blend(
        compose(tilt(body.yaw, -stoop, 0 * stoop), about(UP, -body.yaw), base),
        steady,
        amounts.counter_turn,
    )
    for bone, share in zip(trunk.spine, _shares(trunk.spine), strict=True):
        turns[bone] = blend(base, chest, share)

    if trunk.neck:
        parent = rig.figure.skeleton.parents[trunk.neck[0]]
        shoulders = turns.get(parent, body.turns.get(parent, base))
        # The head looks a little way along the route, and keeps nearer to level than the body.
        reach = max(float(rig.joints[trunk.neck[-1], 0]), 0) + 0.6
        look = course.route.heading(course.station(times, reach)) - course.route.heading(
            course.station(times)
        )
        look = np.clip(look, -0.6, 0.6)
        nod = (
            np.radians(1.5) * beat.bounce()[beat.ahead.argmax()] * amounts.bounce * (not rig.biped)
        )
        pitch = body.pitch * lerp(0.6, 1, rig.sprawl) - 0.3 * stoop + nod
        gaze = tilt(body.yaw + look * beat.vigour, pitch, body.roll * lerp(0.5, 1, rig.sprawl))
        for bone, share in zip(trunk.neck, _shares(trunk.neck), strict=True):
            turns[bone] = blend(shoulders, gaze, share * amounts.steady_head)
            turns[bone] = compose(
                turns[bone], about(UP, -_glance(rig, bone) * beat.vigour * amounts.steady_head)
            )

    for arm in trunk.all_arms:
        turns |= _swing_arm(rig, arm, chest if trunk.spine else base, beat, settings)
    return turns | follow_with_tail(rig, course, body, beat, times, settings)


def _glance(rig: Rig, bone: int) -> float:
    """How far the standing pose has turned a bone aside, beyond any turn of the whole figure."""
    figure = rig.figure
    yaws = []
    to_body = (rig.to_body @ figure.world)[:3, :3]
    for each in (bone, max(rig.body, 0)):
        rest = figure.skeleton.bones[each].rest[:3, :3]
        turn = to_body @ figure.matrices[each, :3, :3] @ inverse(to_body @ rest)
        yaws.append(float(yaw_of(turn)))
    whole = yaws[1] if abs(yaws[1]) > np.radians(35) else 0.0
    glance = float(wrap(np.array(yaws[0] - whole)))
    return glance if abs(glance) < np.pi / 2 else 0.0


def _shares(bones: list[int]) -> Array:
    """Spread a turn evenly along a chain."""
    return np.asarray(np.arange(1, len(bones) + 1) / max(len(bones), 1))


def _swing_arm(
    rig: Rig, arm: Arm, chest: Array, beat: Beat, settings: WalkSettings
) -> dict[int, Array]:
    shoulder, elbow, wrist = arm.points
    upper = unit(elbow - shoulder)
    fore = unit(wrist - elbow)
    side = float(np.sign(shoulder[1] + elbow[1]))
    # Arms hang just wide enough for the hands to pass the hips.
    gap = np.abs(rig.hips[:, 1]).max() * 2.4 - abs(shoulder[1])
    spread = np.clip(np.arcsin(np.clip(gap / norm(wrist - shoulder), 0, 1)), 0.14, 0.7)
    raised = np.arctan2(side * upper[1], -upper[2])
    # An arm that is already down, or holds something, is left as the animator posed it.
    lowering = float(smoothstep((raised - spread - 0.25) / 0.15)) * (abs(upper[1]) > 0.55)
    lowering *= min(settings.amounts.arms_down, 1)
    hanging = np.array([-0.03, side * np.sin(spread), -np.cos(spread)])
    lower = between(upper, unit(lerp(upper, hanging, lowering)))
    upper = lower @ upper
    fore = lower @ fore
    relaxed = unit(lerp(fore, unit(upper + 0.25 * FORWARD - 0.06 * side * LEFT), lowering))
    relax = between(fore, relaxed)
    hinge = unit(cross(upper, FORWARD))

    amount = settings.amounts.arm_swing
    swing = -side * beat.lead(lag=0.02) * np.radians(lerp(15, 28, beat.running))
    swing -= np.radians(lerp(3, 14, beat.running)) * beat.vigour
    bend = np.radians(10) * (beat.vigour - side * beat.lead(lag=0.07))
    already = np.arccos(np.clip(upper @ relaxed, -1, 1))
    bend += max(np.radians(75) - already, 0) * beat.running * beat.vigour
    swung = compose(chest, about(LEFT, -swing * amount))
    turns = {arm.shoulder: compose(swung, lower)}
    if arm.elbow >= 0:
        turns[arm.elbow] = compose(swung, about(hinge, bend * amount), relax, lower)
    return turns
