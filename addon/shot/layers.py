"""Add Polish Layer, and moving a walk that is the rig's action into a strip."""

from functools import partial
from typing import Any

import bpy
from bpy.types import Action

from ..actions.bakes import (
    LAYERS,
    RECORD,
    SOURCE,
    STRIP,
    assigned,
    is_made_from,
    is_untouched,
    plain_copy,
    playing,
    protect,
    start_of,
)
from ..actions.key_writer import KeyWriter
from ..actions.keyed_settings import input_curves
from ..actions.keys import SETTINGS_PREFIX, last_change
from ..actions.strips import has_additive_action, new_track, push_down, tracks_of
from ..actions.trace import RECORD as TRACE
from ..actions.trace import trace_of
from ..blender import compat
from ..blender.armature import Armature
from ..blender.safeguard import made, on_success
from ..blender.timing import first_frame, last_frame
from ..props.root import settings_of
from ..scene.animation import strip_paths
from .walk_strip import WalkStrip, settings_action, unkeyed_pose


def add_polish_layer(obj: Any) -> Action:
    """An empty action on top, whose keys add to all that is beneath."""
    layer = assigned(obj)
    if layer and has_additive_action(obj) and not compat.curves_of(layer, obj):
        return layer

    walk_into_strip(obj)
    settings_of(obj).walk.output = "STRIP"
    polish = made(bpy.data.actions.new(f"{obj.name} Polish"))
    compat.channels(polish, obj)
    on_success(partial(_put_on_top, obj, polish))
    return polish


def walk_into_strip(obj: Any) -> int | None:
    """If the rig's action is the highlighted walk, or a bake on top of it. Gives its last frame."""
    settings = settings_of(obj)
    walk: Any = playing(obj)
    baked = settings.last_walk
    trace = baked and trace_of(obj, baked)
    if not (trace and is_made_from(walk, baked)) or STRIP in baked:
        return None

    first = trace.first
    last = first + len(trace.situations) - 1
    own = baked.get(SOURCE)
    if own and not (walk == baked and is_untouched(walk, obj)):  # it may differ around the walk
        own = plain_copy(walk, f"{own.name} Edited")
    keyed = compat.keyed_range(own, obj) if own else (first, last)
    outside = "NOTHING" if keyed[1] >= last else "HOLD_FORWARD" if keyed[0] <= first else "HOLD"
    if outside == "NOTHING" and keyed[0] > first:
        first = min(first, first_frame())
    if not own and walk != baked:  # a reach may outlast it
        last = max(last, last_change(walk, obj))

    extrapolation = outside if own else obj.animation_data.action_extrapolation
    base = None
    if extrapolation != "HOLD":
        armature = Armature(obj)
        paths = {each.data_path for each in compat.curves_of(own, obj)} if own else set()
        base = unkeyed_pose(armature, start_of(armature, walk), paths | strip_paths(obj))

    tracks = [track for track in tracks_of(obj) if track.strips]
    strip = WalkStrip(
        span=(first, max(last, last_frame()) if trace.loops else last),
        extrapolation=extrapolation,
        base=base,
        above=tracks[-1].strips[0] if tracks else None,
        pushes_down=bool(own),
        settings=settings_action(obj, input_curves(obj)),
    )
    for pointer in (*LAYERS, "last_locked"):
        if getattr(settings, pointer) == walk:
            setattr(settings, pointer, None)
    settings.last_walk = walk
    on_success(partial(_move, obj, walk, baked, own, strip))
    protect({baked})
    return last


def _move(obj: Any, walk: Any, baked: Action, own: Action | None, strip: WalkStrip) -> None:
    KeyWriter(walk, obj, 0).remove(lambda path: path.startswith(SETTINGS_PREFIX))
    compat.assign(obj, own)
    obj.animation_data.action_extrapolation = "HOLD"
    walk[STRIP] = True
    walk.pop(SOURCE, None)
    if walk != baked:  # it stands for that walk from now on
        walk[TRACE] = baked[TRACE]
        walk[RECORD] = baked[RECORD]
    strip.lay(obj, walk)


def _put_on_top(obj: Any, polish: Action) -> None:
    if action := playing(obj):
        push_down(obj, new_track(obj, action.name))
    compat.assign(obj, polish)
    data = obj.animation_data
    data.action_blend_type = "COMBINE"
    data.action_extrapolation = "HOLD"
    data.action_influence = 1.0
    data.use_nla = True
