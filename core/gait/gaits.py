"""When each foot lands and how long it stays down."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..anatomy.rig import Rig
from ..errors import SurefootError
from ..maths.arrays import Array

# Landing phases of left hind, left fore, right hind and right fore, and the share planted.
FOUR_LEGS = {
    "WALK": ((0, 0.22, 0.5, 0.72), 0.65),
    "TROT": ((0, 0.5, 0.5, 0), 0.45),
    "PACE": ((0, 0, 0.5, 0.5), 0.5),
    "CANTER": ((0, 0.3, 0.3, 0.6), 0.38),
    "GALLOP": ((0, 0.5, 0.1, 0.6), 0.28),
    "BOUND": ((0, 0.5, 0, 0.5), 0.25),
}
# The lag from one leg to the next ahead of it, and the share planted.
MANY_LEGS = {
    "TRIPOD": (1 / 2, 0.55),
    "RIPPLE": (1 / 3, 2 / 3),
    "WAVE": (1 / 6, 5 / 6),
    "ALTERNATING": (0.45, 0.58),
}


@dataclass(frozen=True, eq=False)
class Gait:
    landings: Array  # (legs,) shares of the cycle
    duties: Array  # (legs,) shares planted
    froude: float  # v²/gh at which it is natural


def gait_names(rig: Rig) -> list[str]:
    """The gaits that these legs can do."""
    count = len(rig.legs)
    if count == 2 or _ranks(rig) is None:
        return ["WALK", "RUN"]
    return ["WALK", "RUN", *(list(FOUR_LEGS)[1:] if count == 4 else MANY_LEGS)]


def by_speed(rig: Rig) -> list[tuple[float, str]]:
    """The automatic gaits, each with the Froude number from which it is used."""
    if "GALLOP" in gait_names(rig) and rig.sprawl < 0.5:
        return [(0, "WALK"), (0.5, "TROT"), (2.0, "CANTER"), (3.2, "GALLOP")]
    if len(rig.legs) == 6 and "WAVE" in gait_names(rig):
        return [(0, "WAVE"), (0.01, "RIPPLE"), (0.05, "WALK"), (0.8, "RUN")]
    return [(0, "WALK"), (0.55, "RUN")]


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
            found.duties[i] = np.clip(duty, 0.1, 0.92)
    return found


def _standard(rig: Rig, name: str) -> Gait:
    count = len(rig.legs)
    ranks = _ranks(rig)
    right = np.array([leg.side < 0 for leg in rig.legs])
    running = name == "RUN"
    if count == 2 or ranks is None:
        # Round the body, each leg follows the one most nearly opposite it.
        order = np.argsort(np.argsort([np.arctan2(-x.contact[1], x.contact[0]) for x in rig.legs]))
        landings = order * (count // 2) / count % 1
        duty = 0.32 if running else (0.7 if count == 3 else 0.61)
        froude = 1.0 if running else (0.16 if count == 2 else 0.1)
    elif count == 4:
        name = "TROT" if running else name
        phases, duty = FOUR_LEGS[name]
        landings = np.array(phases)[2 * right + ranks]
        froude = {"WALK": 0.13, "TROT": 0.8, "PACE": 0.5, "CANTER": 2.2}.get(name, 3.5)
    else:
        usual = "TRIPOD" if count == 6 else "ALTERNATING"
        lag, duty = MANY_LEGS.get(name, MANY_LEGS[usual])
        if name == "WAVE":
            lag = 1 / count
            duty = 1 - 1 / count
        landings = (ranks * lag + 0.5 * right) % 1
        duty = 0.42 if running else duty
        froude = {"RUN": 0.9, "WAVE": 0.008, "RIPPLE": 0.04}.get(name, 0.12)
    return Gait(landings.astype(float), np.full(count, duty), froude)


@lru_cache(maxsize=1)
def _ranks(rig: Rig) -> Array | None:
    """Each leg's place on its side, from the back; None unless the legs come in pairs."""
    sides = np.array([leg.side for leg in rig.legs])
    if sides.sum() != 0:
        return None
    ahead = np.array([leg.contact[0] for leg in rig.legs])
    ranks = np.zeros(len(sides), dtype=int)
    for side in (-1, 1):
        ranks[sides == side] = np.argsort(np.argsort(ahead[sides == side]))
    return ranks
