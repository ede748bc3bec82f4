"""Lead a route from where the rig's own animation leaves the body, or to where it takes it up."""

import numpy as np

from ..course.route import NOWHERE, ON_THE_SPOT
from ..maths.arrays import UP, Array, cross, norm, smoothstep, unit
from ..maths.rotations import about
from ..maths.series import distances_along, resample
from .match import Match
from .shot import Shot

# In leg lengths
SPACING = 0.05
MERGING = 1.0  # along the path, besides as far again as the body is from it
FOLLOW_THROUGH = 0.7  # for which a body that is moving keeps its direction
CATCHING_UP = 1.0  # seconds for each leg length to a followed object, and one more
DOUBLING_BACK = np.radians(110)


def connected_line(line: Array, shot: Shot) -> Array:
    """A path (n, 3) that starts and ends at its matches."""
    if match := shot.entry.match:
        line = _starting_at(line, match)
    if match := shot.exit.match:
        line = _starting_at(line[::-1], match)[::-1]
    if shot.matches and distances_along(line)[-1] < ON_THE_SPOT:
        return np.asarray(line[0] + np.outer((0, NOWHERE), ahead_of(shot.matches[0])))
    return line


def connected_guide(points: Array, times: Array, shot: Shot, last: float) -> Array:
    """The places (samples, 3) of a followed object. The walk runs from the time 0 to `last`."""
    for match in shot.matches:
        time = last * match.is_exit
        gap = (match.place - resample(np.array(time), times, points)) * (1, 1, 0)
        inward = (time - times) * (1 if match.is_exit else -1)
        seconds = min(CATCHING_UP * (1 + float(norm(gap))), last)
        points = points + np.outer(1 - smoothstep(inward / seconds), gap)
    return points


def ahead_of(match: Match) -> Array:
    return np.asarray(about(UP, match.heading)[:, 0])


def leading_places(match: Match, toward: Array) -> list[Array]:
    """The match's own place; and if it is moving and there is room, those on its way `toward`.

    To a place behind it, it goes round in a curve.
    """
    onward = (toward - match.place) * (1, 1, 0)
    if not match.is_moving or norm(onward) < 2 * FOLLOW_THROUGH:
        return [match.place]
    inward = unit(match.velocity) * (-1 if match.is_exit else 1)
    places = [match.place, match.place + FOLLOW_THROUGH * inward]
    if inward @ unit(onward) > np.cos(DOUBLING_BACK):
        return places
    left = cross(UP, inward)
    aside = np.copysign(FOLLOW_THROUGH, left @ onward) * left
    return [*places, places[1] + aside + FOLLOW_THROUGH / 2 * inward, places[1] + 2 * aside]


def _starting_at(line: Array, match: Match) -> Array:
    """It joins the nearer half of the path, and leaves out what lies behind it."""
    along = distances_along(line)
    stations = np.arange(0, along[-1] / 2 + SPACING, SPACING)
    points = resample(stations, along, line)
    gaps = norm((points - match.place) * (1, 1, 0.1))  # a path's height is only a hint
    nearest = int(gaps.argmin())

    merging = MERGING * (1 + match.is_moving) + gaps[nearest] * bool(nearest)
    joined = min(stations[nearest] + merging, along[-1])
    junction = resample(np.array(joined), along, line)
    places = leading_places(match, junction)
    return np.vstack([*places, junction, line[along > joined + 1e-6]])
