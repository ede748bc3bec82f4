"""The user's settings at each moment, with what the moods and chance make of them."""

import zlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..maths.arrays import Array
from ..maths.series import blur
from .moods import MOODS, Mood
from .profiles import Value
from .settings import RATE, Signal, WalkSettings

EASING = 0.25  # seconds to each side, over which a jump in a keyed value is spread
CHANCE_WAVES = 4
MOST_CHANCE = 1.5  # of full irregularity, with a mood that adds to it
CHANCE_RATES = (0.15, 0.9)  # the slowest and the quickest, in cycles a second


@dataclass(frozen=True, eq=False)
class Manner:
    """A value is a float, unless it changes. Then it has an entry for each of the `times`."""

    settings: WalkSettings

    def amount(self, name: str, times: Array) -> Value:
        """One of the `Amounts`."""
        own = value_at(getattr(self.settings.amounts, name), times)
        return own * self.factor(name, times) if hasattr(Mood, name) else own

    def factor(self, name: str, times: Array) -> Value:
        total: Value = 1.0
        for mood, weight in self.settings.moods.items():
            total = total * getattr(MOODS[mood], name) ** value_at(weight, times)
        return total

    def offset(self, name: str, times: Array) -> Value:
        moods = self.settings.moods.items()
        return sum(getattr(MOODS[mood], name) * value_at(weight, times) for mood, weight in moods)

    def chance(self, subject: str, times: Array) -> Value:
        """A smooth wander within about ±1 at full irregularity. Each subject has its own."""
        settings = self.settings
        if not settings.irregularity:
            return 0.0
        rates, starts = _waves(settings.seed, subject, settings.phase)
        angles = (np.multiply.outer(rates, times + settings.start).T + starts).astype(np.float32)
        wander = np.sin(angles).sum(axis=-1, dtype=float) / np.sqrt(CHANCE_WAVES)
        size = min(settings.irregularity, 1) * self.factor("irregularity", times)
        return np.minimum(size, MOST_CHANCE) * wander

    def or_natural(self, name: str, times: Array, natural: Value) -> Value:
        """The stride or the step height. Where it is keyed, 0 is the natural one."""
        own = getattr(self.settings, name)
        if own is None:
            return natural
        if not isinstance(own, Signal):
            return own + 0 * natural
        unset = Signal(own.times, 1 - _shares_set(own.values))
        return value_at(own, times) + value_at(unset, times) * natural

    @property
    def pace(self) -> Signal:
        """The share of its natural speed at which the moods let it go."""
        weights = [Signal.of(each) for each in self.settings.moods.values()]
        times = np.unique(np.concatenate([np.zeros(1), *(each.times for each in weights)]))
        return Signal(times, self.factor("speed", times) + 0 * times)


def value_at(setting: float | Signal, times: Array) -> Value:
    return _eased(setting)(times) if isinstance(setting, Signal) else setting


@lru_cache(maxsize=32)
def _eased(signal: Signal) -> Signal:
    """A body cannot change in one frame, though a constant key does."""
    times = np.arange(signal.times[0] - EASING, signal.times[-1] + 2 * EASING, 1 / RATE)
    return Signal(times, blur(signal(times), EASING * RATE))


@lru_cache(maxsize=256)
def _waves(seed: int, subject: str, phase: float) -> tuple[Array, Array]:
    """The members of a crowd start in different phases, and so wander differently."""
    random = np.random.default_rng([seed, zlib.crc32(f"{subject} {phase:.3f}".encode())])
    rates = random.uniform(*CHANCE_RATES, CHANCE_WAVES)
    return 2 * np.pi * rates, 2 * np.pi * random.random(CHANCE_WAVES)


def _shares_set(values: Array) -> Array:
    """How far each value has come, on its way between 0 and the key next to that."""
    shares = np.ones(len(values))
    for row, own in ((values, shares), (values[::-1], shares[::-1])):
        tops = np.flatnonzero(np.append(np.diff(row) <= 0, True))
        for zero in np.flatnonzero((row[:-1] <= 0) & (row[1:] > 0)):
            top = tops[np.searchsorted(tops, zero)]
            own[zero:top] = row[zero:top] / row[top]
    return np.asarray(shares * (values > 0))
