"""Find which of the scenery's doubtful surfaces the feet really stand on."""

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import apply, transform
from ..plan.plan import Plan

EVERY = 3  # frames
TOUCHING = 0.03  # leg lengths


def doubts_underfoot(rig: Rig, plan: Plan) -> list[str]:
    ground = plan.ground
    if not ground.scenery.doubts:
        return []

    points = []
    times = []
    for leg, foot in zip(rig.legs, plan.feet, strict=True):
        frames = np.flatnonzero(foot.planted)[::EVERY]
        soles = foot.ankle[frames] + apply(foot.rotation[frames], leg.contact - leg.joints[-1])
        points.append(transform(ground.matrices[frames], soles))
        times.append(ground.times[frames] + ground.scenery.start)

    soles = np.vstack(points)
    return [
        doubt.message
        for doubt in ground.scenery.doubts
        if doubt.scenery.nearest(soles, TOUCHING, np.concatenate(times)).found.any()
    ]
