"""The tuned numbers that shape generated motion, by body type and gait.

Lengths are in leg lengths and angles in degrees. A wave is given by its amplitude, which is half
of its range, and a lag is in cycles. Every number is tuned by eye; where a published figure is
known, it stands beside the number.

`GaitProfile` names each number, and gives the default where all bodies share one. A body's walk
lists its own numbers, and its run lists what differs from its walk.
"""

from dataclasses import dataclass, replace
from typing import cast

from ..anatomy.rig import Rig
from ..maths.arrays import Array, lerp

Value = float | Array  # a float in the tables; once blended, it may have one entry for each frame


@dataclass(frozen=True, kw_only=True)
class GaitProfile:
    """How one type of body moves in one gait."""

    # Pelvis and back
    bounce: Value  # leg lengths up and down
    crouch: Value = 0.0  # leg lengths by which the hips ride lower
    sway: Value = 0.014  # leg lengths toward the side that bears the weight
    width_sway: Value = 0.08  # more sway, as a share of a hip's distance from the midline
    sway_lag: Value = 0.04  # cycles
    twist: Value  # degrees of yaw, which bring the leading leg's hip forward
    twist_lag: Value = 0.0  # cycles
    pelvis_drop: Value  # degrees of roll, down on the side that swings
    pelvis_drop_lag: Value = 0.0  # cycles
    back_flexion: Value = 0.0  # degrees at each end, times `Beat.gather`, which is 0 at a walk

    # Chest and head
    stoop: Value = 0.0  # degrees forward
    slope_stoop: Value = 0.0  # more stoop, as a share of the slope's angle
    counter_turn: Value = 0.0  # degrees of the chest's yaw, against the pelvis
    counter_turn_lag: Value = 0.03  # cycles
    nod: Value = 0.0  # degrees
    head_pitch: Value = 0.6  # the share of the body's pitch that the head follows
    head_roll: Value = 0.5  # and of its roll
    head_stoop: Value = 0.3  # and of its stoop

    # Arms
    arm_swing: Value = 15.0  # degrees at the shoulder
    arm_swing_lag: Value = 0.02  # cycles
    arm_back: Value = 3.0  # degrees by which the middle of the swing is behind the shoulder
    elbow_bend: Value = 10.0  # degrees, on average
    elbow_swing: Value = 10.0  # degrees about that average
    elbow_swing_lag: Value = 0.07  # cycles
    carried_elbow: Value = 75.0  # degrees to which a straighter elbow is first drawn up
    carry: Value = 0.0  # the share of the way that it is drawn

    # Tail, at its tip
    tail_wag: Value = 12.0  # degrees from side to side
    tail_bob: Value = 3.0  # degrees up and down
    tail_streaming: Value = 0.0  # degrees up

    # Feet
    heel_strike: Value  # degrees toes up, on landing
    push_off: Value  # degrees toes down, on lifting
    curl: Value  # degrees further down, in the air
    fore_curl: Value = 45.0  # in place of `curl`, for a foot ahead of a body that is not upright
    step_height: Value  # leg lengths
    lifting_steepness: Value = 1.2  # of a step's arc; only its ratio to the next one counts
    landing_steepness: Value
    climbing_cut: Value = 0.0  # the share of the step height that a riser makes needless
    trail: Value = 0.0  # leg lengths by which a foot lags behind in the air


@dataclass(frozen=True, kw_only=True)
class BodyProfile:
    """A type of body: its gaits, and what holds in all of them."""

    walking: GaitProfile
    running: GaitProfile
    leg_metres: float  # the length of leg for which it is timed, whatever its size in the scene
    slope_effort: float  # more steps, per square of the slope
    highest_step: float  # the share of a leg's reach that a foot comfortably climbs in a stride
    stair_lead: float  # leg lengths by which its stride fits the stairs earlier, and for longer
    foot_under_hip: float  # the share of the way that a walking ankle is drawn under its hip
    roll_sweep: float  # the share of a foot's rolling length that lengthens its stride
    roll_passing: float  # per leg length of rolling foot, how much earlier the body passes over it


@dataclass(frozen=True, kw_only=True)
class SprawlProfile:
    """What changes when legs reach out sideways. Any body blends toward this by its sprawl."""

    # The share of a movement that is lost
    body_damping: float  # of bounce, crouch, sway and banking
    back_damping: float  # of twist and pelvis drop, with more than two legs
    tail_damping: float
    foot_roll_damping: float
    turn_radius_cut: float

    rise: float  # leg lengths by which the body lifts itself to walk

    # In place of the body's own numbers
    step_height: float
    head_pitch: float
    head_roll: float
    slope_effort: float  # with more than two legs


_ANY_RUN = {
    "crouch": 0.01,
    "sway": 0.0098,
    "width_sway": 0.056,
    "arm_swing": 28.0,
    "arm_back": 14.0,
    "carry": 1.0,
    "tail_streaming": 20.0,
    "step_height": 0.12,
}

# Two legs under an upright trunk.
_PERSON_WALKING = GaitProfile(
    bounce=0.016,  # published: the pelvis rises 3 to 5 cm, and sways 4 to 7 cm
    twist=7.7,
    pelvis_drop=4.0,
    pelvis_drop_lag=-0.14,
    stoop=2.0,
    slope_stoop=0.25,
    counter_turn=4.5,
    heel_strike=20.0,  # published: about 20
    push_off=55.0,  # published: about 60
    curl=0.0,
    step_height=0.044,
    landing_steepness=0.95,  # the foot skims the ground
)
PERSON = BodyProfile(
    walking=_PERSON_WALKING,
    running=replace(
        _PERSON_WALKING,
        **_ANY_RUN,
        bounce=0.04,
        twist_lag=-0.22,
        stoop=9.0,
        counter_turn=9.0,
        heel_strike=10.0,
        curl=45.0,
        trail=0.12,
    ),
    leg_metres=0.95,
    slope_effort=3.6,
    highest_step=0.5,
    stair_lead=0.2,
    foot_under_hip=1.0,
    roll_sweep=1.0,
    roll_passing=0.4,
)

# Two legs under a level trunk.
_BIRD_WALKING = GaitProfile(
    bounce=0.016,
    twist=7.7,
    pelvis_drop=4.0,
    pelvis_drop_lag=-0.14,
    heel_strike=6.0,
    push_off=35.0,
    curl=20.0,
    step_height=0.07,
    landing_steepness=0.6,
    climbing_cut=0.5,
)
BIRD = BodyProfile(
    walking=_BIRD_WALKING,
    running=replace(_BIRD_WALKING, **_ANY_RUN, bounce=0.04, twist_lag=-0.22),
    leg_metres=0.85,
    slope_effort=3.6,
    highest_step=0.42,
    stair_lead=0.0,
    foot_under_hip=0.6,
    roll_sweep=1.0,
    roll_passing=0.4,
)

# Three legs or more.
_BEAST_WALKING = GaitProfile(
    bounce=0.009,
    twist=3.5,
    pelvis_drop=2.5,
    back_flexion=11.0,
    nod=1.5,
    heel_strike=6.0,
    push_off=35.0,
    curl=20.0,
    step_height=0.07,
    landing_steepness=0.6,
    climbing_cut=0.5,
)
BEAST = BodyProfile(
    walking=_BEAST_WALKING,
    running=replace(_BEAST_WALKING, **_ANY_RUN, bounce=0.02),
    leg_metres=0.85,
    slope_effort=2.5,
    highest_step=0.42,
    stair_lead=0.0,
    foot_under_hip=0.6,
    roll_sweep=0.7,
    roll_passing=0.3,
)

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
    if not rig.biped:
        return BEAST
    return PERSON if rig.trunk.upright else BIRD


def gait_profile(rig: Rig, running: Array) -> GaitProfile:
    """The rig's profile, from its walk where `running` is 0 to its run where it is 1.

    Each number has the shape of `running`, or is a float if it is the same in both gaits.
    """
    return cast(GaitProfile, _Blend(body_profile(rig), running))


class _Blend:
    """Reads as a `GaitProfile`. A number is blended when it is first read, and then kept."""

    def __init__(self, body: BodyProfile, running: Array) -> None:
        self._body = body
        self._running = running

    def __getattr__(self, name: str) -> Value:
        walk: float = getattr(self._body.walking, name)
        run: float = getattr(self._body.running, name)
        value = walk if walk == run else lerp(walk, run, self._running)
        setattr(self, name, value)
        return value
