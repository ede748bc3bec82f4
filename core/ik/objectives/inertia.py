"""Keep joints turning as they did. Effector inertia is `Position` with coasting goals."""

from dataclasses import dataclass

from ...maths.arrays import Array
from ..kinematics import Kinematics
from .base import Energy


@dataclass(frozen=True, eq=False)
class JointInertia:
    """`w/2 · (q − (q' + v'Δt))²`"""

    weight: Array | float
    coasting: Array  # (frames, unknowns) where q would be if the last frame's speed held

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        change = state.forest.difference(state.q, self.coasting[frames])
        total.add_costs(self.weight / 2 * change**2, self.weight * change, self.weight)
