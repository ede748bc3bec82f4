"""The objects that settings point at."""

from typing import Any

import bpy
from bpy.types import Object

from .data_blocks import is_local
from .safeguard import made


def in_scene(obj: Object | None) -> bool:
    """A deleted object lives on while a setting points at it."""
    scene: Any = bpy.context.scene
    return obj is not None and (scene.objects.get(obj.name) == obj or bool(obj.users_scene))


def add_object(beside: Object, name: str, data: Any = None) -> Object:
    """In the same collection as another object, unless that one is from a library."""
    scene: Any = bpy.context.scene
    obj = made(bpy.data.objects.new(name, data))
    obj.show_in_front = True
    next(filter(is_local, beside.users_collection), scene.collection).objects.link(obj)
    return obj


def add_empty(beside: Object, name: str, shape: Any, size: float) -> Object:
    empty = add_object(beside, name)
    empty.empty_display_type = shape
    empty.empty_display_size = max(size, 1e-4)
    return empty
