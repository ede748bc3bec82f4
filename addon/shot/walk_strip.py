"""Put a walk in its NLA strip. That cannot be taken back, so it waits for all else to succeed."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, FCurve, Object

from ..actions.bakes import STRIP, Start
from ..actions.key_writer import KeyWriter
from ..actions.keys import bone_path
from ..actions.splicing import Span
from ..actions.strips import (
    LOOKS,
    add_strip,
    fill_strip,
    new_track,
    push_down,
    track_beneath,
    track_of,
    tracks_of,
)
from ..blender import compat
from ..blender.armature import Armature
from ..blender.rows import COLUMNS, REST_ROW
from ..blender.safeguard import frame_borrowed, made
from ..props.root import settings_of

TRACK = "Surefoot Walk"
BASE = "surefoot_base"  # a custom property of the action that holds the unkeyed pose
AT_REST = 1e-5


@dataclass(frozen=True, eq=False)
class WalkStrip:
    span: Span
    extrapolation: str
    old: Any = None  # the strip to update
    above: Any = None  # or else a strip that it must be above
    pushes_down: bool = False  # the rig's action, beneath it
    base: Action | None = None  # a pose to go beneath that
    settings: Action | None = None  # keys on the walk's settings, which outlive any one bake

    def lay(self, obj: Any, action: Action) -> None:
        track = self._track(obj)
        self._fill(obj, track, action)
        if self.base:
            lower, track = track_beneath(obj, track, self.base.name)
            add_strip(obj, lower, self.base, (self.span[0], self.span[0] + 1))
        if self.pushes_down:
            push_down(obj, track_beneath(obj, track, obj.animation_data.action.name)[0])
        if self.settings:
            first, last = compat.keyed_range(self.settings, obj)
            add_strip(obj, new_track(obj, self.settings.name), self.settings, (first, last + 1))

        obj.animation_data.use_nla = True
        with frame_borrowed(but=[obj]):  # which shows it
            pass

    def _track(self, obj: Object) -> Any:
        """All of a rig's walks share one, so that each holds its last pose until the next."""
        tracks = tracks_of(obj)
        if self.old:
            return track_of(obj, self.old)
        for track in tracks:
            if track.strips and all(x.action and STRIP in x.action for x in track.strips):
                return track
        return new_track(obj, TRACK, track_of(obj, self.above) or next(iter(tracks), None))

    def _fill(self, obj: Object, track: Any, action: Action) -> None:
        strip = self.old
        if strip and self._keeps_its_turn(track):
            fill_strip(obj, track, strip, action, self.span)
        else:
            looks = {name: getattr(strip, name) for name in LOOKS} if strip else {}
            if strip:
                track.strips.remove(strip)
            is_taken = any(
                x.frame_start < self.span[1] and self.span[0] < x.frame_end for x in track.strips
            )
            strip = add_strip(
                obj, new_track(obj, TRACK, track) if is_taken else track, action, self.span
            )
            for name, value in looks.items():
                setattr(strip, name, value)
        strip.extrapolation = self.extrapolation

    def _keeps_its_turn(self, track: Any) -> bool:
        """Among the other strips of its track, which Blender holds in order."""
        strips = list(track.strips)
        index = strips.index(self.old)
        earlier = all(each.frame_end <= self.span[0] for each in strips[:index])
        return earlier and all(self.span[1] <= each.frame_start for each in strips[index + 1 :])


def remove_strip(obj: Any, strip: Any) -> None:
    """With its track, if that is then empty."""
    track = track_of(obj, strip)
    track.strips.remove(strip)
    if not track.strips:
        obj.animation_data.nla_tracks.remove(track)


def settings_action(obj: Object, curves: list[FCurve]) -> Action | None:
    if not curves:
        return None
    action = made(bpy.data.actions.new(f"{obj.name} Walk Settings"))
    writer = KeyWriter(action, obj, 0)
    for curve in curves:
        writer.copy(curve)
    return action


def unkeyed_pose(armature: Armature, start: Start, keyed: Collection[str]) -> Action | None:
    """Beside a strip, Blender puts its channels at rest, unless something beneath keys them."""
    obj = armature.object
    bones = (index for index, is_hidden in enumerate(armature.mechanism) if not is_hidden)
    owners = [(f"{bone_path(armature.bones[index].name)}.", start.rows[index]) for index in bones]
    if settings_of(obj).walk.travel == "OBJECT":
        owners.append(("", start.object_row))
    posed = {
        prefix + name: row[None, columns]
        for prefix, row in owners
        for name, columns in COLUMNS.items()
        if np.abs(row - REST_ROW)[columns].max() > AT_REST and prefix + name not in keyed
    }
    if not posed:
        return None

    action = made(bpy.data.actions.new(f"{obj.name} Pose"))
    action[BASE] = True
    writer = KeyWriter(action, obj, 0)
    for path, values in posed.items():
        writer.write(path, values, "Pose")
    return action
