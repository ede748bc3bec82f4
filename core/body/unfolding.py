"""Raise a body over a leg that would have to fold too far, as far as its other legs can reach."""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..maths.arrays import Array, lerp, norm, smoothstep
from ..maths.series import blur, smooth_cover
from ..steps.foot_plan import FootPlan

LEAST_CLIMB = 0.05  # leg lengths up or down, in one step
SWING_SLACK = 0.3  # by which a foot may fall short in the middle of its swing
RUNNING_SLACK = 2.0
WALKING_DUTY = 0.47  # a foot that is down for less of the time begins to run
RUNNING_RANGE = 0.1
LEAST_CRAMP = 0.01  # leg lengths; less is not worth a rise
FULL_SPRAWL = 0.9  # a leg that sprawls more folds as it likes
VAULT_SHARE = 0.7  # of what a leg could gain on its toes; the rest is kept in hand
STIFF_REACH = 0.995  # the share of its reach that a leg with no knee may use

# How short a climbing leg may get
FOLD_MARGIN = 0.05  # leg lengths over its tightest fold
SHORTEST_SHARES = (0.6, 0.8)  # but within these shares of its standing length

# In cycles
RISE_SMOOTHING = 0.35
LIMIT_SMOOTHING = 0.15
SLACK_SMOOTHING = 0.085


def rises(rig: Rig, hips: Array, feet: list[FootPlan], cycle: float) -> Array | None:
    """How far each hip should rise (legs, frames), or None if none should. `cycle` is in frames.

    `hips` is (legs, frames, 3). The legs under one end of the body rise together.
    """
    legs = list(zip(rig.legs, hips, feet, strict=True))
    cramps = np.array([_cramp(leg, hip - foot.ankle, foot) for leg, hip, foot in legs])
    if cramps.max() < LEAST_CRAMP:
        return None

    spares = np.array([_spare(leg, hip - foot.ankle, foot, cycle) for leg, hip, foot in legs])
    front = (rig.hips[:, 0] > 0) & (not rig.biped)

    lifts = np.zeros_like(cramps)
    for end in (front == each for each in set(front)):
        wanted = smooth_cover(cramps[end].max(axis=0), RISE_SMOOTHING * cycle)
        allowed = np.minimum(wanted, spares[end].min(axis=0))
        lifts[end] = np.maximum(-smooth_cover(-allowed, LIMIT_SMOOTHING * cycle), 0)
    return lifts


def swing_slack(foot: FootPlan, cycle: float) -> Array:
    """How far a foot may fall short in the air, so that the body need not duck for it.

    A runner's, which is seldom down, may do so at once and by any length.
    """
    down = 1.0 * foot.planted
    running = smoothstep((WALKING_DUTY - blur(down, 2 * cycle)) / RUNNING_RANGE)
    walking = SWING_SLACK * (1 - smooth_cover(down, SLACK_SMOOTHING * cycle))
    return lerp(walking, RUNNING_SLACK * (1 - down), running)


def _cramp(leg: Leg, offsets: Array, foot: FootPlan) -> Array:
    """How far the hip is too low. `offsets` (frames, 3) go from the ankle to the hip.

    On the level, a knee folds as its gait asks.
    """
    shortest = leg.folding.tightest
    applies = np.ones(len(offsets), dtype=bool)
    if not leg.folding.is_stiff:
        climbs = np.abs(np.diff(foot.footholds.places[:, 2])) > LEAST_CLIMB
        if leg.sprawl > FULL_SPRAWL or not climbs.any():
            return np.zeros(len(offsets))

        standing = float(norm(leg.joints[-1] - leg.joints[0]))
        least, most = SHORTEST_SHARES
        shortest = min(max(shortest + FOLD_MARGIN, least * standing), most * standing)
        beside_climb = np.r_[climbs, False] | np.r_[False, climbs]  # by foothold
        applies = beside_climb[foot.hold]

    lowest = _hip_height(shortest, offsets)
    return np.asarray(np.maximum(lowest - offsets[:, 2], 0) * (applies & (lowest > 0)))


def _spare(leg: Leg, offsets: Array, foot: FootPlan, cycle: float) -> Array:
    """How far the hip could rise before its foot is out of reach."""
    reach = (
        foot.longest + VAULT_SHARE * leg.vault
        if leg.folding.bends
        else STIFF_REACH * leg.folding.reach
    )
    highest = _hip_height(reach + swing_slack(foot, cycle), offsets)
    return np.asarray(np.maximum(highest - offsets[:, 2], 0))


def _hip_height(length: Array | float, offsets: Array) -> Array:
    """Over the ankle, for a leg of this length."""
    return np.asarray(np.sqrt(np.maximum(length**2 - norm(offsets[:, :2]) ** 2, 0)))
