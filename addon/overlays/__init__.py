"""What Surefoot draws in the viewport, for the armature that is being worked on."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import bpy
import gpu

from ...core.errors import SurefootError
from ..blender.handlers import add_handlers, remove_handlers
from ..blender.selection import working_armature
from . import anatomy, limits, losses, plot, route

_handles: list[Any] = []


def _draw(*painters: Callable[[Any], None]) -> None:
    context: Any = bpy.context
    obj = working_armature(context)
    if obj is None or obj.type != "ARMATURE" or not context.space_data.overlay.show_overlays:
        return
    gpu.state.blend_set("ALPHA")
    for paint in painters:
        with suppress(SurefootError):  # the panel or the next bake says what is wrong
            paint(obj)
    gpu.state.blend_set("NONE")


def register() -> None:
    add_handlers(route.HANDLERS)
    if not bpy.app.background:
        add = bpy.types.SpaceView3D.draw_handler_add
        _handles.append(
            add(_draw, (anatomy.draw, limits.draw, route.draw_lines), "WINDOW", "POST_VIEW")
        )
        _handles.append(
            add(_draw, (route.draw_numbers, plot.draw, losses.draw), "WINDOW", "POST_PIXEL")
        )


def unregister() -> None:
    remove_handlers(route.HANDLERS)
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
