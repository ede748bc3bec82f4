"""Read an armature's bones and pose into arrays, and put a pose back."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Object, PoseBone

from ...core.anatomy.hierarchy import anatomical
from ...core.channels import from_channels, nearest_channels, to_channels
from ...core.controls.solvers import Solver
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.motion import Motion
from ...core.skeleton import Pose, Skeleton
from . import compat
from .bones import read_skeleton
from .constraints import constrained_bones, ik_solvers
from .loans import loan
from .rows import (
    COLUMNS,
    read_bone_rows,
    read_object_row,
    read_vectors,
    rotation_property,
    write_bone_rows,
    write_object_row,
)
from .selection import unusable


def evaluate() -> None:
    """Bring constraints, skin and world matrices up to date."""
    bpy.context.evaluated_depsgraph_get()


def world_matrices(objects: Sequence[Any]) -> Array:
    """(objects, 4, 4), ten times as quickly as by way of `Matrix`."""
    columns = np.empty((len(objects), 16), dtype=np.float32)
    for obj, values in zip(objects, columns, strict=True):
        obj.path_resolve("matrix_world", False).foreach_get(values)
    return columns.reshape(-1, 4, 4).swapaxes(1, 2).astype(float)


@lru_cache(maxsize=8)
def _anatomy(skeleton: Skeleton, deforms: bytes) -> Skeleton:
    return anatomical(skeleton, np.frombuffer(deforms, dtype=bool))


class Armature:
    """An armature object, with its bones in the skeleton's order."""

    def __init__(self, obj: Object, refresh: bool = True) -> None:
        """Without `refresh` the scene is not evaluated, as it must not be while drawing."""
        if reason := unusable(obj):
            raise SurefootError(f"{reason}.")
        if obj.hide_viewport or (
            refresh and not obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).is_evaluated
        ):
            raise SurefootError(
                "The armature is disabled in the viewport. Enable it in the Outliner."
            )
        self.object = obj
        self._stored = cast(Any, obj.pose).bones
        self.skeleton, self._order = read_skeleton(obj)
        stored: list[PoseBone] = self._stored.values()
        self.bones = [stored[i] for i in self._order.tolist()]

    @cached_property
    def deforms(self) -> Array:
        return np.array([bone.bone.use_deform for bone in self.bones])

    @cached_property
    def constrained(self) -> set[int]:
        return constrained_bones(self.object, self.bones, self.skeleton.parents)

    @cached_property
    def mechanism(self) -> Array:
        """A mask of the bones that a control rig keeps out of the animator's sight."""
        hidden = [compat.is_hidden(bone) and not bone.custom_shape for bone in self.bones]
        return np.logical_and(hidden, bool(self.constrained))

    @cached_property
    def ik_tips(self) -> list[int]:
        """The bones that carry an IK constraint."""
        return [
            i
            for i, bone in enumerate(self.bones)
            if any(c.type.endswith("IK") for c in bone.constraints)
        ]

    @cached_property
    def solvers(self) -> list[Solver]:
        return ik_solvers(self.bones, self.skeleton, self.mechanism) if self.constrained else []

    @cached_property
    def anatomy(self) -> Skeleton:
        """The skeleton as a body: on a control rig, without the detours through its mechanism."""
        return (
            _anatomy(self.skeleton, self.deforms.tobytes()) if self.constrained else self.skeleton
        )

    @property
    def world(self) -> Array:
        return np.asarray(world_matrices([self.object])[0])

    def matrices(self) -> Array:
        """(bones, 4, 4) as last evaluated, in armature space."""
        columns = read_vectors(self._stored, "matrix", 16)[self._order].astype(float)
        return np.asarray(columns.reshape(-1, 4, 4).swapaxes(1, 2))

    def rows(self) -> Array:
        """(bones, 17) raw channel values."""
        return np.asarray(read_bone_rows(self._stored)[self._order].astype(float))

    def locks(self) -> Array:
        """(3, bones · 3) of location, rotation and scale, in Blender's own order."""
        locks = np.empty((3, 3 * len(self._stored)), dtype=bool)
        for name, values in zip(("location", "rotation", "scale"), locks, strict=True):
            self._stored.foreach_get(f"lock_{name}", values)
        return locks

    def write_rows(self, rows: Array) -> None:
        stored = np.empty_like(rows)
        stored[self._order] = rows
        write_bone_rows(self.object, stored)

    def check_rows(self, rows: Array) -> None:
        if not np.isfinite(rows).all():
            name = self.bones[np.argwhere(~np.isfinite(rows))[0, -2]].name
            raise SurefootError(
                f'The bone "{name}" has a value that is not a number. Clear its pose.'
            )

    def pose(self, rows: Array) -> Pose:
        """From raw values (..., bones, 17)."""
        self.check_rows(rows)
        rotation = np.empty((*rows.shape[:-1], 3, 3))
        for mode, bones in self.skeleton.by_rotation_mode.items():
            values = rows[..., bones, COLUMNS[rotation_property(mode)]]
            rotation[..., bones, :, :] = from_channels(values, mode)
        return Pose(rows[..., COLUMNS["location"]], rotation, rows[..., COLUMNS["scale"]])

    def channels(self, motion: Motion, rows: Array) -> Iterator[tuple[int, str, Array]]:
        """Bone, property and values (frames, n) of each moving channel, starting near `rows`."""
        for index, locations in motion.locations.items():
            yield index, "location", locations
        for index, scales in motion.scales.items():
            yield index, "scale", scales
        for index, rotations in motion.rotations.items():
            mode = self.skeleton.bones[index].rotation_mode
            name = rotation_property(mode)
            yield index, name, to_channels(rotations, mode, rows[index, COLUMNS[name]])

    def rows_with(self, motion: Motion, rows: Array) -> Array:
        """A copy of `rows` with the first frame of a motion."""
        result = rows.copy()
        for name, moving in (("location", motion.locations), ("scale", motion.scales)):
            for index, values in moving.items():
                result[index, COLUMNS[name]] = values[0]
        for mode, bones in self.skeleton.by_rotation_mode.items():
            if turned := [bone for bone in bones.tolist() if bone in motion.rotations]:
                columns = COLUMNS[rotation_property(mode)]
                rotations = np.array([motion.rotations[bone][0] for bone in turned])
                result[turned, columns] = nearest_channels(rotations, mode, rows[turned, columns])
        return result

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """Let the pose and the object's transform be changed, and put them back afterwards."""
        rows = self.rows()
        object_row = read_object_row(self.object)
        try:
            with loan():
                yield
        finally:
            # The object goes first: Blender notices if that is gone, but not if its bones are.
            if not np.array_equal(object_row, read_object_row(self.object)):
                write_object_row(self.object, object_row)
            if not np.array_equal(rows, self.rows()):  # or the skin is deformed for nothing
                self.write_rows(rows)
            evaluate()
