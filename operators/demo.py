"""Add the demo scene."""

from typing import Any

import bpy

from ..addon.demo.scene import add_demo_scene
from ..addon.safeguard import guarded


class SUREFOOT_OT_add_demo_scene(bpy.types.Operator):
    """Add a new scene in which a person, a dog and a spider walk over hills and stairs"""

    bl_idname = "surefoot.add_demo_scene"
    bl_label = "Add Demo Scene"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Switch to Object Mode first")
        return bool(context.mode == "OBJECT")

    def execute(self, context: Any) -> set[Any]:
        with guarded([]):
            add_demo_scene()
        self.report({"INFO"}, "Press Space to play. Your own scene is in the scene menu, top right")
        return {"FINISHED"}


CLASSES = (SUREFOOT_OT_add_demo_scene,)
