"""Where objects are, now and over a range of frames."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.maths.arrays import Array
from ...core.progress import Job
from ..blender.armature import world_matrices
from ..blender.rows import object_basis, read_object_row
from ..blender.safeguard import frame_borrowed
from ..blender.timing import show_frame
from ..scene.animation import action_curves, plays_as_keyed
from ..scene.dependencies import TRANSFORM
from ..scene.rendered import shown
from .keys import curve_rows


def worlds_now(objects: Sequence[Object]) -> Array:
    """(objects, 4, 4). One that is disabled may have to be enabled for a moment."""
    with shown([obj for obj in objects if not (obj.visible_get() or only_keyed(obj))]):
        return worlds_as_known(objects)


def worlds_as_known(objects: Sequence[Object]) -> Array:
    """For drawing and for handlers, which must change nothing.

    One that is disabled has a stale matrix, which is only made good if keys alone place it.
    """
    scene: Any = bpy.context.scene
    worlds = world_matrices(objects)
    for row, obj in enumerate(objects):
        if not obj.visible_get() and only_keyed(obj):
            worlds[row] = keyed_world(obj, [scene.frame_current_final])[0]
    return worlds


def sample_worlds(objects: Sequence[Object], frames: range) -> Job[Array]:
    """World matrices (objects, frames, 4, 4). The scene is left on the frame that it was on."""
    worlds = np.empty((len(objects), len(frames), 4, 4))
    rows = []
    for row, obj in enumerate(objects):
        if only_keyed(obj):
            worlds[row] = keyed_world(obj, frames)
        else:
            rows.append(row)

    if played := [objects[row] for row in rows]:
        with frame_borrowed(), shown(played):
            for column, frame in enumerate(frames):
                show_frame(frame)
                worlds[rows, column] = world_matrices(played)
                yield column / len(frames)
    return worlds


def only_keyed(obj: Any) -> bool:
    """Whether nothing but the keys of its own action and its parents' places an object."""
    if obj.constraints or obj.rigid_body or (obj.parent and obj.parent_type != "OBJECT"):
        return False
    if obj.parent and obj.parent.type == "CURVE":  # which may carry it along its path
        return False
    if any(c.data_path.startswith(("delta_", "rotation_mode")) for c in action_curves(obj)):
        return False
    return plays_as_keyed(obj, TRANSFORM) and (obj.parent is None or only_keyed(obj.parent))


def keyed_basis(obj: Object, frames: Sequence[float]) -> Array:
    """(frames, 4, 4) its own transform, whatever it is parented to."""
    rows = curve_rows(action_curves(obj), [""], frames, read_object_row(obj)[None])
    return object_basis(obj, rows[:, 0])


def keyed_world(obj: Object, frames: Sequence[float]) -> Array:
    world = keyed_basis(obj, frames)
    if obj.parent:
        world = keyed_world(obj.parent, frames) @ np.array(obj.matrix_parent_inverse) @ world
    return world
