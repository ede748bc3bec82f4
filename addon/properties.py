"""`Object.surefoot`: everything that Surefoot saves on an armature."""

from typing import Any, cast

import bpy

from ..core.errors import SurefootError
from ..core.ik.solve import SolverSettings
from .fields import (
    FIXED,
    BoolProperty,
    BoolVectorProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from .walk_properties import SurefootAmounts, SurefootClip, SurefootLeg, SurefootWalk

METHODS = [("NEWTON", "Newton", "Newton's method on the full Hessian", 0)]
AXES = [(name, name, f"The {name} axis", number) for number, name in enumerate("XYZ")]


def _weight(name: str, description: str, default: float) -> Any:
    return FloatProperty(
        name=name, description=description, default=default, min=0.0, max=1e6, soft_max=10.0,
        step=1, precision=4, options=FIXED,
    )  # fmt: skip


class SurefootEffector(bpy.types.PropertyGroup):
    bone: StringProperty(name="Bone", description="The bone that reaches for the target")
    depth: IntProperty(
        name="Depth",
        description="How many bones may turn, counting this one. 0 means all up to the root",
        default=2,
        min=0,
        max=255,
        options=FIXED,
    )
    target: PointerProperty(name="Target", description="The object to reach", type=bpy.types.Object)
    use_tail: BoolProperty(
        name="Use Tail",
        description="Reach with the bone's tail rather than its head",
        default=True,
        options=FIXED,
    )
    weight: _weight("Position", "How strongly the bone is pulled to the target", 1.0)
    normal_weight: _weight("Normal", "How strongly an axis of the bone follows the target's", 0.0)
    normal_axis: EnumProperty(
        name="Axis",
        description="The axis of the bone that lines up with the same axis of the target",
        items=AXES,
        default="Y",
        options=FIXED,
    )


class SurefootSolver(bpy.types.PropertyGroup):
    method: EnumProperty(name="Method", description="The solver", items=METHODS, options=FIXED)
    regularizer_weight: _weight(
        "Regularizer",
        "How strongly bones keep their present pose. Each bone's IK stiffness raises its share",
        SolverSettings.regularizer_weight,
    )
    limiter_weight: _weight(
        "Limiter",
        "How early a joint eases off before the end of its range. IK limits always hold",
        SolverSettings.limiter_weight,
    )
    inertia_weight: _weight(
        "Joint Inertia",
        "In Bake IK, how strongly joints keep their speed from frame to frame",
        SolverSettings.inertia_weight,
    )
    effector_inertia_weight: _weight(
        "Effector Inertia",
        "In Bake IK, how strongly effectors keep their velocity from frame to frame",
        SolverSettings.effector_inertia_weight,
    )
    root_translation: BoolVectorProperty(
        name="Move Root",
        description="World axes along which the top bone of a chain may slide",
        subtype="XYZ",
        options=FIXED,
    )
    max_iterations: IntProperty(
        name="Most Iterations",
        description="The most Newton steps in one descent",
        default=SolverSettings.max_iterations,
        min=1,
        max=10_000,
        options=FIXED,
    )
    error: FloatProperty(
        name="Error",
        description="The largest distance left between an effector and its target",
        min=0.0,
        precision=4,
        unit="LENGTH",
        options=FIXED,
    )
    iterations: IntProperty(
        name="Iterations",
        description="Newton steps taken by the last solve; for a bake, by its hardest frame",
        default=-1,
        min=-1,
        options=FIXED,
    )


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
        SurefootEffector,
        SurefootSolver,
        SurefootSettings,
    )
)


def register() -> None:
    _register_classes()
    cast(Any, bpy.types.Object).surefoot = PointerProperty(type=SurefootSettings)


def unregister() -> None:
    del cast(Any, bpy.types.Object).surefoot
    _unregister_classes()
