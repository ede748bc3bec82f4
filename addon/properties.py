"""`Object.surefoot`: everything that Surefoot saves on an armature."""

from typing import Any, cast

import bpy

from ..core.errors import SurefootError
from . import joint_properties, pose_properties
from .fields import (
    FIXED,
    CollectionProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from .pose_properties import SurefootEffector, SurefootReach, SurefootSolver, SurefootThreePoint
from .walk_properties import SurefootAmounts, SurefootClip, SurefootLeg, SurefootWalk


class SurefootSettings(bpy.types.PropertyGroup):
    legs: CollectionProperty(type=SurefootLeg)
    active_leg: IntProperty(name="Leg", description="The leg being edited", min=0, options=FIXED)
    body: StringProperty(
        name="Body", description="The bone that carries the legs and trunk. Empty finds it"
    )
    forward: FloatVectorProperty(
        name="Forward",
        description="The way the character faces, in the armature's own space. Zero finds it",
        min=-1.0,
        max=1.0,
        subtype="XYZ",
        options=FIXED,
    )
    # The first bone's rest orientation when `forward` was set. Apply Rotation changes it.
    forward_mark: FloatVectorProperty(size=4, options={"HIDDEN"})
    walk: PointerProperty(type=SurefootWalk)
    effectors: CollectionProperty(type=SurefootEffector)
    active_effector: IntProperty(
        name="Effector", description="The effector being edited", min=0, options=FIXED
    )
    solver: PointerProperty(type=SurefootSolver)
    reach: PointerProperty(type=SurefootReach)
    three_point: PointerProperty(type=SurefootThreePoint)
    last_reach: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_three_point: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_walk: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_cycle: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_locked: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_ik: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})


def remove_item(items: Any, index: int) -> None:
    try:
        items.remove(index)
    except TypeError as error:
        raise SurefootError(
            "This item comes from the linked file, so it can only be removed there."
        ) from error


def settings_of(obj: bpy.types.Object) -> SurefootSettings:
    return cast(SurefootSettings, cast(Any, obj).surefoot)


_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (
        SurefootLeg,
        SurefootAmounts,
        SurefootClip,
        SurefootWalk,
        *pose_properties.CLASSES,
        SurefootSettings,
    )
)


def register() -> None:
    _register_classes()
    joint_properties.register()
    cast(Any, bpy.types.Object).surefoot = PointerProperty(type=SurefootSettings)


def unregister() -> None:
    del cast(Any, bpy.types.Object).surefoot
    joint_properties.unregister()
    _unregister_classes()
