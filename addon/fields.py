"""Blender's property types, made editable on a library override."""

from functools import partial
from typing import Any

from bpy import props

_OVERRIDABLE: Any = {"LIBRARY_OVERRIDABLE"}
FIXED: set[Any] = set()  # options of a property that cannot be animated

BoolProperty = partial(props.BoolProperty, override=_OVERRIDABLE)
BoolVectorProperty = partial(props.BoolVectorProperty, override=_OVERRIDABLE)
CollectionProperty = partial(props.CollectionProperty, override=_OVERRIDABLE | {"USE_INSERTION"})
EnumProperty = partial(props.EnumProperty, override=_OVERRIDABLE)
FloatProperty = partial(props.FloatProperty, override=_OVERRIDABLE)
FloatVectorProperty = partial(props.FloatVectorProperty, override=_OVERRIDABLE)
IntProperty = partial(props.IntProperty, override=_OVERRIDABLE)
PointerProperty = partial(props.PointerProperty, override=_OVERRIDABLE)
StringProperty = partial(props.StringProperty, override=_OVERRIDABLE)
