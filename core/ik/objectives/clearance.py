"""Keep points on some bones out of ellipsoids on others, such as arms out of the torso."""

from dataclasses import dataclass, replace

import numpy as np

from ...maths.arrays import TINY, Array, apply, inverse_affine, norm
from ..kinematics import Kinematics
from ..tracked import Tracked
from .base import Energy


@dataclass(frozen=True, eq=False)
class Clearance:
    """`w/2 · max(0, least − ρ)²` for each point and ellipsoid, where `ρ` is 1 on its surface.

    Its Hessian is Gauss-Newton's, since the rest would only make the system indefinite.
    """

    weight: float
    slots: Array  # (points,)
    points: Array  # (points, 4) in each slot's frame, with a 1 appended
    holders: Array  # (ellipsoids,) slots
    to_sphere: Array  # (ellipsoids, 3, 4) from each holder's frame
    least: Array  # (frames, ellipsoids, points)

    def __getitem__(self, frames: Array | slice) -> "Clearance":
        return replace(self, least=self.least[frames])

    def allowing(self, state: Kinematics) -> "Clearance":
        """Each point may stay as deep as it is in this pose."""
        return replace(self, least=np.minimum(norm(self._located(state)[2]), 1))

    def add_to(self, total: Energy, state: Kinematics, frames: Array | slice) -> None:
        to_holders, held, in_spheres = self._located(state)
        radii = norm(in_spheres)
        depths = np.sqrt(self.weight) * np.maximum(self.least[frames] - radii, 0)

        def jacobian() -> Array:
            result = np.zeros((*depths.shape, state.forest.size))
            ellipsoids, points = np.nonzero(depths.any(axis=0))
            if len(points):
                pairs = (slice(None), ellipsoids, points)
                outward = in_spheres[pairs] / np.maximum(radii[pairs], TINY)[..., None]
                slopes = outward[:, :, None] @ (self.to_sphere @ to_holders)[:, ellipsoids, :, :3]
                own = state.track(self.slots[points], self.points[points, :3])
                carried = state.track(self.holders[ellipsoids], held[pairs][..., :3])
                inward = (slopes @ (carried.jacobian - own.jacobian))[:, :, 0]
                result[pairs] = np.sqrt(self.weight) * inward * (depths[pairs] > 0)[..., None]
            return result.reshape(len(depths), -1, 1, state.forest.size)

        total.add_squares(Tracked(depths.reshape(len(depths), -1, 1), jacobian, lambda *_: None))

    def _located(self, state: Kinematics) -> tuple[Array, Array, Array]:
        """The holders' inverses, and each point in each holder's frame and on each sphere."""
        placed = apply(state.matrices[:, self.slots], self.points)
        to_holders = inverse_affine(state.matrices[:, self.holders])
        held = placed[:, None] @ to_holders.swapaxes(2, 3)
        return to_holders, held, held @ self.to_sphere.swapaxes(1, 2)
