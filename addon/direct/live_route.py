"""Live Update: bake the walk again once an edit of its waypoints is over.

The bake is done in slices, between which Blender is free and the scene is as the user left it. Any
new edit drops it, and it starts again.
"""

import time
from typing import Any, cast

import bpy
from bpy.app.handlers import persistent
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.progress import Job
from ..actions.bakes import playing
from ..actions.trace import other_maker, trace_of
from ..blender.armature import evaluate
from ..blender.handlers import add_handlers, remove_handlers
from ..blender.loans import open_loans
from ..blender.safeguard import at_frame, guarded
from ..blender.selection import unusable
from ..blender.timing import first_frame
from ..pose import live
from ..props.root import settings_of
from ..walk.baking import Baked, bake_walk
from ..walk.character import Character
from .checksum import checksum, matches
from .waypoints import follows_waypoints

DELAY = 0.15  # seconds between looks at whether the edit is over
SLICE = 0.03  # seconds of baking at one go
BREATH = 0.005  # and between two of those

_running: list[tuple[Object, Job[Baked]]] = []  # the bake that is resting, if there is one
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
    """Do one slice. As a timer, it returns when to go on."""
    if live.is_dragging() or live.is_busy():
        _drop()
        return DELAY
    if _running:
        evaluate()  # timers run before Blender announces an edit, which drops the bake
    if not _running:
        _running.extend((obj, _baking(obj)) for obj in stale_rigs(bpy.context.scene)[:1])
        return BREATH if _running else None

    obj, job = _running.pop()
    with live.paused():
        try:
            with guarded([obj]), at_frame(first_frame(), but=[obj]):
                baked = _advance(job)
            trouble = "".join(baked.warnings[:1]) if baked else None
        except SurefootError as error:
            trouble = str(error)
        evaluate()  # now, or its own changes would look like the user's
        if trouble is None:
            _running.append((obj, job))
            return BREATH

        _tried[obj.session_uid] = checksum(obj), trouble
        if not bpy.app.background:  # a script makes its own undo steps, as with any operator
            manager: Any = bpy.context.window_manager
            with bpy.context.temp_override(window=manager.windows[0]):
                bpy.ops.ed.undo_push(message="Live Update")
    return BREATH


def _baking(obj: Object) -> Job[Baked]:
    yield from Character.study(obj)
    return (yield from bake_walk(obj))


def _advance(job: Job[Baked]) -> Baked | None:
    """Until it ends, or until the slice is over and it has nothing of the scene's."""
    deadline = time.monotonic() + SLICE
    own_loans = open_loans()
    try:
        next(job)
        while time.monotonic() < deadline or open_loans() > own_loans:
            next(job)
    except StopIteration as end:
        return cast(Baked, end.value)
    return None


@persistent  # type: ignore[untyped-decorator]
def _drop(*_: Any) -> None:
    while _running:
        _running.pop()[1].close()


@persistent  # type: ignore[untyped-decorator]
def _on_update(scene: Any, depsgraph: Any) -> None:
    _drop()  # nothing is running during one of its own slices
    if live.is_busy() or depsgraph.mode == "RENDER" or scene != bpy.context.scene:
        return
    if not bpy.app.timers.is_registered(update) and stale_rigs(scene):
        if bpy.app.background:  # where timers never run
            while update() == BREATH:
                pass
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
    **dict.fromkeys(("load_pre", "undo_pre", "redo_pre"), _drop),
    "undo_post": _after_undo,
    "redo_post": _after_undo,
}


def register() -> None:
    add_handlers(_HANDLERS)


def unregister() -> None:
    remove_handlers(_HANDLERS)
    _drop()
    _tried.clear()
    _undone.clear()
    if bpy.app.timers.is_registered(update):
        bpy.app.timers.unregister(update)
