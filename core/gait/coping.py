"""How the other legs make up for one that is lame or lost: when they step, and where they stand."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..anatomy.rig import Rig
from ..anatomy.twins import image_gaps
from ..errors import SurefootError
from ..maths.arrays import UP, Array, norm, unit
from ..maths.rotations import about, signed_angle
from ..maths.series import blur_vectors
from .gaits import Gait
from .settings import RATE, Injury, Signal

BRACING = 0.6  # seconds by which the change of step leads the injury, so that it is done in time
CHANGE_SMOOTHING = 0.4  # seconds

# Shares of the usual stride and speed
HOP_STRIDE = 0.5
LOST_STRIDE_CUT = 0.6  # times the share of the legs that are lost
LAME_STRIDE_CUT = 0.4  # times their mean lameness
LEAST_SPEED = 0.6

# Where the feet stand. Lengths are in leg lengths.
SWEEP = 0.4  # about how far the body moves over a planted foot
LEANING = 0.07  # how far it moves away from each missing leg
LAME_NEED = 0.3  # feet make up for a wholly lame leg by this share of what they do for a lost one
TWIN_INWARD = 0.75  # the share of the way to the midline that a missing leg's twin moves
GAP_CLOSING = 0.08  # the share of the way toward it that the others move, ahead or back
MOST_GAP_CLOSING = 0.06
FARTHEST_MOVE = 0.42
WIDEST_SWIVEL = np.radians(28)
USABLE_REACH = 0.85  # of the easy reach

# When they step
SPARING = 0.3  # the share of its time down that a wholly lame leg hands to its partner
HOP_DUTY = 0.44
LONGEST_DUTY = 0.78
# A swing shortens by the share of the legs that are left, to this power.
WALKING_SWING_POWER = 1.6
RUNNING_SWING_POWER = 0.5
SAFE_MARGIN = 0.2  # feet that surround the body by more than this do it no more good
OVERLAP = 0.04  # of a cycle, for which a foot is down before it is relied on
RETIMINGS = np.arange(-12, 12) / 24  # cycles from its usual time at which a landing is tried
RETIMING_COST = 0.02  # in leg lengths of margin, for a whole cycle
MOST_PASSES = 4

_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_PHASES = (np.arange(48) + 0.5) / 48
_LEVEL = (1, 1, 0)


@dataclass(frozen=True, eq=False)
class Condition:
    since: float  # seconds
    lameness: Array  # (legs,) from 0 to 1
    lost: Array  # (legs,)

    @property
    def stride(self) -> float:
        """The share of its usual stride that the body can take."""
        if (~self.lost).sum() == 1:
            return HOP_STRIDE

        cuts = LOST_STRIDE_CUT * self.lost + LAME_STRIDE_CUT * self.lameness
        return float(1 - cuts.mean())


@dataclass(frozen=True, eq=False)
class Coping:
    """By sample of the timeline."""

    stages: Array  # which condition holds
    lameness: Array  # (legs, samples)
    lost: Array  # (legs, samples)
    spread: Array  # (legs, samples, 2) from each foot's usual place
    stride: Array  # the share of the usual one

    @staticmethod
    def of(rig: Rig, stages: list[Condition], times: Array) -> "Coping":
        since = [stage.since for stage in stages]
        current = np.searchsorted(since, times, side="right") - 1
        braced_for = np.searchsorted(since, times + BRACING, side="right") - 1
        changes = np.ptp(braced_for) > 0

        def eased(by_stage: list[Array] | list[float]) -> Array:
            """(samples, ...)"""
            values = np.array(by_stage)[braced_for]
            return blur_vectors(values, CHANGE_SMOOTHING * RATE) if changes else values

        return Coping(
            stages=braced_for,
            lameness=eased([stage.lameness for stage in stages]).T,
            lost=np.array([stage.lost for stage in stages])[current].T,
            spread=eased([spread(rig, stage) for stage in stages]).swapaxes(0, 1),
            stride=eased([stage.stride for stage in stages]),
        )


def conditions(rig: Rig, injuries: Sequence[Injury]) -> list[Condition]:
    """Sound at first, and then after each injury in turn."""
    count = len(rig.legs)
    stages = [Condition(since=-np.inf, lameness=np.zeros(count), lost=np.zeros(count, bool))]
    for injury in sorted(injuries, key=lambda each: each.time):
        lameness = stages[-1].lameness.copy()
        lost = stages[-1].lost.copy()
        lameness[injury.leg] = 0.0 if injury.lost else injury.severity
        lost[injury.leg] = injury.lost
        stages.append(Condition(injury.time, lameness, lost))

    if stages[-1].lost.all():
        raise SurefootError("Every leg is lost, so there is none to walk on. Heal at least one.")
    return stages


def ability(stages: list[Condition]) -> Signal:
    """The share of its natural speed at which the body goes."""
    starts = np.maximum([stage.since for stage in stages], 0)
    shares = np.array([max(stage.stride, LEAST_SPEED) for stage in stages])

    # Each share holds until the next starts. The times of a signal must rise, if only a little.
    times = starts.repeat(2)[1:]
    times = times + 1e-6 * np.arange(len(times))
    return Signal(times, shares.repeat(2)[:-1])


def spread(rig: Rig, condition: Condition) -> Array:
    """(legs, 2) moves that bring the sound feet toward the gap, so that they surround the body."""
    feet = np.array([leg.contact for leg in rig.legs]) * _LEVEL
    outward = feet - rig.hips * _LEVEL
    needs = condition.lost + LAME_NEED * condition.lameness * (not rig.biped)

    moves = np.zeros((len(rig.legs), 3))
    for hurt, helper in product(np.flatnonzero(needs), np.flatnonzero(~condition.lost)):
        if helper == hurt:
            continue
        is_twin = helper == _partner(rig, hurt, condition.lost)
        swung = _swung_toward(feet, helper, hurt, outward[helper])
        drawn = _drawn_toward(feet[helper], feet[hurt], is_twin=is_twin)
        sprawl = rig.legs[helper].sprawl
        moves[helper] += needs[hurt] * (sprawl * swung + (1 - sprawl) * drawn)
    moves *= np.minimum(1, FARTHEST_MOVE / np.maximum(norm(moves), 1e-9))[:, None]

    # A sprawled leg that has swung ahead or behind must still reach both ends of its sweep.
    half_sweep = (SWEEP / 2, 0, 0)
    for leg, out, move in zip(rig.legs, outward, moves, strict=True):
        allowed = max(norm(np.abs(out) + half_sweep), USABLE_REACH * leg.folding.easy_reach)
        needed = norm(np.abs(out + move) + half_sweep)
        move -= leg.sprawl * unit(out + move) * max(needed - allowed, 0)
    return moves[:, :2]


def _swung_toward(feet: Array, helper: int, hurt: int, outward: Array) -> Array:
    """A sprawled leg swivels at its hip, half as far for each foot between it and the gap."""
    angle = float(signed_angle(feet[helper], feet[hurt], UP))
    between = np.abs(signed_angle(feet[helper], feet, UP) - angle / 2) < abs(angle) / 2 - 1e-6
    swivel = np.clip(angle / 2, -WIDEST_SWIVEL, WIDEST_SWIVEL) / 2 ** between.sum()
    return np.asarray(about(UP, swivel) @ outward - outward + LEANING * unit(feet[hurt]))


def _drawn_toward(foot: Array, hurt_foot: Array, *, is_twin: bool) -> Array:
    """A leg under the body stands near the midline in place of its twin, or else steps closer."""
    if is_twin:
        return np.array([0, -TWIN_INWARD * foot[1], 0])

    ahead = GAP_CLOSING * (hurt_foot[0] - foot[0])
    return np.array([np.clip(ahead, -MOST_GAP_CLOSING, MOST_GAP_CLOSING), 0, 0])


def coping_gait(rig: Rig, gait: Gait, condition: Condition) -> Gait:
    """A lost leg keeps a time too, in which it does nothing."""
    landings = gait.landings.copy()
    duties = gait.duties.copy()
    remaining = ~condition.lost
    walking = duties.mean() > 0.5

    if remaining.sum() == 1:
        landings[:] = landings[remaining]
        duties[:] = min(HOP_DUTY, duties.min())
    elif condition.lost.any():
        power = WALKING_SWING_POWER if walking else RUNNING_SWING_POWER
        longer = 1 - (1 - duties) * remaining.mean() ** power
        duties = np.maximum(duties, np.minimum(longer, LONGEST_DUTY))

    for hurt in np.flatnonzero(condition.lameness).tolist():
        spared = SPARING * condition.lameness[hurt] * duties[hurt]
        duties[hurt] -= spared
        partner = _partner(rig, hurt, condition.lost)
        if partner != hurt:
            landings[partner] -= spared  # it hurries down, to take the weight
            duties[partner] = min(duties[partner] + spared, max(LONGEST_DUTY, duties[partner]))

    can_balance = walking and remaining.sum() > 2
    upset = condition.lost.any() or (condition.lameness.any() and len(rig.legs) > 4)
    if can_balance and upset:
        places = np.array([leg.contact[:2] for leg in rig.legs]) + spread(rig, condition)
        relied_on = duties[remaining] - OVERLAP
        landings[remaining] = _steadiest(places[remaining], landings[remaining], relied_on)
    return Gait(gait.name, landings, duties, gait.froude)


def support_margins(feet: Array, planted: Array) -> Array:
    """How far inside the planted `feet` (..., legs, 2) the origin is, for `planted` (..., legs)."""
    reaches = np.where(planted[..., None], feet @ _DIRECTIONS, -1.0)
    return np.asarray(reaches.max(axis=-2).min(axis=-1))


def _steadiest(feet: Array, landings: Array, duties: Array) -> Array:
    """Move one leg's time at a go to where it supports the body best, until none can do better."""
    usual = landings
    landings = landings.copy()
    for _ in range(MOST_PASSES):
        before = landings.copy()
        for leg in range(len(feet)):
            options = np.tile(landings, (len(RETIMINGS), 1))
            options[:, leg] = usual[leg] + RETIMINGS

            # (options, phases, legs) how far through its stance each foot is; over 1 in the air
            shares = (_PHASES[:, None] - options[:, None]) % 1 / duties
            swept = feet + (0.5 - shares[..., None]) * (SWEEP, 0)
            margins = np.minimum(support_margins(swept, planted=shares < 1), SAFE_MARGIN)

            scores = margins.mean(axis=1) + margins.min(axis=1) - RETIMING_COST * np.abs(RETIMINGS)
            landings[leg] = options[scores.argmax(), leg]

        if np.array_equal(before, landings):
            break
    return landings


def _partner(rig: Rig, leg: int, lost: Array) -> int:
    """The remaining leg that is most nearly this one's twin, or itself if no other remains."""
    gaps = image_gaps(rig.hips)[leg] + 1e3 * lost
    gaps[leg] += 1e2
    return int(gaps.argmin())
