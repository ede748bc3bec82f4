"""Save and load the walk's settings as Blender presets."""

from pathlib import Path
from typing import Any

import bpy
from bl_operators.presets import AddPresetBase
from bpy.props import StringProperty
from bpy.types import Object

from ...addon.blender.selection import working_armature
from ...addon.props.root import settings_of
from ...addon.props.walking.named import Lacking, names_of
from ...addon.props.walking.walk import SurefootAmounts, SurefootMoods, SurefootWalk
from ...addon.walk.presets import PRESET_FOLDER, load_preset
from ...core.ik.settings import WEIGHTS
from ..base import ArmatureOperator

MENU = "SUREFOOT_MT_walk_presets"


def _values(path: str, group: type) -> list[str]:
    """Those that are plain numbers and choices."""
    return [
        f"{path}.{name}"
        for name, declared in group.__annotations__.items()
        if "type" not in declared.keywords and not name.startswith("active_")
    ]


def _armature(context: Any) -> Object | None:
    """A script may name it in the context, and the user may have its path selected."""
    meant = (context.object, working_armature(context))
    return next((each for each in meant if each and each.type == "ARMATURE"), None)


class SUREFOOT_OT_add_walk_preset(AddPresetBase, bpy.types.Operator):  # type: ignore[misc]
    """Save or remove a preset of all the walk's settings"""

    bl_idname = "surefoot.add_walk_preset"
    bl_label = "Add Walk Preset"

    preset_menu = MENU
    preset_subdir = PRESET_FOLDER
    preset_defines = [
        "walk = bpy.context.object.surefoot.walk",
        "solver = bpy.context.object.surefoot.solver",
    ]
    preset_values = [
        *_values("walk", SurefootWalk),
        *_values("walk.amounts", SurefootAmounts),
        *_values("walk.moods", SurefootMoods),
        *(f"solver.{name}" for name in WEIGHTS),
    ]

    def post_cb(self, context: Any, filepath: str) -> None:
        """Blender's own lines for actions and objects would fail in a file that lacks them."""
        options: Any = self
        if not (options.remove_name or options.remove_active):
            with Path(filepath).open("a", encoding="utf-8") as file:
                file.write(f"walk.use_names({names_of(settings_of(context.object).walk)!r})\n")

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select an armature first")
        return _armature(context) is not None

    def execute(self, context: Any) -> Any:
        base: Any = AddPresetBase
        with context.temp_override(object=_armature(context)):
            return base.execute(self, bpy.context)


class SUREFOOT_OT_load_walk_preset(ArmatureOperator):
    """Give the walk this preset's settings"""

    bl_idname = "surefoot.load_walk_preset"
    bl_label = "Load Walk Preset"
    bl_options = {"UNDO", "INTERNAL"}

    filepath: StringProperty(description="Of the preset", options={"HIDDEN"})

    def run(self, obj: Object) -> None:
        file = Path(self.filepath)
        try:
            load_preset(obj, file)
        except Lacking as lack:
            self.report({"WARNING"}, str(lack))
        getattr(bpy.types, MENU).bl_label = bpy.path.display_name(file.name, title_case=False)


CLASSES = (SUREFOOT_OT_add_walk_preset, SUREFOOT_OT_load_walk_preset)
