"""Keep the IK locks, limits and stiffness of a library override, which Blender does not save.

Those that differ from the library's are noted as the file is saved, and put back as it opens.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ...blender.handlers import add_handlers, remove_handlers

FORMAT = 1
IK_SETTINGS = tuple(
    f"{name}_{axis}"
    for name in ("lock_ik", "use_ik_limit", "ik_min", "ik_max", "ik_stiffness")
    for axis in "xyz"
)


def note(obj: Any) -> None:
    """Does nothing on a rig that is not an override."""
    if not obj.override_library or not obj.override_library.reference.pose:
        return
    linked_bones = obj.override_library.reference.pose.bones

    changes = {}
    for bone in obj.pose.bones:
        linked = linked_bones.get(bone.name, bone)
        values = {name: getattr(bone, name) for name in IK_SETTINGS}
        if changed := {n: value for n, value in values.items() if value != getattr(linked, n)}:
            changes[bone.name] = changed

    record = json.dumps({"format": FORMAT, "bones": changes}) if changes else ""
    if record != obj.surefoot.joint_record:
        obj.surefoot.joint_record = record


def restore(obj: Any) -> None:
    """A record that cannot be read is ignored, and so is a bone that the library has dropped."""
    with suppress(ValueError, TypeError, KeyError, AttributeError):
        record = json.loads(obj.surefoot.joint_record)
        for bone_name, changed in record["bones"].items() if record["format"] == FORMAT else ():
            if bone := obj.pose.bones.get(bone_name):
                for name in changed.keys() & IK_SETTINGS:
                    setattr(bone, name, changed[name])


def _overridden_rigs() -> Iterator[Any]:
    objects: Any = bpy.data.objects
    return (obj for obj in objects if obj.override_library and obj.pose)


@persistent  # type: ignore[untyped-decorator]
def _note_all(*_: Any) -> None:
    for obj in _overridden_rigs():
        if not obj.library:
            note(obj)


@persistent  # type: ignore[untyped-decorator]
def _restore_all(*_: Any) -> None:
    for obj in _overridden_rigs():
        restore(obj)


_HANDLERS = {"save_pre": _note_all, "load_post": _restore_all}


def register() -> None:
    add_handlers(_HANDLERS)


def unregister() -> None:
    remove_handlers(_HANDLERS)
