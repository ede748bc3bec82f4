"""Which type of body a rig has, and how its build changes that type's motion."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..maths.arrays import Array
from .more_legs import BEAST, CRAWLER
from .profiles import Blend, BodyProfile, FootProfile, GaitProfile, Value
from .two_legs import BIRD, PERSON

# In metres. A leg outside the first range is in some other unit, and says nothing of its size.
BELIEVABLE_LEGS = (0.08, 5.0)
# Frames cannot show a shorter leg's steps, and a longer one is seldom meant.
TIMED_LEGS = (0.2, 1.6)
SHORTEST_HOOFED_LEG = 0.9

LONGEST_HOOF = 0.18  # leg lengths
HOOFED_SUPPLENESS = 0.4  # the share of a dog's bending and twisting that such a back has
FORE_FOOT = 0.1  # leg lengths ahead of the body's middle


@dataclass(frozen=True, kw_only=True)
class SprawlProfile:
    """What changes when legs reach out sideways. Any body blends toward this by its sprawl."""

    # The share of a movement that is lost
    body_damping: float  # of bounce, crouch, sway and banking
    back_damping: float  # of turning and rolling, with more than two legs
    tail_damping: float
    foot_roll_damping: float
    turn_radius_cut: float

    rise: float  # leg lengths by which the body lifts itself to walk

    # In place of the body's own numbers
    step_height: float
    head_pitch: float
    head_roll: float
    slope_effort: float  # with more than two legs


SPRAWLED = SprawlProfile(
    body_damping=0.8,
    back_damping=0.6,
    tail_damping=0.7,
    foot_roll_damping=0.7,
    turn_radius_cut=1 / 3,
    rise=0.03,
    step_height=0.11,
    head_pitch=1.0,
    head_roll=1.0,
    slope_effort=0.8,
)


def body_profile(rig: Rig) -> BodyProfile:
    if rig.biped:
        return PERSON if rig.trunk.upright else BIRD
    return BEAST if rig.is_beast else CRAWLER


def gait_profile(rig: Rig, weights: Mapping[str, Value], froude: Array) -> GaitProfile:
    """The rig's profile in a mix of gaits, at a speed. A number may have the shape of either."""
    return cast(GaitProfile, Blend.of(body_profile(rig), weights, froude))


def foot_profile(rig: Rig, leg: Leg, profile: GaitProfile) -> FootProfile:
    is_fore = leg.joints[0, 0] > FORE_FOOT and not rig.biped
    return profile.fore if is_fore else profile.hind


def leg_metres(rig: Rig) -> float:
    """The length of leg for which it is timed."""
    metres = rig.size * rig.figure.unit_metres
    if not BELIEVABLE_LEGS[0] <= metres <= BELIEVABLE_LEGS[1]:
        return body_profile(rig).leg_metres
    return min(max(metres, TIMED_LEGS[0]), TIMED_LEGS[1])


def is_hoofed(rig: Rig) -> bool:
    """Whether it is large and short-footed, and so moves as a horse does rather than as a dog."""
    short_feet = max(leg.foot_length for leg in rig.legs) < LONGEST_HOOF
    return rig.is_beast and short_feet and leg_metres(rig) > SHORTEST_HOOFED_LEG
