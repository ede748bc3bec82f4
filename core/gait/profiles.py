"""What shapes generated motion, by body type and gait.

The numbers are in `two_legs` and `more_legs`. They are tuned beside capture, and then by eye.
Lengths are in leg lengths and angles in degrees.
"""

import cmath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, is_dataclass
from typing import Any, TypeAlias

import numpy as np

from ..maths.arrays import Array

# In the tables a number, a `wave` or a `Growing`. Once blended, it may have one entry a frame.
Value: TypeAlias = Any
LEAST_HASTE = 0.55  # of the speed that a gait was tuned at; beyond these nothing grows further
MOST_HASTE = 1.6


def wave(size: float, lag: float) -> complex:
    """A cosine that peaks `lag` of its own period after the middle of a (left) foot's stance.

    `size` is half of its range. As complex numbers, the waves of two gaits blend smoothly.
    """
    return cmath.rect(size, 2 * cmath.pi * lag)


@dataclass(frozen=True)
class Growing:
    """A number that grows with the speed, to this power."""

    value: complex
    power: float


@dataclass(frozen=True, kw_only=True)
class FootProfile:
    heel_strike: Value  # degrees toes up, on landing
    push_off: Value  # degrees toes down, on lifting
    pushing: Value = 0.55  # the share of its time down in which the heel rises
    rocking: Value = 0.0  # degrees to each side, by which a hoof or a toe tip rolls like a spoke
    curl: Value = 0.0  # degrees further down, in the air
    curl_peak: Value = 0.42  # the share of the swing at which that is deepest
    step_height: Value
    step_peak: Value = 0.45  # the share of the swing at which the sole is highest
    step_narrowness: Value = 1.0  # 1 is a parabola. With more, the sole skims at each end
    climbing_cut: Value = 0.65  # the share of the step height that a riser makes needless
    trail: Value = 0.0  # leg lengths by which it lags early in its swing
    reach: Value = 0.0  # and by which it leads late in it
    behind: Value = 0.0  # the share of its sweep by which a stance is moved back
    blade_swing: Value = 0.0  # the share of the leg's swing that its shoulder blade follows


@dataclass(frozen=True, kw_only=True)
class GirdleProfile:
    """The waves of the pelvis, or of the chest. Each follows that end's own pair of legs."""

    bounce: Value = 0.0  # up, at every step
    heave: Value = 0.0  # up, once a stride, as far as the two legs move together
    sway: Value = 0.0  # to the left
    turn: Value = 0.0  # degrees to the left
    roll: Value = 0.0  # degrees, left side up


@dataclass(frozen=True, kw_only=True)
class GaitProfile:
    """How one type of body moves in one gait."""

    froude: Value  # the speed that it was tuned at, as v²/gh
    stride: Value  # the factor of Alexander's law
    sweep: Value = 1.0  # times the easy one, that the body may move over a planted foot
    duty: Value = 1.0  # times the gait's own

    hind: FootProfile
    fore: FootProfile  # for a foot ahead of a body that is not upright
    pelvis: GirdleProfile
    chest: GirdleProfile  # over two legs it only turns and rolls

    # Back
    crouch: Value = 0.0  # leg lengths by which the hips ride lower
    stoop: Value = 0.0  # degrees forward
    slope_stoop: Value = 0.0  # more stoop, as a share of the slope's angle
    flex: Value = 0.0  # degrees by which each end bends down, at every step
    coil: Value = 0.0  # and once a stride, as a galloper's does

    # Neck and head
    neck_stretch: Value = 0.0  # the share of the way from its standing slope to a level one
    neck_bob: Value = 0.0  # degrees up, at every step
    neck_pump: Value = 0.0  # and once a stride
    neck_sway: Value = 0.0  # degrees to the left
    head_bob: Value = 0.0
    head_pump: Value = 0.0
    head_pitch: Value = 0.6  # the share of the body's pitch that the head follows
    head_roll: Value = 0.5  # and of its roll
    head_stoop: Value = 0.3  # and of its stoop

    # Arms. The waves are those of the left one
    arm_swing: Value = wave(15, 0.21)  # degrees forward at the shoulder
    arm_back: Value = 3.0  # degrees by which the middle of the swing is behind the shoulder
    elbow_bend: Value = 10.0  # degrees, on average
    elbow_swing: Value = wave(10, 0.26)
    carried_elbow: Value = 92.0  # degrees to which a straighter elbow is first drawn up
    carry: Value = 0.0  # the share of the way that it is drawn

    # Tail, at its tip
    tail_wag: Value = 9.0  # degrees from side to side
    tail_streaming: Value = 0.0  # the share of the way from its standing slope to a level one


@dataclass(frozen=True, kw_only=True)
class BodyProfile:
    """A type of body: its gaits, and what holds in all of them."""

    gaits: Mapping[str, GaitProfile]
    leg_metres: float  # the length of leg for which it is timed, if its own is absurd
    slope_effort: float  # more steps, per square of the slope
    highest_step: float  # the share of a leg's reach that a foot comfortably climbs in a stride
    stair_stretch: float  # and how many times that it climbs on stairs, where its body rises too
    highest_leap: float  # leg lengths by which it can raise its hips in the air
    stair_lead: float  # leg lengths by which its stride fits the stairs earlier, and for longer
    foot_under_hip: float  # the share of the way that a walking ankle is drawn under its hip
    roll_sweep: float  # the share of a foot's rolling length that lengthens its stride
    roll_passing: float  # per leg length of rolling foot, how much earlier the body passes over it


class Blend:
    """Reads as any one of its tables. A number is blended when it is first read, and then kept."""

    def __init__(self, tables: Sequence[Any], weights: Sequence[Value], hastes: Sequence[Array]):
        self._tables = tables
        self._weights = weights
        self._hastes = hastes

    @staticmethod
    def of(body: BodyProfile, weights: Mapping[str, Value], froude: Array) -> Any:
        """`weights` are by the gait's name, and sum to 1."""
        tables = [body.gaits[name] for name in weights]
        hastes = [
            np.minimum(np.maximum(np.sqrt(froude / each.froude), LEAST_HASTE), MOST_HASTE)
            for each in tables
        ]
        return Blend(tables, list(weights.values()), hastes)

    def __getattr__(self, name: str) -> Value:
        entries = [getattr(table, name) for table in self._tables]
        value: Value = 0.0
        if is_dataclass(entries[0]) and not isinstance(entries[0], Growing):
            value = Blend(entries, self._weights, self._hastes)
        else:
            for entry, weight, haste in zip(entries, self._weights, self._hastes, strict=True):
                grown = entry.value * haste**entry.power if isinstance(entry, Growing) else entry
                value = value + weight * grown
        setattr(self, name, value)
        return value
