"""Copy settings out of their groups, and back."""

from typing import Any

import bpy
from bpy.types import ID, bpy_prop_collection

_SIMPLE = {bool, int, float, str, type(None)}


def plain(value: Any) -> Any:
    """A copy of a property's value: a group is a dict, a collection a list, a vector a tuple."""
    if type(value) in _SIMPLE or isinstance(value, ID):
        return value
    if isinstance(value, bpy.types.PropertyGroup):
        return {name: plain(getattr(value, name)) for name in ("name", *value.__annotations__)}
    return [*map(plain, value)] if isinstance(value, bpy_prop_collection) else value[:]


def fill(group: Any, values: dict[str, Any]) -> None:
    """The inverse of `plain`. Only what differs is written."""
    for name, value in values.items():
        now = getattr(group, name)
        if isinstance(value, dict):
            fill(now, value)
        elif isinstance(value, list):
            while len(now) > len(value):
                now.remove(len(now) - 1)
            for index, item in enumerate(value):
                fill(now[index] if index < len(now) else now.add(), item)
        elif plain(now) != value:
            setattr(group, name, value)
