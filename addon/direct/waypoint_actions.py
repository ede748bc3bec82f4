"""Read the actions that waypoints play."""

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Action

from ...core.direct.script import Script, WaypointAction
from ...core.errors import SurefootError, blaming
from ...core.motion import MOST_FRAMES
from ...core.progress import Job, part
from ..actions.keys import bone_path, other_values, owner_of
from ..actions.rates import rate_of
from ..blender import compat
from ..blender.timing import scene_fps
from ..props.root import settings_of
from ..rig.bypass import influenced
from ..scene.animation import is_live
from ..shot.staging import match_of
from ..walk import clips
from ..walk.character import Character


def with_actions(character: Character, script: Script) -> Job[tuple[Script, list[str]]]:
    """Returns warnings too."""
    items = settings_of(character.object).waypoints
    read: dict[Action, WaypointAction] = {}
    waypoints = []
    warnings = []
    for waypoint in script.waypoints:
        action = items[waypoint.number - 1].action
        if action and action not in read:
            with blaming(f"Waypoint {waypoint.number}"):
                read[action] = yield from part(_read(character, action), 0, 0)
            warnings += clips.doubts_about(action, character.armature)
            warnings += _unplayed_switches(character, action)
        waypoints.append(replace(waypoint, action=read.get(action)))
    return replace(script, waypoints=waypoints), warnings


def _read(character: Character, action: Action) -> Job[WaypointAction]:
    obj = character.object
    if action == settings_of(obj).last_walk:
        raise SurefootError(
            f'"{action.name}" is the walk that this bake replaces. Choose a copy of it.'
        )
    owners = {owner_of(each.data_path) for each in compat.curves_of(action, obj) if is_live(each)}
    if owners.isdisjoint(map(bone_path, character.rig.figure.names)):
        raise SurefootError(
            f'"{action.name}" moves no bone of "{obj.name}". If it was made for another '
            "skeleton, press Retarget first, and choose the action that that makes."
        )

    first, last = compat.frame_range(action, obj)
    step = rate_of(action, obj) / scene_fps()
    count = max(round((last - first) / step), 2) + 1
    if count > MOST_FRAMES:
        raise SurefootError(f'"{action.name}" has more than {MOST_FRAMES:,} frames. Shorten it.')
    with influenced(obj, character.influences):
        frames = np.linspace(first, last, count)
        take = yield from clips.sample(character.armature, character.stood, action, frames)

    acting = character.under_clip()
    return WaypointAction(
        name=action.name,
        take=take,
        carried=acting.carried,
        play=None if acting.controls is None else acting.play,
        show=character.show,
        match=lambda ends, is_exit: match_of(character, ends, (), is_exit=is_exit),
    )


def _unplayed_switches(character: Character, action: Action) -> list[str]:
    """Only the bones' own channels go into the walk."""
    obj: Any = character.object
    frames = np.linspace(*compat.frame_range(action, obj), 20)
    for (path, index), values in other_values(action, obj, frames).items():
        try:
            now = np.ravel(obj.path_resolve(path))[index]
        except (ValueError, IndexError):
            continue
        if np.issubdtype(type(now), np.number) and np.abs(values - now).max() > 1e-3:
            return [
                f'"{action.name}" keys {path}, which is left out of the walk. Set it on the rig as '
                "the action has it, or key it over the same frames."
            ]
    return []
