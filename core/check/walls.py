"""Find where a body goes through a wall."""

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import UP, norm, transform
from ..plan.plan import Plan

EVERY = 4  # frames
OVER_HIPS = 0.1  # leg lengths


def frame_in_wall(rig: Rig, plan: Plan) -> int | None:
    """The first, if there is any."""
    body_world = plan.ground.to_world(plan.body)[::EVERY]
    hips = transform(body_world, rig.hips.mean(axis=0) + OVER_HIPS * UP)
    moves = np.diff(hips, axis=0)
    rows = np.flatnonzero(norm(moves) > 1e-6)
    if not len(rows):
        return None
    met = rows[np.isfinite(plan.ground.scenery.still.cast(hips[rows], moves[rows])[0][:, 0])]
    return EVERY * int(met[0]) if len(met) else None
