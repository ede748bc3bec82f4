"""Bones, poses, and forward kinematics that match Blender's."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from .errors import SurefootError
from .maths.arrays import (
    TINY,
    Array,
    affine,
    apply,
    compose,
    cross,
    dot,
    inverse,
    inverse_affine,
    norm,
    reject,
    unit,
)
from .maths.rotations import orthonormal

MOST_STIFFNESS = 0.99
NO_LIMITS = np.tile([-np.inf, np.inf], (3, 1))


@dataclass(frozen=True, eq=False)
class Bone:
    name: str
    parent: int  # -1 for a root
    rest: Array  # (4, 4), armature space
    length: float
    connected: bool = False
    inherit_rotation: bool = True
    inherit_scale: str = "FULL"
    local_location: bool = True
    rotation_mode: str = "QUATERNION"
    # Blender's IK settings, per axis. Limits are radians from rest, infinite where there is none.
    locked: tuple[bool, ...] = (False, False, False)
    limits: Array = field(default_factory=NO_LIMITS.copy)
    stiffness: tuple[float, ...] = (0.0, 0.0, 0.0)
    joint_order: str = ""  # of the Euler angles that those settings mean; by default the bone's own
    joint_axes: Array = field(default_factory=np.eye(3).copy)  # columns, in the bone's frame
    joint_rest: Array = field(default_factory=lambda: np.zeros(3))  # those angles at rest

    @property
    def ease(self) -> Array:
        """1 less its IK stiffness, about each axis."""
        return np.asarray(1 - np.minimum(self.stiffness, MOST_STIFFNESS))

    @property
    def restricted(self) -> bool:
        return any(self.locked) or bool(np.isfinite(self.limits).any())


@dataclass(frozen=True, eq=False)
class Pose:
    """Each bone's own channels, over any leading axes."""

    location: Array  # (..., bones, 3)
    rotation: Array  # (..., bones, 3, 3)
    scale: Array  # (..., bones, 3)

    @staticmethod
    def rest(bones: int) -> "Pose":
        return Pose(np.zeros((bones, 3)), np.tile(np.eye(3), (bones, 1, 1)), np.ones((bones, 3)))

    def __getitem__(self, frames: Array | slice | int | None) -> "Pose":
        return Pose(self.location[frames], self.rotation[frames], self.scale[frames])

    def cut(self, frames: slice | Array) -> "Pose":
        """Those frames, unless it has one that stands for all."""
        return self if len(self.scale) == 1 else self[frames]


@dataclass(frozen=True, eq=False)
class Mount:
    """The frames in which a bone's channels act, given its parent's pose. Armature space."""

    rotation_frame: Array  # (..., 3, 3)
    location_frame: Array  # (..., 3, 3)
    origin: Array  # (..., 3)
    extra_scale: Array | float = 1.0

    def matrix(self, location: Array, rotation: Array, scale: Array) -> Array:
        linear = compose(self.rotation_frame, rotation * (scale * self.extra_scale)[..., None, :])
        return affine(linear, self.head(location))

    def head(self, location: Array) -> Array:
        if location.size == 3 and not location.any():
            return self.origin + location
        return np.asarray(self.origin + apply(self.location_frame, location))

    def rotation_for(self, linear: Array, scale: Array) -> Array:
        """The rotation channel that brings the bone's axes nearest to `linear` (..., 3, 3)."""
        mirror = np.where(scale < 0, -1.0, 1.0)[..., None, :]
        return orthonormal(compose(inverse(self.rotation_frame), linear) * mirror)

    def location_for(self, head: Array) -> Array:
        return apply(inverse(self.location_frame), head - self.origin)


@dataclass(frozen=True, eq=False)
class Skeleton:
    bones: tuple[Bone, ...]

    def __len__(self) -> int:
        return len(self.bones)

    @cached_property
    def parents(self) -> list[int]:
        return [bone.parent for bone in self.bones]

    @cached_property
    def parents_first(self) -> list[int]:
        return sorted(range(len(self)), key=lambda bone: len(lineage(self.parents, bone)))

    @cached_property
    def indices(self) -> dict[str, int]:
        return {bone.name: index for index, bone in enumerate(self.bones)}

    @cached_property
    def by_rotation_mode(self) -> dict[str, Array]:
        modes = np.array([bone.rotation_mode for bone in self.bones])
        return {mode: np.flatnonzero(modes == mode) for mode in np.unique(modes).tolist()}

    @cached_property
    def rests(self) -> Array:
        """(bones, 4, 4) in armature space."""
        return np.array([bone.rest for bone in self.bones]).reshape(-1, 4, 4)

    @cached_property
    def offsets(self) -> Array:
        """Each bone's rest matrix in its parent's frame."""
        rests = np.concatenate([self.rests, np.eye(4)[None]])
        return np.asarray(inverse_affine(rests[self.parents]) @ rests[:-1])

    @cached_property
    def location_frames(self) -> Array:
        """The axes along which each bone's location moves it, in its parent's frame."""
        local = np.array([bone.local_location for bone in self.bones])[:, None, None]
        free = np.array([not bone.connected for bone in self.bones])[:, None, None]
        return np.asarray(free * np.where(local, self.offsets[:, :3, :3], np.eye(3)))

    def index(self, name: str, owner: str, remedy: str) -> int:
        """Find the bone that `owner` names, or say what to do about its absence."""
        if name in self.indices:
            return self.indices[name]
        if not name:
            raise SurefootError(f"{owner} has no bone chosen. {remedy}")
        alike = ", ".join(f'"{other}"' for other in get_close_matches(name, self.indices))
        hint = f" (similar: {alike})" if alike else ""
        raise SurefootError(
            f'{owner} uses the bone "{name}", which was renamed or deleted{hint}. {remedy}'
        )

    def mount(self, index: int, parent_pose: Array | None) -> Mount:
        bone = self.bones[index]
        offset = self.offsets[index]
        if parent_pose is None:
            frame = offset[:3, :3]
            return Mount(frame, frame if bone.local_location else np.eye(3), offset[:3, 3])
        carried = compose(parent_pose, offset)
        parent = parent_pose[..., :3, :3]
        location_frame = carried[..., :3, :3] if bone.local_location else parent
        if bone.connected:
            location_frame = np.zeros((3, 3))
        if bone.inherit_rotation and bone.inherit_scale == "FULL":
            return Mount(carried[..., :3, :3], location_frame, carried[..., :3, 3])
        inherited, extra_scale = _inherited(bone, parent, self.bones[bone.parent].rest[:3, :3])
        frame = compose(inherited, offset[:3, :3])
        if bone.inherit_scale == "FIX_SHEAR":
            axes, sizes = _without_shear(frame)
            frame = axes * sizes[..., None, :]
        return Mount(frame, location_frame, carried[..., :3, 3], extra_scale)

    def matrices(self, pose: Pose) -> Array:
        """Every bone's matrix (..., bones, 4, 4) in armature space, without constraints."""
        result = np.empty((*pose.location.shape[:-1], 4, 4))
        for i in self.parents_first:
            parent = self.parents[i]
            mount = self.mount(i, result[..., parent, :, :] if parent >= 0 else None)
            result[..., i, :, :] = mount.matrix(
                pose.location[..., i, :], pose.rotation[..., i, :, :], pose.scale[..., i, :]
            )
        return result


def lineage(parents: list[int], bone: int) -> list[int]:
    """The bone, its parent, and so on up to a root."""
    line = []
    while bone >= 0:
        line.append(bone)
        bone = parents[bone]
    return line


def _inherited(bone: Bone, parent: Array, parent_rest: Array) -> tuple[Array, Array | float]:
    """What a bone takes from its parent's matrix, and the scale it applies along its own axes."""
    mode = bone.inherit_scale
    sizes = norm(parent.swapaxes(-1, -2))
    volume = np.abs(np.linalg.det(parent))
    average = np.cbrt(volume)[..., None, None] if mode == "AVERAGE" else 1.0
    if bone.inherit_rotation:
        if mode == "FIX_SHEAR":
            return parent, 1.0
        if mode == "NONE_LEGACY":
            return parent / np.maximum(sizes, TINY)[..., None, :], 1.0
        axes, sizes = _without_shear(parent)
        return axes * average, sizes if mode == "ALIGNED" else 1.0
    if mode in ("FIX_SHEAR", "ALIGNED"):
        sizes = sizes * np.cbrt(volume / np.maximum(sizes.prod(axis=-1), TINY))[..., None]
    if mode in ("FULL", "FIX_SHEAR"):
        return parent_rest * sizes[..., None, :], 1.0
    return parent_rest * average, sizes if mode == "ALIGNED" else 1.0


def _without_shear(matrices: Array) -> tuple[Array, Array]:
    """Square axes and their sizes: Y is kept, X and Z move equally, and volume is kept."""
    y = unit(matrices[..., 1])
    x = reject(matrices[..., 0], y)
    z = reject(matrices[..., 2], y)
    middle = unit(unit(x) + unit(z))
    apart = unit(unit(x) - unit(z))
    axes = np.stack([(middle + apart) / np.sqrt(2), y, (middle - apart) / np.sqrt(2)], axis=-1)
    squeeze = np.sqrt(norm(cross(unit(x), unit(z))))
    return axes, np.stack([norm(x) * squeeze, dot(matrices[..., 1], y), norm(z) * squeeze], -1)
