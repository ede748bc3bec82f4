"""The scene's frame rate, its range and its playhead.

Frames are counted as keys count them. With Time Stretching on, the playhead counts otherwise.
"""

import math
from typing import Any

import bpy

SAME_FRAME = 1e-3  # Blender keeps a subframe in single precision


def scene_fps() -> float:
    scene: Any = bpy.context.scene
    return float(scene.render.fps / scene.render.fps_base)


def key_frame(playhead: int) -> int:
    """The frame of the keys that shows with the playhead there, or the next after it."""
    return math.ceil(playhead * _stretch() - SAME_FRAME)


def first_frame() -> int:
    scene: Any = bpy.context.scene
    return key_frame(scene.frame_start)


def last_frame() -> int:
    scene: Any = bpy.context.scene
    return key_frame(scene.frame_end)


def current_frame() -> int:
    scene: Any = bpy.context.scene
    return int(round(scene.frame_current * _stretch()))


def scene_seconds() -> float:
    return max(last_frame() - first_frame(), 0) / scene_fps()


def is_showing(frame: int) -> bool:
    scene: Any = bpy.context.scene
    return bool(abs(scene.frame_current_final - frame) < SAME_FRAME)


def show_frame(frame: int) -> None:
    scene: Any = bpy.context.scene
    whole, part = divmod(frame / _stretch(), 1)
    scene.frame_set(int(whole), subframe=part)


def extend_scene(last: int) -> None:
    """Lengthen its range, if need be, so that this frame is played."""
    scene: Any = bpy.context.scene
    scene.frame_end = max(scene.frame_end, math.ceil(last / _stretch() - SAME_FRAME))


def _stretch() -> float:
    scene: Any = bpy.context.scene
    return float(scene.render.frame_map_old / scene.render.frame_map_new)
