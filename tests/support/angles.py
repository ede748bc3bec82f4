"""Joint angles from positions. Needs no Blender."""

import numpy as np


def bend(points):
    """Degrees at the middle of three joints, for a walk along X; positive points forward."""
    upper, lower = np.moveaxis(np.diff(points, axis=-2), -2, 0)
    return np.degrees(
        np.arctan2(upper[..., 0], -upper[..., 2]) - np.arctan2(lower[..., 0], -lower[..., 2])
    )
