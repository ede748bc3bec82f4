"""Steer a character with the keyboard."""

import time
from contextlib import ExitStack
from typing import Any

import bpy
from bpy.types import Object
from mathutils import Vector

from ...addon.blender.selection import working_armature
from ...addon.pose import live
from ...addon.walk.drive_session import KEYS, RUN_KEYS, Drive
from ...core.errors import SurefootError
from ..base import NAVIGATION, ArmatureOperator, lacks_legs

HELP = "W S: go.   A D: turn.   Q E: sidestep.   Shift: run.   Enter: keep.   Esc: discard"


class SUREFOOT_OT_drive(ArmatureOperator):
    """Steer the character with the keyboard, and keep the take as an action"""

    bl_idname = "surefoot.drive"
    bl_label = "Drive"
    bl_options = {"UNDO"}

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def execute(self, context: Any) -> set[Any]:
        return self.refuse(
            SurefootError(
                "Drive needs the keyboard in a 3D viewport. Scripts can have the walk "
                "follow an animated object."
            )
        )

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if not context.area or context.area.type != "VIEW_3D" or live.is_busy():
            return self.execute(context)
        if context.screen.is_animation_playing:
            bpy.ops.screen.animation_cancel(restore_frame=False)
        with ExitStack() as stack:
            stack.enter_context(live.paused())
            try:
                self._drive = Drive.begin(working_armature(context))
            except SurefootError as error:
                return self.refuse(error)
            stack.callback(self._drive.close)
            self._cleanup = stack.pop_all()
        self._area = context.area
        self._view = context.area.spaces.active.region_3d
        self._view_was = self._view.view_location.copy()
        self._clock = time.monotonic()
        self._view.view_location = self._drive.place
        self._timer = context.window_manager.event_timer_add(1 / 120, window=context.window)
        context.workspace.status_text_set(HELP)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        try:
            return self._handle(context, event)
        except BaseException as error:
            self.cancel(context)
            if isinstance(error, SurefootError):
                return self.refuse(error)
            raise

    def cancel(self, context: Any) -> None:
        self._view.view_location = self._view_was
        context.window_manager.event_timer_remove(self._timer)
        context.workspace.status_text_set(None)
        self._area.header_text_set(None)
        self._cleanup.close()

    def _handle(self, context: Any, event: Any) -> set[Any]:
        drive = self._drive
        pressed = event.value == "PRESS"
        if pressed and event.type == "ESC":
            self.cancel(context)
            self.report({"INFO"}, "Drive stopped. Nothing was changed")
            return {"CANCELLED"}
        if pressed and event.type in ("RET", "NUMPAD_ENTER"):
            baked = drive.keep()
            self.cancel(context)
            self.conclude(baked.summary, baked.warnings)
            return {"FINISHED"}
        if event.type in (*KEYS, *RUN_KEYS) and event.value in ("PRESS", "RELEASE"):
            (drive.held.add if pressed else drive.held.discard)(event.type)
        elif event.type == "WINDOW_DEACTIVATE":  # the keys' releases would go unseen
            drive.held.clear()
        elif event.type == "TIMER":
            now = time.monotonic()
            before = drive.place
            drive.pass_time(now - self._clock)
            self._clock = now
            self._view.view_location += Vector((drive.place - before).tolist())
            self._area.header_text_set(
                f"Recording: {drive.frames / drive.take.fps:.1f} s"
                if drive.frames
                else "Press W to set off"
            )
        elif event.type.startswith(NAVIGATION):
            return {"PASS_THROUGH"}
        return {"RUNNING_MODAL"}


CLASSES = (SUREFOOT_OT_drive,)
