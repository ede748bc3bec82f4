"""How the other legs make up for one that is lame or lost: when they step, and where they stand."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..anatomy.rig import Rig
from ..anatomy.twins import image_gaps
from ..course.travel import RATE
from ..errors import SurefootError
from ..maths.arrays import UP, Array, norm, unit
from ..maths.rotations import about, signed_angle
from ..maths.series import blur_vectors
from .gaits import Gait
from .settings import Injury, Signal

SPARING = 0.3  # the share of its time down that a wholly lame leg hands to its partner
SAFE_MARGIN = 0.2  # feet that surround the body by more than this do it no more good
OVERLAP = 0.04  # of a cycle, for which a foot is down before it is relied on
SWEEP = 0.4  # about how far the body moves over a planted foot
LEANING = 0.07  # how far it moves away from each missing leg
FARTHEST_MOVE = 0.42
WIDEST_SWIVEL = np.radians(28)
HOP_DUTY = 0.44
LONGEST_DUTY = 0.78
BRACING = 0.6  # seconds by which the change of step leads the injury, so that it is done in time
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_PHASES = (np.arange(48) + 0.5) / 48


@dataclass(frozen=True, eq=False)
class Condition:
    since: float  # seconds
    lameness: Array  # (legs,) from 0 to 1
    lost: Array  # (legs,)

    @property
    def stride(self) -> float:
        """The share of its usual stride that the body can take."""
        hopping = (~self.lost).sum() == 1
        return 0.5 if hopping else float(1 - (0.6 * self.lost + 0.4 * self.lameness).mean())


@dataclass(frozen=True, eq=False)
class Coping:
    """By sample of the timeline."""

    stages: Array  # which condition holds
    lameness: Array  # (legs, samples)
    lost: Array
    spread: Array  # (legs, samples, 2) from each foot's usual place
    stride: Array

    @staticmethod
    def of(rig: Rig, stages: list[Condition], times: Array) -> "Coping":
        since = [each.since for each in stages]
        now, next_up = (
            np.searchsorted(since, times + lead, side="right") - 1 for lead in (0, BRACING)
        )
        values = np.array([np.r_[x.stride, x.lameness, spread(rig, x).ravel()] for x in stages])
        values = blur_vectors(values[next_up], 0.4 * RATE) if np.ptp(next_up) else values[next_up]
        count = len(rig.legs)
        lost = np.array([each.lost for each in stages])[now].T
        aside = values[:, 1 + count :].reshape(-1, count, 2).swapaxes(0, 1)
        return Coping(next_up, values[:, 1 : 1 + count].T, lost, aside, values[:, 0])


def conditions(rig: Rig, injuries: Sequence[Injury]) -> list[Condition]:
    """Sound at first, and then after each injury in turn."""
    stages = [Condition(-np.inf, np.zeros(len(rig.legs)), np.zeros(len(rig.legs), bool))]
    for injury in sorted(injuries, key=lambda each: each.time):
        lameness = stages[-1].lameness.copy()
        lost = stages[-1].lost.copy()
        lameness[injury.leg] = injury.severity * (not injury.lost)
        lost[injury.leg] = injury.lost
        stages.append(Condition(injury.time, lameness, lost))
    if stages[-1].lost.all():
        raise SurefootError("Every leg is lost, so there is none to walk on. Heal at least one.")
    return stages


def ability(stages: list[Condition]) -> Signal:
    """The share of its natural speed at which the body goes."""
    times = np.maximum([each.since for each in stages], 0)
    shares = np.array([max(each.stride, 0.6) for each in stages])
    return Signal(
        np.r_[times.repeat(2)[1:]] + 1e-6 * np.arange(2 * len(times) - 1), shares.repeat(2)[:-1]
    )


def spread(rig: Rig, condition: Condition) -> Array:
    """(legs, 2) moves that bring the sound feet toward the gap, so that they surround the body."""
    moves = np.zeros((len(rig.legs), 3))
    feet = np.array([x.contact for x in rig.legs]) * (1, 1, 0)
    needs = condition.lost + 0.3 * condition.lameness * (not rig.biped)
    for hurt, i in product(np.flatnonzero(needs), np.flatnonzero(~condition.lost)):
        if i == hurt:
            continue
        leg = rig.legs[i]
        gap = feet[hurt] - feet[i]
        angle = float(signed_angle(feet[i], feet[hurt], UP))
        between = np.abs(signed_angle(feet[i], feet, UP) - angle / 2) < abs(angle) / 2 - 1e-6
        swivel = np.clip(angle / 2, -WIDEST_SWIVEL, WIDEST_SWIVEL) / 2 ** between.sum()
        out = feet[i] - leg.joints[0] * (1, 1, 0)
        swung = about(UP, swivel) @ out - out + LEANING * unit(feet[hurt])
        # A leg under the body stands on the midline in place of its twin.
        twin = i == _partner(rig, hurt, condition.lost)
        drawn = feet[i] * (0, -0.75, 0) if twin else np.clip(0.08 * gap, -0.06, 0.06) * (1, 0, 0)
        moves[i] += needs[hurt] * (leg.sprawl * swung + (1 - leg.sprawl) * drawn)
    moves *= np.minimum(1, FARTHEST_MOVE / np.maximum(norm(moves), 1e-9))[:, None]
    for leg, foot, move in zip(rig.legs, feet, moves, strict=True):
        # A sprawled leg that has swung ahead or behind must still reach both ends of its sweep.
        out = foot - leg.joints[0] * (1, 1, 0)
        before, after = (norm(np.abs(x) + (SWEEP / 2, 0, 0)) for x in (out, out + move))
        move -= (
            leg.sprawl
            * unit(out + move)
            * max(after - max(before, 0.85 * leg.folding.easy_reach), 0)
        )
    return moves[:, :2]


def coping_gait(rig: Rig, gait: Gait, condition: Condition) -> Gait:
    """A lost leg keeps a time too, in which it does nothing."""
    landings = gait.landings.copy()
    duties = gait.duties.copy()
    sound = ~condition.lost
    walking = duties.mean() > 0.5
    if sound.sum() == 1:
        landings[:] = landings[sound]
        duties[:] = min(HOP_DUTY, duties.min())
    elif not sound.all():
        longer = 1 - (1 - duties) * sound.mean() ** (1.6 if walking else 0.5)
        duties = np.maximum(duties, np.minimum(longer, LONGEST_DUTY))
    for hurt in np.flatnonzero(condition.lameness).tolist():
        spared = SPARING * condition.lameness[hurt] * duties[hurt]
        duties[hurt] -= spared
        if (partner := _partner(rig, hurt, condition.lost)) != hurt:
            landings[partner] -= spared  # it hurries down, to take the weight
            duties[partner] = min(duties[partner] + spared, max(LONGEST_DUTY, duties[partner]))
    if (
        walking
        and sound.sum() > 2
        and (not sound.all() or (condition.lameness.any() and len(sound) > 4))
    ):
        places = np.array([leg.contact[:2] for leg in rig.legs]) + spread(rig, condition)
        landings[sound] = _steadiest(places[sound], landings[sound], duties[sound] - OVERLAP)
    return Gait(landings, duties, gait.froude)


def support_margins(feet: Array, planted: Array) -> Array:
    """How far inside the planted `feet` (..., legs, 2) the origin is, for `planted` (..., legs)."""
    reaches = np.where(planted[..., None], feet @ _DIRECTIONS, -1.0)
    return np.asarray(reaches.max(axis=-2).min(axis=-1))


def _steadiest(feet: Array, landings: Array, duties: Array) -> Array:
    """Move one leg's time at a go to where it supports the body best, until none can do better."""
    usual = landings
    landings = landings.copy()
    tried = np.arange(-12, 12) / 24
    for _ in range(4):
        before = landings.copy()
        for leg in range(len(feet)):
            options = np.tile(landings, (len(tried), 1))
            options[:, leg] = usual[leg] + tried
            shares = (_PHASES[:, None] - options[:, None]) % 1 / duties
            swept = feet + (0.5 - shares[..., None]) * (SWEEP, 0)
            margins = np.minimum(support_margins(swept, shares < 1), SAFE_MARGIN)
            scores = margins.mean(axis=1) + margins.min(axis=1) - 0.02 * np.abs(tried)
            landings[leg] = options[scores.argmax(), leg]
        if np.array_equal(before, landings):
            break
    return landings


def _partner(rig: Rig, leg: int, lost: Array) -> int:
    """The remaining leg that is most nearly this one's twin."""
    gaps = image_gaps(rig.hips)[leg] + 1e3 * lost
    gaps[leg] += 1e2
    return int(gaps.argmin())
