"""Read the walk's settings, including those that the user has keyed."""

from collections.abc import Collection
from dataclasses import fields, replace

from bpy.types import Object

from ...core.errors import SurefootError
from ...core.gait.settings import Amounts, Injury, WalkSettings
from ..actions.keyed_settings import keyed
from ..blender.timing import first_frame, scene_fps
from ..props.root import settings_of

LONG_AGO = -1e3  # seconds

# What each feature of the table of conflicts is set to, where it must give way.
WITHOUT: dict[str, dict[str, object]] = {
    "SPEED": {"speed": None},
    "KEYED_SPEED": {"speed": None},
    "FACING": {"facing": 0.0},
    "KEYED_FACING": {"facing": 0.0},
    "END_TURN": {"end_turn": 0.0},
    "GAIT": {"gait": "AUTO"},
    "STRIDE": {"stride": None},
    "FOOTPRINTS": {"pins": ()},
}


def read_walk_settings(obj: Object, size: float, with_keys: bool = True) -> WalkSettings:
    """The user's settings, with lengths in leg lengths of `size`."""
    walk = settings_of(obj).walk
    for group in (walk, walk.amounts):
        for name in group.__annotations__:
            if (value := getattr(group, name)) != value:
                label = group.bl_rna.properties[name].name
                raise SurefootError(f"The walk's {label} is not a number. Enter it again.")

    speed = keyed(obj, "walk.speed", 1 / size) if with_keys else None
    facing = keyed(obj, "walk.facing") if with_keys else None
    if speed is None and walk.speed < 0:
        raise SurefootError(
            "The speed is negative. To walk backward, keep it positive and set Facing to 180°."
        )
    return WalkSettings(
        fps=scene_fps(),
        speed=speed or walk.speed / size or None,
        stride=walk.stride / size or None,
        step_height=walk.step_height / size or None,
        gait=walk.gait,
        facing=facing or walk.facing,
        end_turn=walk.end_turn,
        injuries=_injuries(obj),
        amounts=Amounts(**{f.name: getattr(walk.amounts, f.name) for f in fields(Amounts)}),
    )


def without(settings: WalkSettings, features: Collection[str]) -> WalkSettings:
    for feature in features:
        settings = replace(settings, **WITHOUT.get(feature, {}))  # type: ignore[arg-type]
    return settings


def hurt_throughout(settings: WalkSettings) -> WalkSettings:
    injuries = tuple(replace(each, time=LONG_AGO) for each in settings.injuries)
    return replace(settings, injuries=injuries)


def _injuries(obj: Object) -> tuple[Injury, ...]:
    return tuple(
        Injury(
            leg=index,
            time=(leg.injury_frame - first_frame()) / scene_fps(),
            lost=leg.injury == "LOST",
            severity=leg.severity,
            hidden=leg.hide_lost,
        )
        for index, leg in enumerate(settings_of(obj).legs)
        if leg.injury != "NONE"
    )
