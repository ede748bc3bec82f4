"""Plant Feet Again: change a walk's strip so that its feet hold under the layers above it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
from bpy.types import Action, Object

from ...core.channels import less_layer
from ...core.clip.take import Take
from ...core.errors import SurefootError
from ...core.maths.arrays import Array, scaling
from ...core.motion import Motion
from ...core.progress import Job, part
from ...core.shot.replanting import replanted, strays
from ..actions.bakes import SOURCE, STRIP, Takeover, is_untouched, new_bake, playing, record_of
from ..actions.key_writer import bone_channels
from ..actions.keys import bone_path, rows_at
from ..actions.on_top import playing_instead
from ..actions.sampling import Sample, play_range
from ..actions.strips import find_strip, track_of, tracks_of, without_strips
from ..actions.trace import planted_in, trace_of
from ..blender import compat
from ..blender.safeguard import at_frame, frame_borrowed, made, on_success
from ..blender.timing import first_frame, last_frame, scene_fps
from ..pose.effectors import read_weights
from ..props.root import settings_of
from ..walk.character import Character

UNMOVED = 0.002  # leg lengths
STILL_ASTRAY = 0.02
SAME = 1e-4  # of a channel


def walk_strip(obj: Object) -> Any:
    """That of the highlighted walk, if it has one."""
    action: Any = settings_of(obj).last_walk
    return find_strip(obj, action)[1] if action and STRIP in action else None


def plant_feet(obj: Object) -> Job[tuple[str, list[str]]]:
    """Returns a summary and warnings."""
    strip = walk_strip(obj)
    walk = strip.action
    if walk.get(SOURCE) and is_untouched(walk, obj):
        walk = walk[SOURCE]
    planted = planted_in(walk)
    trace = trace_of(obj, walk)
    if planted is None or trace is None or len(planted) != len(settings_of(obj).legs):
        raise SurefootError("This walk does not say when its feet are down. Bake it again.")
    if (strip.frame_start, strip.scale) != (strip.action_frame_start, 1):
        raise SurefootError("The walk's strip has been moved or stretched. Bake it again first.")

    with at_frame(first_frame(), but=[obj]):
        character = Character.read(obj)
        if character.controls:
            character = replace(character, controls=character.controls.for_clip(character.rig))
        frames = range(trace.first, trace.first + planted.shape[1])
        return (yield from _plant(character, strip, walk, planted, frames))


def _plant(
    character: Character, strip: Any, walk: Action, planted: Array, frames: range
) -> Job[tuple[str, list[str]]]:
    obj = character.object
    armature = character.armature
    alone = yield from part(_played(character, strip, walk, frames, with_layers=False), 0, 0.25)
    layered = yield from part(_played(character, strip, walk, frames, with_layers=True), 0.25, 0.5)
    walked = _take(character, alone)
    moved = strays(walked, _take(character, layered), planted).max(axis=0)
    if moved.max() < UNMOVED:
        on_success(partial(_show, obj, strip, walk))
        settings_of(obj).last_walk = walk
        return "No layer moves a planted foot", []

    plan, poser = replanted(
        walked, _take(character, layered), planted, scene_fps(), armature.skeleton,
        read_weights(obj), character.carried,
    )  # fmt: skip
    motion = Motion(len(frames), poser.rotations, poser.locations)
    if character.controls:
        motion = (yield from part(character.play(poser, plan, [], {}), 0.5, 0.75)).motion
    action = _written(character, walk, _beneath(character, motion, alone, layered), frames)

    result = yield from part(_played(character, strip, action, frames, with_layers=True), 0.75, 1)
    gaps = strays(walked, _take(character, result), planted).max(axis=0)
    on_success(partial(_show, obj, strip, action))
    warning = (
        f"A foot is still {gaps.max():.0%} of a leg from its place in frame "
        f"{frames[gaps.argmax()]}. A layer takes the body too far from it, or has its Blending set "
        "to Replace where it should be Combine."
    )
    warnings = [warning] * bool(gaps.max() > STILL_ASTRAY) + _cut_off(strip, moved, frames)
    return f'Planted the feet in "{action.name}"', warnings


def _cut_off(strip: Any, moved: Array, frames: range) -> list[str]:
    """Beyond the strip, the layers still move the feet. `moved` is (frames,)."""
    before = strip.extrapolation != "HOLD" and first_frame() < strip.frame_start
    after = strip.extrapolation == "NOTHING" and strip.frame_end < last_frame()
    return [
        f"A layer moves the feet beyond frame {frames[edge]} too, where the walk cannot plant "
        "them, so the legs jump there. Let it fade out within the walk, or key the legs in it."
        for edge, is_open in ((0, before), (-1, after))
        if is_open and moved[edge] > STILL_ASTRAY
    ]


def _played(
    character: Character, strip: Any, action: Action, frames: range, *, with_layers: bool
) -> Job[Sample]:
    """With this action in the walk's strip."""
    obj = character.object
    tracks = tracks_of(obj)
    above = tracks[tracks.index(track_of(obj, strip)) + 1 :]
    silenced = [] if with_layers else [each for track in above for each in track.strips]
    top = playing(obj) if with_layers else None
    with (
        playing_instead(character.armature, top, character.stood.start.rows),
        _holding(obj, strip, action),
        without_strips(obj, silenced),
    ):
        return (yield from play_range(character.armature, [], frames))


@contextmanager
def _holding(obj: Object, strip: Any, action: Action) -> Iterator[None]:
    before = strip.action
    try:
        compat.assign_to_strip(strip, obj, action)
        yield
    finally:
        compat.assign_to_strip(strip, obj, before or action)


def _take(character: Character, sample: Sample) -> Take:
    given = sample.given
    to_legs = scaling(1 / character.rig.size) @ given.world
    return Take(character.rig, np.arange(len(given)), given.pose, given.matrices, to_legs)


def _beneath(character: Character, wanted: Motion, alone: Sample, layered: Sample) -> Motion:
    """What the strip must have, for the layers to make `wanted` of it. Only what differs."""
    armature = character.armature
    own = alone.given.pose
    shown = layered.given.pose

    def differing(by_bone: dict[int, Array], values: Array) -> dict[int, Array]:
        return {b: x for b, x in by_bone.items() if np.abs(x - values[:, b]).max() > SAME}

    rotations = {}
    for bone, turn in differing(wanted.rotations, shown.rotation).items():
        mode = armature.skeleton.bones[bone].rotation_mode
        rotations[bone] = less_layer(turn, own.rotation[:, bone], shown.rotation[:, bone], mode)
    locations = {
        bone: places + own.location[:, bone] - shown.location[:, bone]
        for bone, places in differing(wanted.locations, shown.location).items()
    }
    scales = {
        bone: sizes * own.scale[:, bone] / np.where(shown.scale[:, bone], shown.scale[:, bone], 1)
        for bone, sizes in differing(wanted.scales, shown.scale).items()
    }
    return Motion(wanted.frames, rotations, locations, scales)


def _written(character: Character, walk: Any, motion: Motion, frames: range) -> Action:
    """A copy of the walk, which is kept beneath it."""
    armature = character.armature
    start = character.stood.start
    action = made(walk.copy())
    action.name = f"{walk.name} Planted"
    action[SOURCE] = walk
    near = rows_at(walk, armature, frames[:1], start.rows)[0]
    moves_object = bool(record_of(walk).get("object"))
    takeover = Takeover(lambda _: None, frees_strip=True)
    with new_bake(
        armature,
        action,
        "last_walk",
        start,
        frames[0],
        moves_object=moves_object,
        takeover=takeover,
    ) as writer:
        for (bone, channel), values in bone_channels(armature, motion, near, ()).items():
            name = armature.bones[bone].name
            path = f"{bone_path(name)}.{channel}"
            writer.remove(path.__eq__)
            writer.write(path, values, name)
    return cast(Action, action)


def _show(obj: Object, strip: Any, action: Action) -> None:
    with frame_borrowed(but=[obj]):
        compat.assign_to_strip(strip, obj, action)
