"""What the user asks of a walk."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..course.schedule import Schedule
from ..maths.arrays import Array


@dataclass(frozen=True, eq=False)
class Signal:
    """A setting that is animated. It holds its first and last values."""

    times: Array  # seconds from the start of the walk
    values: Array

    def __call__(self, times: Array) -> Array:
        return np.asarray(np.interp(times, self.times, self.values))


@dataclass(frozen=True)
class Amounts:
    """How much of each natural movement to add: 0 is none, 1 is lifelike."""

    foot_roll: float = 1.0
    bounce: float = 1.0
    sway: float = 1.0
    twist: float = 1.0
    counter_turn: float = 1.0
    steady_head: float = 1.0
    arms_down: float = 1.0
    arm_swing: float = 1.0
    lean: float = 1.0
    spine_bend: float = 1.0
    tail: float = 1.0
    ease: float = 1.0


@dataclass(frozen=True)
class Pin:
    """A footprint that the user has moved."""

    leg: int
    step: int
    wanted: tuple[float, ...]  # (x, y) where the step would have fallen
    place: tuple[float, ...]
    heading: float


@dataclass(frozen=True)
class Injury:
    leg: int
    time: float  # seconds from the start of the walk
    lost: bool
    severity: float = 1.0  # of a lame leg


@dataclass(frozen=True)
class WalkSettings:
    """Lengths are in leg lengths. None means whatever is natural for the rig."""

    fps: float = 30.0
    speed: float | Signal | None = None  # per second; negative goes back along the path
    stride: float | None = None
    cadence: float | None = None  # cycles a second; overrides the stride
    step_height: float | None = None
    gait: str = "AUTO"
    facing: float | Signal = 0.0  # radians from the direction of the path
    end_turn: float = 0.0  # radians turned on the spot at the end
    pins: tuple[Pin, ...] = ()
    schedule: Schedule | None = None  # in place of a keyed speed and facing
    injuries: tuple[Injury, ...] = ()
    phase: float = 0.0  # cycles by which the legs start ahead
    amounts: Amounts = field(default_factory=Amounts)

    def from_time(self, start: float) -> "WalkSettings":
        """For a part of the walk that begins `start` seconds into it."""
        return replace(self, injuries=tuple(replace(x, time=x.time - start) for x in self.injuries))
