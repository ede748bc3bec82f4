"""What a solve is asked, and what it answers."""

from dataclasses import dataclass

from ..maths.arrays import Array
from .kinematics import Kinematics

TOLERANCE = 1e-3  # of a chain's length: a goal this near counts as reached
FINE = 1e-4  # the same, for where a method that converges slowly may stop
WEIGHTS = ("regularizer_weight", "limiter_weight", "inertia_weight", "effector_inertia_weight")


@dataclass(frozen=True)
class SolverSettings:
    regularizer_weight: float = 0.001
    limiter_weight: float = 0.0001
    inertia_weight: float = 0.01
    effector_inertia_weight: float = 0.0
    max_iterations: int = 100
    method: str = "NEWTON"
    lag_free: bool = False
    damping: float = 0.02  # chain lengths
    pose_pull: float = 0.5
    untwist: bool = True  # off while a range is solved, whose twist is taken out all at once
    near_enough: float = FINE
    softness: float = 0.0  # a share of the limb's length

    def for_soft_goals(self, softness: float) -> "SolverSettings":
        """The user's weights, for a feature whose goals are this much softer than an effector's.

        It is always solved by Newton's method, and without lag.
        """
        return SolverSettings(
            lag_free=True,
            regularizer_weight=softness * self.regularizer_weight,
            limiter_weight=softness * self.limiter_weight,
            inertia_weight=softness * self.inertia_weight,
            effector_inertia_weight=self.effector_inertia_weight,
        )


@dataclass(frozen=True, eq=False)
class Solution:
    q: Array  # (frames, unknowns)
    iterations: Array  # (frames,)
    state: Kinematics | None = None  # posed by `q`, if that is at hand
