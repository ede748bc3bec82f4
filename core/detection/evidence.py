"""All that Set Up Rig reads from Blender."""

from dataclasses import dataclass, field

from ..anatomy.figure import Figure
from ..maths.arrays import Array


@dataclass(frozen=True, eq=False)
class Movement:
    """A second or two of one of the rig's own actions."""

    name: str
    matrices: Array  # (samples, bones, 4, 4) in world space


@dataclass(frozen=True, eq=False)
class Evidence:
    rest: Figure
    posed: Figure | None = None  # the present pose, if it differs
    idle: Figure | None = None  # the first frame of the action that the user chose
    offered: Figure | None = None  # or of the rig's own idle action, if none was chosen
    movements: list[Movement] = field(default_factory=list)
    ik_chains: list[list[int]] = field(default_factory=list)  # the bones of each IK constraint

    @property
    def figures(self) -> list[Figure]:
        """Each pose once, the likeliest to stand first."""
        return [each for each in (self.idle, self.rest, self.posed, self.offered) if each]
