"""The job that the sidebar is showing. It is not saved."""

from typing import Any

import bpy

JOBS = [
    ("WALK", "Walk", "Bake a walk along a path or through waypoints"),
    ("POSE", "Pose", "Pose the body with targets, and reach for things"),
    ("CLIPS", "Clips", "Use motion capture, or another character's animation"),
    ("GAME", "Game", "Bake loops and a locomotion set, and export them"),
    ("CROWD", "Crowd", "Bake many walkers that give way to each other"),
    ("TRAIN", "Train", "Teach a network to move as your clips do"),
]


def job_in_hand(context: Any) -> str:
    return str(context.window_manager.surefoot_job)


def register() -> None:
    manager: Any = bpy.types.WindowManager
    manager.surefoot_job = bpy.props.EnumProperty(name="Job", items=JOBS, options=set())


def unregister() -> None:
    manager: Any = bpy.types.WindowManager
    del manager.surefoot_job
