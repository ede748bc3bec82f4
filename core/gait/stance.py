"""Where each foot belongs under the body, standing and walking, and how far it can stride."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..anatomy.twins import MIRROR, image_gaps
from ..maths.arrays import Array, lerp, norm, unit, wrap

CROUCH = 0.05  # how far the hips may sink to lengthen a stride
TOE_OUT = np.radians(6)
FOLD_ROOM = 0.12  # kept between a walking leg and its tightest fold
BLOCK_SWEEP = 4.4  # times its tilt: half of it by tipping, and half by sliding at the hip
CRAMPED_SWEEP = 0.35
FANS = np.arange(1.2, 3.1, 0.2)  # how many times as far apart as they stand


@dataclass(frozen=True, eq=False)
class Stance:
    standing: Array  # (legs, 3) x, y and heading of each foot
    walking: Array  # (legs, 3)
    sweep: float  # the farthest that the body can move over a planted foot


@lru_cache(maxsize=1)
def find_stance(rig: Rig) -> Stance:
    standing = np.array([_standing(leg) for leg in rig.legs])
    sweep, fan = _sweep_and_fan(rig)
    # Idle poses stand wide, staggered and turned out. Walking feet track evenly.
    twins = image_gaps(standing[:, :2]).argmin(axis=1)
    images = standing[twins] * (1, -1, -1)
    images[:, 2] = standing[:, 2] + wrap(images[:, 2] - standing[:, 2])
    paired = twins[twins] == np.arange(len(twins))
    paired &= [leg.folding.bends for leg in rig.legs]  # a rigid leg fits only its own place
    even = np.where(paired[:, None], (standing + images) / 2, standing)
    even[:, 0] = lerp(even[:, 0].mean(), even[:, 0], fan)
    hips = np.where(paired[:, None], (rig.hips + rig.hips[twins] * MIRROR) / 2, rig.hips)
    walking = [
        lerp(_under(rig, leg, place, hip), _out(leg, place, sweep), leg.sprawl)
        for leg, place, hip in zip(rig.legs, even, hips, strict=True)
    ]
    return Stance(standing, np.array(walking), sweep)


def _standing(leg: Leg) -> Array:
    place = leg.contact[:2]
    if leg.sprawl > 0.9 and leg.contact[2] > 0.15:  # it sticks out in the air: bring it in
        place = lerp(leg.joints[0, :2], place, 0.65)
    elif leg.sprawl > 0.5:  # or it may be too short to come straight down
        outward = (leg.joints[-1] - leg.joints[0])[:2]
        radius = np.sqrt(max(leg.folding.still_reach**2 - _ankle_drop(leg) ** 2, 0.01))
        place = place - unit(outward) * max(norm(outward) - radius, 0)
    return np.append(place, leg.heading)


def _under(rig: Rig, leg: Leg, place: Array, hip: Array) -> Array:
    if not leg.folding.bends:  # it would stand on the edge of its sole anywhere else
        return place
    ankle_to_sole = norm((leg.contact - leg.joints[-1])[:2])
    x = lerp(place[0], hip[0] + ankle_to_sole, 1.0 if rig.trunk.upright else 0.6)
    if not rig.biped:
        return np.array([x, place[1], place[2]])
    clear = leg.foot_width / 2 + 0.02
    track = max(min(abs(place[1]), max(0.7 * abs(hip[1]), 0.6 * abs(leg.joints[1, 1]))), clear)
    heading = np.clip(place[2], -TOE_OUT, TOE_OUT) if abs(place[2]) < np.pi / 3 else place[2]
    return np.array([x, leg.side * track, heading])


def _out(leg: Leg, place: Array, sweep: float) -> Array:
    """Draw a sprawled leg in, until both ends of its sweep are within reach."""
    offset = place[:2] - leg.joints[0, :2]
    shares = np.linspace(1, 0.5, 26)
    fits = np.hypot(shares * abs(offset[0]) + sweep / 2, shares * offset[1]) <= _radius(leg)
    share = shares[fits.argmax()] if fits.any() else shares[-1]
    offset = share * offset

    # A folded leg is put out instead, so that it can pass its own hip.
    passing = max(abs(offset[0] + leg.joints[-1, 0] - leg.contact[0]) - sweep / 2, 0)
    tightest = float(norm(leg.folding.ends[-1])) + FOLD_ROOM
    least = np.sqrt(max(tightest**2 - float(passing) ** 2 - _ankle_drop(leg) ** 2, 0))
    offset[1] = leg.side * max(leg.side * offset[1], least) if least else offset[1]
    return np.append(leg.joints[0, :2] + offset, place[2])


def _ankle_drop(leg: Leg) -> float:
    """The height of the hip over the ankle, with the foot on the floor."""
    return float(leg.joints[0, 2] - (leg.joints[-1, 2] - leg.contact[2]))


def _sweep_and_fan(rig: Rig) -> tuple[float, float]:
    """Sprawled feet that stand close in line are fanned out, as far as the legs can reach."""
    best = min(_sweep(rig, leg, 1.0) for leg in rig.legs), 1.0
    middle = np.mean([leg.contact[0] for leg in rig.legs])
    for fan in FANS if best[0] < CRAMPED_SWEEP and rig.sprawl > 0.5 else ():
        sweep = min(_sweep(rig, leg, fan) for leg in rig.legs)
        for leg in rig.legs:
            ahead = abs(lerp(middle, leg.contact[0], fan) - leg.joints[0, 0]) + sweep / 2
            if np.hypot(ahead, leg.contact[1] - leg.joints[0, 1]) > _radius(leg):
                return best
        best = (sweep, fan) if sweep > best[0] else best
    return best


def _radius(leg: Leg) -> float:
    """How far from under its hip a sprawled leg can put its foot."""
    return float(np.sqrt(max((0.96 * leg.folding.easy_reach) ** 2 - _ankle_drop(leg) ** 2, 0.01)))


def _sweep(rig: Rig, leg: Leg, fan: float) -> float:
    room = leg.folding.easy_reach**2 - (_ankle_drop(leg) - CROUCH * leg.suppleness**0.5) ** 2
    rolled = leg.rolling_length * leg.suppleness * (1 if rig.biped else 0.7)
    under = 2 * np.sqrt(max(room, 0.04)) + rolled
    under = min(under, BLOCK_SWEEP * leg.most_tilt * leg.folding.reach)
    out = 0.45 * leg.folding.reach
    for other in rig.legs:  # neighbours in line must not tread on each other
        gap = other.contact - leg.contact
        if other is not leg and other.side == leg.side and abs(gap[1]) < 0.06:
            out = min(out, max(fan * abs(gap[0]), 0.2))
    return float(lerp(under, out, leg.sprawl))
