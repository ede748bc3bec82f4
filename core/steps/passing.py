"""Keep two feet out of each other's way in a turn."""

from dataclasses import replace

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..maths.arrays import UP, Array, cross, dot, smoothstep, vectors_of
from ..maths.series import smooth_cover
from .foot_plan import FootPlan
from .steps import Steps

PASSING_GAP = 0.02  # leg lengths between two feet
LEAST_ABREAST = 0.15  # and along the way, within which they are side by side
CROSSWISE = (0.5, 0.9)  # radians between two feet, over which one comes to lie across the other


def land_apart(rig: Rig, all_steps: list[Steps]) -> list[Steps]:
    """Move a foot outward, where it would land across the toe or the heel of the other."""
    if len(all_steps) != 2:
        return all_steps

    result = []
    for leg, own, other in zip(rig.legs, all_steps, all_steps[::-1], strict=True):
        there = np.searchsorted(other.lands, np.r_[0, own.lands])
        ahead = _directions(own.headings)
        outward = leg.side * cross(UP, ahead)
        along = np.multiply.outer((-0.5, 0.5), leg.foot_length * _directions(other.headings[there]))
        gaps = own.places - other.places[there] - along
        abreast = 1 - smoothstep(
            2 * np.abs(dot(gaps, ahead)) / max(leg.foot_length, LEAST_ABREAST) - 1
        )
        shifts = (_overlap(leg, dot(gaps, outward)) * abreast).max(axis=0)

        shifts *= np.interp(np.abs(own.headings - other.headings[there]), CROSSWISE, (0, 1))
        shifts[[0, -1]] = 0  # where it stands
        is_free = own.spots is None
        result.append(replace(own, places=own.places + is_free * shifts[:, None] * outward))
    return result


def pass_each_other(rig: Rig, feet: list[FootPlan], yaw: Array, fps: float) -> list[FootPlan]:
    """Swing each of two feet round the other, where a turn would take it through."""
    if len(feet) != 2:
        return feet
    ahead = _directions(yaw)
    ends = [_heel_and_toe(leg, foot) for leg, foot in zip(rig.legs, feet, strict=True)]
    result = []
    for leg, foot, own, other in zip(rig.legs, feet, ends, ends[::-1], strict=True):
        outward = leg.side * cross(UP, ahead)
        gaps = own[:, None] - other
        abreast = 1 - smoothstep(np.abs(dot(gaps, ahead)) / max(leg.foot_length, LEAST_ABREAST))
        overlap = (_overlap(leg, dot(gaps, outward)) * abreast).max(axis=(0, 1))
        grounded = smooth_cover(1.0 * foot.planted, 0.07 * fps)
        shift = smooth_cover(overlap * ~foot.planted, 0.15 * fps) * (1 - grounded)
        outward = foot.along_slope(outward, fps)
        result.append(replace(foot, ankle=foot.ankle + shift[:, None] * outward))
    return result


def _heel_and_toe(leg: Leg, foot: FootPlan) -> Array:
    """(2, frames, 3) roughly, as seen from above."""
    along = _directions(foot.yaw + leg.heading)
    return np.array([foot.ankle, foot.ankle + along * leg.foot_length / 2])


def _overlap(leg: Leg, apart: Array) -> Array:
    return np.asarray(np.maximum(leg.foot_width + PASSING_GAP - apart, 0))


def _directions(headings: Array) -> Array:
    return vectors_of(np.cos(headings), np.sin(headings), 0 * headings)
