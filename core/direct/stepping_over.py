"""Waypoints that take a standing body to things that are out of its reach."""

import numpy as np

from ..anatomy.figure import path_length
from ..anatomy.rig import Rig
from ..maths.arrays import Array, norm, unit
from .script import Script, Waypoint

ARMLESS_REACH = 0.5  # leg lengths
FARTHEST = 1.9  # arms' lengths along the ground, that bending and a hand's length allow
EASIEST = 1.0
STANDING = 0.5  # leg lengths; a body that moves farther than this is going somewhere already


def steps_to(
    rig: Rig, hips: Array, places: Array, stays: list[float], wait: float
) -> Script | None:
    """None if there is no need. `hips` is (frames, 3), and `places` (things, 3)."""
    arm = max((path_length(each.points) for each in rig.trunk.arms), default=ARMLESS_REACH)
    overhang = float(rig.hips[:, 0].max())  # of a long body's shoulders
    if np.ptp(hips[:, :2], axis=0).max() > STANDING:
        return None

    here = hips[0] - (0, 0, rig.hips[:, 2].mean())
    stops = [(here, wait, None)]
    for place, stay in zip(places, stays, strict=True):
        here, held, faced = stops[-1]
        away = (place - here) * (1, 1, 0)
        if norm(away) <= FARTHEST * arm + overhang:
            stops[-1] = here, held + stay, faced
        else:
            stops.append((here + away - unit(away) * (EASIEST * arm + overhang), stay, place))

    waypoints = [Waypoint(0, place, {}, hold=held, faces=faced) for place, held, faced in stops]
    return Script(waypoints, False, {}) if len(stops) > 1 else None
