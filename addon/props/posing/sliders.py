"""Sliders for the solver's weights, whose useful values span powers of ten.

They store nothing. Each reads and writes a weight of the rig that the sidebar shows.
"""

import math
from typing import Any

import bpy

from ....core.ik.settings import SolverSettings
from ...blender.selection import working_armature
from ..root import settings_of
from .pose import WEIGHT_TEXTS

# The weights at the two ends of each, between which it goes by equal factors. At 0 it is off.
RANGES = {
    "regularizer_weight": (1e-4, 10.0),
    "limiter_weight": (1e-5, 1.0),
    "inertia_weight": (1e-3, 10.0),
    "effector_inertia_weight": (1e-2, 10.0),
}


def _position(name: str, weight: float) -> float:
    low, high = RANGES[name]
    return min(math.log(weight / low) / math.log(high / low), 1.0) if weight > low else 0.0


def _slider(name: str) -> Any:
    low, high = RANGES[name]

    def read(_: Any) -> float:
        obj = working_armature(bpy.context)
        return _position(name, getattr(settings_of(obj).solver, name)) if obj else 0.0

    def write(_: Any, position: float) -> None:
        if obj := working_armature(bpy.context):
            setattr(
                settings_of(obj).solver, name, low * (high / low) ** position if position else 0
            )

    label, description = WEIGHT_TEXTS[name]
    return bpy.props.FloatProperty(
        name=label,
        description=description,
        default=_position(name, getattr(SolverSettings, name)),
        min=0.0,
        max=1.0,
        subtype="FACTOR",
        options=set(),
        get=read,
        set=write,
    )


class SurefootSliders(bpy.types.PropertyGroup):
    regularizer_weight: _slider("regularizer_weight")
    limiter_weight: _slider("limiter_weight")
    inertia_weight: _slider("inertia_weight")
    effector_inertia_weight: _slider("effector_inertia_weight")


def register() -> None:
    bpy.utils.register_class(SurefootSliders)
    scene: Any = bpy.types.Scene  # an edit of a scene's property is a step of undo
    scene.surefoot_sliders = bpy.props.PointerProperty(type=SurefootSliders)


def unregister() -> None:
    scene: Any = bpy.types.Scene
    del scene.surefoot_sliders
    bpy.utils.unregister_class(SurefootSliders)
