"""Place waypoints, or draw a path, with the mouse."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from bpy_extras.view3d_utils import region_2d_to_origin_3d, region_2d_to_vector_3d

from ...addon.blender.safeguard import guarded
from ...addon.blender.selection import working_armature
from ...addon.direct.placing import Placer, at_work
from ...addon.direct.sketching import Sketch, sketches
from ...addon.overlays.pen import to_screen
from ...core.errors import SurefootError
from ..base import NAVIGATION, ArmatureOperator


class MouseOperator(ArmatureOperator):
    """It is started from the sidebar, and works in the viewport beside that."""

    bl_options = {"UNDO"}
    help = ""  # for the status bar
    for_scripts = ""

    def begin(self, obj: Any) -> None:
        raise NotImplementedError

    def handle(self, event: Any) -> str:
        """Returns the operator's outcome, or nothing to go on."""
        raise NotImplementedError

    def execute(self, context: Any) -> set[Any]:
        return self.refuse(
            SurefootError(f"This needs the mouse in a 3D viewport. {self.for_scripts}")
        )

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if not context.area or context.area.type != "VIEW_3D" or at_work or sketches:
            return self.execute(context)
        region = next(each for each in context.area.regions if each.type == "WINDOW")
        self._area = context.area
        self._view = SimpleNamespace(region=region, region_data=region.data)
        self.begin(working_armature(context))
        context.workspace.status_text_set(self.help)
        context.window.cursor_modal_set("CROSSHAIR")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        if event.type.startswith((*NAVIGATION, "TIMER", "SPACE")) or event.alt:
            return {"PASS_THROUGH"}
        try:
            if outcome := self.handle(event):
                self.cancel(context)
                return {outcome}
        except SurefootError as error:
            self.report({"WARNING"}, str(error))
        except BaseException:
            self.cancel(context)
            raise
        self._area.tag_redraw()
        return {"RUNNING_MODAL"}

    def cancel(self, context: Any) -> None:
        at_work.clear()
        sketches.clear()
        context.workspace.status_text_set(None)
        context.window.cursor_modal_restore()
        self._area.tag_redraw()

    def mouse(self, event: Any) -> tuple[int, int]:
        return event.mouse_x - self._view.region.x, event.mouse_y - self._view.region.y

    def ray(self, event: Any) -> tuple[Any, Any]:
        """Its origin and its direction."""
        view = self._view.region, self._view.region_data, self.mouse(event)
        return region_2d_to_origin_3d(*view), region_2d_to_vector_3d(*view)

    def clicks_away(self, event: Any) -> bool:
        under = {
            region.type
            for region in self._area.regions
            if 0 <= event.mouse_x - region.x < region.width
            and 0 <= event.mouse_y - region.y < region.height
        }
        return _presses(event, "LEFTMOUSE") and under != {"WINDOW"}


class SUREFOOT_OT_place_waypoints(MouseOperator):
    """Click on the ground to add waypoints, and drag them about"""

    bl_idname = "surefoot.place_waypoints"
    bl_label = "Place Waypoints"
    help = (
        "Click ground: add.   Click route: insert.   Drag: move.   X: delete.   "
        "Enter: finish.   Esc: cancel"
    )
    for_scripts = "Scripts can use add_waypoint."

    def begin(self, obj: Any) -> None:
        at_work.append(Placer(obj, lambda points: to_screen(self._view, points)))

    def handle(self, event: Any) -> str:
        (placer,) = at_work
        if _presses(event, "ESC"):
            placer.take_back()
            return "CANCELLED"
        if self.clicks_away(event) or _presses(event, "RET", "NUMPAD_ENTER", "RIGHTMOUSE"):
            try:
                placer.keep()
            except SurefootError as error:  # such as a linked waypoint, which stays disabled
                self.report({"WARNING"}, str(error))
            return "FINISHED"
        if event.type == "MOUSEMOVE" or _presses(event, "LEFTMOUSE"):
            placer.hover(np.array(self.mouse(event)), *self.ray(event))
        if event.type == "LEFTMOUSE":
            (placer.press if event.value == "PRESS" else placer.release)()
        elif _presses(event, "X", "DEL"):
            placer.delete()
        return ""


class SUREFOOT_OT_draw_path(MouseOperator):
    """Drag over the ground to draw a new path for the walk"""

    bl_idname = "surefoot.draw_path"
    bl_label = "Draw Path"
    help = "Drag over the ground, from where the walk starts to where it ends.   Esc: cancel"
    for_scripts = "Scripts can set walk.path to any curve."

    def begin(self, obj: Any) -> None:
        sketches.append(Sketch(obj))
        self._is_down = False

    def handle(self, event: Any) -> str:
        if self.clicks_away(event) or _presses(event, "ESC", "RIGHTMOUSE"):
            return "CANCELLED"
        (sketch,) = sketches
        if _presses(event, "LEFTMOUSE"):
            self._is_down = True
            sketch.points.clear()
        if not self._is_down or event.type not in ("LEFTMOUSE", "MOUSEMOVE", "INBETWEEN_MOUSEMOVE"):
            return ""

        sketch.extend(*self.ray(event))
        if event.type == "LEFTMOUSE" and event.value == "RELEASE":
            self._is_down = False
            with guarded([sketch.obj]):
                sketch.keep()
            return "FINISHED"
        return ""


def _presses(event: Any, *kinds: str) -> bool:
    return bool(event.value == "PRESS" and event.type in kinds)


CLASSES = (SUREFOOT_OT_place_waypoints, SUREFOOT_OT_draw_path)
