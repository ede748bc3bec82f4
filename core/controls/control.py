"""A bone that is keyed, in place of one that constraints move."""

from dataclasses import dataclass

# Stand-ins for a bone: the walk's travel, nothing at all, whatever Blender is seen to do, and the
# control that carries the trunk.
TRAVEL = -1
STILL = -2
OBSERVED = -3
TORSO = -4


@dataclass(frozen=True)
class Control:
    """One that moves just as some bone of the body does."""

    bone: int
    follows: int  # the bone whose motion it copies, or a stand-in
    turn: bool
    place: bool
    carrier: int = STILL  # the bone whose motion its parent has, or a stand-in
