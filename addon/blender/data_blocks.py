"""Ask after the file's data."""

import bpy
from bpy.types import ID, Object

KINDS = (
    "objects", "actions", "armatures", "meshes", "curves", "cameras", "lights", "materials",
    "images", "node_groups", "collections", "scenes", "worlds",
)  # fmt: skip


def all_data() -> set[ID]:
    return {each for kind in KINDS for each in getattr(bpy.data, kind)}


def is_local(data: ID) -> bool:
    return not (data.library or data.override_library)


def depended_on(objects: list[Object]) -> set[ID]:
    """Those that another object has as its parent, a target or a setting."""
    users = bpy.data.user_map(subset=objects, value_types={"OBJECT"}) if objects else {}
    return {each for each, others in users.items() if others}
