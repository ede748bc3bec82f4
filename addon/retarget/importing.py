"""Import a folder of clips onto one rig, or make that rig from them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import ID, Action, Object
from mathutils import Matrix

from ...core.anatomy.rig import resolve_legs
from ...core.clip.recording import AXES, Recording, find_unit, find_up
from ...core.detection.recorded import take_of
from ...core.errors import SurefootError
from ...core.maths.arrays import UP, Array, affine
from ...core.maths.rotations import between
from ...core.progress import Job, finish, part
from ...core.retarget.by_name import copied, is_same_skeleton, matched_bones
from ..actions.key_writer import new_action
from ..actions.rates import RATE
from ..blender.armature import Armature, evaluate
from ..blender.data_blocks import all_data
from ..blender.rows import REST_ROW
from ..blender.units import counted
from ..props.root import settings_of
from ..rig.measuring import read_spec
from ..rig.probing import dependencies
from .files import clip_files, read_file
from .retargeting import bake_onto, pairing_for, read_target
from .standing_up import stand_up

UPS = dict(zip(("Z", "Y", "X", "-Z", "-Y", "-X"), AXES, strict=True))


@dataclass(frozen=True)
class Imported:
    rig: Object
    clips: int
    warnings: list[str]

    @property
    def summary(self) -> str:
        return f'Imported {counted(self.clips, "clip")} onto "{self.rig.name}"'


def import_clips(
    folder: Path, obj: Object | None, scale: float = 0.0, up: str = "AUTO"
) -> Job[Imported]:
    """Without `obj`, the first file's armature is the rig. `up` is as the importer leaves it."""
    files = clip_files(folder)
    rig = obj
    warnings: list[str] = []
    clips: list[tuple[Action, float]] = []
    recordings: list[Recording] = []
    others: list[tuple[Path, Recording]] = []  # of other skeletons, which wait for a new rig's legs

    def add(recording: Recording) -> Action:
        assert rig
        action, doubts = _as_action(recording, rig)
        clips.append((action, recording.fps))
        warnings.extend(f'Check "{action.name}": {doubt}.' for doubt in doubts)
        return action

    for done, file in enumerate(files):
        yield 0.8 * done / len(files)
        earlier: set[ID] = all_data()
        with _left_out(file.name, warnings):
            source, read, doubts = read_file(file)
            warnings += [f"Check {file.name}: {doubt}." for doubt in doubts]
            turn = between(UPS[up] if up in UPS else find_up(read[0]), UP)
            read = [each.moved(affine(turn, np.zeros(3))) for each in read]
            if rig is None:
                rig = _adopted(source, turn, scale, read[0], folder.resolve().name)
                earlier |= {rig, cast(ID, rig.data)} | _skin_data(rig, all_data() - earlier)
            bpy.data.batch_remove(all_data() - earlier)  # which frees the actions' names

            for recording in read:
                if obj is None and not _has_its_keyed_bones(recording, Armature(rig)):
                    others.append((file, recording))
                    continue
                with _left_out(file.name if len(read) == 1 else recording.name, warnings):
                    earlier.add(add(recording))
                    recordings = [*recordings, recording][:8]
        bpy.data.batch_remove(all_data() - earlier)

    if rig is None or not clips:
        why = next(each for each in warnings if " is left out: " in each)
        raise SurefootError(f"No clip could be imported. {why}")
    if obj is None:
        try:
            yield from part(stand_up(rig, recordings, clips), 0.8, 0.95)
        except SurefootError as error:
            warnings.append(str(error))
    for file, recording in others:
        with _left_out(file.name, warnings):
            add(recording)
        yield 0.95
    for action, fps in clips:
        action.use_fake_user = True
        item = settings_of(rig).training.clips.add()
        item.action = action
        item.fps = fps
    return Imported(rig, len(clips), warnings)


@contextmanager
def _left_out(name: str, warnings: list[str]) -> Iterator[None]:
    try:
        yield
    except SurefootError as error:
        warnings.append(f"{name} is left out: {str(error).rstrip('.')}.")


def _skin_data(rig: Object, new: set[ID]) -> set[ID]:
    """All that came with it but the actions, and any other armature with what that carries."""
    rigs = [x for x in new if isinstance(x, Object) and x.type == "ARMATURE" and x != rig]
    others = {each for other in rigs for each in (other, other.data, *other.children_recursive)}
    return new - others - {*bpy.data.actions}


def _adopted(source: Any, turn: Array, scale: float, first: Recording, name: str) -> Object:
    """Upright and at rest. A bare skeleton's file may have no units, and its scale is applied."""
    node = source
    while node:  # the file may have its journey on any of them
        node.animation_data_clear()
        node = node.parent
    armature = Armature(source)
    armature.write_rows(np.tile(REST_ROW, (len(armature.bones), 1)))
    bare = not any(child.type == "MESH" for child in source.children_recursive)
    metres = cast(Any, bpy.context.scene).unit_settings.scale_length
    usual = find_unit(first, metres) if bare else 1.0
    factor = scale / metres / first.unit if scale else usual
    linear = factor * turn @ armature.world[:3, :3]
    placement = Matrix(affine(linear, np.zeros(3)).tolist())
    if bare:
        source.data.transform(placement)
    source.name = name or source.name
    source.matrix_world = Matrix() if bare else placement
    evaluate()
    return source  # type: ignore[no-any-return]


def _as_action(recording: Recording, rig: Object) -> tuple[Action, list[str]]:
    """Bone for bone if it is for this very skeleton, and otherwise by anatomy. With doubts."""
    armature = Armature(rig)
    doubts: list[str] = []
    if _has_its_keyed_bones(recording, armature):
        motion = copied(recording, armature.skeleton, armature.world)
        rows = np.tile(REST_ROW, (len(armature.bones), 1))
    else:
        character, doubts = read_target(rig)
        take = take_of(recording)
        try:
            pairing = pairing_for(character, take)
        except SurefootError as error:
            raise SurefootError(f"it is for another skeleton: {error}") from error
        baked = finish(bake_onto(character, pairing, take, recording.fps))
        doubts += [fault.message(1) for fault in baked.verdict.faults[:1]]
        motion = baked.motion
        rows = character.stood.rows

    action = new_action(armature, recording.name, motion, rows)
    action[RATE] = recording.fps
    return action, [each.rstrip(".") for each in doubts]


def _has_its_keyed_bones(recording: Recording, armature: Armature) -> bool:
    """A control rig needs the file to have its controls."""
    skeleton = armature.skeleton
    matches = matched_bones(recording.skeleton, skeleton)
    obj = armature.object
    legs = resolve_legs(armature.anatomy, read_spec(obj)) if settings_of(obj).legs else []
    needed = dependencies(armature, {bone for leg in legs for bone in (*leg.chain, leg.end)})
    needed = {bone for bone in needed if skeleton.parents[bone] >= 0}
    return needed <= matches.keys() and is_same_skeleton(recording, skeleton, armature.world)
