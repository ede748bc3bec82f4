"""Highlight a waypoint's or a target's row in its list when the user selects its object."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..props.root import settings_of
from .handlers import add_handlers, remove_handlers
from .selection import unusable, working_armature

_OWNER = object()  # of the subscription


def highlight_active() -> None:
    context: Any = bpy.context
    active = context.view_layer.objects.active
    obj = working_armature(context)
    if obj == active or unusable(obj):
        return

    settings = settings_of(obj)
    lists = [
        (settings, "waypoint", ("point",)),
        (settings, "effector", ("target", "pole")),
        (settings.planner, "goal", ("point",)),
        (settings.planner, "threat", ("point",)),
        (settings.reach, "target", ("target",)),
    ]
    for owner, kind, pointers in lists:
        items = getattr(owner, f"{kind}s")
        rows = [i for i, x in enumerate(items) if active in (getattr(x, each) for each in pointers)]
        if rows and getattr(owner, f"active_{kind}") not in rows:
            setattr(owner, f"active_{kind}", rows[0])


@persistent  # type: ignore[untyped-decorator]
def _subscribe(*_: Any) -> None:
    """Opening a file ends every subscription."""
    bus: Any = bpy.msgbus
    bus.clear_by_owner(_OWNER)
    key = (bpy.types.LayerObjects, "active")
    bus.subscribe_rna(key=key, owner=_OWNER, args=(), notify=highlight_active)


_HANDLERS = {"load_post": _subscribe}


def register() -> None:
    add_handlers(_HANDLERS)
    _subscribe()


def unregister() -> None:
    remove_handlers(_HANDLERS)
    bpy.msgbus.clear_by_owner(_OWNER)
