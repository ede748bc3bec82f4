"""Overrule what counts as ground."""

from typing import Any

import bpy
from bpy.types import Object

from ...addon.props.root import highlighted, remove_highlighted
from ...addon.props.walking.ground import ground_of
from ..base import ArmatureOperator


class SUREFOOT_OT_add_ground_rule(ArmatureOperator):
    """Say what an object counts as. It takes any others that are selected with the armature"""

    bl_idname = "surefoot.add_ground_rule"
    bl_label = "Add Ground Rule"

    def run(self, obj: Object) -> None:
        context: Any = bpy.context
        ground = ground_of(context.scene)
        listed = {rule.object for rule in ground.rules}
        chosen = [each for each in context.selected_objects if each.type != "ARMATURE"]
        for each in [each for each in chosen if each not in listed] or [None]:
            ground.rules.add().object = each
        ground.active_rule = len(ground.rules) - 1


class SUREFOOT_OT_remove_ground_rule(ArmatureOperator):
    """Let Surefoot judge this object by itself again"""

    bl_idname = "surefoot.remove_ground_rule"
    bl_label = "Remove Ground Rule"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if highlighted(ground_of(bpy.context.scene), "rule") else "There is no rule"

    def run(self, obj: Object) -> None:
        remove_highlighted(ground_of(bpy.context.scene), "rule")


CLASSES = (SUREFOOT_OT_add_ground_rule, SUREFOOT_OT_remove_ground_rule)
