"""Solve whenever the user moves a target.

Only an edit sets it off. After a change of frame, an undo, a load or another of Surefoot's
operators, whatever pose there is then is accepted as it stands.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent
from bpy.types import Object

from ...core.errors import SurefootError
from ..blender.armature import evaluate, world_matrices
from ..blender.handlers import add_handlers, remove_handlers
from ..blender.selection import unusable
from ..direct.placing import at_work
from ..props.root import settings_of, values_of
from .effectors import handles
from .solving import Drag, auto_key, pose_bones

RESULTS = ("error", "iterations", "last_solve", "show_limits")  # settings that change no pose


@dataclass(eq=False)
class _Watch:
    seen: tuple[Any, ...] | None = None  # what a solve depends on, as it last was
    unkeyed_since: bytes | None = None  # the targets, before a drag that has not been keyed
    message: str = ""
    drag: Drag = field(default_factory=Drag)


@dataclass(eq=False)
class _State:
    watches: dict[int, _Watch] = field(default_factory=dict)  # by session_uid
    pauses: int = 0
    restoring: bool = False  # between the start and the end of an undo or a load


_state = _State()


def message(obj: Object) -> str:
    """Why the last live solve failed or fell short, if it did."""
    watch = _state.watches.get(obj.session_uid)
    return watch.message if watch else ""


@contextmanager
def paused() -> Iterator[None]:
    _state.pauses += 1
    try:
        yield
    finally:
        try:
            if _state.pauses == 1 and _watched():
                evaluate()
                _accept()
        finally:
            _state.pauses -= 1


def _watched() -> list[tuple[Any, _Watch]]:
    """The scene's armatures that have Live on. Nothing announces that a script has set it."""
    scene: Any = bpy.context.scene
    rigs = [
        o for o in scene.objects if o.type == "ARMATURE" and settings_of(o).solver.live and o.pose
    ]
    _state.watches = {o.session_uid: _state.watches.get(o.session_uid) or _Watch() for o in rigs}
    return [(obj, _state.watches[obj.session_uid]) for obj in rigs]


def _inputs(obj: Any) -> tuple[Any, ...]:
    settings = settings_of(obj)
    values = [values_of(group, RESULTS) for group in (settings.solver, *settings.effectors)]
    return *_placing(obj), values


def _placing(obj: Any) -> tuple[bytes, bytes]:
    """Of the armature and its targets, and of its bones."""
    pose = np.empty(16 * len(obj.pose.bones), dtype=np.float32)
    obj.pose.bones.foreach_get("matrix_basis", pose)
    return world_matrices([obj, *handles(obj)]).tobytes(), pose.tobytes()


def _accept() -> None:
    for obj, watch in _watched():
        watch.seen = _inputs(obj)
        watch.unkeyed_since = None
        watch.message = ""


def is_busy() -> bool:
    """Whether Surefoot or Blender is in the middle of something that an update would disturb."""
    return bool(_state.pauses or _state.restoring or bpy.app.is_job_running("RENDER"))


def is_dragging() -> bool:
    manager: Any = bpy.context.window_manager
    running = (op.bl_idname for window in manager.windows for op in window.modal_operators if op)
    placing = any(placer.dragging for placer in at_work)
    return placing or any(name.startswith("TRANSFORM_OT") for name in running)


def _busy(depsgraph: Any) -> bool:
    return depsgraph.mode == "RENDER" or is_busy()


@persistent  # type: ignore[untyped-decorator]
def _on_update(scene: Any, depsgraph: Any) -> None:
    if _busy(depsgraph) or scene != bpy.context.scene or not depsgraph.id_type_updated("OBJECT"):
        return
    if not (watched := _watched()):
        return
    manager: Any = bpy.context.window_manager
    if any(window.screen.is_animation_playing for window in manager.windows):
        return
    _state.pauses += 1  # solving updates the scene again
    try:
        # One rig's target may ride on another's bone, so with several each gets a second look.
        for obj, watch in watched * min(len(watched), 2):
            if not unusable(obj) and settings_of(obj).effectors:
                evaluate()
                _follow(obj, watch, is_dragging())
    finally:
        _state.pauses -= 1


def _follow(obj: Object, watch: _Watch, dragging: bool) -> None:
    inputs = _inputs(obj)
    try:
        if inputs != watch.seen:
            if watch.unkeyed_since is None or not dragging:
                watch.drag = Drag()
            watch.unkeyed_since = watch.unkeyed_since or (
                watch.seen[0] if watch.seen else b"unseen"
            )
            watch.message = "".join(pose_bones(obj, watch.drag, live=True))
            watch.seen = *_placing(obj), inputs[-1]
        if not dragging and watch.unkeyed_since:
            moved = watch.unkeyed_since != inputs[0]
            watch.unkeyed_since = None
            if moved:  # and not put back by Esc
                auto_key(obj)
    except SurefootError as error:
        watch.seen = inputs
        watch.message = str(error)


@persistent  # type: ignore[untyped-decorator]
def _on_frame(scene: Any, depsgraph: Any) -> None:
    if _state.watches and not _busy(depsgraph):
        _accept()


@persistent  # type: ignore[untyped-decorator]
def _before_restoring(*_: Any) -> None:
    _state.restoring = True


@persistent  # type: ignore[untyped-decorator]
def _after_restoring(*_: Any) -> None:
    with paused():
        _state.restoring = False


_HANDLERS = {
    "depsgraph_update_post": _on_update,
    "frame_change_post": _on_frame,
    **dict.fromkeys(("load_pre", "undo_pre", "redo_pre"), _before_restoring),
    **dict.fromkeys(("load_post", "load_post_fail", "undo_post", "redo_post"), _after_restoring),
}


def register() -> None:
    add_handlers(_HANDLERS)


def unregister() -> None:
    remove_handlers(_HANDLERS)
    _state.watches.clear()
