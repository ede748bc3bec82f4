"""Write a quantity: a count with its noun, or a measure in the scene's units."""

from typing import Any

import bpy


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def with_unit(value: float, unit: str = "LENGTH") -> str:
    """`value` is in Blender's own units, and `unit` is a property's."""
    scene: Any = bpy.context.scene
    units = scene.unit_settings
    if unit == "TIME_ABSOLUTE":
        return f"{value:.3g} s"
    if unit == "ROTATION":
        return str(bpy.utils.units.to_string(units.system, unit, value, precision=2))
    if unit not in ("LENGTH", "VELOCITY") or units.system == "NONE":
        return f"{value:.3g}"
    scaled = value * units.scale_length
    return str(bpy.utils.units.to_string(units.system, unit, scaled, precision=2))
