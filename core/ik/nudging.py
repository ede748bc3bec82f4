"""Bring a posed leg's ankle to a goal nearby, with the least change to the pose.

Unlike `folding`, it takes the leg in any shape, such as tucked under a dog that is lying down.
"""

import numpy as np

from ..maths.arrays import Array, apply, cross, inverse, norm, soft_limit, unit
from ..maths.rotations import between, from_vector

STEPS = 6
DAMPING = 2e-3
LONGEST_STEP = 0.15  # leg lengths


def nudged(segments: Array, posed: Array, offsets: Array) -> Array:
    """Turns (segments, frames, 3, 3) like `posed`, for standing `segments`, that span `offsets`."""
    own = apply(posed, segments[:, None]).sum(axis=0)
    full = float(norm(segments).sum())
    easy = np.clip(norm(own), 0.96 * full, 0.999 * full)
    # Folded flat, a leg would whip round its longest segment.
    least = np.minimum(2 * norm(segments).max() - 0.9 * full, norm(own))
    lengths = soft_limit(np.maximum(norm(offsets), least), easy, 0.9995 * full - easy)
    offsets = unit(offsets) * lengths[:, None]
    turns = between(unit(own), unit(offsets)) @ posed
    for _ in range(STEPS):
        parts = apply(turns, segments[:, None])
        error = offsets - parts.sum(axis=0)
        error *= np.minimum(LONGEST_STEP / np.maximum(norm(error), 1e-9), 1)[:, None]
        # Each segment turns about `part × pull`: the damped least-squares step.
        give = ((segments**2).sum() + DAMPING) * np.eye(3) - np.einsum("sfi,sfj->fij", parts, parts)
        turns = from_vector(cross(parts, apply(inverse(give), error))) @ turns
    return np.asarray(turns)
