"""How far out the arms must hang, for the hands to pass the body's skin."""

import numpy as np

from ..maths.arrays import Array, norm, transform
from .arms import Arm
from .chains import distances_to
from .figure import descendants, path_length
from .rig import Rig

ALONG_ARM = np.array([0.8, 1.0, 1.15])  # shares of the way to the wrist: forearm, wrist and hand
# In leg lengths
SLICE = 0.06  # above and below
SWING = 0.3  # ahead and behind
GAP = 0.02

WIDEST_SHARE = 99  # the percentile of the skin that counts
WIDEST_SPREAD = 0.9  # radians


def arm_spread(rig: Rig) -> float:
    """In radians from straight down. It needs the whole skin."""
    if rig.figure.skin is None or not rig.trunk.upright or not rig.trunk.all_arms:
        return 0.0

    skin = rig.figure.skin
    points = transform(rig.to_body, skin.points)
    parents = rig.figure.skeleton.parents
    in_arms = [descendants(parents, arm.shoulder)[skin.owners] for arm in rig.trunk.all_arms]
    body = points[~np.any(in_arms, axis=0)]

    # What hangs on one hip is a prop, so the narrower side counts.
    spreads = (
        _spread(x, points[own], body) for x, own in zip(rig.trunk.all_arms, in_arms, strict=True)
    )
    return min(*spreads, WIDEST_SPREAD)


def _spread(arm: Arm, own: Array, body: Array) -> float:
    shoulder, elbow, wrist = arm.points
    forearm = own[norm(own - (elbow + wrist) / 2) < norm(wrist - elbow)]
    radius = np.median(distances_to(forearm, arm.points)) if len(forearm) else 0.0

    spread = 0.0
    for length in ALONG_ARM * path_length(arm.points):
        offsets = np.abs(body - (shoulder[0], 0, shoulder[2] - length * np.cos(spread)))
        beside = body[(offsets[:, 0] < SWING) & (offsets[:, 2] < SLICE), 1] * arm.side
        if len(beside):
            needed = np.percentile(beside, WIDEST_SHARE) + radius + GAP - abs(shoulder[1])
            spread = max(spread, np.arcsin(np.clip(needed / length, 0, 1)))
    return float(spread)
