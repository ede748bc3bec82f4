"""Blender's property types, made editable on a library override."""

from functools import partial
from typing import Any

from bpy import props
from bpy.types import Object

_OVERRIDABLE: Any = {"LIBRARY_OVERRIDABLE"}
# By default an override finds a list's items by name, and so loses those that share one.
_EXTENSIBLE: Any = {"USE_INSERTION", "NO_PROPERTY_NAME"}
FIXED: set[Any] = set()  # options of a property that cannot be animated
LAST_FRAME = 1_048_574

BoolProperty = partial(props.BoolProperty, override=_OVERRIDABLE)
BoolVectorProperty = partial(props.BoolVectorProperty, override=_OVERRIDABLE)
CollectionProperty = partial(props.CollectionProperty, override=_OVERRIDABLE | _EXTENSIBLE)
EnumProperty = partial(props.EnumProperty, override=_OVERRIDABLE)
FloatProperty = partial(props.FloatProperty, override=_OVERRIDABLE)
FloatVectorProperty = partial(props.FloatVectorProperty, override=_OVERRIDABLE)
IntProperty = partial(props.IntProperty, override=_OVERRIDABLE)
PointerProperty = partial(props.PointerProperty, override=_OVERRIDABLE)
StringProperty = partial(props.StringProperty, override=_OVERRIDABLE)


def item_name(description: str) -> Any:
    """In place of the `name` that every list item has, which an override cannot change."""
    return StringProperty(name="Name", description=description)


def switch(name: str, description: str, default: bool = False) -> Any:
    return BoolProperty(name=name, description=description, default=default, options=FIXED)


def share(
    name: str, description: str, default: float = 0.0, most: float = 1.0, least: float = 0.0
) -> Any:
    return FloatProperty(
        name=name, description=description, default=default, min=least, max=most,
        subtype="FACTOR", options=FIXED, precision=2 if most > 0.1 else 3,
    )  # fmt: skip


def object_field(name: str, description: str) -> Any:
    return PointerProperty(name=name, description=description, type=Object)


def length(name: str, description: str, precision: int = 2) -> Any:
    return FloatProperty(
        name=name,
        description=description,
        min=0.0,
        max=1e6,
        unit="LENGTH",
        precision=precision,
        options=FIXED,
    )


def seconds(
    name: str, description: str, default: float, least: float = 0.0, most: float = 600.0
) -> Any:
    return FloatProperty(
        name=name, description=description, default=default, min=least, max=most,
        soft_max=most / 20, unit="TIME_ABSOLUTE", options=FIXED,
    )  # fmt: skip


def frame(name: str, description: str, default: int) -> Any:
    return IntProperty(
        name=name, description=description, default=default, min=-LAST_FRAME, max=LAST_FRAME,
        options=FIXED,
    )  # fmt: skip


def weight(name: str, description: str) -> Any:
    """It can be keyed."""
    return FloatProperty(
        name=name, description=description, default=1.0, min=0.0, max=1.0, subtype="FACTOR"
    )


def seed(description: str) -> Any:
    return IntProperty(name="Seed", description=description, min=0, max=1_000_000, options=FIXED)


def highlight(name: str) -> Any:
    """The index of a list's highlighted item."""
    return IntProperty(
        name=name, description=f"The {name.lower()} being edited", min=0, options=FIXED
    )
