"""The saved settings of retargeting."""

from typing import Any

import bpy

from .declaring import CollectionProperty, PointerProperty, StringProperty, highlight


def _is_other_rig(settings: Any, obj: bpy.types.Object) -> bool:
    return obj.type == "ARMATURE" and obj != settings.id_data


class SurefootPair(bpy.types.PropertyGroup):
    bone: StringProperty(name="Bone", description="A bone of this rig")
    source: StringProperty(
        name="Follows", description="The source's bone that it moves as. Empty follows its parent"
    )
    found: StringProperty(options={"HIDDEN"})  # by anatomy. Any other is the user's, and is kept


class SurefootRetarget(bpy.types.PropertyGroup):
    source: PointerProperty(
        name="Source",
        description="The armature whose animation is to be put on this one",
        type=bpy.types.Object,
        poll=_is_other_rig,
    )
    pairs: CollectionProperty(type=SurefootPair)
    active_pair: highlight("Pair")
