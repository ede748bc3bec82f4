"""How the pelvis and each bone of the back move with the legs."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.back import Back
from ..anatomy.rig import Rig
from ..course.course import Course
from ..gait.bodies import HOOFED_SUPPLENESS, SPRAWLED, is_hoofed
from ..gait.profiles import GirdleProfile, Value
from ..maths.arrays import Array, lerp
from .beat import Beat, Pair

MOST_SQUARING = np.radians(11)  # an idle pose's hips are turned this far toward the path at most
NARROW_HIPS = 0.11  # from the midline; wider hips turn and roll less than the profile says
WIDTH_SWAY = 4.0  # and for each leg length wider, two legs sway by this share more
SLOPE_ARCH = 0.5  # the share of a change of slope that the back follows
HIP_SWIVEL = 0.8  # the share of the feet's swivel that the hips follow
HIP_STOOP = 0.4  # and of the trunk's stoop
SPRINGY_ROOM = 0.28  # leg lengths by which a leg must be able to fold, to take the whole bounce
LEAST_SPRINGINESS = 0.5


@dataclass(frozen=True, eq=False)
class Attitude:
    """Of one bone of the back, in radians at each frame."""

    yaw: Array
    arch: Value  # added to the body's pitch
    drop: Array  # added to its roll


@dataclass(frozen=True, eq=False)
class TrunkWaves:
    rise: Array  # of the middle of the hips
    sway: Array  # to the left
    attitudes: dict[int, Attitude]


@dataclass(frozen=True, eq=False)
class _Girdle:
    rise: Array
    sway: Array
    turn: Array  # radians
    roll: Array


def trunk_waves(rig: Rig, course: Course, beat: Beat, stoop: Array) -> TrunkWaves:
    if rig.biped:
        return _over_two_legs(rig, course, beat, stoop)
    return _along_back(rig, course, beat)


def suppleness(rig: Rig) -> float:
    """The share of the profile's bending and twisting that its back takes."""
    own = HOOFED_SUPPLENESS if is_hoofed(rig) else 1.0
    return own * (1 - SPRAWLED.back_damping * rig.sprawl * (not rig.biped))


def _girdle(rig: Rig, beat: Beat, pair: Pair, waves: GirdleProfile) -> _Girdle:
    lively = 1 - SPRAWLED.body_damping * rig.sprawl
    room = min(leg.folding.room for leg in rig.legs)
    springiness = np.clip(room / SPRINGY_ROOM, LEAST_SPRINGINESS, 1)
    rise = pair.each_step(waves.bounce) + pair.each_stride(waves.heave) * suppleness(rig) ** 0.4

    half_width = max(float(np.abs(rig.hips[:, 1]).mean()), NARROW_HIPS)
    narrow = NARROW_HIPS / half_width
    broad = 1 + WIDTH_SWAY * (half_width - NARROW_HIPS) * rig.biped
    sway = beat.amount("sway")
    radians = np.radians(suppleness(rig))
    return _Girdle(
        rise=rise * (beat.amount("bounce") * lively * springiness),
        sway=pair.side_to_side(waves.sway) * beat.readiness * (sway * lively * broad),
        turn=pair.side_to_side(waves.turn)
        * beat.forward
        * (beat.amount("twist") * radians * narrow**0.5),
        roll=pair.side_to_side(waves.roll) * (sway * radians * narrow),
    )


def _over_two_legs(rig: Rig, course: Course, beat: Beat, stoop: Array) -> TrunkWaves:
    """Every bone between the hips turns alike."""
    pelvis = _girdle(rig, beat, beat.hind, beat.profile.pelvis)
    across = (rig.hips[0] - rig.hips[-1]) * rig.legs[0].side
    askew = np.clip(np.arctan2(across[0], across[1]), -MOST_SQUARING, MOST_SQUARING)
    swivel = HIP_SWIVEL * beat.line.at(beat.line.swivel, beat.times)

    yaw = course.yaw(beat.times) + pelvis.turn + askew * beat.vigour + swivel
    attitude = Attitude(yaw, -HIP_STOOP * stoop, pelvis.roll)
    bones = rig.trunk.back if rig.body >= 0 else [-1]
    return TrunkWaves(pelvis.rise, pelvis.sway, dict.fromkeys(bones, attitude))


def _along_back(rig: Rig, course: Course, beat: Beat) -> TrunkWaves:
    """Each end moves with its own legs, and the bones between bend to join them."""
    back = Back.of(rig)
    profile = beat.profile
    times = beat.times
    pelvis = _girdle(rig, beat, beat.hind, profile.pelvis)
    chest = _girdle(rig, beat, beat.fore, profile.chest)

    shares = back.shares[:, None]  # so these are (bones, frames)
    turns = lerp(pelvis.turn, chest.turn, shares)
    rolls = lerp(pelvis.roll, chest.roll, shares)
    aside = back.links[:, 0] @ turns - back.links[:, 2] @ rolls
    turns += np.outer(back.gives, chest.sway - pelvis.sway - aside)

    bend = course.bend(times)
    flexion = beat.hind.each_step(profile.flex) + beat.hind.each_stride(profile.coil)
    arches = (1 - 2 * shares) * (np.radians(suppleness(rig)) * flexion * bend * beat.forward)
    arches += (chest.rise - pelvis.rise - back.links[:, 0] @ arches) / back.length

    # The back also arches over a crest, dips through a hollow, and lies along a curve.
    slope = np.arctan(course.profile.slope(course.station(times)))
    attitudes = {}
    for bone, ahead, turn, arch, roll in zip(
        back.bones, back.aheads.tolist(), turns, arches, rolls, strict=True
    ):
        steeper = np.arctan(course.profile.slope(course.station(times, ahead))) - slope
        arch = arch + SLOPE_ARCH * bend * steeper * beat.forward
        attitudes[bone] = Attitude(course.yaw(times, ahead) + turn, arch, roll)
    return TrunkWaves((pelvis.rise + chest.rise) / 2, (pelvis.sway + chest.sway) / 2, attitudes)
