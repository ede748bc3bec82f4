"""One Gauss-Newton step for a leg, over all frames at once.

A leg has one goal, so its Hessian in a frame is a diagonal plus `JᵀWJ`, whose rank is 3. By
Woodbury's identity that takes one 3×3 inverse, however many hinges there are. Inertia is centred,
so it has no lag, and couples each frame to two on either side. Where it is strong enough to
matter, conjugate gradients take it in, with the frames' own Hessians as the preconditioner.
"""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, apply, inverse

OWN_SHARE = 6.0  # a frame's own entry in the Hessian of the summed squared accelerations
OTHERS_SHARE = 10.0  # and the sum of the sizes of its neighbours' entries
NEAR_ENOUGH = 2e-3  # radians
LEAST_MISS = 2e-4  # leg lengths, that holding a hinge may cost with no other making up for it
MOST_SWEEPS = 60
BOUND_PASSES = 3


def acceleration_gradient(accelerations: Array) -> Array:
    """Of half their summed squares, by the values (..., frames) that they are taken from."""
    result = np.zeros((*accelerations.shape[:-1], accelerations.shape[-1] + 2))
    result[..., 2:] += accelerations
    result[..., :-2] += accelerations
    result[..., 1:-1] -= 2 * accelerations
    return result


@dataclass(frozen=True, eq=False)
class Step:
    angles: Array  # (hinges, frames)
    force: Array  # (frames,) upward on the hip, with which the leg resists its goal
    stiffness: Array  # (frames,) how fast that falls as the hip gives


@dataclass(frozen=True, eq=False)
class LegSystem:
    """Frames are on the last axis throughout."""

    gradient: Array  # (hinges, frames) of every cost that is on the angles themselves
    diagonal: Array  # and their curvature, but for inertia's
    jacobian: Array  # (hinges, 3, frames) of the ankle
    weights: Array  # (3, frames) of the goal, along each axis
    pull: Array  # (3, frames) on the ankle, by its goal and by its own inertia
    joint_inertia: float
    ankle_inertia: float

    def step(self, least: Array, most: Array) -> Step:
        """Within bounds. A hinge that would pass one is held there, and the rest make up for it."""
        held = least >= most
        forced = np.where(held, least, 0.0)
        for _ in range(BOUND_PASSES):
            frames = _Frames(self, held)
            angles = self._solve(frames, forced)
            allowed = np.minimum(np.maximum(angles, least), most)
            moves = self.moves(angles)
            if np.abs(self.moves(allowed) - moves).max() < LEAST_MISS:
                break
            held = held | (angles != allowed)
            forced = np.where(angles != allowed, allowed, forced)
        else:
            moves = self.moves(allowed)

        force = self.pull[2] - self.weights[2] * moves[2]
        return Step(allowed, force, frames.stiffness[:, 2, 2])

    def _solve(self, frames: "_Frames", forced: Array) -> Array:
        right = self.torques(self.pull) - self.gradient
        start = frames.solve(right - self._times(forced) if forced.any() else right)

        # What the neighbouring frames would change, at most.
        ankle_share = self.ankle_inertia / self.weights.min()
        coupling = OTHERS_SHARE * (self.joint_inertia / self.diagonal.min() + ankle_share)
        if coupling * np.abs(start).max() < NEAR_ENOUGH:
            return forced + start
        return self._conjugate_gradients(
            frames, right, forced + start, NEAR_ENOUGH / (1 + coupling)
        )

    def _conjugate_gradients(self, frames: "_Frames", right: Array, x: Array, fine: float) -> Array:
        residual = right - self._times(x)
        direction = eased = frames.solve(residual)
        product = np.vdot(residual, eased)
        for _ in range(MOST_SWEEPS):
            if np.abs(eased).max() < fine:
                return x + eased
            pushed = self._times(direction)
            length = product / np.vdot(direction, pushed)
            x = x + length * direction
            residual = residual - length * pushed

            eased = frames.solve(residual)
            before = product
            product = np.vdot(residual, eased)
            direction = eased + product / before * direction
        return x

    def _times(self, angles: Array) -> Array:
        """The whole Hessian times some angles."""
        moves = self.moves(angles)
        forces = self.weights * moves
        if self.ankle_inertia:
            forces += self.ankle_inertia * acceleration_gradient(np.diff(moves, 2))
        inertia = self.joint_inertia * acceleration_gradient(np.diff(angles, 2))
        return np.asarray(self.diagonal * angles + inertia + self.torques(forces))

    def moves(self, angles: Array) -> Array:
        """Of the ankle."""
        return np.asarray(np.einsum("hif,hf->if", self.jacobian, angles))

    def torques(self, forces: Array) -> Array:
        """For forces on the ankle."""
        return np.asarray(np.einsum("hif,if->hf", self.jacobian, forces))


class _Frames:
    """Each frame's own block of the Hessian, inverted."""

    def __init__(self, system: LegSystem, held: Array) -> None:
        self._system = system
        self._ease = ~held / (system.diagonal + OWN_SHARE * system.joint_inertia)
        jacobian = system.jacobian
        compliance = np.einsum("hif,hjf->ijf", jacobian * self._ease[:, None], jacobian)
        compliance[[0, 1, 2], [0, 1, 2]] += 1 / (system.weights + OWN_SHARE * system.ankle_inertia)
        self.stiffness = inverse(compliance.T)  # (frames, 3, 3) of the leg, at its ankle

    def solve(self, torques: Array) -> Array:
        system = self._system
        unresisted = self._ease * torques
        forces = apply(self.stiffness, system.moves(unresisted).T).T
        return np.asarray(unresisted - self._ease * system.torques(forces))
