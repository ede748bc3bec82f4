"""Find the takes that an importer has left in the scene, and record all that moves in each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Action, Object

from ...core.clip.recording import Recording
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.motion import MOST_FRAMES, check_bone_frames
from ..actions.keys import bone_path, curve_rows
from ..blender import compat
from ..blender.armature import Armature, evaluate
from ..blender.rows import REST_ROW, object_basis, read_object_row

SHORTEST = 3  # frames


@dataclass(frozen=True, eq=False)
class FileTake:
    name: str
    curves: dict[Object, list[Any]]  # of the armature, and of each object above it


def takes_of(rig: Any, actions: list[Action], shares_file: bool) -> list[FileTake]:
    """If it `shares_file` with other armatures, those may have bones of the same names."""
    nodes = [rig]
    while nodes[-1].parent:
        nodes.append(nodes[-1].parent)

    takes = []
    for action in actions:
        curves = _curves(action, rig, strictly=shares_file)
        if not any(each.data_path.startswith("pose.") for each in curves):
            continue
        if np.ptp([end for each in curves for end in each.range()[:]]) >= SHORTEST:
            above = {node: _alongside(node, rig, action, actions) for node in nodes[1:]}
            takes.append(FileTake(action.name, {rig: curves} | above))
    return takes


def record(rig: Any, take: FileTake, name: str, fps: float) -> Recording:
    """A joint with no keys stays as the file poses it."""
    evaluate()
    armature = Armature(rig)
    ends = [end for each in take.curves[rig] for end in each.range()[:]]
    if np.ptp(ends) > MOST_FRAMES:
        raise SurefootError(f"it has more than {MOST_FRAMES:,} frames")
    frames = np.arange(min(ends), max(ends) + 0.01).tolist()
    check_bone_frames(len(armature.bones), len(frames))

    skeleton = armature.skeleton
    prefixes = [f"{bone_path(bone.name)}." for bone in skeleton.bones]
    shown = compat.assigned_curves(rig.animation_data) if rig.animation_data else ()
    is_shown = np.isfinite(
        curve_rows(shown, prefixes, [0], np.full(armature.rows().shape, np.nan))[0]
    )
    rows = curve_rows(
        take.curves[rig], prefixes, frames, np.where(is_shown, REST_ROW, armature.rows())
    )

    matrices = _worlds(rig, take, frames)[:, None] @ skeleton.matrices(armature.pose(rows))
    if len(lost := np.argwhere(~np.isfinite(matrices))):
        frame = frames[lost[0, 0]]
        bone = skeleton.bones[lost[0, 1]].name
        raise SurefootError(f'the pose of "{bone}" is not a number on frame {frame:g}')
    return Recording(name, skeleton, armature.world @ skeleton.rests, matrices, fps)


def _worlds(node: Any, take: FileTake, frames: list[float]) -> Array:
    rows = curve_rows(take.curves[node], [""], frames, read_object_row(node)[None])[:, 0]
    own = object_basis(node, rows)
    if not node.parent:
        return own
    return np.asarray(
        _worlds(node.parent, take, frames) @ np.array(node.matrix_parent_inverse) @ own
    )


def _strips(node: Any) -> list[tuple[str, Any]]:
    """Each with the name of its track, which the glTF importer gives the take's."""
    tracks = node.animation_data.nla_tracks if node.animation_data else ()
    return [(track.name, strip) for track in tracks for strip in track.strips]


def _curves(action: Action, node: Any, *, strictly: bool) -> list[Any]:
    """Those of an action that are for this object. Not `strictly`, any that might be."""
    players = [node.animation_data, *(strip for _, strip in _strips(node))]
    for player in (each for each in players if each and each.action == action):
        return list(compat.assigned_curves(player))
    is_named = action.name.startswith(f"{node.name}|")  # as by the FBX importer
    return compat.curves_of(action, node) if is_named or not strictly else []


def _alongside(node: Any, rig: Any, action: Action, actions: list[Action]) -> list[Any]:
    """The curves of an object above the armature, in the same take as this action."""
    tracks = {name for name, strip in _strips(rig) if strip.action == action}
    for name, strip in _strips(node):
        if name in tracks:
            return list(compat.assigned_curves(strip))

    take = action.name.removeprefix(f"{rig.name}|")
    same = [action, *(each for each in actions if each.name == f"{node.name}|{take}")]
    if node.animation_data and rig.animation_data and rig.animation_data.action == action:
        same.append(node.animation_data.action)
    return next((x for each in same if each and (x := _curves(each, node, strictly=True))), [])
