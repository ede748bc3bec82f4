"""Listen to Blender's events."""

from collections.abc import Mapping

import bpy


def add_handlers(by_event: Mapping[str, object]) -> None:
    for event, handler in by_event.items():
        getattr(bpy.app.handlers, event).append(handler)


def remove_handlers(by_event: Mapping[str, object]) -> None:
    for event, handler in by_event.items():
        if handler in getattr(bpy.app.handlers, event):
            getattr(bpy.app.handlers, event).remove(handler)
