"""Read the walk's settings, including those that the user has keyed."""

from dataclasses import fields, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.gait.settings import Amounts, Injury, Signal, WalkSettings
from ..actions.bakes import playing
from ..actions.keys import SETTINGS_PREFIX
from ..blender import compat
from ..props.root import settings_of


def scene_fps() -> float:
    scene: Any = bpy.context.scene
    return float(scene.render.fps / scene.render.fps_base)


def read_walk_settings(obj: Object, size: float, keyed: bool = True) -> WalkSettings:
    """The user's settings, with lengths in leg lengths of `size`."""
    scene: Any = bpy.context.scene
    walk = settings_of(obj).walk
    fps = scene_fps()
    for group in (walk, walk.amounts):
        for name in group.__annotations__:
            if (value := getattr(group, name)) != value:
                label = group.bl_rna.properties[name].name
                raise SurefootError(f"The walk's {label} is not a number. Enter it again.")
    speed = _keyed(obj, "speed", fps, 1 / size) if keyed else None
    facing = _keyed(obj, "facing", fps, 1.0) if keyed else None
    if speed is None and walk.speed < 0:
        raise SurefootError(
            "The speed is negative. To walk backward, keep it positive and set Facing to 180°."
        )
    return WalkSettings(
        fps=fps,
        speed=speed or walk.speed / size or None,
        stride=walk.stride / size or None,
        step_height=walk.step_height / size or None,
        gait=walk.gait,
        facing=facing or walk.facing,
        end_turn=walk.end_turn,
        injuries=tuple(
            Injury(
                i, (leg.injury_frame - scene.frame_start) / fps, leg.injury == "LOST", leg.severity
            )
            for i, leg in enumerate(settings_of(obj).legs)
            if leg.injury != "NONE"
        ),
        amounts=Amounts(**{f.name: getattr(walk.amounts, f.name) for f in fields(Amounts)}),
    )


def without_keys(settings: WalkSettings) -> WalkSettings:
    """A keyed setting takes its default, since its present value depends on the frame."""
    keyed = (name for name, value in vars(settings).items() if isinstance(value, Signal))
    return replace(settings, **{name: getattr(WalkSettings, name) for name in keyed})


def hurt_throughout(settings: WalkSettings) -> WalkSettings:
    """A loop has no before and after."""
    return replace(settings, injuries=tuple(replace(x, time=-1e3) for x in settings.injuries))


def setting_curves(obj: Object) -> list[Any]:
    action = playing(obj)
    curves = compat.curves_of(action, obj) if action else []
    return [curve for curve in curves if curve.data_path.startswith(SETTINGS_PREFIX)]


def _keyed(obj: Object, name: str, fps: float, scale: float) -> Signal | None:
    scene: Any = bpy.context.scene
    for curve in setting_curves(obj):
        if curve.data_path == f"{SETTINGS_PREFIX}walk.{name}" and not (
            curve.mute or curve.is_empty
        ):
            frames = np.arange(max(np.ceil(curve.range()[1]) - scene.frame_start, 0) + 1)
            values = [curve.evaluate(scene.frame_start + frame) for frame in frames]
            return Signal(frames / fps, np.array(values) * scale)
    return None
