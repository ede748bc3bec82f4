"""Save the walk's settings as Blender presets."""

from typing import Any

import bpy
from bl_operators.presets import AddPresetBase

from ..addon.props.walk import SurefootAmounts, SurefootMoods, SurefootWalk
from ..addon.walk.presets import PRESET_FOLDER
from ..core.ik.settings import WEIGHTS


def _values(path: str, group: type) -> list[str]:
    """Objects, actions and lists belong to one file, so a preset cannot hold them."""
    return [
        f"{path}.{name}"
        for name, declared in group.__annotations__.items()
        if "type" not in declared.keywords and not name.startswith("active_")
    ]


class SUREFOOT_OT_add_walk_preset(AddPresetBase, bpy.types.Operator):  # type: ignore[misc]
    """Save or remove a preset of all the walk's settings"""

    bl_idname = "surefoot.add_walk_preset"
    bl_label = "Add Walk Preset"

    preset_menu = "SUREFOOT_MT_walk_presets"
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

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select the armature itself")
        return bool(context.object and context.object.type == "ARMATURE")


CLASSES = (SUREFOOT_OT_add_walk_preset,)
