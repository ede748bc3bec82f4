"""What the user asks of a walk."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from ..maths.arrays import Array

RATE = 60.0  # samples a second at which a walk is timed, whatever the scene's frame rate


@dataclass(frozen=True, eq=False)
class Signal:
    """A setting that is animated. It holds its first and last values."""

    times: Array  # seconds from the start of the walk
    values: Array
    # One with no last key, such as a driver's, is only known for so long, and can be read on.
    known: float = np.inf
    read_until: Callable[[float], "Signal | None"] | None = None

    def __call__(self, times: Array) -> Array:
        return np.asarray(np.interp(times, self.times, self.values))

    @staticmethod
    def of(value: "float | Signal") -> "Signal":
        return value if isinstance(value, Signal) else Signal(np.zeros(1), np.array([value]))

    def from_time(self, start: float) -> "Signal":
        def read_until(seconds: float) -> "Signal | None":
            longer = self.read_until and self.read_until(start + seconds)
            return longer and longer.from_time(start)

        return Signal(self.times - start, self.values, self.known - start, read_until)


Keyable: TypeAlias = float | Signal


@dataclass(frozen=True)
class Amounts:
    """How much of each natural movement to add: 0 is none, 1 is lifelike."""

    foot_roll: Keyable = 1.0
    bounce: Keyable = 1.0
    sway: Keyable = 1.0
    twist: Keyable = 1.0
    counter_turn: Keyable = 1.0
    steady_head: Keyable = 1.0
    arms_down: Keyable = 1.0
    arm_swing: Keyable = 1.0
    lean: Keyable = 1.0
    spine_bend: Keyable = 1.0
    tail: Keyable = 1.0
    ease: float = 1.0


@dataclass(frozen=True)
class Pin:
    """A footprint that the user has moved."""

    leg: int
    step: int
    wanted: tuple[float, ...]  # (x, y) where the step would have fallen
    place: tuple[float, ...]
    heading: float
    landing: float | None = None  # seconds from the start of the walk, if that was changed too


@dataclass(frozen=True)
class Footing:
    """Where a foot of the rig's own animation stands, in the world."""

    leg: int
    place: tuple[float, ...]
    heading: float


@dataclass(frozen=True)
class End:
    """How a course is entered, or left. By default the walker stands there."""

    overrun: float = 0.0  # seconds that it walks before its start, or after its end
    time: float | None = None  # of the walk's first frame, or its last, if that is fixed
    # For a match with the rig's own animation
    speed: float | None = None
    heading: float | None = None
    feet: tuple[Footing, ...] = ()


@dataclass(frozen=True)
class Injury:
    leg: int
    time: float  # seconds from the start of the walk
    lost: bool
    severity: float = 1.0  # of a lame leg
    hidden: bool = False  # a lost leg shrinks to nothing


@dataclass(frozen=True)
class WalkSettings:
    """Lengths are in leg lengths. None means whatever is natural for the rig."""

    fps: float = 30.0
    speed: float | Signal | None = None  # per second; negative goes back along the path
    stride: Keyable | None = None
    cadence: float | None = None  # cycles a second; overrides the stride
    step_height: Keyable | None = None
    stance_width: Keyable = 0.0  # more, between the left and the right feet
    gait: str = "AUTO"
    facing: float | Signal = 0.0  # radians from the direction of the path
    end_turn: float = 0.0  # radians turned on the spot at the end
    pins: tuple[Pin, ...] = ()
    injuries: tuple[Injury, ...] = ()
    phase: float = 0.0  # cycles by which the legs start ahead
    tempo: float = 1.0  # a factor on every speed, by which the members of a crowd differ
    wait: float = 0.0  # seconds before it sets off
    amounts: Amounts = field(default_factory=Amounts)
    moods: Mapping[str, Keyable] = field(default_factory=dict)  # weights, by name
    irregularity: float = 0.0  # from 0 to 1
    seed: int = 0
    start: float = 0.0  # seconds into the whole walk, at which this part of it begins
    entry: End = End()
    exit: End = End()
    due: float | None = None  # seconds into the whole walk, at which the route is to be covered
    quickening: float = 1.0  # a factor on the cadence, by which it leaves on a chosen foot

    @property
    def least_seconds(self) -> float:
        """For which this part must be planned."""
        return 0.0 if self.exit.time is None else self.exit.time - self.start

    @property
    def signals(self) -> list[Signal]:
        """The settings that are animated."""
        values = [*vars(self).values(), *vars(self.amounts).values(), *self.moods.values()]
        return [each for each in values if isinstance(each, Signal)]

    def outlasted(self, seconds: float) -> bool:
        """Whether an animated setting is not known for so long."""
        return any(each.known < seconds for each in self.signals)

    def read_until(self, seconds: float) -> "WalkSettings":
        return self._with_signals(lambda x: (x.read_until and x.read_until(seconds)) or x)

    def from_time(self, start: float) -> "WalkSettings":
        """For a part of the walk that begins `start` seconds into it."""
        return replace(
            self._with_signals(lambda each: each.from_time(start)),
            injuries=tuple(replace(each, time=each.time - start) for each in self.injuries),
            wait=max(self.wait - max(start, 0.0), 0.0),
            start=self.start + start,
        )

    def _with_signals(self, change: Callable[[Signal], Signal]) -> "WalkSettings":
        def changed(values: Mapping[str, Any]) -> dict[str, Any]:
            return {name: change(x) for name, x in values.items() if isinstance(x, Signal)}

        amounts = replace(self.amounts, **changed(vars(self.amounts)))
        moods = {**self.moods, **changed(self.moods)}
        return replace(self, **changed(vars(self)), amounts=amounts, moods=moods)
