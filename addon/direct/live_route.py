"""Live Update: bake the walk again once an edit of its waypoints is over."""

from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.progress import finish
from ..actions.bakes import playing
from ..actions.trace import other_maker, trace_of
from ..blender.armature import evaluate
from ..blender.handlers import add_handlers, remove_handlers
from ..blender.safeguard import guarded
from ..blender.selection import unusable
from ..pose import live
from ..props.root import settings_of
from ..walk.baking import bake_walk
from .checksum import checksum, matches
from .waypoints import follows_waypoints

DELAY = 0.15  # seconds between looks at whether the edit is over
_tried: dict[int, tuple[int, str]] = {}  # by session_uid: the last checksum, and its message
_undone: set[int] = set()  # those that have not been edited since an undo


def message(obj: Object) -> str:
    """Why the last update failed or fell short, if it did."""
    return _tried.get(obj.session_uid, (0, ""))[1]


def accept(obj: Object) -> None:
    """The edits so far call for no bake."""
    _tried[obj.session_uid] = checksum(obj), ""


def _watched(scene: Any) -> list[Object]:
    rigs = (obj for obj in scene.objects if obj.type == "ARMATURE")
    rigs = (obj for obj in rigs if settings_of(obj).route.live_update and settings_of(obj).legs)
    return [obj for obj in rigs if follows_waypoints(obj) and not unusable(obj)]


def stale_rigs(scene: Any) -> list[Object]:
    """The walk keeps a checksum of what it was baked from, so this holds after an undo too."""
    found = []
    for obj in _watched(scene):
        trace = trace_of(obj)
        now = checksum(obj)
        tried, trouble = _tried.get(obj.session_uid, (None, ""))
        current = trace and (trace.checksum == now or matches(obj, trace.checksum))
        own = trace and not other_maker(obj)
        # Any other action is left alone until the next edit.
        if now != tried:
            _undone.discard(obj.session_uid)
        if current or obj.session_uid in _undone or (not own and playing(obj) and tried is None):
            _tried[obj.session_uid] = now, trouble * (tried == now)
        elif now != tried or (own and not trouble):
            found.append(obj)
    return found


def update() -> float | None:
    """As a timer: returns when to try again."""
    if live.is_dragging() or live.is_busy():
        return DELAY
    for obj in (rigs := stale_rigs(bpy.context.scene)):
        with live.paused():
            try:
                with guarded([obj]):
                    trouble = "".join(finish(bake_walk(obj)).warnings[:1])
            except SurefootError as error:
                trouble = str(error)
            _tried[obj.session_uid] = checksum(obj), trouble
    if rigs and not bpy.app.background:  # a script makes its own undo steps, as with any operator
        manager: Any = bpy.context.window_manager
        with live.paused(), bpy.context.temp_override(window=manager.windows[0]):
            bpy.ops.ed.undo_push(message="Live Update")
    return None


@persistent  # type: ignore[untyped-decorator]
def _on_update(scene: Any, depsgraph: Any) -> None:
    if live.is_busy() or depsgraph.mode == "RENDER" or scene != bpy.context.scene:
        return
    if not bpy.app.timers.is_registered(update) and stale_rigs(scene):
        if bpy.app.background:  # where timers never run
            update()
        else:
            bpy.app.timers.register(update, first_interval=DELAY)


@persistent  # type: ignore[untyped-decorator]
def _after_undo(*_: Any) -> None:
    """An undo is no edit, so the action that it brings back stays until the next one."""
    for obj in _watched(bpy.context.scene):
        with live.paused():
            evaluate()
            accept(obj)
        _undone.add(obj.session_uid)


_HANDLERS = {
    "depsgraph_update_post": _on_update,
    "undo_post": _after_undo,
    "redo_post": _after_undo,
}


def register() -> None:
    add_handlers(_HANDLERS)


def unregister() -> None:
    remove_handlers(_HANDLERS)
    _tried.clear()
    _undone.clear()
    if bpy.app.timers.is_registered(update):
        bpy.app.timers.unregister(update)
