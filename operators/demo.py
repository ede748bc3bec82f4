"""Add the demo scene."""

from typing import Any

from bpy.types import Object

from ..addon.blender.safeguard import making
from ..addon.demo.scene import add_demo_scene
from .base import ArmatureOperator


class SUREFOOT_OT_add_demo_scene(ArmatureOperator):
    """Add a new scene in which a person, a dog and a spider walk over hills and stairs"""

    bl_idname = "surefoot.add_demo_scene"
    bl_label = "Add Demo Scene"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Switch to Object Mode first")
        return bool(context.mode == "OBJECT")

    def run(self, obj: Object) -> None:
        with making():
            add_demo_scene()
        self.conclude("Press Space to play. Your own scene is in the scene menu, top right", [])


CLASSES = (SUREFOOT_OT_add_demo_scene,)
