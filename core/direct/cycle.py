"""Settings for a steady walk whose cycle is a whole number of frames."""

from dataclasses import replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.profile import trace
from ..course.route import Route
from ..course.timeline import Timeline, make_timeline
from ..gait.pace import Pace
from ..gait.settings import WalkSettings
from ..gait.striding import Rhythm
from ..ground.surfaces import LevelFloor

STEADY_CYCLES = 8  # planned, so that the middle one is far from starting and stopping


def loop_settings(
    rig: Rig, settings: WalkSettings, rhythm: Rhythm | None
) -> tuple[WalkSettings, float, int]:
    """The settings, the length of route to plan, and the frames in a cycle."""
    settings = replace(settings, end_turn=0.0, amounts=replace(settings.amounts, ease=1.0))
    route = Route.straight(np.zeros(3), np.array([1.0, 0, 0]), 40.0)
    profile = trace(LevelFloor(0.0), route, 0.0, 1.0)
    line = make_timeline(rig, Pace.of(rig), route, profile, settings, rhythm)
    cadence, speed = _halfway(line)
    frames = max(round(settings.fps / cadence), 1)
    length = speed * (STEADY_CYCLES / cadence + 2.0)
    return replace(settings, cadence=settings.fps / frames), length, frames


def _halfway(line: Timeline) -> tuple[float, float]:
    middle = int(np.searchsorted(line.times, line.arrival / 2))
    return float(line.cadence[middle]), float(np.gradient(line.stations, line.times)[middle])
