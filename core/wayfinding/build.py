"""What a body needs of the ground, and what it fears."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.figure import descendants
from ..anatomy.rig import Rig
from ..arrays import Array, transform
from ..walk.effort import highest_step


@dataclass(frozen=True)
class Build:
    """In leg lengths."""

    width: float
    headroom: float
    step: float
    slope: float  # radians

    @staticmethod
    def of(rig: Rig) -> "Build":
        points = bulk(rig)
        width, height = 2 * float(np.abs(points[:, 1]).max()), float(points[:, 2].max())
        return Build(width + 0.1, 1.05 * height, 0.7 * highest_step(rig), np.radians(35))


@dataclass(frozen=True, eq=False)
class Threat:
    centre: Array
    radius: float
    strength: float  # how many times longer a step inside it seems


def bulk(rig: Rig) -> Array:
    """Points (n, 3) of the walking body. Arms are left out, since they hang while it walks."""
    flesh, parents = rig.figure.flesh, rig.figure.skeleton.parents
    arms = descendants(parents, *(arm.elbow for arm in rig.trunk.arms))
    points = transform(rig.to_body, flesh.points)
    shoulders = [abs(rig.joints[arm.shoulder, 1]) + 0.1 for arm in rig.trunk.arms]
    points = points[~arms[flesh.owners]]
    if shoulders:
        points[:, 1] = np.clip(points[:, 1], -max(shoulders), max(shoulders))
    return np.vstack([points, *(leg.contact for leg in rig.legs)])
