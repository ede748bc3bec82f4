"""Share a range, or the time until a deadline, among the walks between a route's actions."""

from dataclasses import replace

import numpy as np

from ..direct.script import Waypoint
from ..maths.arrays import Array
from ..maths.series import distances_along
from ..request import Request

STOPPING = 1.5  # leg lengths that take as long to walk as a start and a stop do
FEWEST_FRAMES = 3  # of a walk


def walks_on_after(last: Waypoint, request: Request) -> bool:
    """Whether a route with this last waypoint ends in a walk."""
    turns = request.settings.end_turn
    return bool(not last.action or request.shot.exit.match or turns or last.weights.get("JUMP"))


def frames_for_walk(
    request: Request, start: int, leading: list[Waypoint], later: list[Waypoint]
) -> int | None:
    """For the walk that begins in the frame `start`, and goes through `leading` to an action.

    None if it may take its own time.
    """
    fps = request.settings.fps

    def frames_until(seconds: float) -> int:
        return round(seconds * fps) + 1 - start

    if leading[-1].arrival is not None:
        return max(frames_until(leading[-1].arrival), FEWEST_FRAMES)
    if any(each.arrival is not None for each in leading[1:]):
        return None

    for index, each in enumerate(later):
        if each.arrival is not None:
            until_due = [*later[:index], replace(each, action=None, hold=0.0)]
            return _share(request, frames_until(each.arrival), leading, until_due, beyond=[])

    if not request.shot.frames or request.settings.speed is not None:
        return None
    match = request.shot.exit.match
    beyond = [match.place] if match else []
    return _share(request, request.shot.frames - start, leading, later, beyond)


def _share(
    request: Request,
    frames: int,
    leading: list[Waypoint],
    later: list[Waypoint],
    beyond: list[Array],
) -> int:
    """Of the `frames` that no action or hold takes, each walk gets a share by its length."""
    fps = request.settings.fps
    ahead = [*leading, *later]
    places = [*(each.place for each in ahead), *beyond]
    along = distances_along(np.array(places)[:, :2])
    walks = sum(bool(each.action) for each in ahead) + walks_on_after(ahead[-1], request)
    share = (along[len(leading) - 1] + STOPPING) / (along[-1] + STOPPING * walks)
    own = share * (frames - _busy(ahead, fps)) + _busy(leading[:-1], fps)
    return max(round(own), FEWEST_FRAMES)


def _busy(waypoints: list[Waypoint], fps: float) -> float:
    """Frames in which it acts or holds."""
    played = sum(len(each.action.take.frames) - 1 for each in waypoints if each.action)
    return played + fps * sum(each.hold for each in waypoints)
