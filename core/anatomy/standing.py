"""Judge which of two poses is the better one to walk from."""

import numpy as np

from ..maths.arrays import norm
from .figure import Figure, path_length
from .legs.bones import LegBones


def stands_as_well(posed: Figure, rest: Figure, legs: list[LegBones]) -> bool:
    """Whether a pose is a stance, rather than mid-stride, seated or fallen. Needs no skin."""
    (posed_fault, posed_height) = _judge(posed, legs)
    (rest_fault, rest_height) = _judge(rest, legs)
    seated = rest_fault < 0.2 and posed_height < 0.7 * rest_height
    return posed_fault < rest_fault + 0.06 and not seated


def _judge(figure: Figure, legs: list[LegBones]) -> tuple[float, float]:
    """How far the pose is from standing, and the height of its highest leg joints."""
    ends = [
        figure.joints[leg.all[-1]] if leg.foot >= 0 else figure.tails[leg.chain[-1]] for leg in legs
    ]
    chains = [np.vstack([figure.joints[x.chain], end]) for x, end in zip(legs, ends, strict=True)]
    size = max(float(np.mean([path_length(chain) for chain in chains])), 1e-12)
    feet = np.array(ends) / size
    height = float(np.mean([chain[:, 2].max() for chain in chains])) / size - feet[:, 2].min()
    fault = np.ptp(feet[:, 2]) + 4 * max(0.15 - height, 0)
    if len(legs) == 2:
        hips = np.array([chain[0] for chain in chains]) / size
        fault += 0.3 * max(float(norm((feet - hips)[:, :2]).sum()) - 0.3, 0)
    return float(fault), float(height)
