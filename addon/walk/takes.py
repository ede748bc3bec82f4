"""Read a take, for Lock Feet or Retarget: all that an armature plays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Action, Object

from ...core.clip.take import Take
from ...core.errors import SurefootError
from ...core.motion import MOST_FRAMES, check_bone_frames
from ...core.progress import Job
from ..actions.bakes import SOURCE, is_untouched, playing
from ..actions.on_top import playing_instead
from ..actions.sampling import play_range
from ..blender import compat
from ..props.root import settings_of
from ..scene.animation import action_curves, strip_paths, strips_of
from ..scene.dependencies import TRANSFORM, may_be_carried
from . import clips
from .character import Character

POSE = ("pose", *TRANSFORM)


@dataclass(frozen=True)
class Playing:
    action: Action | None  # there may only be NLA strips
    frames: range
    is_whole: bool  # whether the action is all that there is to it


def take_to_lock(obj: Object) -> Playing:
    """What is playing, or the action that it was locked from."""
    action = playing(obj)
    if action and action == settings_of(obj).last_locked and is_untouched(action, obj):
        action = action.get(SOURCE) or action
    return _with_strips(obj, action, "Lock Feet needs the armature")


def take_playing(obj: Object, need: str) -> Playing:
    """`need` starts the message if there is none."""
    return _with_strips(obj, playing(obj), need)


def _with_strips(obj: Object, action: Action | None, need: str) -> Playing:
    is_whole = not _strips_show(obj)
    ends = list(compat.frame_range(action, obj)) if action else []
    if not is_whole:
        ends += [end for strip in strips_of(obj) for end in (strip.frame_start, strip.frame_end)]
    if not ends or not 2 <= np.ptp(ends) < MOST_FRAMES:
        raise SurefootError(
            f"{need} to play an action of 3 to {MOST_FRAMES:,} frames. "
            "Choose the take in the Action Editor."
        )
    return Playing(action, range(round(min(ends)), round(max(ends)) + 1), is_whole)


def read_take(character: Character, playing: Playing) -> Job[Take]:
    """In the world, wherever its parents carry it."""
    armature = character.armature
    obj = character.object
    frames = np.array(playing.frames, dtype=float)
    action = playing.action
    deltas = action and any(c.data_path.startswith("delta_") for c in compat.curves_of(action, obj))
    if action and playing.is_whole and not (deltas or may_be_carried(obj)):
        return (yield from clips.sample(armature, character.stood, action, frames))

    check_bone_frames(len(armature.bones), len(frames))
    with playing_instead(armature, action, character.stood.rows):
        given = (yield from play_range(armature, [], playing.frames)).given
    rig = character.rig
    return Take(rig, frames, given.pose, given.matrices, rig.to_body @ given.world)


def _strips_show(obj: Any) -> bool:
    """Whether NLA strips have a part in the pose, rather than being hidden by the action."""
    if not (beneath := {path for path in strip_paths(obj) if path.startswith(POSE)}):
        return False
    animation = obj.animation_data
    replaces = animation.action_blend_type == "REPLACE" and animation.action_influence == 1
    is_soloed = any(track.is_solo for track in animation.nla_tracks)
    return is_soloed or not replaces or not beneath <= {c.data_path for c in action_curves(obj)}
