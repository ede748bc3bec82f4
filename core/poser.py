"""Pose bones by saying where they should be, and get the channels that put them there."""

import numpy as np

from .maths.arrays import (
    Array,
    affine,
    compose,
    inverse,
    inverse_affine,
    norm,
    sandwiched,
    transform,
)
from .maths.rotations import orthonormal
from .skeleton import Mount, Pose, Skeleton, lineage


class Poser:
    """A skeleton over many frames. Bones that are not set keep the base pose.

    Motions are rigid changes from the standing pose: they take a bone from where `standing` has
    it, to where it should be in the space that `world` maps the armature into.
    """

    def __init__(self, skeleton: Skeleton, base: Pose, standing: Array, world: Array) -> None:
        """`base` is (1 or frames, bones, ...), `standing` (bones, 4, 4), `world` (frames, 4, 4)."""
        self.skeleton = skeleton
        self.base = base
        self.standing = standing
        self.world = world
        self._rotations: dict[int, Array] = {}
        self._turned: dict[int, tuple[Mount, Array]] = {}  # whose channel is not worked out yet
        self.locations: dict[int, Array] = {}
        self._to_armature = inverse_affine(world)
        self.is_even = _is_even(skeleton, base, standing, world)
        self._mounts: dict[int, Mount] = {}
        self._matrices: dict[int, Array] = {}
        self._children: dict[int, set[int]] = {}

    @property
    def rotations(self) -> dict[int, Array]:
        for bone in list(self._turned):
            self._rotation(bone)
        return self._rotations

    def clear(self) -> None:
        """Back to the base pose."""
        for known in (self._rotations, self._turned, self.locations):
            known.clear()
        for derived in (self._mounts, self._matrices, self._children):
            derived.clear()

    def turn(self, bone: int, rotation: Array) -> None:
        """Give a bone its standing orientation turned by `rotation` (frames, 3, 3)."""
        wanted = sandwiched(self._to_armature[:, :3, :3], rotation, self.standing[bone, :3, :3])
        self._turned[bone] = self._mount(bone), wanted
        self._forget(bone)

    def place(self, bone: int, head: Array) -> None:
        """Put a bone's head at `head` (frames, 3), unless it is connected to its parent."""
        if not self.skeleton.bones[bone].connected:
            self.locations[bone] = self._mount(bone).location_for(
                transform(self._to_armature, head)
            )
            self._forget(bone)

    def release(self, bone: int) -> None:
        """Undo `place`."""
        if self.locations.pop(bone, None) is not None:
            self._forget(bone)

    def move(self, bone: int, motion: Array) -> None:
        """Carry a bone by `motion` (frames, 4, 4)."""
        self.turn(bone, motion[:, :3, :3])
        self.place(bone, transform(motion, self.standing[bone, :3, 3]))

    def matrix(self, bone: int) -> Array:
        """(frames, 4, 4) in world space."""
        return compose(self.world, self._matrix(bone))

    def head(self, bone: int) -> Array:
        return transform(self.world, self._matrix(bone)[:, :3, 3])

    def point(self, bone: int, local: Array) -> Array:
        """(frames, 3) where a point is that has these coordinates in a bone's own frame."""
        return transform(self.world, transform(self._matrix(bone), local))

    def motion(self, bone: int) -> Array:
        """How a bone has moved from standing (frames, 4, 4)."""
        return compose(self.matrix(bone), inverse_affine(self.standing[bone]))

    def turn_of(self, bone: int) -> Array:
        """The rotation (frames, 3, 3) in `motion`."""
        linear = sandwiched(
            self.world[:, :3, :3],
            self._matrix(bone)[:, :3, :3],
            inverse(self.standing[bone, :3, :3]),
        )
        return linear if self.is_even else orthonormal(linear)

    def pose(self, frames: int) -> Pose:
        """Every bone's channels."""
        location, rotation, scale = (
            np.broadcast_to(values, (frames, *values.shape[1:])).copy()
            for values in vars(self.base).values()
        )
        for channel, changed in ((rotation, self.rotations), (location, self.locations)):
            for bone, values in changed.items():
                channel[:, bone] = values
        return Pose(location, rotation, scale)

    def set_channels(self, rotations: dict[int, Array], locations: dict[int, Array]) -> None:
        self.rotations.update(rotations)
        self.locations.update(locations)
        for bone in rotations | locations:
            self._forget(bone)

    def _mount(self, bone: int) -> Mount:
        if bone not in self._mounts:
            parent = self.skeleton.parents[bone]
            self._mounts[bone] = self.skeleton.mount(
                bone, self._matrix(parent) if parent >= 0 else None
            )
            self._children.setdefault(parent, set()).add(bone)
        return self._mounts[bone]

    def _matrix(self, bone: int) -> Array:
        if bone in self._matrices:
            return self._matrices[bone]
        for each in reversed(lineage(self.skeleton.parents, bone)):  # a loop, for deep chains
            if each not in self._matrices:
                self._matrices[each] = self._placed(each)
        return self._matrices[bone]

    def _placed(self, bone: int) -> Array:
        mount = self._mount(bone)
        scale = self.base.scale[:, bone]
        location = self.locations.get(bone, self.base.location[:, bone])
        if self.is_even and bone in self._turned and self._turned[bone][0] is mount:
            return affine(self._turned[bone][1], mount.head(location))  # it is as it was wanted
        return mount.matrix(location, self._rotation(bone), scale)

    def _rotation(self, bone: int) -> Array:
        if bone in self._turned:
            mount, wanted = self._turned.pop(bone)
            if self.is_even:  # there is no shear to take out, and a transpose undoes the frame
                turned = compose(mount.rotation_frame.swapaxes(-1, -2), wanted)
                self._rotations[bone] = turned * (1 / norm(turned[0, 0]))
            else:
                self._rotations[bone] = mount.rotation_for(wanted, self.base.scale[:, bone])
        return self._rotations.get(bone, self.base.rotation[:, bone])

    def _forget(self, bone: int) -> None:
        stale = [bone]
        while stale:
            each = stale.pop()
            self._matrices.pop(each, None)
            for child in self._children.pop(each, ()):
                del self._mounts[child]
                stale.append(child)


def _is_even(skeleton: Skeleton, base: Pose, standing: Array, world: Array) -> bool:
    """Whether nothing is scaled but the whole armature, and that evenly, as it was standing."""
    held, stood = (each[:, :3, :3] for each in (world[0] @ skeleton.rests, standing))
    squares = [each.swapaxes(1, 2) @ each for each in (held, stood)]
    size = squares[0][:, :1, :1]
    even = np.abs(squares - size * np.eye(3)) < 2e-5 * size
    return bool(even.all() and (np.abs(base.scale - 1) < 1e-5).all())
