"""Set up a capture's skeleton, whose rest pose may not be a pose at all."""

from dataclasses import replace

import numpy as np
from bpy.types import Action, Object

from ...core.clip.recording import Recording, standing_frames
from ...core.errors import SurefootError
from ...core.learning.mirror import Mirror
from ...core.learning.tidying import standing_frame
from ...core.maths.arrays import UP, Array, affine, scaling
from ...core.maths.rotations import about, blend
from ...core.motion import Motion
from ...core.neural.capture import Capture
from ...core.neural.conversion import rejoined
from ...core.neural.joints import Joints
from ...core.neural.labels import sole_heights
from ...core.poser import Poser
from ...core.progress import Job, part
from ...core.retarget.by_name import copied
from ..actions.key_writer import new_action
from ..blender.armature import Armature
from ..blender.rows import REST_ROW
from ..neural.examples import read_capture
from ..props.root import settings_of
from ..rig.setting_up import set_up_rig
from ..walk.character import Character

FACING = affine(about(UP, -np.pi / 2), np.zeros(3))  # Blender's characters face -Y


def stand_up(
    obj: Object, recordings: list[Recording], clips: list[tuple[Action, float]]
) -> Job[None]:
    """Find its legs, and give it an idle action unless it has skin and rests standing."""
    armature = Armature(obj)
    rest = np.tile(REST_ROW, (len(armature.bones), 1))
    tried = []
    for recording in recordings:
        for frame in standing_frames(recording, max(8 // len(recordings), 1)):
            one = replace(recording, matrices=recording.matrices[[frame]])
            rows = armature.rows_with(copied(one, armature.skeleton, armature.world), rest)
            tried.append((_legs_in(armature, rows), rows))
            yield len(tried) / 20
    usual = 1 + int(np.bincount([legs for (legs, _), _ in tried], minlength=2)[1:].argmax())
    (legs, _), rows = max(tried, key=lambda each: (each[0][0] == usual, each[0][1]))
    armature.write_rows(rows if legs else rest)
    set_up_rig(obj)
    character = Character.read(obj)
    if character.rig.figure.skin is None or not np.array_equal(character.stood.rows, rest):
        rows = yield from part(_at_ease(character, clips), 0.5, 1)
        _make_idle(armature, rows)


def _make_idle(armature: Armature, rows: Array) -> None:
    obj = armature.object
    armature.write_rows(rows)
    settings_of(obj).walk.idle_action = new_action(
        armature, f"{obj.name} Idle", Motion(1, {}, {}), rows
    )
    set_up_rig(obj)


def _legs_in(armature: Armature, rows: Array) -> tuple[int, float]:
    """How many are found in a pose, and the height of the lowest hip."""
    armature.write_rows(rows)
    try:
        rig, _ = set_up_rig(armature.object)
    except SurefootError:
        return 0, 0.0
    return len(rig.legs), float(rig.hips[:, 2].min())


def _at_ease(character: Character, clips: list[tuple[Action, float]]) -> Job[Array]:
    """Its usual way of standing, made symmetrical, at the origin."""
    joints = Joints.of(character.rig)
    captures: list[Capture] = []
    for action, fps in clips[:12]:
        share = len(captures) / 12
        captures.append(
            (yield from part(read_capture(character, joints, action, fps), share, share))[0]
        )
    if (pose := standing_frame(captures)) is None:
        return character.stood.rows
    if mirror := Mirror.of(joints):
        image = mirror(pose)
        points = (pose.points + image.points) / 2
        axes = blend(pose.axes, image.axes, 0.5)
        pose = replace(pose, points=points, axes=axes)
    pose = rejoined(pose)
    pose = replace(
        pose, points=pose.points - sole_heights(Capture.of(joints, pose.motion)).min() * UP
    )
    pose = pose.moved(scaling(character.rig.size)[None] @ FACING)
    rig = character.rig
    poser = Poser(rig.figure.skeleton, rig.figure.pose[None], rig.standing, rig.figure.world[None])
    for row, bone in enumerate(joints.bones):
        poser.turn(bone, pose.turn(bone))
        if joints.parents[row] < 0:
            poser.place(bone, pose.points[:, row])
    return character.armature.rows_with(
        Motion(1, poser.rotations, poser.locations), character.stood.rows
    )
