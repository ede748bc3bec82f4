"""Import a folder of clips onto one rig, or make that rig from them."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Action, Object
from mathutils import Matrix

from ...core.anatomy.rig import resolve_legs
from ...core.clip.recording import AXES, Recording, find_unit, find_up
from ...core.clip.retarget import matched_bones, retargeted
from ...core.controls.driver import Driver
from ...core.controls.wanted import Wanted
from ...core.errors import SurefootError
from ...core.maths.arrays import UP, Array, affine, inverse_affine
from ...core.maths.rotations import between
from ...core.motion import Motion
from ...core.poser import Poser
from ...core.progress import Job, finish, part
from ...core.skeleton import Pose
from ..actions.key_writer import new_action
from ..blender.armature import Armature, evaluate
from ..blender.data_blocks import all_data
from ..blender.rows import REST_ROW
from ..props.root import settings_of
from ..rig.control_playback import Playback
from ..rig.controls import with_controls
from ..rig.measuring import read_spec, standing
from .files import clip_files, read_file
from .standing_up import stand_up

UPS = dict(zip(("Z", "Y", "X", "-Z", "-Y", "-X"), AXES, strict=True))


@dataclass(frozen=True)
class Imported:
    rig: Object
    clips: int
    warnings: list[str]

    @property
    def summary(self) -> str:
        return f'Imported {self.clips} clip{"s" * (self.clips != 1)} onto "{self.rig.name}"'


def import_clips(
    folder: Path, obj: Object | None, scale: float = 0.0, up: str = "AUTO"
) -> Job[Imported]:
    """Without `obj`, the first file's armature is the rig. `up` is as the importer leaves it."""
    files = clip_files(folder)
    rig = obj
    warnings = []
    clips: list[tuple[Action, float]] = []
    recordings: list[Recording] = []
    for done, file in enumerate(files):
        yield 0.8 * done / len(files)
        earlier: set[ID] = all_data()
        try:
            source, read, doubts = read_file(file)
            turn = between(UPS[up] if up in UPS else find_up(read[0]), UP)
            read = [each.moved(affine(turn, np.zeros(3))) for each in read]
            if rig is None:
                rig = _adopted(source, turn, scale, read[0], folder.resolve().name)
                earlier |= all_data() - {*bpy.data.actions}
            bpy.data.batch_remove({*bpy.data.actions} - earlier)  # which frees their names
            made = [(_as_action(each, rig), each.fps) for each in read]
            clips = clips + made
            recordings = (recordings + read)[:8]
            earlier |= {action for action, _ in made}
            warnings += [f"Check {file.name}: {doubt}." for doubt in doubts]
        except SurefootError as error:
            warnings.append(f"{file.name} is left out: {str(error).rstrip('.')}.")
        bpy.data.batch_remove(all_data() - earlier)
    if rig is None or not clips:
        raise SurefootError(f"No clip could be imported. {warnings[0]}")
    if obj is None:
        try:
            yield from part(stand_up(rig, recordings, clips), 0.8, 1)
        except SurefootError as error:
            warnings.append(str(error))
    for action, fps in clips:
        action.use_fake_user = True
        item = settings_of(rig).training.clips.add()
        item.action = action
        item.fps = fps
    return Imported(rig, len(clips), warnings)


def _adopted(source: Any, turn: Array, scale: float, first: Recording, name: str) -> Object:
    """Upright and at rest. A bare skeleton's file may have no units, and its scale is applied."""
    source.animation_data_clear()
    armature = Armature(source)
    armature.write_rows(np.tile(REST_ROW, (len(armature.bones), 1)))
    bare = not any(child.type == "MESH" for child in source.children_recursive)
    linear = (scale or (find_unit(first) if bare else 1.0)) * turn @ armature.world[:3, :3]
    placement = Matrix(affine(linear, np.zeros(3)).tolist())
    if bare:
        source.data.transform(placement)
    source.name = name or source.name
    source.matrix_world = Matrix() if bare else placement
    evaluate()
    return source  # type: ignore[no-any-return]


def _as_action(recording: Recording, rig: Object) -> Action:
    armature = Armature(rig)
    skeleton = armature.skeleton
    matches = matched_bones(recording.skeleton, skeleton)
    legs = resolve_legs(armature.anatomy, read_spec(rig)) if settings_of(rig).legs else []
    lacking = [bone for leg in legs for bone in (*leg.chain, leg.end) if bone not in matches]
    if lacking or len(matches) < 5:
        bone = skeleton.bones[min(lacking or {*range(len(skeleton))} - {*matches} or {0})]
        raise SurefootError(f'it is for another skeleton, with no bone "{bone.name}"')
    rest = np.tile(REST_ROW, (len(skeleton), 1))
    motion = retargeted(recording, skeleton, armature.world)
    if legs and armature.constrained:
        motion = _on_controls(recording, armature, motion)
    return new_action(armature, recording.name, motion, rest)


def _on_controls(recording: Recording, armature: Armature, on_bones: Motion) -> Motion:
    """Add the controls that make a control rig's bones move so, unless the file has them."""
    with standing(armature, read_spec(armature.object)) as stood:
        rig, controls = with_controls(armature, stood.rig, stood.rows)
    skeleton = armature.skeleton
    if controls is None or {*controls.parts} <= {*matched_bones(recording.skeleton, skeleton)}:
        return on_bones

    anatomy = armature.anatomy
    moving = retargeted(recording, anatomy, armature.world)
    rest = Pose.rest(len(anatomy))[None]
    poser = Poser(anatomy, rest, rig.standing, np.tile(np.eye(4), (moving.frames, 1, 1)))
    poser.set_channels(moving.rotations, moving.locations)
    in_place = inverse_affine(rig.to_body @ rig.figure.world)
    wanted = Wanted.posed(rig, poser, np.tile(in_place, (moving.frames, 1, 1)))

    show = Playback(armature, stood.rows, rig.figure.pose[None]).show
    driven = finish(Driver(rig, skeleton, controls, show, armature.ik_tips).drive(wanted)).motion
    taken = armature.constrained | controls.movable  # the rest, such as fingers, move themselves
    rotations, locations = (
        {bone: values for bone, values in own.items() if bone not in taken}
        for own in (on_bones.rotations, on_bones.locations)
    )
    return replace(
        driven, rotations=rotations | driven.rotations, locations=locations | driven.locations
    )
