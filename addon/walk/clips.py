"""Sample the user's own actions, and store what is found in them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from bpy.types import Action, Object

from ...core.clip.analysis import Cycle, find_contacts, find_cycle
from ...core.clip.clip import Clip
from ...core.clip.clip_feet import within_reach
from ...core.clip.soles import flat_feet
from ...core.clip.take import Take
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.motion import MOST_FRAMES
from ...core.progress import Job, finish
from ..actions.bakes import SOURCE, is_untouched, playing
from ..actions.keys import key_points, object_rows_at, rows_at
from ..blender import compat
from ..blender.armature import Armature
from ..blender.playback import played
from ..blender.timing import scene_fps
from ..props.root import settings_of
from ..rig.measuring import Standing, read_spec, standing

MOST_SURVEYED = 1200  # frames from the middle of a long action, in which a cycle is sought


@contextmanager
def standing_for(
    armature: Armature, action: Action | None, whole_skin: bool = False
) -> Iterator[Standing]:
    """As `standing`; but a bare skeleton's feet are laid flat as the action has them."""
    spec = read_spec(armature.object)
    with standing(armature, spec, whole_skin=whole_skin) as stood:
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


def take_to_lock(obj: Object) -> Action:
    """The action that is playing, or the one that it was locked from."""
    action = playing(obj)
    if action and action == settings_of(obj).last_locked and is_untouched(action, obj):
        action = action.get(SOURCE) or action
    if action is None or not 2 <= np.ptp(action.frame_range[:]) < MOST_FRAMES:
        raise SurefootError(
            f"Lock Feet needs the armature to play an action of 3 to {MOST_FRAMES:,} frames. "
            "Choose the take in the Action Editor."
        )
    deltas = (c for c in compat.curves_of(action, obj) if c.data_path.startswith("delta_"))
    if any(len(np.unique(key_points(curve)[:, 1])) > 1 for curve in deltas if not curve.mute):
        raise SurefootError(
            f'"{action.name}" moves the object by its Delta Transform, which Lock Feet cannot '
            "read. Key its ordinary transform instead."
        )
    return action


def read_whole(armature: Armature, stood: Standing, action: Action) -> Job[Take]:
    first, last = action.frame_range[:]
    return sample(armature, stood, action, np.arange(round(first), round(last) + 1.0))


def _survey(armature: Armature, stood: Standing, action: Action) -> Take:
    first, last = action.frame_range[:]
    margin = max(last - first - MOST_SURVEYED, 0) // 2
    frames = np.linspace(
        first + margin, last - margin, max(round(last - first - 2 * margin), 1) + 1
    )
    return finish(sample(armature, stood, action, frames))


def sample(armature: Armature, stood: Standing, action: Action, frames: Array) -> Job[Take]:
    rig = stood.rig
    obj = armature.object
    # A loop may leave out its closing frame, so past its end the motion is carried on.
    last = action.frame_range[1]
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
    if armature.constrained or object_rows is not None:  # only Blender knows the result
        matrices, moved = yield from played(armature, rows, len(rows), object_rows=object_rows)
        worlds = worlds if object_rows is None else moved
    else:
        matrices = armature.skeleton.matrices(pose)
    return Take(rig, frames, pose, matrices, rig.to_body @ worlds)
