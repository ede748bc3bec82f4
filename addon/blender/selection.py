"""Which armature the user means, and whether it can be worked on."""

from typing import Any

from bpy.types import Object

from ..props.root import settings_of
from ..props.versioning import too_new

MOST_BONES = 5000


def unusable(obj: Object | None) -> str:
    """Why Surefoot cannot work on an object, or nothing if it can."""
    if obj is None or obj.type != "ARMATURE":
        return "Select an armature first"
    if obj.mode == "EDIT":
        return "The armature is in Edit Mode. Switch to Object or Pose Mode"
    if obj.library or (obj.override_library and obj.override_library.is_system_override):
        return "The armature is linked from another file. Make a library override, or make it local"
    if obj.animation_data and obj.animation_data.use_tweak_mode:
        return "An NLA strip is being edited. Press Tab in the NLA editor to leave it"
    data: Any = obj.data
    if not data.bones:
        return "The armature has no bones. Add some in Edit Mode"
    if (count := len(data.bones)) > MOST_BONES:
        return f"The armature has {count:,} bones, and the most is {MOST_BONES:,}"
    if data.pose_position == "REST":
        return "The armature shows its rest position. Choose Pose Position in its data properties"
    return too_new(settings_of(obj))


def working_armature(context: Any) -> Any:
    """The active object; or if that is a target, path or the like, the armature that uses it."""
    active = context.view_layer.objects.active
    if active is None or active.type == "ARMATURE":
        return active
    users = [
        obj
        for obj in context.view_layer.objects
        if obj and obj.type == "ARMATURE"
        if _uses(obj, active)
    ]
    return users[0] if len(users) == 1 else active


def _uses(armature: Object, other: Object) -> bool:
    settings = settings_of(armature)
    is_footprint = settings.walk.footprints in other.users_collection
    trackers = settings.three_point
    return is_footprint or other in (
        settings.walk.path,
        settings.walk.look_target,
        *(arm.target for arm in settings.arms),
        *(waypoint.point for waypoint in settings.waypoints),
        *(marker.point for marker in (*settings.planner.goals, *settings.planner.threats)),
        *(handle for effector in settings.effectors for handle in (effector.target, effector.pole)),
        *(item.target for item in settings.reach.targets),
        *(trackers.head, trackers.left_hand, trackers.right_hand),
    )
