"""The format of the saved settings. Raise it only with a migration and a new test file."""

from collections.abc import Iterator
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..blender import compat
from ..blender.data_blocks import is_local
from ..blender.handlers import add_handlers, remove_handlers
from .declaring import IntProperty

FORMAT = 1


def format_property() -> Any:
    return IntProperty(default=1, options={"HIDDEN"})  # settings without one are format 1


def too_new(settings: Any) -> str:
    """Why these settings cannot be used, or nothing if they can."""
    if settings.format > FORMAT:
        return "These settings were saved by a newer Surefoot. Update the extension"
    return ""


def _owners() -> Iterator[tuple[Any, str]]:
    data: Any = bpy.data
    on_scenes = [(data.scenes, name) for name in ("surefoot_crowd", "surefoot_ground")]
    for owners, name in ((data.objects, "surefoot"), *on_scenes):
        yield from (
            (each, name) for each in owners if not each.library and each.is_property_set(name)
        )


@persistent  # type: ignore[untyped-decorator]
def _stamp(*_: Any) -> None:
    """Blender saves only the values that have been set."""
    for owner, name in _owners():
        settings = getattr(owner, name)
        settings.format = max(settings.format, FORMAT)


@persistent  # type: ignore[untyped-decorator]
def _drop_copies(*_: Any) -> None:
    """A copy would keep old bakes and waypoints in use for ever."""
    for owner, name in _owners():
        if is_local(owner):
            owner.pop(name, None)


_HANDLERS = {"save_pre": _stamp}
if compat.COPIES_OLD_SETTINGS:
    _HANDLERS |= dict.fromkeys(("load_post", "blend_import_post"), _drop_copies)


def register() -> None:
    add_handlers(_HANDLERS)


def unregister() -> None:
    remove_handlers(_HANDLERS)
