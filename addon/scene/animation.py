"""What animates a data-block: its action, its NLA strips and its drivers."""

from collections.abc import Iterable, Iterator
from typing import Any

from bpy.types import ID, FCurve

from ..blender import compat


def is_live(curve: FCurve) -> bool:
    """Whether Blender plays a curve, if its action is assigned."""
    is_silenced = in_muted_group(curve) and not compat.PLAYS_MUTED_GROUPS
    return not (curve.mute or curve.is_empty or is_silenced)


def in_muted_group(curve: FCurve) -> bool:
    return bool(curve.group and curve.group.mute)


def action_curves(data: ID) -> list[FCurve]:
    """The live ones of the action that is assigned. With no slot, there are none."""
    animation = getattr(data, "animation_data", None)
    return [*filter(is_live, compat.assigned_curves(animation))] if animation else []


def strips_of(data: ID) -> list[Any]:
    """Those that hold an action, inside meta strips too.

    A muted strip counts, since Blender resets all that it keys. A muted track does not.
    """
    animation = getattr(data, "animation_data", None)
    if not (animation and animation.use_nla):
        return []
    soloed = [track for track in animation.nla_tracks if track.is_solo]
    tracks = soloed or [track for track in animation.nla_tracks if not track.mute]
    return [strip for track in tracks for strip in _with_actions(track.strips)]


def strip_paths(data: ID) -> set[str]:
    return {c.data_path for strip in strips_of(data) for c in compat.assigned_curves(strip)}


def driver_paths(data: ID) -> set[str]:
    animation = getattr(data, "animation_data", None)
    return (
        {curve.data_path for curve in animation.drivers if not curve.mute} if animation else set()
    )


def animated_paths(data: Any) -> set[str]:
    """All that may change with the frame."""
    if not getattr(data, "animation_data", None):
        return set()
    return {c.data_path for c in action_curves(data)} | strip_paths(data) | driver_paths(data)


def plays_as_keyed(data: ID, starts: tuple[str, ...]) -> bool:
    """Whether the action's own curves certainly give the values of the paths that start so."""
    animation = getattr(data, "animation_data", None)
    if not animation:
        return True
    if any(path.startswith(starts) for path in strip_paths(data) | driver_paths(data)):
        return False
    if not (animation.use_nla and animation.nla_tracks):
        return True

    # Among NLA tracks, an action is played as one more strip.
    is_plain = (
        animation.action_influence == 1
        and animation.action_blend_type == "REPLACE"
        and animation.action_extrapolation == "HOLD"
        and not animation.use_tweak_mode
        and not any(track.is_solo for track in animation.nla_tracks)
    )
    curves = [curve for curve in action_curves(data) if curve.data_path.startswith(starts)]
    return not curves or (is_plain and not any(map(in_muted_group, curves)))


def _with_actions(strips: Iterable[Any]) -> Iterator[Any]:
    for strip in strips:
        if strip.action:
            yield strip
        yield from _with_actions(strip.strips)


def driving_paths(obj: Any, driven: tuple[str, ...]) -> set[str]:
    """Its own properties that are read by the drivers of any path that starts like these."""
    curves = obj.animation_data.drivers if obj.animation_data else ()
    drivers = (curve.driver for curve in curves if curve.data_path.startswith(driven))
    targets = (x for driver in drivers for variable in driver.variables for x in variable.targets)
    return {target.data_path for target in targets if target.id == obj and target.data_path}
