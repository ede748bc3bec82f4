"""Write a walk as an action."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.errors import SurefootError
from ...core.motion import Motion
from ..blender import compat
from ..blender.armature import Armature
from ..blender.rows import COLUMNS, REST_ROW, write_object_row
from ..blender.safeguard import made
from ..rig.bypass import Influences
from ..rig.measuring import Standing
from ..scene.animation import strip_paths
from .bakes import SOURCE, new_bake
from .key_writer import KeyWriter
from .keyed_settings import input_curves
from .keys import SETTINGS_PREFIX, Fresh, bone_path

LAST_FRAME = 1_048_574


def write_walk(
    armature: Armature,
    stood: Standing,
    motion: Motion,
    influences: Influences,
    first_frame: int,
    kind: str,
    finish: Callable[[Action, Fresh], None],
) -> Action:
    """`kind` names the action and the bake that it replaces. `finish` may add to the action."""
    obj = armature.object
    home = stood.rig.figure.world
    start = stood.start
    if first_frame + motion.frames - 1 > LAST_FRAME:
        raise SurefootError(
            f"The walk would end after frame {LAST_FRAME:,}, Blender's last. Start it earlier."
        )
    inputs = input_curves(obj)
    beneath = strip_paths(obj)
    # Bones at rest are keyed too, so that no other action shows through. On a control rig that
    # would key the mechanism, so there it is only done where something would show.
    posed = (stood.rows != np.where(armature.mechanism[:, None], start.rows, REST_ROW)).any(axis=1)
    posed |= (stood.rows != start.rows).any(axis=1)
    still = [
        index
        for index, bone in enumerate(armature.skeleton.bones)
        if stood.rig.movable is None
        or posed[index]
        or index in motion.rotations | motion.locations
        or any(f"{bone_path(bone.name)}.{name}" in beneath for name in COLUMNS)
    ]
    action = made(bpy.data.actions.new(f"{obj.name} {kind}"))
    pointer = f"last_{kind.lower()}"
    carried = motion.world is not None
    with new_bake(armature, action, pointer, start, first_frame, moves_object=carried) as writer:
        writer.write_bones(armature, motion, stood.rows, still)
        if carried or beneath & set(COLUMNS):
            world = home[None] if motion.world is None else motion.world
            writer.write_object(obj, world, home, start.object_row)
        for path, influence in influences.items():
            writer.write(path, np.array([[influence]]), "Constraints")
        if "scale" in beneath:
            writer.write("scale", start.object_row[None, COLUMNS["scale"]], "Object Transforms")
        if np.ptp(action.frame_range[:]) < motion.frames - 1:  # nothing moves, so one key did
            action.use_frame_range = True
            action.frame_start = first_frame
            action.frame_end = first_frame + motion.frames - 1
        finish(action, writer.fresh)
        for curve in inputs:
            writer.copy(curve)
    write_object_row(obj, start.object_row)
    return action


def inherit(action: Any, obj: Object, source: Action, *, is_whole: bool) -> None:
    """Keep a take's range, markers and keys on all but transforms, such as a face's properties.

    Unless it `is_whole`, NLA strips had a part in the take, which cannot be had from it again.
    """
    writer = KeyWriter(action, obj, 0)
    if is_whole:
        action[SOURCE] = source
    if is_whole and source.use_frame_range:
        action.use_frame_range = True
        action.frame_start, action.frame_end = source.frame_range[:]
    for curve in compat.curves_of(source, obj):
        path = curve.data_path
        is_pose = path.rpartition(".")[2] in COLUMNS or path.startswith("delta_")
        if not (is_pose or path.startswith(SETTINGS_PREFIX)):
            writer.copy(curve)
    feet = {marker.name for marker in action.pose_markers}
    for marker in (each for each in source.pose_markers if each.name not in feet):
        action.pose_markers.new(marker.name).frame = marker.frame


def mark_footfalls(action: Any, names: list[str], planted: list[Any], first_frame: int) -> None:
    """A marker, named after the foot, on each frame in which it lands."""
    for name, mask in zip(names, planted, strict=True):
        for frame in np.flatnonzero(mask[1:] & ~mask[:-1]).tolist():
            action.pose_markers.new(name).frame = first_frame + frame + 1


def make_cyclic(
    action: Action, obj: Object, first_frame: int, last_frame: int, onward: bool
) -> None:
    """Let it repeat for ever; if `onward`, each time from where the last ended."""
    action.use_frame_range = action.use_cyclic = True
    action.frame_start = first_frame
    action.frame_end = last_frame
    for curve in compat.curves_of(action, obj):
        if len(curve.keyframe_points) > 1:
            modifier: Any = curve.modifiers.new("CYCLES")
            modifier.mode_before = modifier.mode_after = "REPEAT_OFFSET" if onward else "REPEAT"
            curve.update()
