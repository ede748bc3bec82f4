"""Sample the user's own actions, and store what is found in them."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Action, Object

from ...core.clip.analysis import (
    CAPTURE_FPS,
    Cycle,
    find_contacts,
    find_cycle,
    is_idle,
    is_slow_motion,
)
from ...core.clip.clip import Clip
from ...core.clip.clip_feet import within_reach
from ...core.clip.clip_set import ClipSet, Idle
from ...core.clip.soles import flat_feet
from ...core.clip.take import Take
from ...core.direct.script import MOVING
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.progress import Job, finish
from ..actions.bakes import record_of
from ..actions.keys import object_rows_at, other_values, rows_at, unplayed_turns
from ..actions.rates import rate_of
from ..blender import compat
from ..blender.armature import Armature
from ..blender.playback import played
from ..blender.timing import scene_fps
from ..props.root import settings_of
from ..rig.measuring import Standing, read_spec, standing
from ..scene.animation import in_muted_group, is_live

MOST_SURVEYED = 1200  # frames from the middle of a long action, in which a cycle is sought


@contextmanager
def standing_for(
    armature: Armature,
    action: Action | None,
    whole_skin: bool = False,
    acting: Collection[str] = (),
) -> Iterator[Standing]:
    """As `standing`; but a bare skeleton's feet are laid flat as the action has them."""
    spec = read_spec(armature.object)
    with standing(armature, spec, whole_skin=whole_skin, acting=acting) as stood:
        if action is None or stood.rig.figure.skin is not None or armature.constrained:
            yield stood
            return
    rows = armature.rows_with(flat_feet(survey_of(armature, stood, action)), stood.rows)
    with standing(armature, spec, rows) as flattened:
        yield flattened


def listed_actions(obj: Object) -> list[Action]:
    """The walk's Clip, and then its Cycles."""
    walk = settings_of(obj).walk
    return [x for x in (walk.source_action, *(each.action for each in walk.clips)) if x]


def read_clips(armature: Armature, stood: Standing) -> tuple[ClipSet, list[str]]:
    """With warnings."""
    obj = armature.object
    walk = settings_of(obj).walk
    items = {each.action: each for each in walk.clips if each.action}
    actions = list(dict.fromkeys(listed_actions(obj)))
    clips = []
    idles = []
    warnings = []
    for action in actions:
        item = items.get(action)
        survey = survey_of(armature, stood, action)
        fps, doubts = _rate(action, obj, survey, item.fps if item else 0.0)
        warnings += doubts + doubts_about(action, armature)
        if item and is_idle(survey):
            idles.append(Idle(survey, max(float(np.ptp(survey.frames)), 1) / fps))
            continue

        style = item.style if item else ""
        if style and not (style in MOVING or any(x.name == style for x in settings_of(obj).styles)):
            raise SurefootError(
                f'The cycle "{action.name}" is for the style "{style}", which is not one of '
                "those that keep moving. Choose another, or By Speed."
            )
        try:
            clips.append(replace(read_clip(armature, stood, action, survey, fps), style=style))
        except SurefootError as error:
            raise SurefootError(f'"{action.name}": {error}' if item else str(error)) from error
    if len(idles) > 1:
        warnings.append("Several of the Cycles stand still, and only the first of those is used.")
    return ClipSet.of(clips, next(iter(idles), None)), warnings


def _rate(action: Action, obj: Object, survey: Take, given: float = 0.0) -> tuple[float, list[str]]:
    """Capture that Blender's own importer has read does not say how fast it was recorded."""
    fps = given or rate_of(action, obj)
    keys = max((len(each.keyframe_points) for each in compat.curves_of(action, obj)), default=0)
    is_capture = keys >= len(survey.frames) and not record_of(action)
    if given or fps != scene_fps() or not is_capture or not is_slow_motion(survey, fps):
        return fps, []
    return CAPTURE_FPS, [
        f'"{action.name}" would walk in slow motion, so it is taken as capture at {CAPTURE_FPS} '
        "fps. To choose, add it to the Cycles and set its FPS."
    ]


def read_clip(
    armature: Armature, stood: Standing, action: Action, survey: Take, fps: float
) -> Clip:
    """With the user's corrections, if it is the one that was analysed."""
    settings = settings_of(armature.object)
    stored = settings.walk.clip
    if not stored.action == settings.walk.source_action == action:
        return found_clip(armature, stood, action, survey, fps)
    take = _one_cycle(armature, stood, action, Cycle(stored.start, stored.length))
    contacts = find_contacts(take, fps, action.name)
    marches = Clip(take, contacts, fps).barely_pushes
    lands, lifts = np.array([(leg.clip_land, leg.clip_lift) for leg in settings.legs]).T
    given = (lifts - lands) % 1 > 1e-6
    contacts = replace(
        contacts,
        lands=np.where(given, lands, contacts.lands),
        duties=np.where(given, np.clip((lifts - lands) % 1, 0.1, 0.92), contacts.duties),
        stride=stored.speed / stood.rig.size * stored.length / fps,
    )
    return Clip(take, contacts, fps, own_steps=not marches, marches=marches)


def found_clip(
    armature: Armature, stood: Standing, action: Action, survey: Take, fps: float
) -> Clip:
    take = _one_cycle(armature, stood, action, find_cycle(survey, fps))
    clip = Clip(take, find_contacts(take, fps, action.name), fps)
    if clip.barely_pushes:
        return clip.with_generated_steps()
    return replace(clip, contacts=within_reach(take, clip.contacts))


def _one_cycle(armature: Armature, stood: Standing, action: Action, cycle: Cycle) -> Take:
    per_frame = int(np.clip(round(120 / cycle.length), 1, 6))
    frames = cycle.start + np.linspace(0, cycle.length, per_frame * round(cycle.length) + 1)
    return finish(sample(armature, stood, action, frames))


def analyse(obj: Object) -> None:
    """Store what is found in the source action, for the user to correct."""
    armature = Armature(obj)
    settings = settings_of(obj)
    action = settings.walk.source_action
    given = next((each.fps for each in settings.walk.clips if each.action == action), 0.0)
    with standing_for(armature, action) as stood:
        survey = survey_of(armature, stood, action)
        fps, _ = _rate(action, obj, survey, given)
        clip = found_clip(armature, stood, action, survey, fps)
    stored = settings.walk.clip
    contacts = clip.contacts
    stored.action = action
    stored.start = clip.take.frames[0]
    stored.length = np.ptp(clip.take.frames)
    stored.speed = clip.speed * stood.rig.size
    for leg, land, duty in zip(settings.legs, contacts.lands, contacts.duties, strict=True):
        leg.clip_land = land
        leg.clip_lift = (land + duty) % 1


def doubts_about(action: Action, armature: Armature) -> list[str]:
    """Where the clip may not be read as the user thinks that it is."""
    obj = armature.object
    doubts = []
    if len(slots := compat.likeliest_slots(action, obj)) > 1:
        doubts.append(
            f'Several slots of "{action.name}" fit this rig, and "{slots[0].name_display}" was '
            f'taken. To use another, name it "{obj.name}".'
        )
    curves: Any = compat.curves_of(action, obj)
    if muted := next((c for c in curves if is_live(c) and in_muted_group(c)), None):
        doubts.append(
            f'The group "{muted.group.name}" of "{action.name}" is muted, but this Blender plays '
            "it all the same, and so does the walk. Mute its curves to leave it out."
        )
    if bones := unplayed_turns(action, armature):
        doubts.append(other_mode(action, bones[0]))
    return doubts


def other_mode(action: Action, bone: str) -> str:
    return (
        f'"{action.name}" turns "{bone}" in another rotation mode than the bone has, so Blender '
        "does not play those keys. Set the bones back to the mode that they were keyed in, "
        "Quaternion or Euler."
    )


def survey_of(armature: Armature, stood: Standing, action: Action) -> Take:
    first, last = compat.frame_range(action, armature.object)
    margin = max(last - first - MOST_SURVEYED, 0) // 2
    frames = np.linspace(
        first + margin, last - margin, max(round(last - first - 2 * margin), 1) + 1
    )
    return finish(sample(armature, stood, action, frames))


def sample(armature: Armature, stood: Standing, action: Action, frames: Array) -> Job[Take]:
    rig = stood.rig
    obj = armature.object
    legs = {rig.figure.names[bone] for bone in rig.leg_bones}
    if unplayed := legs.intersection(unplayed_turns(action, armature)):
        raise SurefootError(other_mode(action, min(unplayed)))

    # A loop may leave out its closing frame, so past its end the motion is carried on.
    last = compat.frame_range(action, obj)[1]
    held = np.minimum(frames, last)
    mirrored = np.minimum(frames, 2 * last - frames)
    rows = rows_at(action, armature, held, stood.rows)
    object_rows = object_rows_at(action, obj, held, stood.start.object_row)
    if (past := frames > last).any():
        rows[past] += rows[past] - rows_at(action, armature, mirrored[past], stood.rows)
        if object_rows is not None:
            before = object_rows_at(action, obj, mirrored[past], stood.start.object_row)
            object_rows[past] += object_rows[past] - before
    pose = armature.pose(rows)
    worlds = np.tile(rig.figure.world, (len(frames), 1, 1))
    moves = object_rows is not None or any(
        curve.data_path.startswith("delta_") for curve in compat.curves_of(action, obj)
    )
    if armature.constrained or moves:  # only Blender knows the result
        others = other_values(action, obj, held)
        job = played(armature, rows, len(rows), object_rows=object_rows, others=others)
        matrices, moved = yield from job
        worlds = moved if moves else worlds
    else:
        matrices = armature.skeleton.matrices(pose)
    return Take(rig, frames, pose, matrices, rig.to_body @ worlds)
