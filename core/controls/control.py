"""A bone that the walk keys, in place of one that constraints move."""

from dataclasses import dataclass

# Stand-ins for a bone: the walk's travel, nothing at all, and whatever Blender is seen to do.
TRAVEL = -1
STILL = -2
OBSERVED = -3


@dataclass(frozen=True)
class Control:
    bone: int
    follows: int  # the bone whose motion it copies, or TRAVEL
    turn: bool
    place: bool
    carrier: int = STILL  # the bone whose motion its parent has, or a stand-in
    resize: bool = False  # it only scales, to undo any squash that the rig's IK gives the leg
