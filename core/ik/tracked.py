"""Quantities that know their first and second derivatives by the unknowns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..maths.arrays import TINY, Array


@dataclass(eq=False)
class HessianTerms:
    """A sum of second derivatives, in two forms."""

    moments: Array  # (frames, 3, 3·unknowns) of points on bones, for `Kinematics.curvature`
    half: Array  # (frames, unknowns, unknowns) to be added to its transpose


class Tracked:
    """Vectors (frames, items, 3), or numbers (frames, items, 1).

    Derivatives are only worked out when they are asked for. `add_hessian(weights, into)` adds the
    sum of each component's second derivative times its weight.
    """

    __array_ufunc__ = None  # or numpy would take it apart in `array * tracked`

    def __init__(
        self,
        value: Array,
        jacobian: Callable[[], Array],
        add_hessian: Callable[[Array, HessianTerms], None],
    ) -> None:
        self.value = value
        self._jacobian = jacobian
        self.add_hessian = add_hessian

    @cached_property
    def jacobian(self) -> Array:
        """(frames, items, 1 or 3, unknowns)"""
        return self._jacobian()

    def __sub__(self, other: "Tracked | Array") -> "Tracked":
        if not isinstance(other, Tracked):
            return Tracked(self.value - other, lambda: self.jacobian, self.add_hessian)

        def add_hessian(weights: Array, into: HessianTerms) -> None:
            self.add_hessian(weights, into)
            other.add_hessian(-weights, into)

        return Tracked(
            self.value - other.value, lambda: self.jacobian - other.jacobian, add_hessian
        )

    def __mul__(self, other: "Tracked | Array") -> "Tracked":
        """Component by component; a number multiplies each component of a vector."""
        if not isinstance(other, Tracked):
            return Tracked(
                self.value * other,
                lambda: self.jacobian * other[..., None],
                lambda weights, into: self._bend_summed(weights * other, into),
            )

        def add_hessian(weights: Array, into: HessianTerms) -> None:
            self._bend_summed(weights * other.value, into)
            other._bend_summed(weights * self.value, into)
            into.half += _inner(self.jacobian * weights[..., None], other.jacobian)

        return Tracked(
            self.value * other.value,
            lambda: self.jacobian * other.value[..., None] + other.jacobian * self.value[..., None],
            add_hessian,
        )

    def dot(self, other: "Tracked | Array") -> "Tracked":
        product = self * other
        return Tracked(
            product.value.sum(axis=-1, keepdims=True),
            lambda: product.jacobian.sum(axis=-2, keepdims=True),
            lambda weights, into: product.add_hessian(weights.repeat(3, axis=-1), into),
        )

    def mixed(self, shares: Array) -> "Tracked":
        """New items, each a weighted sum of these. `shares` is (new items, items)."""

        def jacobian() -> Array:
            frames, items, *rest = self.jacobian.shape
            return np.asarray(shares @ self.jacobian.reshape(frames, items, -1)).reshape(
                frames, -1, *rest
            )

        return Tracked(
            shares @ self.value,
            jacobian,
            lambda weights, into: self.add_hessian(shares.T @ weights, into),
        )

    def length(self, least: Array | float = TINY) -> "Tracked":
        """`√(v·v + least²)`"""
        size = np.sqrt((self.value**2).sum(axis=-1, keepdims=True) + least**2)
        way = self.value / size

        def add_hessian(weights: Array, into: HessianTerms) -> None:
            self.add_hessian(weights * way, into)
            share = (weights / size / 2)[..., None]
            into.half += _inner(self.jacobian * share, self.jacobian) - _inner(
                jacobian() * share, jacobian()
            )

        def jacobian() -> Array:
            return np.asarray(way[..., None, :] @ self.jacobian)

        return Tracked(size, jacobian, add_hessian)

    def unit(self, least: Array | float = TINY) -> "Tracked":
        """`v / √(v·v + least²)`"""
        size = np.sqrt((self.value**2).sum(axis=-1, keepdims=True) + least**2)
        way = self.value / size

        def jacobian() -> Array:
            across = (np.eye(3) - way[..., None] * way[..., None, :]) / size[..., None]
            return np.asarray(across @ self.jacobian)

        def add_hessian(weights: Array, into: HessianTerms) -> None:
            along = (weights * way).sum(axis=-1, keepdims=True)
            self.add_hessian((weights - along * way) / size, into)
            pull = weights[..., None] * way[..., None, :]
            spread = (3 * way[..., None] * way[..., None, :] - np.eye(3)) * along[..., None] / 2
            into.half += _inner(
                (spread - pull) / size[..., None] ** 2 @ self.jacobian, self.jacobian
            )

        return Tracked(way, jacobian, add_hessian)

    def positive(self) -> "Tracked":
        """`max(0, x)`"""
        return self * (1.0 * (self.value > 0))

    def _bend_summed(self, weights: Array, into: HessianTerms) -> None:
        spread = weights.shape[-1] > self.value.shape[-1]
        self.add_hessian(weights.sum(axis=-1, keepdims=True) if spread else weights, into)


def _inner(a: Array, b: Array) -> Array:
    """`AᵀB` for two slopes."""
    if a.shape[2] != b.shape[2]:
        a = a.sum(axis=2)
        b = b.sum(axis=2)
    flat = (len(a), -1, a.shape[-1])
    return np.asarray(a.reshape(flat).swapaxes(1, 2) @ b.reshape(flat))
