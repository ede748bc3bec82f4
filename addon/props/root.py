"""`Object.surefoot`: everything that Surefoot saves on an armature."""

from itertools import count, zip_longest
from typing import Any, cast

import bpy

from ...core.errors import SurefootError
from . import training, versioning
from .body import SurefootChain, SurefootLeg
from .declaring import (
    FIXED,
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
    highlight,
    switch,
)
from .posing import joint_record, joints, pose
from .posing.pose import SurefootEffector, SurefootReach, SurefootSolver, SurefootThreePoint
from .retarget import SurefootPair, SurefootRetarget
from .training import SurefootTraining
from .walking import direct, ground, planner_and_crowd, shot
from .walking.clips import SurefootClip, SurefootCycle
from .walking.direct import SurefootField, SurefootRoute, SurefootStyle, SurefootWaypoint
from .walking.game import SurefootGame, SurefootMove
from .walking.planner_and_crowd import SurefootCrowd, SurefootPlanner
from .walking.shot import SurefootArm, SurefootListedWalk
from .walking.walk import SurefootAmounts, SurefootMask, SurefootMoods, SurefootWalk


class SurefootSettings(bpy.types.PropertyGroup):
    format: versioning.format_property()
    legs: CollectionProperty(type=SurefootLeg)
    active_leg: highlight("Leg")
    body: StringProperty(
        name="Body", description="The bone that carries the legs and trunk. Empty finds it"
    )
    forward: FloatVectorProperty(
        name="Forward",
        description="The way the character faces, in the armature's own space. Zero finds it",
        min=-1.0,
        max=1.0,
        subtype="XYZ",
        options=FIXED,
    )
    # The first bone's rest orientation when `forward` was set. Apply Rotation changes it.
    forward_mark: FloatVectorProperty(size=4, options={"HIDDEN"})
    # And how the hips were turned from rest. Another standing pose may face another way.
    forward_pose: FloatVectorProperty(size=4, options={"HIDDEN"})
    show_anatomy: switch("Show Anatomy", "Draw the legs, knees, arms and facing in the viewport")
    sketch: StringProperty(options={"HIDDEN"})
    # What Set Up Rig did not find. It only dims the settings that would move those parts.
    lacks: StringProperty(options={"HIDDEN"})
    chains: CollectionProperty(type=SurefootChain)
    active_chain: highlight("Chain")
    chains_listed: BoolProperty(options={"HIDDEN"})  # until they are, each bake finds them
    arm_spread: FloatProperty(options={"HIDDEN"})
    joint_record: StringProperty(options={"HIDDEN"})
    walk: PointerProperty(type=SurefootWalk)
    arms: CollectionProperty(type=SurefootArm)
    walks: CollectionProperty(type=SurefootListedWalk)  # empty while there is only one
    shown_walk: IntProperty(options={"HIDDEN"})
    active_walk: shot.active_walk()
    waypoints: CollectionProperty(type=SurefootWaypoint)
    active_waypoint: highlight("Waypoint")
    route: PointerProperty(type=SurefootRoute)
    planner: PointerProperty(type=SurefootPlanner)
    game: PointerProperty(type=SurefootGame)
    retarget: PointerProperty(type=SurefootRetarget)
    training: PointerProperty(type=SurefootTraining)
    styles: CollectionProperty(type=SurefootStyle)
    active_style: highlight("Style")
    fields: CollectionProperty(type=SurefootField)
    active_field: highlight("Field")
    show_plot: switch("Show Plot", "Plot the field's examples in the viewport", True)
    effectors: CollectionProperty(type=SurefootEffector)
    active_effector: highlight("Effector")
    solver: PointerProperty(type=SurefootSolver)
    reach: PointerProperty(type=SurefootReach)
    three_point: PointerProperty(type=SurefootThreePoint)
    last_reach: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_three_point: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_walk: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_drive: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_cycle: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_locked: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_move: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_retargeted: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    last_ik: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})


def remove_item(items: Any, index: int) -> None:
    try:
        items.remove(index)
    except TypeError as error:
        raise SurefootError(
            "This item comes from the linked file, so it can only be removed there."
        ) from error


def refill(items: Any, rows: list[dict[str, Any]]) -> None:
    """Replace a list of results. Spare items from a linked file cannot go, so they are blanked."""
    items.clear()
    while len(items) < len(rows):
        items.add()
    for item, row in zip_longest(items, rows):
        defaults = {
            name: getattr(item.bl_rna.properties[name], "default", None)
            for name in item.__annotations__
        }
        for name, value in (row or defaults).items():
            setattr(item, name, value)


def highlighted(owner: Any, kind: str) -> Any:
    """The item of `owner.<kind>s` that `owner.active_<kind>` points at, if any."""
    items = getattr(owner, f"{kind}s")
    index = getattr(owner, f"active_{kind}")
    return items[index] if index < len(items) else None


def remove_highlighted(owner: Any, kind: str) -> None:
    index = getattr(owner, f"active_{kind}")
    remove_item(getattr(owner, f"{kind}s"), index)
    setattr(owner, f"active_{kind}", max(index - 1, 0))


def move_highlighted(owner: Any, kind: str, to: int) -> None:
    """Past either end of the list, it stays where it is."""
    items = getattr(owner, f"{kind}s")
    if not 0 <= to < len(items):
        return
    try:
        items.move(getattr(owner, f"active_{kind}"), to)
    except TypeError as error:
        raise SurefootError(
            "This item comes from the linked file, so it can only be moved there."
        ) from error
    setattr(owner, f"active_{kind}", to)


def unused_name(stem: str, items: Any) -> str:
    return next(name for n in count(1) if (name := f"{stem} {n}") not in items)


def values_of(group: Any, without: tuple[str, ...] = ()) -> list[Any]:
    """A group's settings as plain values, for telling whether they have changed."""
    left_out = ("active_", *without)
    names = [name for name in group.__annotations__ if not name.startswith(left_out)]
    return [comparable(getattr(group, name), without) for name in names]


def comparable(value: Any, without: tuple[str, ...] = ()) -> Any:
    if type(value) in (bool, int, float, str) or value is None:
        return value
    if isinstance(value, bpy.types.ID):
        return value.name
    if isinstance(value, bpy.types.PropertyGroup):
        return values_of(value, without)
    return [comparable(each, without) for each in value] if hasattr(value, "__len__") else value


def settings_of(obj: bpy.types.Object) -> SurefootSettings:
    return cast(SurefootSettings, cast(Any, obj).surefoot)


def crowd_of(scene: Any) -> SurefootCrowd:
    return cast(SurefootCrowd, scene.surefoot_crowd)


_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (
        SurefootLeg,
        SurefootAmounts,
        SurefootMoods,
        SurefootChain,
        SurefootClip,
        SurefootCycle,
        SurefootMask,
        SurefootWalk,
        *pose.CLASSES,
        *direct.CLASSES,
        *shot.CLASSES,
        SurefootMove,
        SurefootGame,
        SurefootPair,
        SurefootRetarget,
        *planner_and_crowd.CLASSES,
        *training.CLASSES,
        *ground.CLASSES,
        SurefootSettings,
    )
)


def register() -> None:
    _register_classes()
    joints.register()
    joint_record.register()
    versioning.register()
    cast(Any, bpy.types.Object).surefoot = PointerProperty(type=SurefootSettings)
    cast(Any, bpy.types.Scene).surefoot_crowd = PointerProperty(type=SurefootCrowd)
    cast(Any, bpy.types.Scene).surefoot_ground = PointerProperty(type=ground.SurefootGround)


def unregister() -> None:
    del cast(Any, bpy.types.Object).surefoot
    del cast(Any, bpy.types.Scene).surefoot_crowd
    del cast(Any, bpy.types.Scene).surefoot_ground
    versioning.unregister()
    joint_record.unregister()
    joints.unregister()
    _unregister_classes()
