"""Learn from a take which way up the feet of a bare skeleton lie."""

import numpy as np

from ..maths.arrays import UP, Array, norm, unit
from ..maths.rotations import between
from ..maths.series import ranks_of
from ..motion import Motion
from .take import Take

WORTH_TURNING = np.radians(3)


def flat_feet(take: Take) -> Motion:
    """Rotations for the standing feet that make them lie as the take's do when they bear weight.

    Capture skeletons rest with splayed legs and pointed toes, and have no skin to show a sole.
    """
    rig = take.rig
    figure = take.rig.figure
    rotations = {}
    to_body = (rig.to_body @ figure.world)[:3, :3]
    for leg in (leg for leg in rig.legs if leg.bones.foot >= 0):
        foot = leg.bones.foot
        turns = take.motion(leg.bones.foot)[:, :3, :3]
        bearing = _bearing_weight(take.ankle(leg)[:, 2], turns)
        up = unit(turns[bearing, 2].mean(axis=0))
        if up[2] < np.cos(WORTH_TURNING):
            parent = figure.skeleton.parents[foot]
            mount = figure.skeleton.mount(foot, figure.matrices[parent] if parent >= 0 else None)
            flat = (
                np.linalg.solve(to_body, between(up, UP) @ to_body) @ figure.matrices[foot, :3, :3]
            )
            rotations[foot] = mount.rotation_for(flat, figure.pose.scale[foot])[None]
    return Motion(1, rotations, {})


def _bearing_weight(heights: Array, turns: Array) -> Array:
    """The frames in which a foot is both low and steady."""
    turning = norm(np.gradient(turns, axis=0).reshape(-1, 9))
    ranks = ranks_of(heights) + ranks_of(turning)
    return np.asarray(np.argsort(ranks, kind="stable")[: len(ranks) // 6 + 1])
