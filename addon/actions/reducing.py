"""Write reduced keys: few of them, with handles that follow the motion between."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import bpy
import numpy as np

from ...core.maths.arrays import Array
from ...core.shot.thinning import Curve, thinned
from .keys import key_points

CONTACT_TYPE = "EXTREME"
CONSTANT = 0.5  # of the tolerance, within which a channel counts as still


@dataclass(frozen=True, eq=False)
class Reduction:
    """For one property. The arrays are by frame, but for the last."""

    tolerances: Array
    forced: Array
    contacts: Array
    needless: Array  # (components,) the value that each has with no curve; NaN if that is not sure

    def moving(self, values: Array) -> Array:
        """A mask of the components."""
        return np.asarray(np.ptp(values, axis=0) > CONSTANT * self.tolerances.min())

    def is_needless(self, values: Array, index: int) -> bool:
        gaps = np.abs(values[:, index] - self.needless[index])
        return bool(gaps.max() < CONSTANT * self.tolerances.min())

    def fitted(self, values: Array) -> Curve | None:
        """A component that only moves between the others' keys gets one at its peak."""
        if not (moving := self.moving(values)).any():
            return None
        curve = thinned(values, self.tolerances, self.forced)
        unseen = moving & (np.ptp(values[curve.frames].astype(np.float32), axis=0) == 0)
        if not unseen.any():
            return curve
        forced = self.forced.copy()
        forced[np.abs(values - values[0]).argmax(axis=0)[unseen]] = True
        return thinned(values, self.tolerances, forced)


def shape(curve: Any, frames: Array, slopes: Array, contacts: Array) -> None:
    """Give the keys at these frames their slopes, and mark those of `contacts`."""
    keys = curve.keyframe_points
    points = key_points(curve)
    rows = np.searchsorted(points[:, 0], frames)
    widths = np.diff(points[:, 0], prepend=points[0, 0] - 1, append=points[-1, 0] + 1) / 3

    def rewrite(name: str, chosen: Array, values: Any, width: int = 1) -> None:
        stored = np.empty((len(keys), width), dtype=np.float32 if width > 1 else np.int32)
        keys.foreach_get(name, stored.ravel())
        stored[chosen] = values
        keys.foreach_set(name, stored.ravel())

    # An end that meets other keys may have a corner, and keeps its outer handle.
    inner = rows[(rows > rows[0]) & (rows < rows[-1])]
    tangents = np.column_stack([np.ones(len(rows)), slopes])
    left = points[rows] - widths[rows, None] * tangents
    right = points[rows] + widths[rows + 1, None] * tangents
    for side, handles, shaped in (
        ("left", left, rows > rows[0]),
        ("right", right, rows < rows[-1]),
    ):
        shaped |= (rows == 0) | (rows == len(keys) - 1)
        rewrite(f"handle_{side}_type", rows, _number(f"handle_{side}_type", "FREE"))
        rewrite(f"handle_{side}_type", inner, _number(f"handle_{side}_type", "ALIGNED"))
        rewrite(f"handle_{side}", rows[shaped], handles[shaped], width=2)
    rewrite("interpolation", rows[:-1], _number("interpolation", "BEZIER"))
    rewrite("type", rows[contacts], _number("type", CONTACT_TYPE))


@cache
def _number(field: str, item: str) -> int:
    declared: Any = bpy.types.Keyframe.bl_rna.properties[field]
    return int(declared.enum_items[item].value)
