"""The format of the saved settings. Raise it only with a migration and a new test file."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from .objects import is_local

FORMAT = 1


def format_property() -> Any:
    return bpy.props.IntProperty(default=1, options={"HIDDEN"})  # settings without one are format 1


def too_new(settings: Any) -> str:
    """Why these settings cannot be used, or nothing if they can."""
    if settings.format > FORMAT:
        return "These settings were saved by a newer Surefoot. Update the extension"
    return ""


@persistent  # type: ignore[untyped-decorator]
def _stamp(*_: Any) -> None:
    """Blender saves only the values that have been set."""
    data: Any = bpy.data
    for owners, name in ((data.objects, "surefoot"), (data.scenes, "surefoot_crowd")):
        for owner in owners:
            if is_local(owner) and owner.is_property_set(name):
                settings = getattr(owner, name)
                settings.format = max(settings.format, FORMAT)


def register() -> None:
    bpy.app.handlers.save_pre.append(_stamp)


def unregister() -> None:
    if _stamp in bpy.app.handlers.save_pre:
        bpy.app.handlers.save_pre.remove(_stamp)
