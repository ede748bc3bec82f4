"""Plan a take that keeps its own route."""

import numpy as np

from ..clip.locking import ground_of_take, plan_locking
from ..clip.take import Take
from ..ground.placed import PlacedGround
from ..ground.source import Strip
from ..maths.arrays import inverse_affine, transform
from ..progress import Job
from ..request import Locked, Request
from .director import WIDE, Directed


def plan_locked(request: Request, locked: Locked) -> Job[Directed]:
    ground = locked.ground
    warnings: list[str] = []
    if ground is None:
        ground, warnings = yield from _ground_under(request, locked.take)
    plan = plan_locking(request.rig, locked.take, ground, request.settings.fps, locked.carried)
    return Directed(plan, warnings, acted=True)


def _ground_under(request: Request, take: Take) -> Job[tuple[PlacedGround, list[str]]]:
    rig = request.rig
    track = transform(inverse_affine(rig.to_body), take.hips.mean(axis=0)) / rig.size
    times = np.arange(len(track)) / request.settings.fps
    scenery = yield from request.ground.near(Strip(track[:, :2], rig.feet_radius + WIDE), times[-1])
    return ground_of_take(scenery, track, times)
