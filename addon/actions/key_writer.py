"""Write motion into an action's curves."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, FCurve, Object

from ...core.channels import to_channels
from ...core.errors import SurefootError
from ...core.maths.arrays import Array, inverse, inverse_affine, norm
from ...core.maths.rotations import orthonormal
from ...core.motion import Motion
from ..blender import compat
from ..blender.armature import Armature
from ..blender.rows import COLUMNS, delta_rotation, object_basis, rotation_property
from ..blender.safeguard import made
from ..scene.animation import in_muted_group, is_live
from .copying import copy_curve, make_editable
from .keys import Fresh, bone_path, key_points

Span = tuple[float, ...]  # a first and a last frame


class KeyWriter:
    """Keys consecutive frames. Keys that a curve has outside them are kept."""

    def __init__(self, action: Action, obj: Object, first_frame: int, slot: str = "") -> None:
        self._holder = compat.channels(action, obj, compat.named_slot(action, slot))
        self._curves = {(c.data_path, c.array_index): c for c in self._holder.fcurves}
        self._groups = {(group.name, group.mute): group for group in self._holder.groups}
        self._first = first_frame
        self.fresh: Fresh = {}

    def write(
        self, path: str, values: Array, group: str, keep: tuple[Span, Array] | None = None
    ) -> None:
        """`values` is (frames, components).

        To `keep` the motion outside them, give the frames that it spans and the unkeyed values.
        """
        if not np.isfinite(values).all():
            raise SurefootError(
                f'The motion of "{group}" is not a number. Check it for zero scale or length.'
            )
        points = np.empty((values.shape[1], len(values), 2), dtype=np.float32)
        points[..., 0] = np.arange(self._first, self._first + len(values))
        points[..., 1] = values.T
        for index, keys in enumerate(points):
            curve = self._curves.get((path, index))
            if curve:
                make_editable(curve)
            keys = keys if keep is None else _guarded(keys, curve, keep[0], keep[1][index])
            if curve:
                _splice(curve, keys)
                continue
            if len(keys) > 2 and _is_constant(keys[:, 1]):
                keys = keys[:1]
            curve = self._new_curve(path, index, group)
            curve.auto_smoothing = "NONE"  # it is slow, and does nothing for a key on every frame
            added = curve.keyframe_points
            added.add(len(keys))
            added.foreach_set("co", keys.ravel())
            added.handles_recalc()
            self.fresh[path, index] = keys.tobytes()

    def write_bones(
        self,
        armature: Armature,
        motion: Motion,
        rows: Array,
        still: Iterable[int],
        keep: Span | None = None,
    ) -> None:
        """Key the moving channels, and once each the other channels of the `still` bones."""
        bones = armature.skeleton.bones
        values = {
            (index, name): rows[None, index, COLUMNS[name]]
            for index in still
            for name in ("location", rotation_property(bones[index].rotation_mode), "scale")
        }
        values |= {(index, name): moving for index, name, moving in armature.channels(motion, rows)}
        for index, name in sorted(values):
            path = f"{bone_path(bones[index].name)}.{name}"
            kept = keep and (keep, rows[index, COLUMNS[name]])
            self.write(path, values[index, name], bones[index].name, kept or None)

    def write_object(self, obj: Object, world: Array, home_world: Array, home_row: Array) -> None:
        """Key the object to `world` (frames, 4, 4). `home_row` puts it at `home_world`."""
        mode = obj.rotation_mode
        rotation = rotation_property(obj.rotation_mode)
        places, turns = object_channels(obj, world, home_world, home_row)
        group = "Object Transforms"
        self.write("location", places, group)
        self.write(rotation, to_channels(turns, mode, home_row[COLUMNS[rotation]]), group)

    def copy(self, source: FCurve) -> None:
        """Add a curve from another action, as it is, unless this one has keyed that already."""
        if self._holder.fcurves.find(source.data_path, index=source.array_index):
            return
        group = source.group.name if source.group else "Surefoot"
        curve = self._new_curve(source.data_path, source.array_index, group, in_muted_group(source))
        copy_curve(source, curve)

    def _new_curve(self, path: str, index: int, group: str, is_muted: bool = False) -> Any:
        curve = self._holder.fcurves.new(path, index=index)
        if (group, is_muted) not in self._groups:
            self._groups[group, is_muted] = self._holder.groups.new(group)
            self._groups[group, is_muted].mute = is_muted
        curve.group = self._groups[group, is_muted]
        return curve


def object_channels(
    obj: Object, world: Array, home_world: Array, home_row: Array
) -> tuple[Array, Array]:
    """The locations and rotations that put an object at `world`, if any can."""
    delta = delta_rotation(obj)
    scale = home_row[COLUMNS["scale"]] * np.array(obj.delta_scale)
    basis = object_basis(obj, home_row) @ inverse_affine(home_world) @ world
    turns = inverse(delta) @ basis[:, :3, :3] / scale
    if norm((turns - orthonormal(turns)).reshape(-1, 9)).max() > 1e-3:
        raise SurefootError(
            "The armature's parent is scaled unevenly, or changes its scale, which the object's "
            "keys cannot make up for. Set Travel to Root Bone."
        )
    return basis[:, :3, 3] - np.array(obj.delta_location), orthonormal(turns)


def new_action(armature: Armature, name: str, motion: Motion, rows: Array) -> Action:
    """From frame 1, with `rows` for whatever does not move. It is not played."""
    action = made(bpy.data.actions.new(name))
    KeyWriter(action, armature.object, 1).write_bones(armature, motion, rows, range(len(rows)))
    return action


def _is_constant(values: Array) -> bool:
    first = float(values[0])
    noise = 5e-7 * (1 + abs(first))
    return abs(float(values[len(values) // 2]) - first) < noise and bool(np.ptp(values) < noise)


def _guarded(points: Array, curve: Any, span: Span, unkeyed: float) -> Array:
    """With keys to each side, out to the curve's next, that hold its motion there as it is."""
    first = int(points[0, 0])
    last = int(points[-1, 0])
    plays = curve and is_live(curve)
    own = key_points(curve)[:, 0] if plays else np.empty(0)
    earlier = own[own < first]
    later = own[own > last]
    before = range(min(int(earlier.max()) + 1 if len(earlier) else first, first - 1), first)
    after = range(last + 1, max(int(np.ceil(later.min())) if len(later) else last, last + 2))
    if plays and any(not modifier.mute for modifier in curve.modifiers):  # they will be muted
        before = range(min(int(span[0]), first - 1), first)
        after = range(last + 1, max(int(np.ceil(span[1])), last + 1) + 1)
    sides = [
        [(f, curve.evaluate(f) if plays else unkeyed) for f in frames] for frames in (before, after)
    ]
    parts: Any = [sides[0] * (span[0] < first), points, sides[1] * (span[1] > last)]
    return np.vstack([part for part in parts if len(part)]).astype(np.float32)


def _splice(curve: Any, points: Array) -> None:
    """Replace a curve's keys over the frames of `points`."""
    first = points[0, 0]
    last = points[-1, 0]
    old = key_points(curve)[:, 0]
    for modifier in curve.modifiers:  # what it added is in the new keys already
        modifier.mute = True
    if not is_live(curve) or ((old >= first) & (old <= last)).all():
        curve.keyframe_points.clear()
    else:
        for index in np.flatnonzero((old >= first) & (old <= last))[::-1].tolist():
            curve.keyframe_points.remove(curve.keyframe_points[index], fast=True)
    kept = key_points(curve)
    curve.keyframe_points.add(len(points))
    curve.keyframe_points.foreach_set("co", np.vstack([kept, points]).ravel())
    if in_muted_group(curve):  # the rest of its group stays as it plays
        for other in curve.group.channels:
            other.mute = not is_live(other)
        curve.group.mute = False
    curve.mute = False
    curve.update()
