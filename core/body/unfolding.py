"""Raise a body over a leg that would have to fold too far, as far as its other legs can reach."""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..maths.arrays import Array, norm
from ..maths.series import smooth_cover
from ..plan.plan import FootPlan

LEAST_CLIMB = 0.05  # leg lengths up or down, in one step
SWING_SLACK = 0.3  # by which a foot may fall short in the middle of its swing


def rises(rig: Rig, hips: Array, feet: list[FootPlan], cycle: float) -> Array | None:
    """How far each hip should rise (legs, frames), or None if none should. `cycle` is in frames.

    The legs under one end of the body rise together.
    """
    legs = list(zip(rig.legs, hips, feet, strict=True))
    cramps = np.array([_cramp(leg, hip - foot.ankle, foot) for leg, hip, foot in legs])
    if cramps.max() < 0.01:
        return None
    spares = np.array([_spare(leg, hip - foot.ankle, foot, cycle) for leg, hip, foot in legs])

    front = (rig.hips[:, 0] > 0) & (not rig.biped)
    lifts = np.zeros_like(cramps)
    for end in (front == each for each in set(front)):
        wanted = smooth_cover(cramps[end].max(axis=0), 0.35 * cycle)
        allowed = np.minimum(wanted, spares[end].min(axis=0))
        lifts[end] = np.maximum(-smooth_cover(-allowed, 0.15 * cycle), 0)
    return lifts


def _cramp(leg: Leg, offsets: Array, foot: FootPlan) -> Array:
    """`offsets` go from the ankle to the hip. On the level, a knee folds as its gait asks."""
    shortest = leg.folding.tightest
    counts = np.ones(len(offsets), dtype=bool)
    if leg.folding.bends:
        climbs = np.abs(np.diff(foot.footholds.places[:, 2])) > LEAST_CLIMB
        if leg.sprawl > 0.9 or not climbs.any():
            return np.zeros(len(offsets))
        standing = float(norm(leg.joints[-1] - leg.joints[0]))
        shortest = min(max(shortest + 0.05, 0.6 * standing), 0.8 * standing)
        counts = (np.r_[climbs, False] | np.r_[False, climbs])[foot.hold]
    lowest = np.sqrt(np.maximum(shortest**2 - norm(offsets[:, :2]) ** 2, 0))
    return np.asarray(np.maximum(lowest - offsets[:, 2], 0) * (counts & (lowest > 0)))


def _spare(leg: Leg, offsets: Array, foot: FootPlan, cycle: float) -> Array:
    reach = foot.longest if leg.folding.bends else 0.995 * leg.folding.reach
    reach = reach + SWING_SLACK * (1 - smooth_cover(1.0 * foot.planted, 0.085 * cycle))
    highest = np.sqrt(np.maximum(reach**2 - norm(offsets[:, :2]) ** 2, 0))
    return np.asarray(np.maximum(highest - offsets[:, 2], 0))
