"""Which features of the table of conflicts a rig's settings use."""

from bpy.types import Object

from ..actions.keyed_settings import animated_settings
from ..blender.timing import first_frame
from ..direct.waypoints import follows_waypoints, weights_of
from ..props.root import settings_of
from ..props.walking.walk import IRREGULARITY
from .clips import listed_actions
from .footprints import has_moved_prints
from .reading_settings import MANNER
from .ways import follows_object


def features_of(obj: Object, occasion: str = "WALK") -> set[str]:
    """`occasion` is WALK, CYCLE or DRIVE. The last two have a route of their own."""
    settings = settings_of(obj)
    walk = settings.walk
    neural = walk.controller == "NEURAL"
    animated = animated_settings(obj)
    keyed_speed = "walk.speed" in animated
    keyed_facing = "walk.facing" in animated
    hurt = [leg for leg in settings.legs if leg.injury != "NONE"]
    amounts = (name for name in walk.amounts.__annotations__ if name != "ease")

    directed = follows_waypoints(obj)
    closed = directed and settings.route.closed and occasion != "DRIVE"
    open_ends = {walk.entry, walk.exit} - {"STANDING"}
    acts = directed and any(each.action for each in settings.waypoints if each.enabled)
    in_shot = occasion == "WALK" and bool(walk.use_range or open_ends)

    def is_set(name: str, usual: float = 0) -> bool:
        return f"walk.{name}" in animated or walk.path_resolve(name) != usual

    used = {
        occasion: True,
        "CLIP": listed_actions(obj),
        "NEURAL": neural,
        "NEURAL_BODY": neural and not listed_actions(obj),
        "SPEED": walk.speed and not keyed_speed,
        "KEYED_SPEED": keyed_speed,
        "FACING": walk.facing and not keyed_facing,
        "KEYED_FACING": keyed_facing,
        "END_TURN": walk.end_turn,
        "GAIT": walk.gait != "AUTO",
        "STRIDE": is_set("stride"),
        "STEP_HEIGHT": is_set("step_height"),
        "STANCE_WIDTH": is_set("stance_width"),
        "IRREGULARITY": walk.irregularity > IRREGULARITY,
        "BODY_MOVEMENT": any(is_set(f"amounts.{name}", usual=1) for name in amounts),
        "KEYED_MANNER": animated & {f"walk.{name}" for name in MANNER},
        "LEAP": directed and occasion == "WALK" and _leaps(obj),
        "FOOTPRINTS": has_moved_prints(obj),
        "INJURY_FRAME": any(leg.injury_frame > first_frame() for leg in hurt),
        "ACTIONS": acts and occasion != "DRIVE",
        "CLOSED": closed and not in_shot and not (acts and occasion == "WALK"),
        "RANGE": walk.use_range,
        "ENDS": open_ends,
    }
    if occasion == "WALK":
        waypoints = [each for each in settings.waypoints if each.enabled]
        used |= {
            "PATH": walk.path,
            "WAYPOINTS": waypoints,
            "SHOT": in_shot,
            "LOOP": closed,
            "OPEN_EXIT": walk.exit != "STANDING",
            "ENTRY_PHASE": walk.entry == "MOVING" and walk.entry_phase,
            "EXIT_PHASE": walk.exit == "MOVING" and walk.use_exit_phase,
            "SEVERAL_WALKS": len(settings.walks) > 1,
            "ACTION_OUTPUT": walk.output == "ACTION",
            "FOLLOWING": follows_object(obj),
            "JUMP": directed and any(weights_of(each).get("JUMP") for each in waypoints),
        }
    return {name for name, value in used.items() if value}


def _leaps(obj: Object) -> bool:
    settings = settings_of(obj)
    asked = any(weights_of(each).get("LEAP") for each in settings.waypoints if each.enabled)
    return asked and "LEAP" not in settings.styles
