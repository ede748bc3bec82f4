"""Save and load the walk's settings as Blender presets."""

from pathlib import Path
from typing import Any

import bpy
from bl_operators.presets import AddPresetBase
from bpy.props import StringProperty
from bpy.types import Object

from ...addon.blender.selection import working_armature
from ...addon.walk.presets import PRESET_FOLDER, chosen, load_preset, save_preset
from ..base import ArmatureOperator


def _armature(context: Any) -> Object | None:
    """A script may name it in the context, and the user may have its path selected."""
    meant = (context.object, working_armature(context))
    return next((each for each in meant if each and each.type == "ARMATURE"), None)


class SUREFOOT_OT_add_walk_preset(AddPresetBase, bpy.types.Operator):  # type: ignore[misc]
    """Save or remove a preset of all the walk's settings"""

    bl_idname = "surefoot.add_walk_preset"
    bl_label = "Add Walk Preset"

    preset_menu = "SUREFOOT_MT_walk_presets"
    preset_subdir = PRESET_FOLDER

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select an armature first")
        return _armature(context) is not None

    def invoke(self, context: Any, event: Any) -> Any:
        base: Any = AddPresetBase
        options: Any = self
        if options.remove_name and not bpy.app.background:  # Undo cannot bring a file back
            return context.window_manager.invoke_confirm(
                self, event, title="Delete this preset?", confirm_text="Delete"
            )
        return base.invoke(self, context, event)

    def add(self, context: Any, filepath: str) -> None:
        obj: Any = _armature(context)
        save_preset(obj, Path(filepath))
        chosen[obj.session_uid] = Path(filepath)

    def remove(self, context: Any, filepath: str) -> None:
        file = Path(filepath)
        file.unlink()
        for rig in [rig for rig, each in chosen.items() if each == file]:
            del chosen[rig]


class SUREFOOT_OT_load_walk_preset(ArmatureOperator):
    """Give the walk this preset's settings"""

    bl_idname = "surefoot.load_walk_preset"
    bl_label = "Load Walk Preset"
    bl_options = {"UNDO", "INTERNAL"}

    filepath: StringProperty(description="Of the preset", options={"HIDDEN"})

    def run(self, obj: Object) -> None:
        file = Path(self.filepath)
        for warning in load_preset(obj, file):
            self.report({"WARNING"}, warning)
        chosen[obj.session_uid] = file


CLASSES = (SUREFOOT_OT_add_walk_preset, SUREFOOT_OT_load_walk_preset)
