"""What all of Surefoot's operators share."""

import time
from typing import Any

import bpy
from bpy.types import Event, Object

from ..addon.blender import compat
from ..addon.blender.safeguard import guarded
from ..addon.blender.selection import unusable, working_armature
from ..addon.pose import live
from ..addon.props.root import settings_of
from ..core.errors import SurefootError
from ..core.progress import Job, finish

SLICE = 0.05  # seconds of work between redraws
NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NUMPAD", "NDOF", "MOUSEROTATE")  # events
DIRECTIONS: dict[str, Any] = {
    "name": "Direction",
    "description": "The way to move it in the list",
    "items": [("UP", "Up", "Earlier"), ("DOWN", "Down", "Later")],
}


def lacks_legs(obj: Object) -> str:
    return "" if settings_of(obj).legs else "This rig has no legs yet. Press Set Up Rig first"


def chosen_bones(obj: Object, name: str) -> list[str]:
    """The bone that an operator was given, or else the selection."""
    if not (names := [name] if name else compat.selected_bones(obj)):
        raise SurefootError("No bone is selected. Select one in Pose Mode.")
    return names


class ArmatureOperator(bpy.types.Operator):
    """Acts on the active armature, turns bad input into a message, and fails without a trace."""

    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def lacks(cls, obj: Object) -> str:
        """What must be done before this operator can run, if anything."""
        return ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj: Any = working_armature(context)
        if reason := unusable(obj) or cls.lacks(obj):
            cls.poll_message_set(reason)
        return not reason

    def run(self, obj: Object) -> None:
        raise NotImplementedError

    def job(self, obj: Object) -> Job[None]:
        self.run(obj)
        yield 1.0

    def _guarded_job(self) -> Job[None]:
        context: Any = bpy.context
        obj = working_armature(context)
        involved = dict.fromkeys((obj, *context.view_layer.objects.selected))
        with live.paused(), guarded([o for o in involved if o and o.type == "ARMATURE"]):
            yield from self.job(obj)

    def execute(self, context: Any) -> set[Any]:
        try:
            finish(self._guarded_job())
        except SurefootError as error:
            return self.refuse(error)
        return {"FINISHED"}

    def refuse(self, error: SurefootError) -> set[Any]:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}

    def conclude(self, summary: str, warnings: list[str]) -> None:
        """Warnings go last, since the status bar shows only the latest report."""
        self.report({"INFO"}, summary)
        for warning in warnings:
            self.report({"WARNING"}, warning)


class LongOperator(ArmatureOperator):
    """From the interface it shows progress and Esc stops it. From a script it runs to the end."""

    bl_options = {"UNDO"}

    def invoke(self, context: Any, event: Event | None) -> set[Any]:
        if bpy.app.background:
            return self.execute(context)
        self._job = self._guarded_job()
        manager = context.window_manager
        self._timer = manager.event_timer_add(0.001, window=context.window)
        manager.modal_handler_add(self)
        manager.progress_begin(0, 100)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        if event.type == "ESC":
            self.cancel(context)
            self.report({"INFO"}, f"{self.bl_label} stopped. Nothing was changed")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"RUNNING_MODAL"}  # the scene must not be edited under the job
        try:
            deadline = time.monotonic() + SLICE
            done = next(self._job)
            while time.monotonic() < deadline:
                done = next(self._job)
        except BaseException as ending:
            self.cancel(context)
            if isinstance(ending, StopIteration):
                return {"FINISHED"}
            if isinstance(ending, SurefootError):
                return self.refuse(ending)
            raise
        context.window_manager.progress_update(100 * done)
        context.workspace.status_text_set(f"{self.bl_label}: {done:.0%}. Esc stops it")
        return {"RUNNING_MODAL"}

    def cancel(self, context: Any) -> None:
        self._job.close()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.progress_end()
        context.workspace.status_text_set(None)
        for area in context.screen.areas:
            area.tag_redraw()


class BrowsingOperator(LongOperator):
    """From the interface it first asks for a file or a folder, unless it was given one."""

    asked = "filepath"
    is_interactive = False

    def suggest(self, context: Any) -> None:
        """Set what the file browser opens on."""

    def invoke(self, context: Any, event: Event | None) -> set[Any]:
        self.is_interactive = not bpy.app.background
        if not self.is_interactive or self.properties.is_property_set(self.asked):
            return super().invoke(context, event)
        self.suggest(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Any) -> set[Any]:
        return super().invoke(context, None) if self.is_interactive else super().execute(context)

    def cancel(self, context: Any) -> None:
        if hasattr(self, "_job"):  # there is none yet if it is the file browser that was cancelled
            super().cancel(context)
