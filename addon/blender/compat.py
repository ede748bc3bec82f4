"""Everything that differs between Blender versions."""

from typing import Any

import bpy
from bpy.types import Action, FCurve, ImageFormatSettings, Object, PoseBone

SLOTTED_ACTIONS = bpy.app.version >= (4, 4, 0)
# It keeps add-ons' settings apart from custom properties, and puts an older file's in both.
COPIES_OLD_SETTINGS = bpy.app.version >= (5, 0, 0)
RELATIVE_PATH: Any = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5, 0) else set()


def slot_for(action: Action, obj: Object) -> Any:
    """The slot of an action that animates this object, or is the likeliest to. None if none."""
    if not SLOTTED_ACTIONS:
        return None
    data = obj.animation_data
    if data and data.action == action and data.action_slot:
        return data.action_slot
    slots = [slot for slot in action.slots if slot.target_id_type in ("OBJECT", "UNSPECIFIED")]

    def likelihood(slot: Any) -> tuple[bool, bool]:
        poses = any(curve.data_path.startswith("pose.") for curve in _slot_curves(action, slot))
        return poses, slot.name_display == obj.name

    return max(slots, key=likelihood, default=None)


def curves_of(action: Action, obj: Object) -> list[FCurve]:
    """The curves with which an action would animate this object."""
    return list(_slot_curves(action, slot_for(action, obj)))


def _slot_curves(action: Any, slot: Any) -> Any:
    if not SLOTTED_ACTIONS:
        return action.fcurves
    strips = (strip for layer in action.layers for strip in layer.strips)
    bag = next((strip.channelbag(slot) for strip in strips), None) if slot else None
    return bag.fcurves if bag else ()


def channels(action: Any, obj: Object, slot: Any = None) -> Any:
    """The holder of `fcurves` and `groups` for this object, made if need be."""
    if not SLOTTED_ACTIONS:
        return action
    slot = slot or slot_for(action, obj) or action.slots.new("OBJECT", obj.name)
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    return strip.channelbag(slot, ensure=True)


def slot_name(obj: Object) -> str:
    """Identifies the slot that an object plays, in its action or a copy of it."""
    data = obj.animation_data
    return data.action_slot.identifier if SLOTTED_ACTIONS and data and data.action_slot else ""


def named_slot(action: Any, name: str) -> Any:
    return action.slots.get(name) if SLOTTED_ACTIONS else None


def assign(obj: Object, action: Action | None, slot: str = "") -> None:
    data: Any = obj.animation_data_create()
    chosen = action and (named_slot(action, slot) or slot_for(action, obj))
    data.action = action
    if chosen:
        data.action_slot = chosen


def _state_holder(bone: PoseBone) -> Any:
    return bone if bpy.app.version >= (5, 0, 0) else bone.bone


def selected_bones(obj: Any) -> list[str]:
    return [
        bone.name for bone in obj.pose.bones if _state_holder(bone).select and not is_hidden(bone)
    ]


def select(bone: PoseBone, selected: bool) -> None:
    _state_holder(bone).select = selected


def is_hidden(bone: PoseBone) -> bool:
    collections: Any = bone.bone.collections
    in_sight = not collections or any(each.is_visible_effectively for each in collections)
    return bool(_state_holder(bone).hide) or not in_sight


def current_window() -> Any:
    """Safe to set the scene of, which `context.window` is not: see `renew_context`."""
    context: Any = bpy.context
    return next((each for each in context.window_manager.windows if each == context.window), None)


def renew_context() -> None:
    """Call it before code that sets `context.window.scene`, as the glTF add-on does.

    In 4.2, reading `context.tool_settings` or `layer_collection` makes the scene the owner of
    `context` and its window. Once that scene is freed, setting the window's writes to freed memory.
    """
    _ = bpy.context.tool_settings


def use_png(settings: ImageFormatSettings) -> None:
    if bpy.app.version >= (5, 0, 0):
        settings.media_type = "IMAGE"
    settings.file_format = "PNG"
