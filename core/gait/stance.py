"""Where each foot belongs under the body, standing and walking, and how far it can stride."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..anatomy.twins import MIRROR, image_gaps
from ..maths.arrays import Array, lerp, norm, unit, wrap
from .bodies import body_profile

# Lengths are in leg lengths.
CROUCH = 0.05  # how far the hips may sink to lengthen a stride
SHOULDER_DROP = 0.07  # and a four-legged body, to have this sweep
BEAST_SWEEP = 0.76
BEHIND_SHOULDER = 0.1
BLOCK_SWEEP = 4.4  # times its tilt: half of it by tipping, and half by sliding at the hip
LEAST_HALF_SWEEP = 0.2
TIPTOE_SWEEP = 0.8  # of its height, that a foot adds by rolling over its tip

# Two legs
TOE_OUT = np.radians(6)
SIDEWAYS_FOOT = np.pi / 3  # a foot that is turned out farther is built so, and is left so
FOOT_GAP = 0.02  # between a sole and the midline
# Shares of the hip's and the knee's distance from the midline. A foot tracks within the greater.
HIP_TRACK = 0.7
KNEE_TRACK = 0.6

# Sprawled legs
FULL_SPRAWL = 0.9
IN_THE_AIR = 0.15  # the height of a foot that does not stand on the floor
AIR_FOOT_REACH = 0.65  # the share of its distance from the hip at which such a foot is put down
USABLE_REACH = 0.96  # of the easy reach
LEAST_RADIUS = 0.1
DRAWN_IN = np.linspace(1, 0.5, 26)  # the shares of a foot's distance from its hip that are tried
FOLD_ROOM = 0.12  # kept between a walking leg and its tightest fold
SPRAWLED_SWEEP = 0.45  # of the reach
IN_LINE = 0.06  # feet that are nearer than this sideways could tread on each other
LEAST_SWEEP_IN_LINE = 0.2
CRAMPED_SWEEP = 0.35
FANS = np.arange(1.2, 3.1, 0.2)  # how many times as far apart as they stand


@dataclass(frozen=True, eq=False)
class Stance:
    standing: Array  # (legs, 3) x, y and heading of each foot
    walking: Array  # (legs, 3)
    sweep: float  # the farthest that the body can move over a planted foot
    recorded: Array | None = None  # (clips, legs, 3) each has its feet just there, at any speed


@lru_cache(maxsize=1)
def find_stance(rig: Rig) -> Stance:
    standing = np.array([_standing(leg) for leg in rig.legs])
    sweep, fan = _sweep_and_fan(rig)

    # Idle poses stand wide, staggered and turned out. Walking feet track evenly.
    twins = image_gaps(standing[:, :2]).argmin(axis=1)
    paired = twins[twins] == np.arange(len(twins))
    paired &= [leg.folding.bends for leg in rig.legs]  # a rigid leg fits only its own place

    images = standing[twins] * (1, -1, -1)
    images[:, 2] = standing[:, 2] + wrap(images[:, 2] - standing[:, 2])
    even = np.where(paired[:, None], (standing + images) / 2, standing)
    even[:, 0] = lerp(even[:, 0].mean(), even[:, 0], fan)
    hips = np.where(paired[:, None], (rig.hips + rig.hips[twins] * MIRROR) / 2, rig.hips)

    walking = [
        lerp(_under(rig, leg, place, hip), _out(leg, place, sweep), leg.sprawl)
        for leg, place, hip in zip(rig.legs, even, hips, strict=True)
    ]
    return Stance(standing, np.array(walking), sweep)


def _standing(leg: Leg) -> Array:
    """The x, y and heading of a foot. A sprawled one is brought in until it reaches the floor."""
    place = leg.contact[:2]
    if leg.sprawl > FULL_SPRAWL and leg.contact[2] > IN_THE_AIR:
        place = lerp(leg.joints[0, :2], place, AIR_FOOT_REACH)
    elif leg.sprawl > 0.5:
        outward = (leg.joints[-1] - leg.joints[0])[:2]
        radius = _radius(leg, leg.folding.still_reach)
        place = place - unit(outward) * max(norm(outward) - radius, 0)
    return np.append(place, leg.heading)


def _under(rig: Rig, leg: Leg, place: Array, hip: Array) -> Array:
    """The x, y and heading at which a leg under the body walks."""
    if not leg.folding.bends:  # it would stand on the edge of its sole anywhere else
        return place

    x, y, heading = place
    ankle_to_sole = norm((leg.contact - leg.joints[-1])[:2])
    drawn = lerp(x, hip[0] + ankle_to_sole, body_profile(rig).foot_under_hip)
    # A foreleg swings from the top of its shoulder blade, which is behind the shoulder.
    x = np.clip(x, drawn - BEHIND_SHOULDER, drawn) if rig.is_beast and hip[0] > 0 else drawn
    if not rig.biped:
        return np.array([x, y, heading])

    widest = max(HIP_TRACK * abs(hip[1]), KNEE_TRACK * abs(leg.joints[1, 1]))
    narrowest = leg.foot_width / 2 + FOOT_GAP
    track = max(min(abs(y), widest), narrowest)

    if abs(heading) < SIDEWAYS_FOOT:
        heading = np.clip(heading, -TOE_OUT, TOE_OUT)
    return np.array([x, leg.side * track, heading])


def _out(leg: Leg, place: Array, sweep: float) -> Array:
    """Draw a sprawled leg in, until both ends of its sweep are within reach."""
    offset = place[:2] - leg.joints[0, :2]
    farthest = np.hypot(DRAWN_IN * abs(offset[0]) + sweep / 2, DRAWN_IN * offset[1])
    fits = farthest <= _walking_radius(leg)
    share = DRAWN_IN[fits.argmax()] if fits.any() else DRAWN_IN[-1]
    offset = share * offset

    # A folded leg is put out instead, so that it can pass its own hip.
    ankle_ahead = offset[0] + leg.joints[-1, 0] - leg.contact[0]
    nearest_ahead = float(max(abs(ankle_ahead) - sweep / 2, 0))
    tightest = float(norm(leg.folding.ends[-1])) + FOLD_ROOM
    least_aside = np.sqrt(max(tightest**2 - nearest_ahead**2 - _ankle_drop(leg) ** 2, 0))
    if least_aside:
        offset[1] = leg.side * max(leg.side * offset[1], least_aside)
    return np.append(leg.joints[0, :2] + offset, place[2])


def _ankle_drop(leg: Leg) -> float:
    """The height of the hip over the ankle, with the foot on the floor."""
    return float(leg.joints[0, 2] - (leg.joints[-1, 2] - leg.contact[2]))


def _radius(leg: Leg, reach: float) -> float:
    """How far from under its hip a leg with this reach can put its foot."""
    return float(np.sqrt(max(reach**2 - _ankle_drop(leg) ** 2, LEAST_RADIUS**2)))


def _walking_radius(leg: Leg) -> float:
    return _radius(leg, USABLE_REACH * leg.folding.easy_reach)


def _sweep_and_fan(rig: Rig) -> tuple[float, float]:
    """Sprawled feet that stand close in line are fanned out, as far as the legs can reach."""
    best_fan = 1.0
    best_sweep = min(_sweep(rig, leg, best_fan) for leg in rig.legs)
    if best_sweep >= CRAMPED_SWEEP or rig.sprawl <= 0.5:
        return best_sweep, best_fan

    middle = np.mean([leg.contact[0] for leg in rig.legs])
    for fan in FANS:
        sweep = min(_sweep(rig, leg, fan) for leg in rig.legs)
        for leg in rig.legs:
            ahead = abs(lerp(middle, leg.contact[0], fan) - leg.joints[0, 0]) + sweep / 2
            aside = leg.contact[1] - leg.joints[0, 1]
            if np.hypot(ahead, aside) > _walking_radius(leg):
                return best_sweep, best_fan

        if sweep > best_sweep:
            best_sweep = sweep
            best_fan = fan
    return best_sweep, best_fan


def _sweep(rig: Rig, leg: Leg, fan: float) -> float:
    """How far the body can move over this foot: a blend of a leg under it and one out from it."""
    under = _sweep_under(rig, leg, CROUCH * leg.suppleness**0.5, leg.suppleness)
    if rig.is_beast and not leg.folding.is_stiff:  # its shoulders drop, if its forelegs are short
        under = max(under, min(_sweep_under(rig, leg, SHOULDER_DROP, 1.0), BEAST_SWEEP))

    out = SPRAWLED_SWEEP * leg.folding.reach
    for other in rig.legs:  # neighbours in line must not tread on each other
        gap = other.contact - leg.contact
        if other is not leg and other.side == leg.side and abs(gap[1]) < IN_LINE:
            out = min(out, max(fan * abs(gap[0]), LEAST_SWEEP_IN_LINE))
    return float(lerp(under, out, leg.sprawl))


def _sweep_under(rig: Rig, leg: Leg, crouch: float, rolling: float) -> float:
    drop = _ankle_drop(leg) - crouch
    half_sweep = np.sqrt(max(leg.folding.easy_reach**2 - drop**2, LEAST_HALF_SWEEP**2))
    rolled = leg.rolling_length * rolling * body_profile(rig).roll_sweep
    rolled += TIPTOE_SWEEP * leg.tiptoe * leg.flat_ankle[2]
    return float(min(2 * half_sweep + rolled, BLOCK_SWEEP * leg.most_tilt * leg.folding.reach))
