"""The frames that a walk fills, and how it meets what comes before and after."""

from dataclasses import dataclass

from .match import Match


@dataclass(frozen=True, eq=False)
class Edge:
    """The walk's first frame, or its last. By default the walker stands there."""

    moving: bool = False
    phase: float | None = None  # of the first leg, which lands at 0
    match: Match | None = None


@dataclass(frozen=True, eq=False)
class Shot:
    frames: int | None = None  # by default, as many as the route takes
    entry: Edge = Edge()
    exit: Edge = Edge()

    @property
    def matches(self) -> list[Match]:
        return [edge.match for edge in (self.entry, self.exit) if edge.match]

    @property
    def is_free(self) -> bool:
        """Whether it goes from standing to standing, in its own time."""
        return not (self.frames or self.entry.moving or self.exit.moving or self.matches)
