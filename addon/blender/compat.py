"""Everything that differs between Blender versions."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Action, FCurve, ImageFormatSettings, Object, PoseBone

from ...core.maths.arrays import Array

SLOTTED_ACTIONS = bpy.app.version >= (4, 4, 0)
# In the action that is assigned, unless there are NLA strips too.
PLAYS_MUTED_GROUPS = bpy.app.version >= (4, 4, 0)
# It keeps add-ons' settings apart from custom properties, and puts an older file's in both.
COPIES_OLD_SETTINGS = bpy.app.version >= (5, 0, 0)
GREASE_PENCIL = "GREASEPENCIL" if bpy.app.version >= (4, 3, 0) else "GPENCIL"
RELATIVE_PATH: Any = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5, 0) else set()


def slot_for(action: Action, obj: Object) -> Any:
    """The slot of an action that animates this object, or is the likeliest to. None if none."""
    return next(iter(likeliest_slots(action, obj)), None)


def likeliest_slots(action: Action, obj: Any) -> list[Any]:
    """There are several if nothing tells them apart."""
    if not SLOTTED_ACTIONS:
        return []
    data = obj.animation_data
    if data and data.action == action and data.action_slot:
        return [data.action_slot]
    slots = [slot for slot in action.slots if slot.target_id_type in ("OBJECT", "UNSPECIFIED")]
    if len(slots) < 2:
        return slots
    own_bones = {bone.path_from_id() for bone in obj.pose.bones} if obj.pose else set()

    def likelihood(slot: Any) -> tuple[bool, ...]:
        paths = (curve.data_path for curve in _slot_curves(action, slot))
        bones = {path.rpartition(".")[0] for path in paths if path.startswith("pose.")}
        return (
            bool(bones & own_bones),
            obj in slot.users(),
            bool(data) and slot.identifier == data.last_slot_identifier,
            slot.name_display == obj.name,
            bones <= own_bones,
            not slot.users(),
        )

    scores = [likelihood(slot) for slot in slots]
    return [slot for slot, score in zip(slots, scores, strict=True) if score == max(scores)]


def assigned_curves(player: Any) -> Any:
    """Of an NLA strip, or of a data-block's animation data. With no slot, there are none."""
    if not player.action:
        return ()
    return _slot_curves(player.action, player.action_slot if SLOTTED_ACTIONS else None)


def frame_range(action: Action, obj: Object) -> tuple[float, float]:
    """The action's own spans the keys of every object that it animates."""
    if SLOTTED_ACTIONS and len(action.slots) > 1 and not action.use_frame_range:
        return keyed_range(action, obj)
    return action.frame_range[0], action.frame_range[1]


def keyed_range(action: Action, obj: Object) -> tuple[float, float]:
    curves = (c for c in curves_of(action, obj) if c.keyframe_points or c.sampled_points)
    ends = [end for curve in curves for end in curve.range()[:]] or [0.0]
    return min(ends), max(ends)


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
    # A new one is named as the last was, by which the object's slot in other actions is known.
    name = obj.animation_data.last_slot_identifier[2:] if obj.animation_data else ""
    slot = slot or slot_for(action, obj) or action.slots.new("OBJECT", name or obj.name)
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


def strip_slot(strip: Any) -> str:
    return strip.action_slot.identifier if SLOTTED_ACTIONS and strip.action_slot else ""


def assign_to_strip(strip: Any, obj: Object, action: Action, slot: str = "") -> None:
    strip.action = action
    if chosen := named_slot(action, slot) or slot_for(action, obj):
        strip.action_slot = chosen


def put_back(obj: Object, action: Action | None, slot: str) -> None:
    """As `assign`, but no slot means none."""
    assign(obj, action, slot)
    if SLOTTED_ACTIONS and action and not slot:
        data: Any = obj.animation_data
        data.action_slot = None


def node_inputs(modifier: Any) -> list[Any]:
    """The values that a Geometry Nodes modifier gives to its group."""
    if not hasattr(modifier, "properties"):
        return list(modifier.values())
    inputs = modifier.properties.inputs if modifier.properties else None
    names = inputs.bl_rna.properties.keys() if inputs else ()
    return [getattr(getattr(inputs, name), "value", None) for name in names]


def old_strokes(evaluated: Any) -> list[Array]:
    """The points (n, 3) of each that a Grease Pencil of 4.2 shows, which nodes cannot read."""
    frames = (layer.active_frame for layer in evaluated.data.layers if not layer.hide)
    strokes = [each for frame in frames if frame for each in frame.strokes if len(each.points) > 1]
    closed = ([*each.points, *each.points[: each.use_cyclic]] for each in strokes)
    return [np.array([point.co for point in points]) for points in closed]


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
