"""How the difference between two poses dies away, going from a match into the walk."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, compose, norm
from ..maths.rotations import from_vector, to_vector
from ..maths.series import falling

# In seconds
SHORTEST = 0.5
PER_RADIAN = 0.4
PER_LEG_LENGTH = 1.5
LONGEST = 1.6
IMPETUS = 0.4  # over which a difference in speed dies away
SHARPEST = 0.04  # the same for the fastest difference, which would carry the body too far

FASTEST_TURN = 25.0  # radians a second. Anything faster is a cut in the animation


def seconds_for(angle: float, distance: float = 0.0) -> float:
    return min(SHORTEST + max(PER_RADIAN * angle, PER_LEG_LENGTH * distance), LONGEST)


@dataclass(frozen=True, eq=False)
class Decay:
    """`own` is always (2, ...): the matched frame, and its neighbour outside the walk."""

    frames: int
    fps: float
    is_exit: bool

    @property
    def edge(self) -> int:
        """The matched frame."""
        return -1 if self.is_exit else 0

    @property
    def inward(self) -> Array:
        """(frames,) seconds from the match."""
        return self.from_match(np.arange(self.frames) / self.fps)

    def from_match(self, values: Array) -> Array:
        """Puts frames in their order from the match, or back again."""
        return values[::-1] if self.is_exit else values

    def fading(self, seconds: float) -> Array:
        return falling(self.inward / min(seconds, (self.frames - 1) / self.fps))

    def impetus(self, rate: Array, fastest: float) -> Array:
        """(frames, n) that leaves 0 at `rate` a frame, and comes back, unless that is too fast."""
        speed = float(norm(rate)) * self.fps
        if not 0 < speed < fastest:
            return np.zeros((self.frames, len(rate)))
        seconds = min(IMPETUS, SHARPEST * fastest / speed, (self.frames - 1) / self.fps)
        u = np.minimum(self.inward / seconds, 1)
        rate = rate * self.fps
        return np.outer(seconds * u * (1 - u) ** 3 * (1 + 3 * u), rate)

    def offsets(self, walked: Array, own: Array, seconds: float, fastest: float) -> Array:
        """(frames, 3) to add to `walked`."""
        here, inside = self.from_match(np.broadcast_to(walked, (self.frames, 3)))[:2]
        rate = (own[0] - own[1]) - (inside - here)
        return np.outer(self.fading(seconds), own[0] - here) + self.impetus(rate, fastest)

    def turned(
        self, walked: Array, own: Array, seconds: float, fastest: float = FASTEST_TURN
    ) -> Array:
        """`walked` (1 or frames, 3, 3), leaving from `own`."""
        here, inside = self.from_match(np.broadcast_to(walked, (self.frames, 3, 3)))[:2]
        difference = own[0] @ here.T
        rate = to_vector(own[0] @ own[1].T @ own[0] @ (difference @ inside).T)
        faded = from_vector(np.outer(self.fading(seconds), to_vector(difference)))
        return compose(from_vector(self.impetus(rate, fastest)), faded, walked)
