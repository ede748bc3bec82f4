"""How a rig answers when one of its bones is nudged."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..maths.arrays import Array, norm, transform, unit
from ..maths.rotations import orthonormal

ANGLE = 0.04  # radians
GROWTH = 1.3  # a straight leg soaks up less than this without bending
ALIKE = 0.2  # share of a nudge within which a bone counts as following it, or as ignoring it


@dataclass(frozen=True, eq=False)
class Probe:
    """One control, turned and then shifted a little. Motions are in the body's frame."""

    bone: int
    turn: Array  # (3, 3)
    turned: Array | None  # (bones, 4, 4) every bone's motion; None if it is locked
    shift: Array  # (3,)
    shifted: Array | None
    grown: Array | None = None  # after scaling it by GROWTH; tried only at the joints of limbs
    axial: Array | None = None  # (3, bones, 4, 4) after turning it about each of its own axes
    angles: Array = field(default_factory=lambda: np.full(3, ANGLE))  # by which
    is_free: bool = True  # or else it has constraints, to which its channels may only add

    @cached_property
    def turn_errors(self) -> tuple[Array, Array]:
        """For each bone, in nudges: how far it is from turning with it, and from not turning."""
        assert self.turned is not None
        rotations = orthonormal(self.turned[:, :3, :3])
        size = np.linalg.norm(self.turn - np.eye(3))
        following, ignoring = (norm((rotations - r).reshape(-1, 9)) for r in (self.turn, np.eye(3)))
        return following / size, ignoring / size

    def turns(self, bone: int) -> bool:
        """Whether a bone turns exactly as the control does."""
        return self.turned is not None and bool(self.turn_errors[0][bone] < 0.1 * ALIKE)

    def swings(self, bone: int, along: Array) -> bool:
        """Whether a direction on a bone turns as the control does."""
        assert self.turned is not None
        wanted = self.turn @ unit(along)
        error = norm(unit(self.turned[bone, :3, :3] @ along) - wanted)
        return bool(error < ALIKE * norm(wanted - unit(along)))

    def sways(self, bone: int) -> bool:
        """Whether a bone turns at all as the control does."""
        return self.turned is not None and bool(self.turn_errors[1][bone] > ALIKE)

    def parts(self, bone: int, other: int | None) -> bool:
        """Whether either nudge turns a bone against another, or against the world."""
        return any(
            np.abs(m[bone, :3, :3] - (np.eye(3) if other is None else m[other, :3, :3])).max()
            > 4e-3
            for m in (self.turned, self.shifted)
            if m is not None
        )

    def carries(self, bone: int, point: Array, share: float = 1.0) -> bool:
        """Whether a point on a bone moves by this share of the shift."""
        if self.shifted is None:
            return False
        moved = transform(self.shifted[bone], point) - point
        return bool(norm(moved - share * self.shift) < ALIKE * norm(self.shift))
