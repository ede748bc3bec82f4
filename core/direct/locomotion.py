"""The moves of a game's locomotion set."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..course.effort import facing_effort
from ..request import LOOPING_PARTS, Cycle, Request

# Turning left from straight ahead
DIRECTIONS = (
    "Forward", "Forward Left", "Left", "Back Left", "Back", "Back Right", "Right", "Forward Right",
)  # fmt: skip
TURNS = {"Left 90": 90, "Right 90": -90, "Left 180": 180, "Right 180": -180}
GROUPS = ("idle", "walk", "run", "directions", "starts", "turns", "styles")


@dataclass(frozen=True)
class Move:
    name: str
    style: str
    part: str = "LOOP"  # as a `Cycle`'s
    direction: float = 0.0  # radians to the left of where it faces
    turn: float = 0.0

    @property
    def loops(self) -> bool:
        return self.part in LOOPING_PARTS

    def asked_of(self, request: Request) -> Request:
        """`request` is for a plain cycle in its style. No one goes as fast sideways or back."""
        settings = request.settings
        assert isinstance(request.way, Cycle)
        is_paced = settings.speed is not None or self.style != "WALK"
        tempo = 1 / float(facing_effort(np.array(self.direction))) if is_paced else 1.0
        settings = replace(settings, facing=-self.direction, end_turn=self.turn, tempo=tempo)
        return replace(request, way=replace(request.way, part=self.part), settings=settings)


def moves(groups: Collection[str], styles: Sequence[str]) -> Iterator[Move]:
    """`styles` are those that keep moving, besides the walk and the run."""
    if "idle" in groups:
        yield Move("Idle", "IDLE", "IDLE")
    for pace in (each for each in ("Walk", "Run") if each.lower() in groups):
        for eighths, name in enumerate(DIRECTIONS[: 8 if "directions" in groups else 1]):
            direction = np.pi / 4 * (eighths if eighths <= 4 else eighths - 8)
            yield Move(f"{pace} {name}", pace.upper(), direction=direction)
        for part in ("Start", "Stop") if "starts" in groups else ():
            yield Move(f"{pace} {part}", pace.upper(), part.upper())
    for name, degrees in TURNS.items() if "turns" in groups else ():
        yield Move(f"Turn {name}", "WALK", "TURN", turn=float(np.radians(degrees)))
    for style in styles if "styles" in groups else ():
        yield Move(f"{style.title() if style.isupper() else style} Loop", style)
