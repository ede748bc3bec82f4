"""Find what a runner would leap along a route: gaps, ditches, logs and fences."""

from dataclasses import dataclass, replace

import numpy as np

from ..ground.surfaces import Solid
from ..maths.arrays import UP, Array
from ..maths.series import held, runs
from .profile import HEADROOM, SPACING, WIDEST_GAP, Profile, Span
from .route import Route

# In leg lengths
LOWEST_LOG = 0.2
WIDEST_LOG = 1.5  # anything wider is run over
SHALLOWEST_DITCH = 0.4
WIDEST_DITCH = 4.5
TALLEST_FENCE = 2.5  # anything taller is a wall
FENCE_RAYS = 0.5  # from one to the next
FOOTING = 0.6  # of even ground to each side
UNEVEN_FOOTING = 0.16
SHEER = 0.4  # the share of its height that a side rises between two rays


@dataclass(frozen=True)
class Hurdle:
    span: Span
    height: float  # over the ground to each side; 0 for a gap
    is_open: bool = False  # it has no floor to step down to

    @property
    def width(self) -> float:
        return self.span[1] - self.span[0]


def find_hurdles(ground: Solid | None, route: Route, profile: Profile) -> list[Hurdle]:
    """In order. `ground` is felt for what is too tall to show in the profile."""
    stations = profile.stations
    heights = profile.heights
    if ground is not None:
        heights = _with_fences(ground, route, profile)

    hurdles = [Hurdle(gap, 0.0, is_open=True) for gap in profile.gaps if np.isfinite(gap[1])]
    hurdles += _bumps(stations, heights, LOWEST_LOG, WIDEST_LOG)
    for ditch in _bumps(stations, -heights, SHALLOWEST_DITCH, WIDEST_DITCH):
        if ditch.width > WIDEST_GAP:
            hurdles.append(replace(ditch, height=0.0))

    on_route = (each for each in hurdles if each.span[0] > 0 and each.span[1] < route.length)
    return sorted(on_route, key=lambda each: each.span)


def _bumps(stations: Array, heights: Array, lowest: float, widest: float) -> list[Hurdle]:
    """Those with sheer sides, between stretches of even ground."""
    reach = round(widest / 2 / SPACING)
    base = -_highest_within(-heights, reach)
    over = heights - _highest_within(base, reach)
    if over.max() < lowest:
        return []

    bumps = []
    footing = round(FOOTING / SPACING)
    for start, end in runs(over > lowest / 2):
        if start <= footing or end + footing >= len(heights):
            continue
        height = over[start:end].max()
        rises = np.diff(heights[start - 2 : end + 2])
        is_sheer = min(rises.max(), -rises.min()) > SHEER * min(height, 2 * lowest)
        sides = heights[start - footing - 1 : start - 1], heights[end + 1 : end + footing + 1]
        if height >= lowest and is_sheer and np.ptp(sides, axis=1).max() < UNEVEN_FOOTING:
            bumps.append(Hurdle((float(stations[start - 1]), float(stations[end])), float(height)))
    return bumps


def _highest_within(values: Array, reach: int) -> Array:
    windows = np.lib.stride_tricks.sliding_window_view(held(values, reach), 2 * reach + 1)
    return np.asarray(windows.max(axis=1))


def _with_fences(ground: Solid, route: Route, profile: Profile) -> Array:
    """The profile's heights, with whatever is thin or tall enough for its rays to have missed."""
    stations = profile.stations
    heights = profile.heights.copy()
    marks = np.arange(0, route.length + FENCE_RAYS, FENCE_RAYS)
    floors = np.interp(marks, stations, heights)

    for level in (LOWEST_LOG + 0.1, HEADROOM - 0.2):
        line = np.column_stack([route.position(marks), floors + level])
        hits, _ = ground.cast(line[:-1], np.diff(line, axis=0))
        for row in np.flatnonzero(np.isfinite(hits[:, 0])):
            face = marks[row] + np.linalg.norm(hits[row, :2] - line[row, :2])
            places = face + 0.01 + SPACING * np.arange(-1, WIDEST_LOG / SPACING + 1)
            above = np.column_stack([route.position(places), 0 * places + floors[row]])
            tops, _ = ground.cast_down(above + TALLEST_FENCE * UP, TALLEST_FENCE - level)

            # Under a roof it cannot tell, and there is no room to leap anyway.
            solid = np.logical_and.accumulate(np.isfinite(tops[1:])) & np.isnan(tops[0])
            rows = np.searchsorted(stations, places[1:][solid] - SPACING / 2).clip(
                0, len(heights) - 1
            )
            heights[rows] = np.maximum(heights[rows], tops[1:][solid])
    return np.asarray(heights)
