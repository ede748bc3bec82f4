"""Quantities that know their first and second derivatives by the unknowns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import TINY, Array


@dataclass(eq=False)
class Bends:
    """A sum of second derivatives, in two forms."""

    moments: Array  # (frames, 3, 3·unknowns) of points on bones, for `Kinematics.curvature`
    half: Array  # (frames, unknowns, unknowns) to be added to its transpose


class Tracked:
    """Vectors (frames, items, 3), or numbers (frames, items, 1).

    Derivatives are only worked out when they are asked for. `bend(weights, into)` adds the sum of
    each component's second derivative times its weight.
    """

    __array_ufunc__ = None  # or numpy would take it apart in `array * tracked`

    def __init__(
        self, value: Array, slope: Callable[[], Array], bend: Callable[[Array, Bends], None]
    ) -> None:
        self.value, self._slope, self.bend = value, slope, bend

    @cached_property
    def slope(self) -> Array:
        """(frames, items, 1 or 3, unknowns)"""
        return self._slope()

    def __sub__(self, other: "Tracked | Array") -> "Tracked":
        if not isinstance(other, Tracked):
            return Tracked(self.value - other, lambda: self.slope, self.bend)

        def bend(weights: Array, into: Bends) -> None:
            self.bend(weights, into)
            other.bend(-weights, into)

        return Tracked(self.value - other.value, lambda: self.slope - other.slope, bend)

    def __mul__(self, other: "Tracked | Array") -> "Tracked":
        """Component by component; a number multiplies each component of a vector."""
        if not isinstance(other, Tracked):
            return Tracked(
                self.value * other,
                lambda: self.slope * other[..., None],
                lambda weights, into: self._bend_summed(weights * other, into),
            )

        def bend(weights: Array, into: Bends) -> None:
            self._bend_summed(weights * other.value, into)
            other._bend_summed(weights * self.value, into)
            into.half += _inner(self.slope * weights[..., None], other.slope)

        return Tracked(
            self.value * other.value,
            lambda: self.slope * other.value[..., None] + other.slope * self.value[..., None],
            bend,
        )

    def dot(self, other: "Tracked | Array") -> "Tracked":
        product = self * other
        return Tracked(
            product.value.sum(axis=-1, keepdims=True),
            lambda: product.slope.sum(axis=-2, keepdims=True),
            lambda weights, into: product.bend(weights.repeat(3, axis=-1), into),
        )

    def mixed(self, shares: Array) -> "Tracked":
        """New items, each a weighted sum of these. `shares` is (new items, items)."""

        def slope() -> Array:
            frames, items, *rest = self.slope.shape
            return np.asarray(shares @ self.slope.reshape(frames, items, -1)).reshape(
                frames, -1, *rest
            )

        return Tracked(
            shares @ self.value, slope, lambda weights, into: self.bend(shares.T @ weights, into)
        )

    def length(self, least: Array | float = TINY) -> "Tracked":
        """`√(v·v + least²)`"""
        size = np.sqrt((self.value**2).sum(axis=-1, keepdims=True) + least**2)
        way = self.value / size

        def bend(weights: Array, into: Bends) -> None:
            self.bend(weights * way, into)
            share = (weights / size / 2)[..., None]
            into.half += _inner(self.slope * share, self.slope) - _inner(slope() * share, slope())

        def slope() -> Array:
            return np.asarray(way[..., None, :] @ self.slope)

        return Tracked(size, slope, bend)

    def unit(self, least: Array | float = TINY) -> "Tracked":
        """`v / √(v·v + least²)`"""
        size = np.sqrt((self.value**2).sum(axis=-1, keepdims=True) + least**2)
        way = self.value / size

        def slope() -> Array:
            across = (np.eye(3) - way[..., None] * way[..., None, :]) / size[..., None]
            return np.asarray(across @ self.slope)

        def bend(weights: Array, into: Bends) -> None:
            along = (weights * way).sum(axis=-1, keepdims=True)
            self.bend((weights - along * way) / size, into)
            pull = weights[..., None] * way[..., None, :]
            spread = (3 * way[..., None] * way[..., None, :] - np.eye(3)) * along[..., None] / 2
            into.half += _inner((spread - pull) / size[..., None] ** 2 @ self.slope, self.slope)

        return Tracked(way, slope, bend)

    def positive(self) -> "Tracked":
        """`max(0, x)`"""
        return self * (1.0 * (self.value > 0))

    def _bend_summed(self, weights: Array, into: Bends) -> None:
        spread = weights.shape[-1] > self.value.shape[-1]
        self.bend(weights.sum(axis=-1, keepdims=True) if spread else weights, into)


def _inner(a: Array, b: Array) -> Array:
    """`AᵀB` for two slopes."""
    if a.shape[2] != b.shape[2]:
        a, b = a.sum(axis=2), b.sum(axis=2)
    flat = (len(a), -1, a.shape[-1])
    return np.asarray(a.reshape(flat).swapaxes(1, 2) @ b.reshape(flat))
