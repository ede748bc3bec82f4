"""Add Polish Layer, and moving a walk that is the rig's action into a strip."""

from functools import partial
from typing import Any

import bpy
from bpy.types import Action

from ..actions.bakes import SOURCE, STRIP, assigned, is_untouched, plain_copy, playing, start_of
from ..actions.key_writer import KeyWriter
from ..actions.keyed_settings import input_curves
from ..actions.keys import SETTINGS_PREFIX
from ..actions.strips import has_additive_action, new_track, push_down, tracks_of
from ..actions.trace import trace_of
from ..blender import compat
from ..blender.armature import Armature
from ..blender.safeguard import made, on_success
from ..blender.timing import last_frame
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


def walk_into_strip(obj: Any) -> None:
    """If the highlighted walk is the rig's action. It plays as it did."""
    walk: Any = playing(obj)
    trace = trace_of(obj)
    if not (walk and trace) or walk != settings_of(obj).last_walk:
        return

    first = trace.first
    last = first + len(trace.situations) - 1
    own = walk.get(SOURCE)
    if own and not is_untouched(walk, obj):  # the keys around the walk may have been edited
        own = plain_copy(walk, f"{own.name} Edited")
    keyed = compat.keyed_range(own, obj) if own else (first, last)
    outside = "NOTHING" if keyed[1] >= last else "HOLD_FORWARD" if keyed[0] <= first else "HOLD"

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
    on_success(partial(_move, obj, walk, own, strip))


def _move(obj: Any, walk: Any, own: Action | None, strip: WalkStrip) -> None:
    KeyWriter(walk, obj, 0).remove(lambda path: path.startswith(SETTINGS_PREFIX))
    compat.assign(obj, own)
    obj.animation_data.action_extrapolation = "HOLD"
    walk[STRIP] = True
    walk.pop(SOURCE, None)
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
