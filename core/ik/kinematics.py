"""Where the bones are for given unknowns, and how they move when the unknowns change."""

from functools import cached_property

import numpy as np

from ..maths.arrays import Array, inverse, inverse_affine, norm
from ..maths.rotations import skew
from ..motion import Motion
from .problem import Problem
from .tracked import HessianTerms, Tracked

IDENTITY = np.eye(3)
SKEWS = skew(IDENTITY).reshape(3, 9)


class Kinematics:
    """The forest posed by `q` (frames, unknowns). Results are in world space.

    A hinge moves a point at `G (p - c)`. Its generator `G` is the cross product with its axis,
    stretched by whatever uneven scale lies above it.
    """

    def __init__(self, problem: Problem, q: Array) -> None:
        self.problem = problem
        self.q = q
        forest = self.forest = problem.forest
        angles = (problem.angles + (q @ forest.spread).reshape(len(q), -1, 3))[..., None, None]
        turns = np.sin(angles) * forest.place_skews + (1 - np.cos(angles)) * forest.place_squares
        turns += IDENTITY
        # From here on, each hinge's turn includes those outside it.
        turns[:, :, 0] = problem.base @ turns[:, :, 0]
        turns[:, :, 1] = turns[:, :, 0] @ turns[:, :, 1]
        self.rotations = turns[:, :, 2] = turns[:, :, 1] @ turns[:, :, 2]
        self._turns = turns

        matrices = self.matrices = problem.seats.copy()  # (frames, slots, 4, 4)
        matrices[..., :3, :3] = (
            problem.seats[..., :3, :3] @ self.rotations * problem.scales[:, :, None]
        )
        if forest.size > forest.hinges:
            shifts = q[:, forest.hinges :] * problem.lengths.max()
            matrices[:, forest.slide_slots, forest.slide_axes, 3] += shifts
        self._detached_mounts: dict[int, Array] = {}
        by_slot = list(matrices.swapaxes(0, 1))
        for slot, parent in forest.links:
            if slot in forest.detached:
                by_slot[slot][...] = self._detached(slot, parent)
            else:
                by_slot[slot][...] = by_slot[parent] @ by_slot[slot]

    def _detached(self, slot: int, parent: int) -> Array:
        world = self.problem.world
        pose = self.problem.pose
        parent_pose = inverse_affine(world) @ self.matrices[:, parent]
        mount = self.forest.skeleton.mount(self.forest.bones[slot], parent_pose)
        self._detached_mounts[slot] = world[:, :3, :3] @ mount.rotation_frame
        own = mount.matrix(pose.location[:, slot], self.rotations[:, slot], pose.scale[:, slot])
        return np.asarray(world @ own)

    @property
    def heads(self) -> Array:
        return self.matrices[..., :3, 3]

    @property
    def tips(self) -> Tracked:
        """The effectors' points."""
        return self.track(self.forest.effector_slots, self.forest.points)

    @cached_property
    def points(self) -> Array:
        return self.tips.value

    @property
    def misses(self) -> Array:
        """(frames, effectors) distance to each goal, in chain lengths; zero if it is not firm."""
        distances = norm(self.points - self.problem.goals_world)
        return np.asarray(self.forest.firm * distances / self.problem.lengths)

    @property
    def motion(self) -> Motion:
        forest = self.forest
        problem = self.problem
        locations = {}
        for slot in set(forest.slide_slots.tolist()):
            mine = forest.slide_slots == slot
            shift = self.q[:, None, forest.hinges :][..., mine] @ problem.slides[:, mine]
            locations[forest.bones[slot]] = problem.pose.location[:, slot] + shift[:, 0]
        turned = sorted(set(forest.hinge_slots.tolist()))
        return Motion(
            len(self.q), {forest.bones[s]: self.rotations[:, s] for s in turned}, locations
        )

    @cached_property
    def mounts(self) -> Array:
        """(frames, slots, 3, 3) the frame in which each bone's rotation acts."""
        forest = self.forest
        seats = self.problem.seats[..., :3, :3]
        mounts: Array = self.matrices.take(forest.parent_slots, axis=1)[..., :3, :3] @ seats
        for slot in forest.roots:
            mounts[:, slot] = seats[:, slot]
        for slot, mount in self._detached_mounts.items():
            mounts[:, slot] = mount
        return mounts

    def unmount(self, slots: int | slice) -> Array:
        """The inverse of their mounts."""
        mounts = self.mounts[:, slots]
        if not self.problem.is_even:
            return inverse(mounts)
        return np.asarray(mounts.swapaxes(-1, -2) / (mounts[..., :1] ** 2).sum(-2, keepdims=True))

    @cached_property
    def axes(self) -> Array:
        """(frames, hinges, 3) each in its bone's mount."""
        axes = self._turns @ self.forest.place_axes[..., None]
        return np.asarray(axes.reshape(len(axes), -1, 3).take(self.forest.hinge_seats, axis=1))

    @cached_property
    def generators(self) -> Array:
        """(frames, unknowns, 3, 4): times a point, with a 1 appended, each gives its velocity."""
        forest = self.forest
        slots = self.forest.hinge_slots
        hinges = self.forest.hinges
        skews = (self.axes @ SKEWS).reshape(len(self.q), hinges, 3, 3)
        unmounts = self.unmount(slice(None))
        from_joint = np.concatenate([unmounts, -(unmounts @ self.matrices[..., :3, 3:])], axis=-1)
        result = np.zeros((*self.q.shape, 3, 4))
        result[:, :hinges] = (
            self.mounts.take(slots, axis=1) @ skews @ from_joint.take(slots, axis=1)
        )
        if forest.size > hinges:
            result[:, hinges:, :, 3] = IDENTITY[forest.slide_axes] * self.problem.lengths.max()
        return result

    @cached_property
    def _velocities(self) -> Array:
        return self.generators.transpose(0, 3, 2, 1).reshape(len(self.q), 4, -1)

    def track(self, slots: Array, local: Array, is_point: bool = True) -> Tracked:
        """Points or directions (..., items, 3) that are fixed in the frames of some slots."""
        forest = self.forest
        held = self.matrices.take(slots, axis=1)
        placed = (held[..., :3] @ local[..., None])[..., 0]
        if is_point:
            placed += held[..., 3]
        found: list[Array] = []

        def jacobian() -> Array:
            moves = (placed @ self._velocities).reshape(len(placed), len(slots), 3, -1)
            moves *= forest.carries[slots, None]
            if is_point and forest.has_drags:
                levers = self.matrices[..., 3][:, forest.lever_slots[slots]]
                dragged = np.einsum("fnij,fknj->fkin", self.generators, levers)
                moves += dragged * forest.drags[slots, None]
            found.append(moves)
            return np.asarray(moves)

        def add_hessian(weights: Array, into: HessianTerms) -> None:
            into.moments += weights.swapaxes(1, 2) @ (found[0] if found else jacobian()).reshape(
                *placed.shape[:2], -1
            )

        return Tracked(placed[..., :3], jacobian, add_hessian)

    def direction(self, slots: Array, local: Array) -> Tracked:
        """As `track`, for directions that are then made unit length."""
        tracked = self.track(slots, local, is_point=False)
        if not self.problem.is_even:
            return tracked.unit()
        scale: Array = 1 / np.sqrt((tracked.value**2).sum(axis=-1, keepdims=True))
        return tracked * scale

    def curvature(self, terms: HessianTerms) -> Array:
        """For a hinge i at or above j, the second derivative of a point is `G_i J_j`."""
        frames, size = self.q.shape
        turning = self.generators[..., :3].reshape(frames, size, 9)
        half = terms.half + turning @ terms.moments.reshape(frames, 9, size) * self.forest.nests
        return np.asarray(half + half.swapaxes(1, 2))
