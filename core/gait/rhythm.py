"""Gaits with speeds and strides of their own, as clips have, and how several are mixed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array
from .gaits import Gait


@dataclass(frozen=True, eq=False)
class Rhythm:
    gait: Gait
    speed: float
    stride: float
    frames: float  # in one cycle
    style: str = ""  # the only one that it is for. Any other is chosen by speed
    others: tuple["Rhythm", ...] = ()  # by rising speed. This one is the slowest with no style

    @property
    def members(self) -> tuple["Rhythm", ...]:
        return self, *self.others

    def shares(self, speeds: Array, styles: Mapping[str, Array]) -> Array:
        """(members, samples) that add up to 1. Between two speeds, they give just that speed."""
        members = self.members
        plain = [row for row, each in enumerate(members) if not each.style]
        knots = [members[row].speed for row in plain]
        shares = np.array([styles.get(each.style, 0 * speeds) for each in members])
        shares /= np.maximum(shares.sum(axis=0), 1)
        left = 1 - shares.sum(axis=0)
        for row, own in zip(plain, np.eye(len(plain)), strict=True):
            shares[row] = left * np.interp(speeds, knots, own)
        return shares

    def mixed(self, name: str, shares: Array) -> Array:
        """The speed or the stride (samples,)."""
        return np.asarray(np.array([getattr(each, name) for each in self.members]) @ shares)
