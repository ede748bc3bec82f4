"""Key a pose as Blender's own tools do when Auto Keying is on."""

from typing import Any

import bpy
from bpy.types import Object, PoseBone

from ..blender.rows import rotation_property
from ..scene.animation import action_curves
from .keys import key_points

ON_FRAME = 0.01  # Blender takes a key that is this near to be on the frame


def key_automatically(obj: Object, channels: list[tuple[PoseBone, str]]) -> None:
    """`channels` are bones, each with a property that has been changed."""
    scene: Any = bpy.context.scene
    preferences: Any = bpy.context.preferences
    tools = scene.tool_settings
    replaces = tools.auto_keying_mode == "REPLACE_KEYS"
    if replaces and not _has_key(obj, scene.frame_current_final):
        return

    keying_set = scene.keying_sets_all.active if tools.use_keyframe_insert_keyingset else None
    built_in = (
        keying_set.bl_idname.lower() if keying_set and not keying_set.is_path_absolute else ""
    )
    if built_in:
        channels = _of_built_in(built_in, [*dict.fromkeys(bone for bone, _ in channels)])
    targets = [(obj, bone.path_from_id(name), -1, bone.name) for bone, name in channels]
    if keying_set and not built_in:
        targets = [
            (path.id, path.data_path, -1 if path.use_entire_array else path.array_index, path.group)
            for path in keying_set.paths
            if path.id
        ]

    edit = preferences.edit
    wanted = {
        "INSERTKEY_REPLACE": replaces,
        "INSERTKEY_AVAILABLE": edit.use_keyframe_insert_available or built_in == "available",
        "INSERTKEY_NEEDED": edit.use_auto_keyframe_insert_needed,
        "INSERTKEY_VISUAL": edit.use_visual_keying or "visual" in built_in,
        "INSERTKEY_CYCLE_AWARE": tools.use_keyframe_cycle_aware,
    }
    options: Any = {name for name, is_on in wanted.items() if is_on}
    needs_curve = options & {"INSERTKEY_REPLACE", "INSERTKEY_AVAILABLE"}
    for owner, path, index, group in targets:
        if needs_curve and all(curve.data_path != path for curve in action_curves(owner)):
            continue
        owner.keyframe_insert(
            path,
            index=index,
            frame=scene.frame_current_final,
            group=group,
            options=options,
            keytype=tools.keyframe_type,
        )


def _has_key(obj: Object, frame: float) -> bool:
    return any((abs(key_points(c)[:, 0] - frame) < ON_FRAME).any() for c in action_curves(obj))


def _of_built_in(name: str, bones: list[PoseBone]) -> list[tuple[PoseBone, str]]:
    """Blender only gives such a set's paths for a selection in Pose Mode, but its name says all."""
    is_whole = name.startswith(("whole", "available"))
    return [
        (bone, channel)
        for bone in bones
        for channel in ("location", rotation_property(bone.rotation_mode), "scale")
        if is_whole or (channel[:3] in name and "delta" not in name)
    ]
