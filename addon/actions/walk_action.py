"""Write a walk as an action."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, FCurve, Object

from ...core.channels import to_channels
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.motion import Motion
from ...core.shot.key_plan import KeyPlan
from ..blender import compat
from ..blender.armature import Armature
from ..blender.rows import COLUMNS, REST_ROW, rotation_property, write_object_row
from ..blender.safeguard import frame_borrowed, made
from ..props.declaring import LAST_FRAME
from ..rig.bypass import Influences
from ..rig.measuring import Standing
from .bakes import SOURCE, Takeover, new_bake, plain_copy
from .key_writer import KeyWriter, bone_channels, object_channels
from .keys import SETTINGS_PREFIX, Fresh, bone_path, owner_of
from .reducing import Reduction
from .splicing import Kept, Span


@dataclass(frozen=True, eq=False)
class Output:
    """Where a walk's keys go, and what they leave to the rig's own animation."""

    first: int
    kind: str  # of the bake that this replaces
    inputs: list[FCurve]  # the curves of settings that it takes over
    name: str = ""  # by default, the rig's and the kind
    source: Action | None = None  # the user's own, of which it is a copy
    slot: str = ""
    keep: Span | None = None  # the frames over which that goes on playing outside the walk
    keep_unkeyed: Span | None = None  # the same, for the channels that it has no keys on
    spared: frozenset[int] = frozenset()  # bones that get no keys. The object is -1
    beneath: frozenset[str] = frozenset()  # paths that other animation would show through on
    near: Array | None = None  # rows that the rotations must start from, or else end on
    ends_near: bool = False
    key_plan: KeyPlan | None = None
    takeover: Takeover = Takeover()


def write_walk(
    armature: Armature,
    stood: Standing,
    motion: Motion,
    influences: Influences,
    output: Output,
    finish: Callable[[Action, Fresh], None],
) -> Action:
    """`finish` may add to the action."""
    obj = armature.object
    start = stood.start
    first = output.first
    last = first + motion.frames - 1
    if last > LAST_FRAME:
        raise SurefootError(
            f"The walk would end after frame {LAST_FRAME:,}, Blender's last. Start it earlier."
        )
    name = output.name or f"{obj.name} {output.kind}"
    action = plain_copy(output.source, name) if output.source else made(bpy.data.actions.new(name))
    pointer = f"last_{output.kind.lower()}"
    bones = armature.skeleton.bones
    owners = {bone_path(bone.name): index for index, bone in enumerate(bones)} | {"": -1}

    def is_replaced(path: str) -> bool:
        owner = owner_of(path)
        is_walked = owner in owners and owners[owner] not in output.spared and not output.keep
        return is_walked or any(path == curve.data_path for curve in output.inputs)

    with new_bake(
        armature, action, pointer, start, first,
        moves_object=motion.world is not None, slot=output.slot, takeover=output.takeover,
    ) as writer:  # fmt: skip
        if output.source:
            writer.remove(is_replaced)
            action[SOURCE] = output.source
        for (bone, channel), values in _channels(armature, stood, motion, output).items():
            path = f"{bone_path(bones[bone].name)}.{channel}" if bone >= 0 else channel
            unkeyed = (start.rows[bone] if bone >= 0 else start.object_row)[COLUMNS[channel]]
            keep = output.keep if path in output.beneath else output.keep_unkeyed
            kept = Kept(keep, unkeyed) if keep else None
            values = np.broadcast_to(values, (motion.frames, len(unkeyed))) if kept else values
            group = bones[bone].name if bone >= 0 else "Object Transforms"
            writer.write(path, values, group, kept, _reduction(output, bone, path, unkeyed))
        for path, influence in influences.items():
            kept = Kept(output.keep, np.ones(1)) if output.keep else None
            writer.write(path, np.full((motion.frames, 1), influence), "Constraints", kept)

        if np.ptp(action.frame_range[:]) < motion.frames - 1:  # nothing moves, so one key did
            action.use_frame_range = True
            action.frame_start = first
            action.frame_end = last
        finish(action, writer.fresh)
        for curve in output.inputs:
            writer.copy(curve)

    write_object_row(obj, start.object_row)
    if (
        output.spared or output.key_plan
    ):  # or what only the last bake keyed would stay as that had it
        with frame_borrowed(but=[obj]):
            armature.write_rows(start.rows)
    return action


def _channels(
    armature: Armature, stood: Standing, motion: Motion, output: Output
) -> dict[tuple[int, str], Array]:
    """(1 or frames, components) by bone and property."""
    start = stood.start
    # Bones at rest are keyed too, so that no other action shows through. On a control rig that
    # would key the mechanism, so there it is only done where something would show.
    posed = (stood.rows != np.where(armature.mechanism[:, None], start.rows, REST_ROW)).any(axis=1)
    posed |= (stood.rows != start.rows).any(axis=1)
    shown = {owner_of(path) for path in output.beneath}
    still = [
        index
        for index, bone in enumerate(armature.skeleton.bones)
        if stood.rig.movable is None
        or posed[index]
        or index in motion.rotations | motion.locations
        or bone_path(bone.name) in shown
    ]

    order = slice(None, None, -1 if output.ends_near else 1)
    ordered = motion.cut(order) if output.ends_near else motion
    channels = bone_channels(armature, ordered, stood.rows, still, output.near)

    obj = armature.object
    if motion.world is not None or "" in shown:
        home = stood.rig.figure.world
        world = home[None] if ordered.world is None else ordered.world
        rotation = rotation_property(obj.rotation_mode)
        channels[-1, "location"], turns = object_channels(obj, world, home, start.object_row)
        near = start.object_row[COLUMNS[rotation]]
        channels[-1, rotation] = to_channels(turns, obj.rotation_mode, near)
    if "scale" in output.beneath:
        channels[-1, "scale"] = start.object_row[None, COLUMNS["scale"]]
    return {key: values[order] for key, values in channels.items() if key[0] not in output.spared}


def _reduction(output: Output, bone: int, path: str, unkeyed: Array) -> Reduction | None:
    """A channel needs no curve if it is at rest, and nothing else would show."""
    if not (plan := output.key_plan):
        return None
    channel = path.rpartition(".")[2]
    is_sure = (unkeyed == REST_ROW[COLUMNS[channel]]) & (path not in output.beneath)
    needless = np.where(is_sure, unkeyed, np.nan)
    return Reduction(plan.tolerances(bone, channel), plan.forced(bone), plan.contacts, needless)


def inherit(action: Any, obj: Object, source: Action, *, is_whole: bool) -> None:
    """Keep a take's range, markers and keys on all but transforms, such as a face's properties.

    Unless it `is_whole`, NLA strips had a part in the take, which cannot be had from it again.
    """
    writer = KeyWriter(action, obj, 0)
    if is_whole:
        action[SOURCE] = source
    if is_whole and source.use_frame_range:
        action.use_frame_range = True
        action.frame_start, action.frame_end = source.frame_range[:]
    for curve in compat.curves_of(source, obj):
        path = curve.data_path
        is_pose = path.rpartition(".")[2] in COLUMNS or path.startswith("delta_")
        if not (is_pose or path.startswith(SETTINGS_PREFIX)):
            writer.copy(curve)
    feet = {marker.name for marker in action.pose_markers}
    for marker in (each for each in source.pose_markers if each.name not in feet):
        action.pose_markers.new(marker.name).frame = marker.frame


def mark_footfalls(action: Any, names: list[str], planted: list[Any], first_frame: int) -> None:
    """A marker, named after the foot, on each frame in which it lands."""
    for name, mask in zip(names, planted, strict=True):
        for frame in np.flatnonzero(mask[1:] & ~mask[:-1]).tolist():
            action.pose_markers.new(name).frame = first_frame + frame + 1


def make_cyclic(
    action: Action, obj: Object, first_frame: int, last_frame: int, onward: bool
) -> None:
    """Let it repeat for ever; if `onward`, each time from where the last ended."""
    action.use_frame_range = action.use_cyclic = True
    action.frame_start = first_frame
    action.frame_end = last_frame
    for curve in compat.curves_of(action, obj):
        if len(curve.keyframe_points) > 1:
            modifier: Any = curve.modifiers.new("CYCLES")
            modifier.mode_before = modifier.mode_after = "REPEAT_OFFSET" if onward else "REPEAT"
            curve.update()
