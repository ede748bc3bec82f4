"""Find flights of stairs in the ground along a route."""

from dataclasses import dataclass

import numpy as np

from .profile import Profile

LOWEST_RISER = 0.05  # leg lengths
LONGEST_TREAD = 1.3


@dataclass(frozen=True)
class Flight:
    first: float  # the station of the first riser
    last: float
    tread: float
    rise: float


def find_flights(profile: Profile) -> list[Flight]:
    """Runs of three or more evenly spaced risers that all go up or all go down."""
    jumps = np.diff(profile.heights)
    sizes = np.pad(np.abs(jumps), 1)
    is_riser = sizes[1:-1] > np.maximum(LOWEST_RISER, 3 * np.minimum(sizes[:-2], sizes[2:]))
    stations = ((profile.stations[1:] + profile.stations[:-1]) / 2)[is_riser]
    rises = jumps[is_riser]
    treads = np.diff(stations)
    broken = (rises[1:] * rises[:-1] < 0) | (treads > LONGEST_TREAD)
    broken[1:] |= ~broken[:-1] & (treads[1:] > 1.4 * treads[:-1] + 0.11)  # a landing
    return [
        Flight(run[0], run[-1], np.ptp(run) / (len(run) - 1), float(np.abs(heights).mean()))
        for run, heights in zip(
            *(np.split(values, np.flatnonzero(broken) + 1) for values in (stations, rises)),
            strict=True,
        )
        if len(run) >= 3
    ]
