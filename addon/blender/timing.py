"""The scene's frame rate and range."""

from typing import Any

import bpy


def scene_fps() -> float:
    scene: Any = bpy.context.scene
    return float(scene.render.fps / scene.render.fps_base)


def first_frame() -> int:
    scene: Any = bpy.context.scene
    return int(scene.frame_start)


def scene_seconds() -> float:
    scene: Any = bpy.context.scene
    return max(scene.frame_end - first_frame(), 0) / scene_fps()
