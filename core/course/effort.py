"""How many more steps the ground takes than a level floor would, along a route."""

import numpy as np

from ..anatomy.rig import Rig
from ..gait.bodies import body_profile
from ..gait.pace import Pace
from ..gait.settings import RATE
from ..maths.arrays import Array, smoothstep, wrap
from ..maths.series import blur, smooth_cover
from .profile import Profile
from .route import Route
from .stairs import Flight, find_flights

TREADS_PER_STRIDE = (6, 4, 3, 2, 1, 0.5, 0.25)
LONGEST_STAIR_STRIDE = 0.93  # of a level stride, if it takes more than one tread
MOST_SQUARED_SLOPE = 0.5  # a steeper slope takes no more steps

# In leg lengths along the route
SLOPE_COVER = 0.5
EFFORT_SMOOTHING = 0.3
STAIRS_START_EARLY = 0.35
STAIRS_END_EARLY = 0.2

# More steps, as a share of those forward
SIDEWAYS_EFFORT = 1.6
BACKWARD_EFFORT = 0.3

# Too fast for a sidestep, two legs turn toward the way ahead and cross. The chest keeps its facing.
FASTEST_SIDESTEP = 0.42  # of the walking speed
CROSSING_RANGE = 0.3
SWIVEL_SHARE = 0.72  # of the facing
FARTHEST_AHEAD = np.radians(110)  # at a greater facing, they go backward
SWIVEL_EASE = 0.4  # seconds


def ground_effort(
    rig: Rig, pace: Pace, route: Route, profile: Profile, stride: float
) -> tuple[Array, Array]:
    """Factors for slopes and for stairs, at each of the route's stations.

    On stairs a stride of `stride` is cut to a whole number of treads, so that every step is alike.
    """
    spacing = route.stations[1]
    steepness = np.minimum(profile.slope(route.stations) ** 2, MOST_SQUARED_SLOPE)
    slopes = smooth_cover(1 + pace.slope_effort * steepness, SLOPE_COVER / spacing)
    stairs = np.ones(len(slopes))

    # The feet are on a flight before the body's middle is, and after it.
    feet_ahead = max(abs(leg.joints[0, 0]) + leg.foot_length * rig.biped for leg in rig.legs)
    lead = body_profile(rig).stair_lead + feet_ahead

    flights = find_flights(profile) if rig.sprawl < 0.5 else []
    for flight in flights:
        start = flight.first - lead - STAIRS_START_EARLY
        end = flight.last + lead - STAIRS_END_EARLY
        on_flight = (route.stations > start) & (route.stations < end)
        slopes[on_flight] = 1.0
        stairs[on_flight] = stride / (_treads_per_stride(rig, flight, stride) * flight.tread)

    return blur(slopes, EFFORT_SMOOTHING / spacing), blur(stairs, EFFORT_SMOOTHING / spacing)


def _treads_per_stride(rig: Rig, flight: Flight, stride: float) -> float:
    """The most that are neither too long nor too high."""
    highest = body_profile(rig).stair_stretch * highest_step(rig)
    for count in TREADS_PER_STRIDE:
        length = count * flight.tread
        rise = count * flight.rise
        if count > 1:
            fits = length <= LONGEST_STAIR_STRIDE * stride and rise <= highest
        else:
            fits = length <= stride
        if fits:
            return count
    return TREADS_PER_STRIDE[-1]


def highest_step(rig: Rig) -> float:
    """The most that a foot comfortably climbs in one stride."""
    return body_profile(rig).highest_step * min(leg.folding.reach for leg in rig.legs)


def facing_effort(facing: Array) -> Array:
    """Steps are shorter backward, and much shorter sideways."""
    sideways = np.sin(facing) ** 2
    backward = np.maximum(-np.cos(facing), 0)
    return np.asarray(1 + SIDEWAYS_EFFORT * sideways + BACKWARD_EFFORT * backward)


def strafing_swivel(facing: Array, speeds: Array) -> Array:
    """Radians by sample. `speeds` are shares of the walking speed."""
    crossing = smoothstep((speeds * np.abs(np.sin(facing)) - FASTEST_SIDESTEP) / CROSSING_RANGE)
    if not crossing.any():
        return crossing

    aside = wrap(facing)
    aside = np.where(np.abs(aside) < FARTHEST_AHEAD, aside, wrap(facing + np.pi))
    return blur(-SWIVEL_SHARE * aside * crossing, SWIVEL_EASE * RATE)
