"""Tell grass, leaves and grit from what bears weight, by the shape of each loose part."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..maths.arrays import Array, norm, transform
from .parts import Parts

# In leg lengths. Length and width are as seen from above.
LARGEST_PLANT = 1.2
TALLEST_REED = 2.5
NARROW = 0.07  # less than a sole
SHORT = 0.4
LOW = 0.6
LEAF = 0.25

STEEP = 0.75  # the mean square of a normal's rise, which is 30° from level
TREAD = 0.25  # the share of a step, a tile or a crate that is level
UPRIGHT = np.cos(np.radians(10))
MANY = 4
LEAFY = 0.3  # the share of some small sheets that must be steep, for all to be one plant's
MOST_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class Scatter:
    """Masks (instances, parts)."""

    foliage: Array
    grit: Array  # too small to stand on. With no soil beneath, it is a floor of small stones
    centres: Array  # (instances, parts, 3)

    @cached_property
    def bears_weight(self) -> Array:
        return np.asarray(~(self.foliage | self.grit))


def may_be_scatter(extents: Array) -> bool:
    """Whether something in one piece, with these extents (..., 3), is small enough anywhere."""
    return bool((extents.max(axis=-1) < 2 * TALLEST_REED).any())


def find_scatter(parts: Parts, matrices: Array, copies: int, is_plant: bool = False) -> Scatter:
    """`matrices` (instances, 4, 4) go from a mesh's space to leg lengths.

    The scene has `copies` of it, near or far. It `is_plant` if its name says so.
    """
    step = max(MOST_AT_ONCE // max(len(parts.centres), 1), 1)
    chunks = (matrices[start : start + step] for start in range(0, len(matrices), step))
    measures = np.concatenate([_measures(parts, chunk[:, :3, :3]) for chunk in chunks], axis=1)
    length, width, height, rise, level = measures

    is_small = (length < LARGEST_PLANT) & (height < LARGEST_PLANT)
    is_reed = (length < SHORT) & (height < TALLEST_REED)
    sheets = parts.is_sheet & (is_small | is_reed) & (level < TREAD)
    steep = sheets & (rise < STEEP)
    many = copies * len(parts.centres) >= MANY
    foliage = sheets & bool(many and steep.sum() > LEAFY * sheets.sum())

    grit = (width < NARROW) & (length < SHORT) & (height < LOW)
    grit |= parts.is_sheet & (length < LEAF) & (height < LOW) & many
    grit |= is_small & (level < TREAD) & is_plant
    return Scatter(foliage, grit & ~foliage, transform(matrices[:, None], parts.centres))


def _measures(parts: Parts, linear: Array) -> Array:
    """(5, instances, parts) length, width, height, mean square rise, and the level share."""

    def along(first: int, second: int) -> Array:
        weights = linear[:, first, :, None] * linear[:, second, None]
        return np.asarray(weights.reshape(-1, 9) @ parts.spreads.reshape(-1, 9).T)

    middle = (along(0, 0) + along(1, 1)) / 2
    difference = np.hypot((along(0, 0) - along(1, 1)) / 2, along(0, 1))
    extents = np.sqrt(np.maximum([middle + difference, middle - difference, along(2, 2)], 0))

    # Up, in the mesh's own space.
    ups = linear[:, 2] / np.maximum(norm(linear.swapaxes(1, 2)), 1e-30)
    rise = (ups[:, :, None] * ups[:, None]).reshape(-1, 9) @ parts.facings.reshape(-1, 9).T
    level = (np.abs(ups) > UPRIGHT) @ parts.square_on.T
    return np.array([*extents, rise, level])
