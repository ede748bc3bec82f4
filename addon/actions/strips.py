"""NLA strips: finding them, laying them, and playing the rig without some."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from bpy.types import Action, Object

from ..blender import compat
from ..blender.timing import first_frame, last_frame
from .splicing import Span

LOOKS = (
    "name", "blend_type", "extrapolation", "blend_in", "blend_out", "mute", "use_auto_blend",
    "use_reverse", "use_sync_length",
)  # fmt: skip


def tracks_of(obj: Object) -> list[Any]:
    """From the bottom up."""
    return list(obj.animation_data.nla_tracks) if obj.animation_data else []


def find_strip(obj: Object, action: Action | None) -> tuple[Any, Any]:
    """The highest track that holds an action, and its strip; or None twice."""
    pairs = ((track, strip) for track in tracks_of(obj)[::-1] for strip in track.strips)
    return next((pair for pair in pairs if action and pair[1].action == action), (None, None))


def track_of(obj: Object, strip: Any) -> Any:
    return next((track for track in tracks_of(obj) if strip in list(track.strips)), None)


def is_additive(strip: Any) -> bool:
    return bool(strip.blend_type != "REPLACE" or strip.use_animated_influence)


def has_additive_action(obj: Any) -> bool:
    data = obj.animation_data
    return bool(data and (data.action_blend_type != "REPLACE" or data.action_influence < 1))


def new_track(obj: Any, name: str, after: Any = None) -> Any:
    """By default on top."""
    track = obj.animation_data_create().nla_tracks.new(prev=after)
    track.name = name
    return track


def track_beneath(obj: Object, track: Any, name: str) -> tuple[Any, Any]:
    """A new track, and the one that it is beneath.

    Blender adds none at the bottom, so there the strips move up to a new one instead.
    """
    tracks = tracks_of(obj)
    if index := tracks.index(track):
        return new_track(obj, name, tracks[index - 1]), track

    own_name, track.name = track.name, name
    upper = new_track(obj, own_name, track)
    for strip in list(track.strips):
        strip_name, strip.name = strip.name, f"~{strip.name}"
        copy_strip(obj, strip, upper).name = strip_name
        track.strips.remove(strip)
    return track, upper


def add_strip(obj: Object, track: Any, action: Action, span: Span, slot: str = "") -> Any:
    """It plays the action's frames in those same frames of the scene."""
    strip = track.strips.new(action.name, round(span[0]), action)
    strip.name = action.name
    fill_strip(obj, track, strip, action, span, slot)
    return strip


def fill_strip(
    obj: Object, track: Any, strip: Any, action: Action, span: Span, slot: str = ""
) -> None:
    with _neighbours_kept(track, strip):
        compat.assign_to_strip(strip, obj, action, slot)
        strip.use_sync_length = False
        strip.scale = strip.repeat = 1
        for _ in range(2):  # each end is held to the other
            strip.action_frame_start, strip.action_frame_end = span
        strip.frame_start_raw, strip.frame_end_raw = span


def copy_strip(obj: Object, strip: Any, track: Any) -> Any:
    span = strip.action_frame_start, strip.action_frame_end
    twin = add_strip(obj, track, strip.action, span, compat.strip_slot(strip))
    twin.frame_start_raw, twin.frame_end_raw = strip.frame_start, strip.frame_end
    for name in LOOKS:
        setattr(twin, name, getattr(strip, name))
    return twin


def push_down(obj: Any, track: Any) -> None:
    """The rig's action goes into an empty track, and plays as it did."""
    data = obj.animation_data
    action = data.action
    ends = [*compat.keyed_range(action, obj)]
    curves = compat.curves_of(action, obj)
    if any(curve.modifiers or curve.extrapolation != "CONSTANT" for curve in curves):
        ends += first_frame(), last_frame()

    span = min(ends), max(*ends, min(ends) + 1)
    strip = add_strip(obj, track, action, span, compat.slot_name(obj))
    strip.blend_type = data.action_blend_type
    strip.extrapolation = data.action_extrapolation
    if data.action_influence < 1:
        strip.influence = data.action_influence
        strip.use_animated_influence = True

    data.action = None
    data.action_blend_type = "REPLACE"
    data.action_extrapolation = "HOLD"
    data.action_influence = 1.0


@contextmanager
def without_strips(obj: Any, silenced: list[Any]) -> Iterator[None]:
    """A muted strip still resets its channels, so its track is muted, and the rest of it copied."""
    with ExitStack() as undo:
        for track in tracks_of(obj):
            others = [strip for strip in track.strips if strip not in silenced]
            if track.mute or len(others) == len(track.strips):
                continue
            undo.callback(setattr, track, "mute", False)
            track.mute = True
            if others:
                active = obj.animation_data.nla_tracks.active
                undo.callback(setattr, obj.animation_data.nla_tracks, "active", active)
                spare = obj.animation_data.nla_tracks.new(prev=track)
                undo.callback(obj.animation_data.nla_tracks.remove, spare)
                for strip in (each for each in others if each.action):
                    copy_strip(obj, strip, spare)
        yield


@contextmanager
def _neighbours_kept(track: Any, strip: Any) -> Iterator[None]:
    """Blender pushes them aside whenever a strip is too long, even for a moment."""
    places = [(x, x.frame_start, x.frame_end) for x in track.strips if x != strip]
    yield
    for each, start, end in places:
        each.frame_start_raw, each.frame_end_raw = start, end
