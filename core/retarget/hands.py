"""Find the fingers of a hand, and which is the thumb."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.arms import Arm
from ..anatomy.figure import descendants
from ..anatomy.rig import Rig
from ..maths.arrays import Array, norm, unit
from ..maths.rotations import frame_along
from ..skeleton import lineage

FEWEST_DIGITS = 3
IN_THE_PALM = 0.42  # a joint that is nearer to the wrist, over the farthest of its finger


@dataclass(frozen=True, eq=False)
class Hand:
    thumb: list[int]
    fingers: list[list[int]]  # from the thumb's side, each from its knuckle
    frame: Array  # (3, 3) along the palm, and across it toward the thumb


def find_hand(rig: Rig, arm: Arm) -> Hand | None:
    if not arm.is_jointed:
        return None
    parents = rig.figure.skeleton.parents
    below = np.flatnonzero(descendants(parents, arm.wrist) & rig.figure.deforms).tolist()
    lines = [lineage(parents, bone) for bone in below]
    inner = {bone for line in lines for bone in line[1:]}
    digits = [
        [bone for bone in line[: line.index(arm.wrist)][::-1] if bone in below]
        for line in lines
        if line[0] not in inner
    ]
    digits = [each for each in digits if len(each) > 1]  # a lone bone holds a prop
    if len(digits) < FEWEST_DIGITS:
        return None

    offsets = rig.joints - rig.joints[arm.wrist]
    ways = unit(offsets[[each[-1] for each in digits]])
    thumb = digits.pop(int((ways @ np.median(ways, axis=0)).argmin()))

    fingers = []
    for digit in digits:
        reaches = norm(offsets[digit])
        knuckle = int((reaches > IN_THE_PALM * reaches.max()).argmax())
        fingers.append(digit[min(knuckle, len(digit) - 2) :])
    fingers.sort(key=lambda finger: norm(offsets[finger[0]] - offsets[thumb[1]]))

    knuckles = offsets[[finger[0] for finger in fingers]]
    return Hand(thumb, fingers, frame_along(knuckles.mean(axis=0), knuckles[0] - knuckles[-1]))
