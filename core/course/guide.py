"""Where the body is led at each moment, before anything is known of the surface."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import SurefootError
from ..gait.settings import RATE, Signal, WalkSettings
from ..ground.scenery import Hits
from ..maths.arrays import Array, apply, transform
from ..maths.series import between_rows, blur, blur_vectors, resample
from .route import Route
from .travel import FACING_EASE, Travel

LEAD_IN = 2.0  # seconds planned before a followed object starts, so that the feet are ready
RUN_OUT = 3.0
SOFTENING = 0.25  # seconds to each side over which an object's jerks are spread


@dataclass(frozen=True, eq=False)
class Guide:
    """By sample, at `RATE`."""

    points: Array  # (samples, 3)
    ahead: Array | None  # the way that it points; or None to go by its movement
    facing: Array  # radians from that
    arrival: float  # seconds until it is over
    start: float = 0.0  # the time of the first sample in the bake
    travel: Travel | None = None  # if the walker has timed it itself
    seats: Hits | None = None  # the surface, if it is known already

    @staticmethod
    def along(route: Route, travel: Travel, start: float) -> "Guide":
        points, ahead = route.in_world(travel.stations)
        return Guide(points, ahead, travel.facing, travel.arrival, start, travel)

    @property
    def times(self) -> Array:
        return np.arange(len(self.points)) / RATE

    def carried(self, motions: Array, fps: float) -> "Guide":
        """Moved by `motions` (frames, 4, 4), as a path is by its parent."""
        moved = between_rows(motions, (self.start + self.times) * fps)
        ahead = None if self.ahead is None else apply(moved[:, :3, :3], self.ahead)
        return replace(self, points=transform(moved, self.points), ahead=ahead)


def after_object(
    points: Array,
    ahead: Array | None,
    settings: WalkSettings,
    lead_in: float = LEAD_IN,
    *,
    runs_in: bool = False,
    runs_out: bool = False,
) -> Guide:
    """Keep with something that is at `points` (frames, 3)."""
    if not np.isfinite(points).all():
        raise SurefootError("The object to follow is at a place that is not a number.")
    frames = np.arange(len(points)) / settings.fps
    lead_in = round(lead_in * settings.fps) / settings.fps
    times = np.arange(-lead_in, frames[-1] + RUN_OUT, 1 / RATE)
    guided = resample(times, frames, points)
    if runs_in:  # it was going as it goes at first
        guided += np.outer(np.minimum(times, 0), (points[1] - points[0]) * settings.fps)
    if runs_out:
        onward = np.clip(times - frames[-1], 0, RUN_OUT / 2)
        guided += np.outer(onward, (points[-1] - points[-2]) * settings.fps)
    return Guide(
        guided,
        None if ahead is None else blur_vectors(resample(times, frames, ahead), SOFTENING * RATE),
        blur(Signal.of(settings.facing)(times), FACING_EASE * RATE),
        lead_in + frames[-1],
        -lead_in,
    )
