"""What every objective provides."""

from typing import Protocol

import numpy as np

from ...arrays import Array
from ..kinematics import Kinematics


class Derivatives:
    """The gradient and Hessian of the energy, summed over objectives.

    The full Hessian is `convex + curvature`. `convex` alone is Gauss-Newton's, and is never
    indefinite.
    """

    def __init__(self, frames: int, unknowns: int) -> None:
        self.gradient = np.zeros((frames, unknowns))
        self.convex = np.zeros((frames, unknowns, unknowns))
        self.curvature = np.zeros((frames, unknowns, unknowns))

    def add_diagonal(self, values: Array | float) -> None:
        index = np.arange(self.gradient.shape[1])
        self.convex[:, index, index] += values


class Objective(Protocol):
    """`frames` says which rows of the objective's own per-frame data the state holds."""

    def energy(self, state: Kinematics, frames: Array) -> Array: ...

    def differentiate(self, state: Kinematics, frames: Array, into: Derivatives) -> None: ...
