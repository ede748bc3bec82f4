"""Place waypoints with the mouse."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from bpy_extras.view3d_utils import region_2d_to_origin_3d, region_2d_to_vector_3d

from ..addon.blender.selection import working_armature
from ..addon.direct.placing import Placer, at_work
from ..addon.overlays.pen import to_screen
from ..core.errors import SurefootError
from .base import NAVIGATION, ArmatureOperator

HELP = "Click ground: add.   Click route: insert.   Drag: move.   X: delete.   Enter, Esc: finish"


class SUREFOOT_OT_place_waypoints(ArmatureOperator):
    """Click on the ground to add waypoints, and drag them about"""

    bl_idname = "surefoot.place_waypoints"
    bl_label = "Place Waypoints"
    bl_options = {"UNDO"}

    def execute(self, context: Any) -> set[Any]:
        return self.refuse(
            SurefootError("This needs the mouse in a 3D viewport. Scripts can use add_waypoint.")
        )

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if not context.area or context.area.type != "VIEW_3D" or at_work:
            return self.execute(context)
        # The button is in the sidebar, which is another region.
        region = next(each for each in context.area.regions if each.type == "WINDOW")
        self._area = context.area
        self._view = SimpleNamespace(region=region, region_data=region.data)
        at_work.append(
            Placer(working_armature(context), lambda points: to_screen(self._view, points))
        )
        context.workspace.status_text_set(HELP)
        context.window.cursor_modal_set("CROSSHAIR")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        pressed = event.value == "PRESS"
        clicked_away = event.type == "LEFTMOUSE" and pressed and not self._in_view(event)
        if clicked_away or (pressed and event.type in ("RET", "NUMPAD_ENTER", "ESC", "RIGHTMOUSE")):
            self.cancel(context)
            return {"FINISHED"}
        if event.type.startswith((*NAVIGATION, "TIMER", "SPACE")) or event.alt:
            return {"PASS_THROUGH"}
        try:
            self._handle(at_work[0], event)
        except SurefootError as error:
            self.report({"WARNING"}, str(error))
        except BaseException:
            self.cancel(context)
            raise
        self._area.tag_redraw()
        return {"RUNNING_MODAL"}

    def cancel(self, context: Any) -> None:
        at_work.clear()
        context.workspace.status_text_set(None)
        context.window.cursor_modal_restore()
        self._area.tag_redraw()

    def _handle(self, placer: Placer, event: Any) -> None:
        region = self._view.region
        mouse = event.mouse_x - region.x, event.mouse_y - region.y
        if event.type == "MOUSEMOVE" or (event.type == "LEFTMOUSE" and event.value == "PRESS"):
            ray = (
                find(region, region.data, mouse)
                for find in (region_2d_to_origin_3d, region_2d_to_vector_3d)
            )
            placer.hover(np.array(mouse), *ray)
        if event.type == "LEFTMOUSE":
            (placer.press if event.value == "PRESS" else placer.release)()
        elif event.type in ("X", "DEL") and event.value == "PRESS":
            placer.delete()

    def _in_view(self, event: Any) -> bool:
        under = {
            region.type
            for region in self._area.regions
            if 0 <= event.mouse_x - region.x < region.width
            and 0 <= event.mouse_y - region.y < region.height
        }
        return under == {"WINDOW"}


CLASSES = (SUREFOOT_OT_place_waypoints,)
