"""The values that automatic settings will use, for the sidebar to show.

A panel may not change anything while it is drawn, so the rig is measured from a timer.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.controllers.controller import Mover
from ...core.errors import SurefootError
from ...core.gait.bodies import foot_profile
from ...core.gait.gaits import gait_names
from ...core.gait.manner import Manner
from ...core.gait.natural import Natural
from ...core.gait.speeds import Speeds
from ...core.steps.footwork import level_height
from ...core.wayfinding.build import Build
from ..actions.trace import Timing, timing_of, trace_of
from ..blender.armature import Armature, evaluate
from ..blender.selection import unusable, working_armature
from ..blender.timing import first_frame, scene_fps
from ..direct.checksum import checksum
from ..pose import live
from ..props.root import settings_of, values_of
from . import clips
from .character import Character
from .reading_settings import read_walk_settings
from .requests import read_controller

DELAY = 0.2  # seconds


@dataclass(frozen=True)
class Automatic:
    """In Blender's units."""

    speed: float
    stride: float
    step_height: float
    gait: str
    gaits: list[str]  # that these legs can do
    speeds: Speeds  # in leg lengths
    limits: dict[str, float]  # for Plan Route, by the names of its settings


@dataclass
class _Measured:
    """The last rig that the sidebar has shown."""

    of: object = None  # all that it was measured from
    mover: Mover | None = None
    settings: object = None  # all that its values were worked out from
    values: Automatic | None = None

    def forget(self) -> None:
        self.of = self.mover = self.settings = self.values = None


_last = _Measured()


def automatic_of(obj: Object) -> Automatic | None:
    """None until the rig has been measured, or if it cannot walk."""
    if unusable(obj) or not settings_of(obj).legs:
        _last.of = None  # its bones may be changing
        return None
    if _last.of != _sources(obj):
        if not bpy.app.timers.is_registered(_when_idle):
            bpy.app.timers.register(_when_idle, first_interval=DELAY)
        return None

    settings = values_of(settings_of(obj).walk)
    if settings != _last.settings:
        _last.settings = settings
        _last.values = None
        with suppress(SurefootError):
            _last.values = _values(obj, _last.mover) if _last.mover else None
    return _last.values


def baked_timing(obj: Object) -> Timing | None:
    """None if the settings or the waypoints have changed since the bake."""
    trace = trace_of(obj)
    return timing_of(obj) if trace and trace.checksum == checksum(obj) else None


def measure(obj: Object) -> None:
    """A rig that cannot be read is left for its bake to explain."""
    walk = settings_of(obj).walk
    clip = next(iter(clips.listed_actions(obj)), None)
    _last.forget()
    _last.of = _sources(obj)
    with live.paused(), suppress(SurefootError):
        armature = Armature(obj)
        with clips.standing_for(armature, clip, whole_skin=True) as stood:
            character = Character(armature, stood, controls=None)
        character = character.with_clips() if clip else character
        _last.mover = read_controller(character, walk.controller).mover
        evaluate()


def unregister() -> None:
    _last.forget()
    if bpy.app.timers.is_registered(_when_idle):
        bpy.app.timers.unregister(_when_idle)


def _when_idle() -> float | None:
    manager: Any = bpy.context.window_manager
    screens = [window.screen for window in manager.windows]
    is_in_use = any(window.modal_operators for window in manager.windows)
    if is_in_use or live.is_busy() or any(each.is_animation_playing for each in screens):
        return DELAY

    obj = working_armature(bpy.context)
    if not unusable(obj) and settings_of(obj).legs:
        measure(obj)
    for area in (area for screen in screens for area in screen.areas):
        area.tag_redraw()
    return None


def _sources(obj: Object) -> object:
    settings = settings_of(obj)
    walk = settings.walk
    return (
        obj.session_uid,
        [round(each, 4) for each in obj.matrix_world.to_scale()[:]],
        [values_of(each) for each in (*settings.legs, *walk.clips, walk.clip)],
        [x and x.session_uid for x in (walk.idle_action, walk.source_action)],
        (settings.body, walk.controller, walk.model_path, scene_fps()),
    )


def _values(obj: Object, mover: Mover) -> Automatic:
    rig = mover.rig
    settings = read_walk_settings(obj, rig.size, first_frame(), with_keys=False)
    speeds = mover.speeds(settings)
    natural = Natural.of(rig, settings, mover.rhythm(settings.fps), speeds.walk)

    heights = [level_height(leg, foot_profile(rig, leg, natural.profile)) for leg in rig.legs]
    height = np.mean(heights) * Manner(settings).factor("step_height", np.zeros(1))
    build = Build.of(rig)
    return Automatic(
        speed=natural.speed * rig.size,
        stride=natural.stride * rig.size,
        step_height=float(height) * rig.size,
        gait=natural.gait,
        gaits=gait_names(rig),
        speeds=speeds,
        limits={
            "width": build.width * rig.size,
            "headroom": build.headroom * rig.size,
            "step_height": build.step * rig.size,
            "slope": build.slope,
        },
    )
