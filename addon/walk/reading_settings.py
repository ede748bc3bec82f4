"""Read the walk's settings, including those that the user has keyed."""

from collections.abc import Collection
from dataclasses import fields, replace

from bpy.types import Object

from ...core.errors import SurefootError
from ...core.gait.moods import MOODS
from ...core.gait.settings import Amounts, Injury, Keyable, WalkSettings
from ..actions.keyed_settings import animated_settings, keyed
from ..blender.timing import scene_fps
from ..props.root import settings_of

LONG_AGO = -1e3  # seconds
AMOUNTS = [each.name for each in fields(Amounts) if each.name != "ease"]

# What can be keyed, besides Speed and Facing
MANNER = [
    "stride",
    "step_height",
    "stance_width",
    *(f"amounts.{name}" for name in AMOUNTS),
    *(f"moods.{name}" for name in MOODS),
]

# What each feature of the table of conflicts is set to, where it must give way.
WITHOUT: dict[str, dict[str, object]] = {
    "SPEED": {"speed": None},
    "KEYED_SPEED": {"speed": None},
    "FACING": {"facing": 0.0},
    "KEYED_FACING": {"facing": 0.0},
    "END_TURN": {"end_turn": 0.0},
    "GAIT": {"gait": "AUTO"},
    "STRIDE": {"stride": None},
    "STANCE_WIDTH": {"stance_width": 0.0},
    "IRREGULARITY": {"irregularity": 0.0},
    "FOOTPRINTS": {"pins": ()},
}


def read_walk_settings(
    obj: Object, size: float, first: int, with_keys: bool = True
) -> WalkSettings:
    """The user's settings, with lengths in leg lengths of `size`, from the frame `first`."""
    walk = settings_of(obj).walk
    for group in (walk, walk.amounts, walk.moods):
        for name in group.__annotations__:
            if (value := getattr(group, name)) != value:
                label = group.bl_rna.properties[name].name
                raise SurefootError(f"The walk's {label} is not a number. Enter it again.")

    animated = animated_settings(obj) if with_keys else set()

    def read(name: str, scale: float = 1.0) -> Keyable:
        signal = (
            keyed(obj, f"walk.{name}", scale, first=first) if f"walk.{name}" in animated else None
        )
        return signal or float(walk.path_resolve(name)) * scale

    speed = read("speed", 1 / size)
    if isinstance(speed, float) and speed < 0:
        raise SurefootError(
            "The speed is negative. To walk backward, keep it positive and set Facing to 180°."
        )
    return WalkSettings(
        fps=scene_fps(),
        speed=speed or None,
        stride=read("stride", 1 / size) or None,
        step_height=read("step_height", 1 / size) or None,
        stance_width=read("stance_width", 1 / size),
        gait=walk.gait,
        facing=read("facing"),
        end_turn=walk.end_turn,
        injuries=_injuries(obj, first),
        amounts=Amounts(**{x: read(f"amounts.{x}") for x in AMOUNTS}, ease=walk.amounts.ease),
        moods={name: weight for name in MOODS if (weight := read(f"moods.{name}"))},
        irregularity=walk.irregularity,
        seed=walk.seed,
    )


def without(settings: WalkSettings, features: Collection[str]) -> WalkSettings:
    for feature in features:
        settings = replace(settings, **WITHOUT.get(feature, {}))  # type: ignore[arg-type]
    return settings


def hurt_throughout(settings: WalkSettings) -> WalkSettings:
    injuries = tuple(replace(each, time=LONG_AGO) for each in settings.injuries)
    return replace(settings, injuries=injuries)


def _injuries(obj: Object, first: int) -> tuple[Injury, ...]:
    return tuple(
        Injury(
            leg=index,
            time=(leg.injury_frame - first) / scene_fps(),
            lost=leg.injury == "LOST",
            severity=leg.severity,
            hidden=leg.hide_lost,
        )
        for index, leg in enumerate(settings_of(obj).legs)
        if leg.injury != "NONE"
    )
