"""Where a walk gets its ground from. Only what is near the route is ever read."""

from dataclasses import dataclass

from ..maths.arrays import Array
from ..progress import Job, done
from .scenery import Scenery


@dataclass(frozen=True, eq=False)
class Strip:
    """The part of the scene that a walk can touch. In leg lengths."""

    points: Array  # (n, 2) along the route
    radius: float
    climbs: bool = False


class GroundSource:
    """As it stands, this gives scenery that is known already. The add-on's reads the scene."""

    required = False  # if not, a walk that starts over nothing has a level floor
    may_move = False  # whether it matters for how many seconds it is read
    carries_route = False  # whether the route is parented to something that may move

    def __init__(self, scenery: Scenery) -> None:
        self._scenery = scenery

    def near(self, strip: Strip, seconds: float) -> Job[Scenery]:
        """Its platforms' movement is known for that long."""
        return done(self._scenery)

    def route_motion(self, seconds: float) -> Job[Array | None]:
        """(frames, 4, 4) by which the route is carried, if it is."""
        return done(None)
