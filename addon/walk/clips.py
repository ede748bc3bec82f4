"""Sample the user's own actions, and store what is found in them."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Action, Object

from ...core.clip.analysis import Cycle, find_contacts, find_cycle
from ...core.clip.clip import Clip
from ...core.clip.clip_feet import within_reach
from ...core.clip.soles import flat_feet
from ...core.clip.take import Take
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.progress import Job, finish
from ..actions.keys import object_rows_at, other_values, rows_at, unplayed_turns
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
    rows = armature.rows_with(flat_feet(_survey(armature, stood, action)), stood.rows)
    with standing(armature, spec, rows) as flattened:
        yield flattened


def read_clip(armature: Armature, stood: Standing, afresh: bool = False) -> Clip:
    """The walk's source action, with the user's corrections unless `afresh`."""
    settings = settings_of(armature.object)
    action = settings.walk.source_action
    stored = settings.walk.clip
    if afresh or stored.action != action:
        return found_clip(armature, stood, action, scene_fps())
    take = _one_cycle(armature, stood, action, Cycle(stored.start, stored.length))
    contacts = find_contacts(take, scene_fps(), action.name)
    marches = Clip(take, contacts).barely_pushes
    lands, lifts = np.array([(leg.clip_land, leg.clip_lift) for leg in settings.legs]).T
    given = (lifts - lands) % 1 > 1e-6
    contacts = replace(
        contacts,
        lands=np.where(given, lands, contacts.lands),
        duties=np.where(given, np.clip((lifts - lands) % 1, 0.1, 0.92), contacts.duties),
        stride=stored.speed / stood.rig.size * stored.length / scene_fps(),
    )
    return Clip(take, contacts, own_steps=not marches, marches=marches)


def found_clip(armature: Armature, stood: Standing, action: Action, fps: float) -> Clip:
    take = _one_cycle(armature, stood, action, find_cycle(_survey(armature, stood, action), fps))
    clip = Clip(take, find_contacts(take, fps, action.name))
    if clip.barely_pushes:
        return clip.with_generated_steps()
    return Clip(take, within_reach(take, clip.contacts))


def _one_cycle(armature: Armature, stood: Standing, action: Action, cycle: Cycle) -> Take:
    per_frame = int(np.clip(round(120 / cycle.length), 1, 6))
    frames = cycle.start + np.linspace(0, cycle.length, per_frame * round(cycle.length) + 1)
    return finish(sample(armature, stood, action, frames))


def analyse(obj: Object) -> None:
    """Store what is found in the source action, for the user to correct."""
    armature = Armature(obj)
    settings = settings_of(obj)
    with standing_for(armature, settings.walk.source_action) as stood:
        clip = read_clip(armature, stood, afresh=True)
    stored = settings.walk.clip
    contacts = clip.contacts
    stored.action = settings.walk.source_action
    stored.start = clip.take.frames[0]
    stored.length = np.ptp(clip.take.frames)
    stored.speed = contacts.stride * stood.rig.size * scene_fps() / stored.length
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
        doubts.append(_other_mode(action, bones[0]))
    return doubts


def _other_mode(action: Action, bone: str) -> str:
    return (
        f'"{action.name}" turns "{bone}" in another rotation mode than the bone has, so Blender '
        "does not play those keys. Set the bones back to the mode that they were keyed in, "
        "Quaternion or Euler."
    )


def _survey(armature: Armature, stood: Standing, action: Action) -> Take:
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
        raise SurefootError(_other_mode(action, min(unplayed)))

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
