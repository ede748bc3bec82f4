"""When each foot lands and how long it stays down."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..anatomy.rig import Rig
from ..errors import SurefootError
from ..maths.arrays import Array
from ..maths.series import ranks_of
from .bodies import is_hoofed


@dataclass(frozen=True)
class _FourLegs:
    landings: tuple[float, ...]  # of left hind, left fore, right hind and right fore
    duties: tuple[float, float]  # the share of the cycle that a hind foot is planted, and a fore
    froude: float  # v²/gh at which it is natural


@dataclass(frozen=True)
class _ManyLegs:
    lag: float  # cycles from one leg to the next ahead of it
    duty: float
    froude: float


FOUR_LEGS = {
    "WALK": _FourLegs(landings=(0, 0.13, 0.5, 0.63), duties=(0.54, 0.6), froude=0.16),
    "TROT": _FourLegs(landings=(0, 0.44, 0.5, -0.06), duties=(0.3, 0.37), froude=1.0),
    "PACE": _FourLegs(landings=(0, 0.01, 0.5, 0.51), duties=(0.46, 0.54), froude=0.35),
    "CANTER": _FourLegs(landings=(0, 0.3, 0.3, 0.6), duties=(0.27, 0.3), froude=2.2),
    "ROTARY": _FourLegs(landings=(0, 0.44, 0.17, 0.25), duties=(0.22, 0.26), froude=3.5),
    "TRANSVERSE": _FourLegs(landings=(0, 0.36, 0.16, 0.55), duties=(0.25, 0.27), froude=4.2),
    "BOUND": _FourLegs(landings=(0, 0.5, 0, 0.5), duties=(0.25, 0.25), froude=3.5),
}
# These space their steps more evenly.
CRAWLING_WALK = _FourLegs(landings=(0, 0.22, 0.5, 0.72), duties=(0.65, 0.65), froude=0.13)
HOOFED_WALK = _FourLegs(landings=(0, 0.22, 0.5, 0.72), duties=(0.58, 0.6), froude=0.15)
MANY_LEGS = {
    "TRIPOD": _ManyLegs(lag=1 / 2, duty=0.55, froude=0.12),
    "RIPPLE": _ManyLegs(lag=1 / 3, duty=2 / 3, froude=0.04),
    "WAVE": _ManyLegs(lag=1 / 6, duty=5 / 6, froude=0.008),  # for six; one leg lifts at a time
    "ALTERNATING": _ManyLegs(lag=0.45, duty=0.58, froude=0.12),
}
MANY_LEGS_RUN_DUTY = 0.42
MANY_LEGS_RUN_FROUDE = 0.9

# For two legs, and for legs that do not come in pairs
WALK_DUTY = 0.58
THREE_LEGS_WALK_DUTY = 0.7
RUN_DUTY = 0.29
TWO_LEGS_WALK_FROUDE = 0.16
UNPAIRED_WALK_FROUDE = 0.1
RUN_FROUDE = 1.0

# The automatic gaits, each with the Froude number from which it is used
PAWS_BY_SPEED = ((0, "WALK"), (0.66, "TROT"), (1.7, "CANTER"), (2.1, "GALLOP"))
HOOVES_BY_SPEED = ((0, "WALK"), (0.45, "TROT"), (1.8, "CANTER"), (3.6, "GALLOP"))
SIX_LEGS_BY_SPEED = ((0, "WAVE"), (0.01, "RIPPLE"), (0.05, "WALK"), (0.8, "RUN"))
OTHERS_BY_SPEED = ((0, "WALK"), (0.55, "RUN"))

# Of a duty that the user sets
LEAST_DUTY = 0.1
MOST_DUTY = 0.92


@dataclass(frozen=True, eq=False)
class Gait:
    name: str  # of its profile
    landings: Array  # (legs,) shares of the cycle
    duties: Array  # (legs,) shares planted
    froude: float  # v²/gh at which it is natural


def gait_names(rig: Rig) -> list[str]:
    """The gaits that these legs can do."""
    count = len(rig.legs)
    if count == 2 or _ranks(rig) is None:
        return ["WALK", "RUN"]

    named = [*FOUR_LEGS, "GALLOP"] if count == 4 else list(MANY_LEGS)
    return ["WALK", "RUN", *(name for name in named if name != "WALK")]


def by_speed(rig: Rig) -> list[tuple[float, str]]:
    """The automatic gaits, each with the Froude number from which it is used."""
    if "GALLOP" in gait_names(rig) and rig.sprawl < 0.5:
        return list(HOOVES_BY_SPEED if is_hoofed(rig) else PAWS_BY_SPEED)
    if len(rig.legs) == 6 and "WAVE" in gait_names(rig):
        return list(SIX_LEGS_BY_SPEED)
    return list(OTHERS_BY_SPEED)


def gait(rig: Rig, name: str) -> Gait:
    """A gait by name. The walk takes each leg's own lift and landing times where they are set."""
    if name not in gait_names(rig):
        valid = ", ".join(each.title() for each in gait_names(rig))
        raise SurefootError(
            f"{name.title()} is not a gait for these {len(rig.legs)} legs. Choose one of: {valid}."
        )

    found = _standard(rig, name)
    for i, leg in enumerate(rig.legs):
        duty = (leg.spec.lift - leg.spec.land) % 1
        if name == "WALK" and 1e-6 < duty < 1 - 1e-6:
            found.landings[i] = leg.spec.land
            found.duties[i] = np.clip(duty, LEAST_DUTY, MOST_DUTY)
    return found


def leaping_gait(rig: Rig, fastest: Gait) -> Gait:
    """In which it runs up to a leap: its `fastest`, if that pushes off as a leap must."""
    if fastest.name in ("CANTER", "ROTARY", "TRANSVERSE", "BOUND"):
        return fastest
    return gait(rig, "GALLOP" if rig.is_beast and "GALLOP" in gait_names(rig) else "RUN")


def _standard(rig: Rig, name: str) -> Gait:
    count = len(rig.legs)
    ranks = _ranks(rig)
    if count == 2 or ranks is None:
        return _in_turn(rig, running=name == "RUN")

    right = np.array([leg.side < 0 for leg in rig.legs])
    if count == 4:
        name, pattern = _four_legs(rig, name)
        landings = np.array(pattern.landings, dtype=float)[2 * right + ranks]
        return Gait(name, landings, np.array(pattern.duties)[ranks], pattern.froude)

    wave = _many_legs(name, count)
    landings = (ranks * wave.lag + 0.5 * right) % 1
    name = "RUN" if name == "RUN" else "WALK"
    return Gait(name, landings, np.full(count, wave.duty), wave.froude)


def _four_legs(rig: Rig, name: str) -> tuple[str, _FourLegs]:
    hoofed = is_hoofed(rig)
    if name == "WALK" and (hoofed or not rig.is_beast):
        return name, HOOFED_WALK if hoofed else CRAWLING_WALK

    name = {"RUN": "TROT", "GALLOP": "TRANSVERSE" if hoofed else "ROTARY"}.get(name, name)
    return name, FOUR_LEGS[name]


def _in_turn(rig: Rig, *, running: bool) -> Gait:
    """Round the body, each leg follows the one most nearly opposite it."""
    count = len(rig.legs)
    bearings = np.array([np.arctan2(-leg.contact[1], leg.contact[0]) for leg in rig.legs])
    order = ranks_of(bearings)
    landings = order * (count // 2) / count % 1
    if running:
        return Gait("RUN", landings, np.full(count, RUN_DUTY), RUN_FROUDE)

    duty = THREE_LEGS_WALK_DUTY if count == 3 else WALK_DUTY
    froude = TWO_LEGS_WALK_FROUDE if count == 2 else UNPAIRED_WALK_FROUDE
    return Gait("WALK", landings, np.full(count, duty), froude)


def _many_legs(name: str, count: int) -> _ManyLegs:
    usual = MANY_LEGS["TRIPOD" if count == 6 else "ALTERNATING"]
    if name == "RUN":
        return replace(usual, duty=MANY_LEGS_RUN_DUTY, froude=MANY_LEGS_RUN_FROUDE)
    if name == "WAVE":
        return replace(MANY_LEGS[name], lag=1 / count, duty=1 - 1 / count)
    return MANY_LEGS.get(name, usual)


@lru_cache(maxsize=1)
def _ranks(rig: Rig) -> Array | None:
    """Each leg's place on its side, from the back; None unless the legs come in pairs."""
    sides = np.array([leg.side for leg in rig.legs])
    if sides.sum() != 0:
        return None

    ahead = np.array([leg.contact[0] for leg in rig.legs])
    ranks = np.zeros(len(sides), dtype=int)
    for side in (-1, 1):
        ranks[sides == side] = ranks_of(ahead[sides == side])
    return ranks
