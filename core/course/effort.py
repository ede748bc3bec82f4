"""How many more steps the ground takes than a level floor would, along a route."""

import numpy as np

from ..anatomy.rig import Rig
from ..gait.pace import Pace
from ..maths.arrays import Array
from ..maths.series import blur, smooth_cover
from .profile import Profile
from .route import Route
from .stairs import find_flights

TREADS_PER_STRIDE = (6, 4, 3, 2, 1, 0.5, 0.25)


def ground_effort(
    rig: Rig, pace: Pace, route: Route, profile: Profile, stride: float
) -> tuple[Array, Array]:
    """Factors for slopes and for stairs, at each of the route's stations.

    On stairs a stride of `stride` is cut to a whole number of treads, so that every step is alike.
    """
    spacing = route.stations[1]
    slopes = 1 + pace.slope_effort * np.minimum(profile.slope(route.stations) ** 2, 0.5)
    slopes, stairs = smooth_cover(slopes, 0.5 / spacing), np.ones(len(slopes))
    lead = 0.2 * rig.trunk.upright + max(
        abs(leg.joints[0, 0]) + leg.foot_length * rig.biped for leg in rig.legs
    )
    for flight in find_flights(profile) if rig.sprawl < 0.5 else ():
        treads = next(
            (
                count
                for count in TREADS_PER_STRIDE
                if count * flight.tread <= (0.85 if count > 1 else 1.0) * stride
                and (count <= 1 or count * flight.rise <= highest_step(rig))
            ),
            TREADS_PER_STRIDE[-1],
        )
        on = (route.stations > flight.first - lead - 0.35) & (
            route.stations < flight.last + lead - 0.2
        )
        slopes[on] = 1.0
        stairs[on] = stride / (treads * flight.tread)
    return blur(slopes, 0.3 / spacing), blur(stairs, 0.3 / spacing)


def highest_step(rig: Rig) -> float:
    """The most that a foot comfortably climbs in one stride."""
    return (0.5 if rig.trunk.upright else 0.42) * min(leg.folding.reach for leg in rig.legs)


def facing_effort(facing: Array) -> Array:
    """Steps are shorter backward, and much shorter sideways."""
    return np.asarray(1 + 1.6 * np.sin(facing) ** 2 + 0.3 * np.maximum(-np.cos(facing), 0))
