"""Save the walk's settings as Blender presets."""

from dataclasses import fields
from typing import Any

import bpy
from bl_operators.presets import AddPresetBase

from ..core.gait.moods import MOODS
from ..core.gait.settings import Amounts

PRESET_FOLDER = "surefoot/walk"
SAVED = (
    "speed", "stride", "step_height", "stance_width", "gait", "facing", "end_turn", "irregularity",
    "seed", "travel", "use_markers",
)  # fmt: skip


class SUREFOOT_OT_add_walk_preset(AddPresetBase, bpy.types.Operator):  # type: ignore[misc]
    """Save or remove a preset of the walk's speed, gait, steps, moods and body movement"""

    bl_idname = "surefoot.add_walk_preset"
    bl_label = "Add Walk Preset"

    preset_menu = "SUREFOOT_MT_walk_presets"
    preset_subdir = PRESET_FOLDER
    preset_defines = ["walk = bpy.context.object.surefoot.walk"]
    preset_values = [
        *(f"walk.{name}" for name in SAVED),
        *(f"walk.amounts.{field.name}" for field in fields(Amounts)),
        *(f"walk.moods.{name}" for name in MOODS),
    ]

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select the armature itself")
        return bool(context.object and context.object.type == "ARMATURE")


CLASSES = (SUREFOOT_OT_add_walk_preset,)
