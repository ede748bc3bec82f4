"""Where the effectors are for given unknowns, and how they move when the unknowns change."""

from functools import cached_property

import numpy as np

from ..arrays import Array, apply, inverse, norm, transform
from ..rotations import about, skew
from .problem import Problem


class Kinematics:
    """The forest posed by `q` (frames, unknowns). Results are in world space.

    A hinge moves a point at `G (p - c)`. Its generator `G` is the cross product with its axis,
    stretched by whatever uneven scale lies above it.
    """

    def __init__(self, problem: Problem, q: Array) -> None:
        self.problem, self.q = problem, q
        forest = self.forest = problem.forest
        angles = problem.angles.copy()
        angles[:, forest.hinge_slots, forest.hinge_places] += q[:, : forest.hinges]
        turns = about(np.eye(3)[forest.orders], angles)
        outer = problem.base @ turns[:, :, 0]
        self._before_hinge = (problem.base, outer, outer @ turns[:, :, 1])
        self.rotations = self._before_hinge[2] @ turns[:, :, 2]
        self.locations = problem.pose.location.copy()
        for i, slot in enumerate(forest.slide_slots):
            self.locations[:, slot] += problem.slides[:, i] * q[:, forest.hinges + i, None]

        matrices = np.empty((len(q), len(forest.bones), 4, 4))
        self._mounts = np.empty((len(q), len(forest.bones), 3, 3))
        for slot, (bone, parent) in enumerate(zip(forest.bones, forest.parent_slots, strict=True)):
            parent_pose = matrices[:, parent] if parent >= 0 else problem.parent_poses[:, slot]
            is_root = forest.skeleton.parents[bone] < 0
            mount = forest.skeleton.mount(bone, None if is_root else parent_pose)
            self._mounts[:, slot] = mount.rotation_frame
            matrices[:, slot] = mount.matrix(
                self.locations[:, slot], self.rotations[:, slot], problem.pose.scale[:, slot]
            )
        self._matrices = problem.world[:, None] @ matrices
        tips = self._matrices[:, forest.effector_slots]
        self.points = transform(tips, problem.points)
        self.directions = apply(tips[..., :3, :3], np.array([e.axis for e in forest.effectors]))

    @property
    def misses(self) -> Array:
        """(frames, effectors) distance to each goal, in chain lengths; zero if it has no weight."""
        wanted = np.array([effector.weight > 0 for effector in self.forest.effectors])
        distances = norm(self.points - self.problem.goals_world)
        return np.asarray(wanted * distances / self.problem.lengths)

    @cached_property
    def _generators(self) -> Array:
        forest, slots = self.forest, self.forest.hinge_slots
        frames = np.stack(self._before_hinge, axis=2)[:, slots, forest.hinge_places]
        axes = apply(frames, np.eye(3)[forest.hinge_axes])
        mounts = self.problem.world[:, None, :3, :3] @ self._mounts
        return np.asarray(mounts[:, slots] @ skew(axes) @ inverse(mounts)[:, slots])

    @cached_property
    def point_jacobian(self) -> Array:
        """(frames, unknowns, effectors, 3)"""
        forest, heads = self.forest, self._matrices[..., :3, 3]
        levers = np.where(
            forest.turns[..., None], self.points[:, None], heads[:, forest.lever_slots]
        )
        arms = (levers - heads[:, forest.hinge_slots, None]) * forest.moves[..., None]
        slides = forest.shifts[..., None] * np.eye(3)[forest.slide_axes, None]
        return self._jacobian(arms, slides * self.problem.lengths.max())

    @cached_property
    def direction_jacobian(self) -> Array:
        """(frames, unknowns, effectors, 3)"""
        return self._jacobian(self.directions[:, None] * self.forest.turns[..., None], 0.0)

    def _jacobian(self, arms: Array, slides: Array | float) -> Array:
        result = np.empty((*self.q.shape, *self.points.shape[1:]))
        result[:, : self.forest.hinges] = arms @ self._generators.swapaxes(-1, -2)
        result[:, self.forest.hinges :] = slides
        return result

    def curvature(self, jacobian: Array, pull: Array) -> Array:
        """The second derivatives of the vectors behind `jacobian`, dotted with `pull`.

        For a hinge i at or above j, the second derivative is `G_i J_j`.
        """
        hinges = self.forest.hinges
        upper = inner(pull[:, None] @ self._generators, jacobian[:, :hinges]) * self.forest.carries
        result = np.zeros((*self.q.shape, self.forest.size))
        result[:, :hinges, :hinges] = upper + np.triu(upper, 1).swapaxes(-1, -2)
        return result


def inner(a: Array, b: Array) -> Array:
    """`AᵀB` for two Jacobians (frames, unknowns, effectors, 3)."""
    columns = a.shape[2] * a.shape[3]
    flat_a, flat_b = a.reshape(*a.shape[:2], columns), b.reshape(*b.shape[:2], columns)
    return np.asarray(flat_a @ flat_b.swapaxes(-1, -2))
