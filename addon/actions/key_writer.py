"""Write motion into an action's curves."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, FCurve, Object

from ...core.errors import SurefootError
from ...core.maths.arrays import Array, inverse, inverse_affine, norm
from ...core.maths.rotations import orthonormal
from ...core.motion import Motion
from ..blender import compat
from ..blender.armature import Armature
from ..blender.rows import COLUMNS, delta_rotation, object_basis, rotation_property
from ..blender.safeguard import made
from ..scene.animation import in_muted_group
from .copying import copy_curve, make_editable
from .keys import Fresh, bone_path
from .reducing import Reduction, shape
from .splicing import Kept, Span, guarded, splice

WHOLE_TURN = 0.99  # the least by which one changes any channel, which it does to a quaternion


class KeyWriter:
    """Keys consecutive frames. Keys that a curve has outside them are kept."""

    def __init__(self, action: Action, obj: Object, first_frame: int, slot: str = "") -> None:
        self._holder = compat.channels(action, obj, compat.named_slot(action, slot))
        self._curves = {(c.data_path, c.array_index): c for c in self._holder.fcurves}
        self._groups = {(group.name, group.mute): group for group in self._holder.groups}
        self._first = first_frame
        self.fresh: Fresh = {}

    def write(
        self,
        path: str,
        values: Array,
        group: str,
        kept: Kept | None = None,
        reduction: Reduction | None = None,
    ) -> None:
        """`values` is (frames, components)."""
        if not np.isfinite(values).all():
            raise SurefootError(
                f'The motion of "{group}" is not a number. Check it for zero scale or length.'
            )
        fitted = reduction and reduction.fitted(values)
        rows = fitted.frames if fitted else np.arange(len(values))
        points = np.empty((values.shape[1], len(rows), 2), dtype=np.float32)
        points[..., 0] = self._first + rows
        points[..., 1] = (values[rows] if fitted else values).T

        rewinds = kept is not None and self._rewinds(path, values, kept)
        for index, keys in enumerate(points):
            curve = self._curves.get((path, index))
            if reduction and not curve and reduction.is_needless(values, index):
                continue
            is_still = (
                not reduction.moving(values)[index] if reduction else _is_constant(keys[:, 1])
            )
            if is_still and len(keys) > 1:
                keys = keys[[0, -1]]
            if curve:
                make_editable(curve)
            if kept:
                keys = guarded(keys, curve, kept.span, kept.unkeyed[index], rewinds)

            if curve:
                splice(curve, keys)
            else:
                keys = (
                    keys[:1] if is_still and (len(keys) == 2 or _is_constant(keys[:, 1])) else keys
                )
                curve = self._new_curve(path, index, group)
                _fill(curve, keys)
                self.fresh[path, index] = keys.tobytes()
            if reduction and fitted and not is_still:
                shape(curve, self._first + rows, fitted.slopes[:, index], reduction.contacts[rows])
                self.fresh.pop((path, index), None)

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
        for (index, name), values in bone_channels(armature, motion, rows, still).items():
            kept = Kept(keep, rows[index, COLUMNS[name]]) if keep else None
            self.write(f"{bone_path(bones[index].name)}.{name}", values, bones[index].name, kept)

    def remove(self, is_spent: Callable[[str], bool]) -> None:
        """The curves of some data paths."""
        for key in [key for key in self._curves if is_spent(key[0])]:
            self._holder.fcurves.remove(self._curves.pop(key))
        self._groups = {(group.name, group.mute): group for group in self._holder.groups}

    def copy(self, source: FCurve) -> None:
        """Add a curve from another action, as it is, unless this one has keyed that already."""
        if self._holder.fcurves.find(source.data_path, index=source.array_index):
            return
        group = source.group.name if source.group else "Surefoot"
        curve = self._new_curve(source.data_path, source.array_index, group, in_muted_group(source))
        copy_curve(source, curve)

    def _rewinds(self, path: str, values: Array, kept: Kept) -> bool:
        """Whether a rotation ends a whole turn from the keys that go on after it."""
        if not path.rpartition(".")[2].startswith("rotation"):
            return False
        curves = (self._curves.get((path, index)) for index in range(values.shape[1]))
        last = self._first + len(values) - 1
        own = [
            x.evaluate(last) if x else rest for x, rest in zip(curves, kept.unkeyed, strict=True)
        ]
        return bool(np.abs(values[-1] - own).max() > WHOLE_TURN)

    def _new_curve(self, path: str, index: int, group: str, is_muted: bool = False) -> Any:
        curve = self._holder.fcurves.new(path, index=index)
        if (group, is_muted) not in self._groups:
            self._groups[group, is_muted] = self._holder.groups.new(group)
            self._groups[group, is_muted].mute = is_muted
        curve.group = self._groups[group, is_muted]
        return curve


def bone_channels(
    armature: Armature, motion: Motion, rows: Array, still: Iterable[int], near: Array | None = None
) -> dict[tuple[int, str], Array]:
    """(1 or frames, components) by bone and property. Rotations start `near` other rows."""
    bones = armature.skeleton.bones
    values = {
        (index, name): rows[None, index, COLUMNS[name]]
        for index in still
        for name in ("location", rotation_property(bones[index].rotation_mode), "scale")
    }
    moving = armature.channels(motion, rows if near is None else near)
    values |= {(index, name): each for index, name, each in moving}
    return {key: values[key] for key in sorted(values)}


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


def _fill(curve: Any, keys: Array) -> None:
    curve.auto_smoothing = "NONE"  # it is slow, and does nothing for a key on every frame
    added = curve.keyframe_points
    added.add(len(keys))
    added.foreach_set("co", keys.ravel())
    added.handles_recalc()


def _is_constant(values: Array) -> bool:
    first = float(values[0])
    noise = 5e-7 * (1 + abs(first))
    return abs(float(values[len(values) // 2]) - first) < noise and bool(np.ptp(values) < noise)
