"""A solve's inputs for every frame, prepared once."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import SurefootError
from ..maths.arrays import TINY, Array, affine, apply, dot, inverse, norm, transform, unit, wrap
from ..maths.rotations import euler_pair
from ..skeleton import Pose
from .forest import Forest

EVEN = 1e-5  # the share by which the scales of two axes may differ, from rounding


@dataclass(frozen=True, eq=False)
class Problem:
    """Every array but `lengths` has frames first. Bones are the forest's slots."""

    forest: Forest
    lengths: Array  # (effectors,) of each chain, in world units
    is_even: bool  # whether no bone is scaled unevenly, so that a turn changes no length or angle
    pose: Pose  # the input, where q = 0
    base: Array  # (frames, slots, 3, 3) the rotation to which a bone's hinges add
    angles: Array  # (frames, slots, 3) each hinge's input angle, by place
    seats: Array  # (frames, slots, 4, 4) where a bone turns, in its parent slot or the world
    scales: Array  # (frames, slots, 3)
    world: Array  # (frames, 4, 4) of the armature
    slides: Array  # (frames, slides, 3) location channels per unit of q
    lower: Array  # (frames, unknowns) bounds on q
    upper: Array
    goals_world: Array  # (frames, effectors, 3)
    normals_world: Array  # (frames, effectors, 3)
    poles_world: Array  # (frames, effectors, 3)
    orientations_world: Array  # (frames, effectors, 3, 3)
    guess: Array  # (frames, unknowns) near which a solution is looked for first
    extras: tuple[Any, ...] = field(default=())  # objectives, which can be indexed by frame too

    def __len__(self) -> int:
        return len(self.world)

    def __getitem__(self, frames: Array | slice | list[int]) -> "Problem":
        forest, lengths, is_even, *by_frame, extras = vars(self).values()
        parts: Any = (*(part[frames] for part in by_frame), tuple(e[frames] for e in extras))
        return Problem(forest, lengths, is_even, *parts)

    def clamp(self, q: Array) -> Array:
        return np.asarray(np.minimum(np.maximum(q, self.lower), self.upper))

    def preferred_bend(self, q: Array) -> Array:
        """A small turn of each hinge toward its roomier side; about X for choice, as knees do."""
        forest = self.forest
        size = np.zeros(forest.size)
        alone = np.bincount(forest.hinge_slots)[forest.hinge_slots] == 1
        size[: forest.hinges] = np.where(alone, 0.3, np.array([0.3, 0.0, 0.05])[forest.hinge_axes])
        return np.where(self.upper - q >= q - self.lower, size, -size)

    def allowing_input(self) -> "Problem":
        """With the limits widened wherever the input pose is beyond them."""
        return replace(self, lower=np.minimum(self.lower, 0), upper=np.maximum(self.upper, 0))

    def unknowns_of(self, pose: Pose) -> Array:
        """The `q` that comes nearest to another pose of the whole skeleton."""
        forest = self.forest
        turns = self.unknowns_for(list(range(len(forest.bones))), pose.rotation[:, forest.bones])
        shifts = (pose.location[:, forest.bones] - self.pose.location)[:, forest.slide_slots]
        slid = dot(shifts, self.slides) / np.maximum(dot(self.slides, self.slides), TINY)
        return self.clamp(np.hstack([turns[:, forest.hinge_slots, forest.hinge_places], slid]))

    def unknowns_for(self, slots: list[int], rotations: Array) -> Array:
        """The turn (frames, slots, places) of each hinge that gives slots these rotations."""
        own = self.base[:, slots].swapaxes(-1, -2) @ rotations
        return _angles(self.forest, slots, own) - self.angles[:, slots]


def prepare(
    forest: Forest,
    pose: Pose,
    goals_world: Array,
    normals_world: Array | None = None,
    world: Array | None = None,
    matrices: Array | None = None,
    poles_world: Array | None = None,
    orientations_world: Array | None = None,
) -> Problem:
    """Build a problem from whole-skeleton poses (frames, bones, ...).

    `matrices` are the bones as Blender evaluated them, so that constraints above a chain count.
    """
    skeleton = forest.skeleton
    bones = forest.bones
    frames = len(goals_world)
    matrices = skeleton.matrices(pose) if matrices is None else matrices
    world = np.broadcast_to(np.eye(4) if world is None else world, (frames, 4, 4))
    normals = np.zeros_like(goals_world) if normals_world is None else unit(normals_world)
    poles = goals_world if poles_world is None else poles_world
    if orientations_world is None:
        orientations_world = np.zeros((*goals_world.shape, 3))
    if not all(np.isfinite(part).all() for part in (goals_world, normals, poles, world, matrices)):
        raise SurefootError("A target or bone has a transform that is not a number. Reset it.")
    lengths = _chain_lengths(forest, world[0] @ matrices[0])

    own = Pose(pose.location[:, bones], pose.rotation[:, bones], pose.scale[:, bones])
    base = own.rotation.copy()
    angles = np.zeros((frames, len(bones), 3))
    if forest.restricted:  # locks and limits refer to angles from rest
        neutrals = base[:, forest.restricted] = forest.neutrals[forest.restricted]
        from_neutral = neutrals.swapaxes(1, 2) @ own.rotation[:, forest.restricted]
        angles[:, forest.restricted] = _angles(forest, forest.restricted, from_neutral)

    offsets = skeleton.offsets[bones]
    shifts = apply(skeleton.location_frames[bones], own.location)
    seats = affine(offsets[:, :3, :3], offsets[:, :3, 3] + shifts)
    scales = own.scale.copy()
    slides = np.empty((frames, len(forest.slide_slots), 3))
    for slot in forest.roots:
        parent = skeleton.parents[bones[slot]]
        mount = skeleton.mount(bones[slot], matrices[:, parent] if parent >= 0 else None)
        head = mount.origin + apply(mount.location_frame, own.location[:, slot])
        seats[:, slot] = world @ affine(mount.rotation_frame, head)
        scales[:, slot] *= mount.extra_scale
        if (mine := forest.slide_slots == slot).any():
            per_unit = inverse(world[:, :3, :3] @ mount.location_frame).swapaxes(1, 2)
            slides[:, mine] = per_unit[:, forest.slide_axes[mine]] * lengths.max()

    start = (angles - forest.place_rests)[:, forest.hinge_slots, forest.hinge_places]
    free = np.full(slides.shape[:2], np.inf)
    lower = np.concatenate([forest.limits[:, 0] - start, -free], axis=1)
    upper = np.concatenate([forest.limits[:, 1] - start, free], axis=1)
    return Problem(
        forest, lengths, _is_even(seats, scales), own, base, angles, seats, scales, world, slides,
        lower, upper, goals_world, normals, poles, orientations_world, np.zeros_like(lower),
    )  # fmt: skip


def _is_even(seats: Array, scales: Array) -> bool:
    linear = seats[..., :3, :3]
    squares = linear.swapaxes(-1, -2) @ linear
    skew = np.abs(squares - squares[..., :1, :1] * np.eye(3)) <= EVEN * squares[..., :1, :1]
    sizes = np.abs(scales)
    return bool(skew.all() and (np.abs(sizes - sizes[..., :1]) <= EVEN * sizes[..., :1]).all())


def _chain_lengths(forest: Forest, matrices_world: Array) -> Array:
    heads = matrices_world[:, :3, 3]
    parents = forest.skeleton.parents
    tips = [chain[0] for chain in forest.chains]
    links = norm(heads - heads[parents]).tolist()
    lengths = norm(transform(matrices_world[tips], forest.points) - heads[tips])
    lengths += [sum(links[bone] for bone in chain[:-1]) for chain in forest.chains]
    # A chain of no length, such as the hips alone, is measured by the longest.
    longest = lengths.max() if lengths.max() > TINY else 1.0
    return np.where(lengths > 1e-4 * longest, lengths, longest)


def _angles(forest: Forest, slots: list[int], rotations: Array) -> Array:
    """Of the two sets of Euler angles, by place, the one that better suits locks and limits."""
    # Seen along its hinges, innermost first, every bone has the order XYZ or its mirror image.
    axes = forest.place_axes[slots, ::-1]
    handed = np.where(np.diff(forest.orders[slots, :2]) % 3 == 2, 1.0, -1.0)
    pair = np.array(euler_pair(axes @ rotations @ axes.swapaxes(-1, -2), "XYZ"))
    rests = forest.place_rests[slots]
    pair = rests + wrap(pair[..., ::-1] * handed - rests)
    low, high = forest.place_ranges[:, slots]
    cost = (10 * np.abs(pair - np.clip(pair, low, high)) + np.abs(pair)).sum(axis=-1)
    return np.where((cost[0] <= cost[1])[..., None], pair[0], pair[1])
