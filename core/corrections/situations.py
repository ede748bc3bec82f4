"""The situation at each frame of a walk, as numbers that are about 1 where they are marked.

All are 0 for a straight, level walk at the natural speed, and for a foot under its hip.
"""

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import UP, Array, apply, compose, inverse_affine, norm, transform
from ..maths.rotations import yaw_of
from ..maths.series import blur
from ..plan.plan import Plan

# The columns of each. The body's come first, then four for each leg.
BODY_FEATURES = {"SLOPE_ALONG": [0], "SLOPE_ACROSS": [1], "TURN_RATE": [2], "SPEED": [3]}
LEG_FEATURES = {"PHASE": [0, 1], "FOOT_FORWARD": [2], "FOOT_HEIGHT": [3]}
SIDED = ("SLOPE_ACROSS", "TURN_RATE")  # a mirror reverses these
STEEP = np.radians(20)
SHARP = 1.0  # radians a second, of a turn
PROBE_RATE = 3  # times a second that the slope is measured


def situations(rig: Rig, plan: Plan, natural_speed: float, loops: bool) -> Array:
    """(frames, 4 + 4·legs)"""
    gait = plan.gait
    fps = 1 / plan.times[1]
    assert gait is not None
    to_body = inverse_affine(plan.travel)
    turns = yaw_of(compose(to_body[:-1], plan.travel[1:]))
    turning = np.gradient(np.r_[0, np.cumsum(turns)], plan.times)
    velocity = np.gradient(plan.travel[:, :3, 3], plan.times, axis=0)
    speed = norm(apply(to_body[:, :2, :3], velocity))
    columns = [*_slopes(rig, plan) / STEEP, turning / SHARP, speed / natural_speed - 1]
    if loops:  # the last frame is the first again
        laps = [blur(np.tile(column[:-1], 3), 0.3 * fps) for column in columns]
        columns = [lap[len(plan.times) - 1 :][: len(plan.times)] for lap in laps]
    else:
        columns = [blur(column, 0.3 * fps) for column in columns]
    for leg, foot, phase in zip(rig.legs, plan.feet, 2 * np.pi * gait.phases.T, strict=True):
        forward, _, height = (transform(to_body, foot.ankle) - leg.joints[-1]).T
        columns += [
            gait.vigour * np.cos(phase),
            gait.vigour * np.sin(phase),
            forward / 0.35,
            height / 0.15,
        ]
    return np.column_stack(columns)


def state_of(
    situation: Array, features: tuple[str, ...], leg: int, mirrored: bool = False
) -> Array:
    """The columns (..., n) that a field looks at, as one leg sees them."""
    columns = []
    signs = []
    for name in features:
        own = BODY_FEATURES.get(name) or [4 + 4 * leg + column for column in LEG_FEATURES[name]]
        columns += own
        signs += [-1 if mirrored and name in SIDED else 1] * len(own)
    return np.asarray(situation[..., columns] * signs)


def _slopes(rig: Rig, plan: Plan) -> Array:
    """(2, frames) ahead and leftward, under the standing feet. Moving feet would make it swing."""
    if plan.ground.climbs:  # the body lies along the surface, and a wall is level to it
        rises = plan.travel_world[:, 2, :3].T
        return np.asarray(np.arcsin(np.clip(rises[:2], -1, 1)) * (rises[2] > 0.7))

    ahead, aside = np.maximum(
        np.abs([leg.contact[:2] for leg in rig.legs]).max(axis=0), (0.4, 0.15)
    )
    count = len(plan.times)
    frames = np.union1d(
        np.arange(0, count, max(round(1 / plan.times[1] / PROBE_RATE), 1)), [count - 1]
    )
    cross = np.array([(ahead, 0, 0), (-ahead, 0, 0), (0, aside, 0), (0, -aside, 0)])
    origins = transform(plan.travel[frames, None], cross + 0.75 * UP)
    ground = plan.ground.at(frames.repeat(len(cross)))
    heights = ground.cast_down(origins.reshape(-1, 3), 1.6)[0].reshape(-1, 2, 2)
    rises = np.nan_to_num(heights[..., 0] - heights[..., 1]) / (2 * ahead, 2 * aside)
    return np.array([np.interp(np.arange(count), frames, np.arctan(rise)) for rise in rises.T])
