"""Keep track of baked actions, so that baking again replaces them and harms nothing else."""

import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from bpy.types import Action, Object

from ...core.maths.arrays import Array
from ..blender import compat
from ..blender.armature import Armature
from ..blender.data_blocks import is_local
from ..blender.rows import COLUMNS, REST_ROW, read_object_row
from ..blender.safeguard import discard, made, on_success
from ..props.root import settings_of
from ..scene.animation import strips_of
from .key_writer import KeyWriter
from .keys import KEY_FIELDS, SETTINGS_PREFIX, Fresh, key_points

RECORD = "surefoot_bake"  # a custom property of the action, holding JSON
SOURCE = "surefoot_source"  # and one that points at the action beneath a bake
STRIP = "surefoot_strip"  # and one that marks a walk that was put in an NLA strip
FORMAT = 1
SET_HANDLES = (0, 3)  # Free and Aligned, as Blender stores them
REMADE = ("last_walk", "last_cycle")  # the bakes that owe nothing to another action
# The bakes that go on top of another action, and what each adds to its name.
LAYERS = {"last_ik": "IK", "last_reach": "Reach", "last_three_point": "Three-Point"}


@dataclass(frozen=True, eq=False)
class Start:
    """The state that a bake was made from. Playing the bake overwrites it, so the bake keeps it."""

    rows: Array  # (bones, 17)
    object_row: Array  # (17,)


@dataclass(frozen=True)
class Takeover:
    """How a bake takes the place of the last. By default it becomes the rig's action."""

    assign: Callable[[Action], None] | None = None
    frees_strip: bool = False  # the last one's, once the work has succeeded


def record_of(action: Action | None) -> dict[str, Any]:
    """What a bake stored about itself; empty for any other action."""
    try:
        record = json.loads(action[RECORD]) if action else {}
    except (KeyError, TypeError, ValueError):
        return {}
    return record if isinstance(record, dict) and record.get("format") == FORMAT else {}


def playing(obj: Object) -> Action | None:
    """An action with no slot plays nothing."""
    return assigned(obj) if compat.slot_name(obj) or not compat.SLOTTED_ACTIONS else None


def assigned(obj: Object) -> Action | None:
    return obj.animation_data.action if obj.animation_data else None


def shown_bake(obj: Object) -> Action | None:
    """The action that is playing; or if that is no bake, the highlighted walk in its strip."""
    action = playing(obj)
    last = settings_of(obj).last_walk
    return last if not record_of(action) and last in _walks_in_strips(obj) else action


def posing_bake(obj: Object) -> Action | None:
    """The bake that has taken the rig from the pose and the place that the user left it in."""
    action = walk_beneath(shown_bake(obj))
    if record_of(action) and record_of(action)["kind"] not in LAYERS:
        return action
    return next(iter(_walks_in_strips(obj)), action)


def _walks_in_strips(obj: Object) -> list[Action]:
    return [strip.action for strip in strips_of(obj) if STRIP in strip.action and not strip.mute]


def plain_copy(source: Action, name: str) -> Action:
    """Of its keys and markers, without what Surefoot or the asset browser knows of it."""
    action = made(cast(Action, source.copy()))
    action.name = name
    action.use_fake_user = action.use_frame_range = action.use_cyclic = False
    action.asset_clear()
    for key in [key for key, _ in action.items() if key.startswith("surefoot_")]:
        del action[key]
    return action


def hidden_by_solo(obj: Object) -> str:
    """Why the action would not be seen, if an NLA track is soloed."""
    tracks: Any = obj.animation_data.nla_tracks if obj.animation_data else ()
    for track in (each for each in tracks if each.is_solo):
        return f'The NLA track "{track.name}" is soloed, which hides the bake. Unstar it.'
    return ""


def start_of(armature: Armature, action: Action | None) -> Start:
    """The state that a bake started from, or for any other action the present state."""
    record = record_of(action)
    object_row = read_object_row(armature.object)
    if not record:
        return Start(armature.rows(), object_row)
    stored: dict[str, list[float]] = record["bones"]
    names = [bone.name for bone in armature.skeleton.bones]
    if len(names) == len(stored) and set(names) != set(stored):  # bones were renamed
        stored = dict(zip(names, stored.values(), strict=True)) | stored
    rows = np.array([stored.get(name) or REST_ROW for name in names], dtype=float)
    if record["object"]:  # the walk moved and turned the object; its scale is still the user's
        object_row[: COLUMNS["scale"].start] = record["object"][: COLUMNS["scale"].start]
    return Start(rows, object_row)


def walk_beneath(action: Action | None) -> Action | None:
    """A bake on top of a walk stands as that walk did."""
    while action and record_of(action).get("kind") in LAYERS and record_of(action.get(SOURCE)):
        action = action[SOURCE]
    return action


def is_made_from(action: Action | None, source: Action) -> bool:
    """Whether it is that one, or a bake on top of it, however many lie between."""
    seen = set()
    while action and action != source and action not in seen:
        seen.add(action)
        action = action.get(SOURCE)
    return action == source


def is_untouched(action: Action, obj: Object) -> bool:
    """Whether an action is a bake that the user has neither edited nor renamed."""
    record = record_of(action)
    same_name = bool(record) and record["name"] == action.name
    return same_name and record["fingerprint"] == _fingerprint(action, obj, {}, "handles" in record)


@contextmanager
def new_bake(
    armature: Armature,
    action: Action,
    pointer: str,
    start: Start,
    first_frame: int,
    *,
    moves_object: bool = False,
    slot: str = "",
    takeover: Takeover = Takeover(),
) -> Iterator[KeyWriter]:
    """Let a fresh action be filled, then play it in place of the bake that `pointer` names."""
    obj = armature.object
    name = action.name
    writer = KeyWriter(action, obj, first_frame, slot)
    yield writer
    settings = settings_of(obj)
    displaced = assigned(obj)
    previous = getattr(settings, pointer)

    def is_spent(old: Any) -> bool:
        if not (old and is_local(old) and is_untouched(old, obj)):
            return False
        keyed = _keyed_settings(old, obj)  # those keys are the user's
        return not keyed or keyed <= _keyed_settings(action, obj)

    replaceable = is_spent(previous)
    if takeover.assign:
        takeover.assign(action)
    else:
        play_alone(obj, action, slot)
    setattr(settings, pointer, action)
    protect({displaced, previous} - {previous if replaceable else None})
    if replaceable and previous.users == takeover.frees_strip:
        beneath = previous.get(SOURCE)
        name = previous.name
        is_remade = record_of(beneath).get("kind") in REMADE and beneath.users == 1
        discard([previous])
        if is_remade and is_spent(beneath):
            name = beneath.name if STRIP in beneath else name
            discard([beneath])  # it had been baked again, and was kept only for that one
        else:
            protect({beneath})
    action.name = name
    bones: dict[str, list[float]] = {
        bone.name: [] if np.array_equal(row, REST_ROW) else row.tolist()
        for bone, row in zip(armature.skeleton.bones, start.rows, strict=True)
    }
    action[RECORD] = json.dumps(
        {
            "format": FORMAT,
            "kind": pointer,
            "name": action.name,
            "fingerprint": _fingerprint(action, obj, writer.fresh, with_handles=True),
            "handles": True,
            "bones": bones,
            "object": start.object_row.tolist() if moves_object else [],
        }
    )


def rename(action: Action, name: str) -> None:
    """In such a way that it does not count as the user's edit."""
    action.name = name
    action[RECORD] = json.dumps(record_of(action) | {"name": action.name})


def play_alone(obj: Object, action: Action, slot: str = "") -> None:
    compat.assign(obj, action, slot)
    data: Any = obj.animation_data
    data.action_blend_type = "REPLACE"
    data.action_influence = 1.0


def protect(actions: set[Any]) -> None:
    """Blender drops an action that nothing uses when the file is saved."""

    def keep() -> None:
        for action in actions:
            with suppress(ReferenceError):  # it has been replaced since
                if action and action.users == 0 and not action.library:
                    action.use_fake_user = True

    on_success(keep)


def _keyed_settings(action: Action, obj: Object) -> set[tuple[str, bytes]]:
    curves = (c for c in compat.curves_of(action, obj) if c.data_path.startswith(SETTINGS_PREFIX))
    return {(curve.data_path, key_points(curve).tobytes()) for curve in curves}


def _fingerprint(action: Action, obj: Object, fresh: Fresh, with_handles: bool) -> int:
    """Changes with any edit to the keys. Keys on Surefoot's settings are input, not an edit."""
    digest = zlib.crc32(
        repr(
            (
                [(m.name, m.frame) for m in action.pose_markers],
                action.use_frame_range,
                len(getattr(action, "slots", ())) > 1,
            )
        ).encode()
    )
    usual: list[bytes] = []  # the kinds that every new key has
    for curve in compat.curves_of(action, obj):
        if (path := curve.data_path).startswith(SETTINGS_PREFIX):
            continue
        if points := fresh.get((path, curve.array_index)):
            usual = usual or [row[:1].tobytes() for row in _kinds(curve)]
            count = len(curve.keyframe_points)
            kinds = b"".join([kind * count for kind in usual])
        else:
            found = _kinds(curve)
            kinds = found.tobytes() + (_set_handles(curve, found) if with_handles else b"")
        state = repr((curve.mute, curve.extrapolation, len(curve.modifiers))).encode()
        for each in (state, kinds, points or key_points(curve).tobytes()):
            digest = zlib.crc32(each, digest)
    return digest


def _set_handles(curve: Any, kinds: Array) -> bytes:
    """Those that are not automatic can be moved without any other sign."""
    types = kinds[-2:].tobytes()  # far quicker to search than an array, for so few
    if not any(each in types for each in SET_HANDLES):
        return b""
    handles = np.empty((2, 2 * len(curve.keyframe_points)), dtype=np.float32)
    for name, values in zip(("handle_left", "handle_right"), handles, strict=True):
        curve.keyframe_points.foreach_get(name, values)
    return handles.round(4).tobytes()


def _kinds(curve: Any) -> Array:
    """Moving an automatic handle changes its type, and types are far quicker to read."""
    keys = curve.keyframe_points
    kinds = np.empty((len(KEY_FIELDS), len(keys)), dtype=np.uint8)
    for field, values in zip(KEY_FIELDS, kinds, strict=True):
        keys.foreach_get(field, values)
    return kinds
