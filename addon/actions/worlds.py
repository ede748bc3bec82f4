"""Where objects are: from Blender, or from their keys where Blender does not evaluate them."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ..blender import compat
from ..blender.armature import world_matrices
from ..blender.rows import object_basis, read_object_row
from .bakes import playing
from .keys import object_rows_at


def worlds_now(objects: Sequence[Object]) -> Array:
    """(objects, 4, 4). One that is disabled, or in an excluded collection, has a stale matrix."""
    context: Any = bpy.context
    worlds = world_matrices(objects)
    for row, obj in enumerate(objects):
        if obj.visible_get() or (obj.hide_get() and not obj.hide_viewport):
            continue
        if only_keyed(obj):
            worlds[row] = keyed_world(obj, [context.scene.frame_current])[0]
        elif obj.hide_viewport or obj.name not in context.view_layer.objects:
            raise SurefootError(
                f'"{obj.name}" is disabled in the viewport, so Blender does not move it. '
                "Enable it, or hide it with the eye icon instead."
            )
    return worlds


def only_keyed(obj: Any) -> bool:
    """Whether nothing but its own action and its parents' moves an object."""
    data = obj.animation_data
    if obj.constraints or obj.rigid_body or (obj.parent and obj.parent_type != "OBJECT"):
        return False
    if obj.parent and obj.parent.type == "CURVE":  # which may carry it along its path
        return False
    if data and (data.drivers or any(not track.mute for track in data.nla_tracks)):
        return False
    if data and data.action:
        curves = compat.curves_of(data.action, obj)
        unusual = data.action_influence < 1 or data.action_blend_type != "REPLACE"
        if unusual or any(
            (c.group and c.group.mute)
            or c.data_path.startswith("delta_")
            or c.data_path.endswith("rotation_mode")
            for c in curves
        ):
            return False
    return obj.parent is None or only_keyed(obj.parent)


def may_move(obj: Any) -> bool:
    return obj is not None and (not only_keyed(obj) or bool(playing(obj)) or may_move(obj.parent))


def keyed_basis(obj: Object, frames: Sequence[int]) -> Array:
    """(1 or frames, 4, 4) its own transform, whatever it is parented to."""
    row = read_object_row(obj)
    action = playing(obj)
    rows = object_rows_at(action, obj, frames, row) if action else None
    return object_basis(obj, row[None] if rows is None else rows)


def keyed_world(obj: Object, frames: Sequence[int]) -> Array:
    world = keyed_basis(obj, frames)
    if obj.parent:
        world = keyed_world(obj.parent, frames) @ np.array(obj.matrix_parent_inverse) @ world
    return np.broadcast_to(world, (len(frames), 4, 4))
