"""The gaits of bodies with two legs."""

from dataclasses import replace

from .profiles import BodyProfile, FootProfile, GaitProfile, GirdleProfile, Growing, wave

_WALKING_FOOT = FootProfile(
    heel_strike=17,  # published: about 20
    push_off=Growing(52, 0.2),  # published: about 60
    pushing=0.5,
    step_height=0.025,  # published: the toe clears the ground by 2 to 4 cm
    step_peak=0.35,
    step_narrowness=1.1,
    climbing_cut=0,
    trail=0.05,
    reach=-0.03,
    behind=0.01,
)
_WALK = GaitProfile(
    froude=0.17,
    stride=2.58,
    sweep=Growing(1.12, 0.5),
    duty=Growing(1, -0.2),
    hind=_WALKING_FOOT,
    fore=_WALKING_FOOT,
    pelvis=GirdleProfile(
        bounce=Growing(wave(0.013, -0.02), 0.7),  # published: it rises 3 to 5 cm, and sways 4 to 7
        sway=Growing(wave(0.028, 0.02), -0.8),
        turn=Growing(wave(5.5, 0.24), 1),
        roll=wave(4, -0.14),
    ),
    chest=GirdleProfile(turn=Growing(wave(3.5, -0.27), 0.5), roll=wave(2.3, 0.3)),
    crouch=0.003,
    stoop=Growing(2, 1),
    slope_stoop=0.25,
    flex=wave(0.5, -0.06),
    head_bob=wave(0.8, 0.54),
    arm_swing=Growing(wave(11, 0.2), 1.6),
    elbow_swing=Growing(wave(12, 0.23), 1.2),
)

_RUNNING_FOOT = FootProfile(
    heel_strike=9,
    push_off=60,
    pushing=0.75,
    curl=46,
    curl_peak=0.47,
    step_height=Growing(0.21, 0.5),
    step_peak=0.36,
    step_narrowness=3.8,
    climbing_cut=0,
    trail=0.11,
    reach=-0.23,
    behind=0.1,
)
_RUN = GaitProfile(
    froude=1.2,
    stride=2.67,
    sweep=1.1,
    duty=Growing(1, -0.3),
    hind=_RUNNING_FOOT,
    fore=_RUNNING_FOOT,
    pelvis=GirdleProfile(
        bounce=Growing(wave(0.046, 0.48), -0.6),
        heave=wave(0.05, 0.5),
        sway=wave(0.009, 0.08),
        turn=wave(4, 0.05),
        roll=wave(4, -0.1),
    ),
    chest=GirdleProfile(turn=Growing(wave(10, -0.24), 0.5), roll=wave(4.5, 0.47)),
    crouch=0.005,
    stoop=Growing(13, 0.8),
    slope_stoop=0.25,
    flex=wave(1.6, 0),
    head_bob=wave(0.7, 0.5),
    arm_swing=Growing(wave(23, 0.19), 0.9),
    arm_back=16,
    elbow_swing=wave(12, 0.14),
    carry=1,
    tail_streaming=0.7,
)

# Under an upright trunk.
PERSON = BodyProfile(
    gaits={"WALK": _WALK, "RUN": _RUN},
    leg_metres=0.95,
    slope_effort=3.6,
    highest_step=0.5,
    stair_stretch=1.0,
    highest_leap=0.9,
    stair_lead=0.2,
    foot_under_hip=1.0,
    roll_sweep=1.0,
    roll_passing=0.4,
)

# Under a level trunk. The foot is picked up with its toes hanging, and the head bobs.
_BIRD_FOOT = FootProfile(heel_strike=6, push_off=35, curl=30, step_height=Growing(0.09, 0.6))
_RUNNING_BIRD_FOOT = replace(_BIRD_FOOT, curl=50, step_height=Growing(0.18, 0.8), behind=0.05)
_BIRD_WALK = replace(
    _WALK,
    sweep=Growing(1, 0.3),
    hind=_BIRD_FOOT,
    fore=_BIRD_FOOT,
    chest=GirdleProfile(turn=wave(2, -0.28)),
    stoop=0.0,
    slope_stoop=0.0,
    neck_bob=wave(5, 0.1),
    neck_stretch=Growing(0.1, 1),
)
_BIRD_RUN = replace(
    _RUN,
    sweep=1.0,
    hind=_RUNNING_BIRD_FOOT,
    fore=_RUNNING_BIRD_FOOT,
    chest=GirdleProfile(turn=wave(3, -0.28)),
    stoop=Growing(6, 0.8),
    slope_stoop=0.0,
    neck_bob=wave(4, 0.1),
    neck_stretch=Growing(0.45, 0.6),
    carry=0.5,
)
BIRD = BodyProfile(
    gaits={"WALK": _BIRD_WALK, "RUN": _BIRD_RUN},
    leg_metres=0.85,
    slope_effort=3.6,
    highest_step=0.42,
    stair_stretch=1.4,
    highest_leap=1.0,
    stair_lead=0.0,
    foot_under_hip=0.6,
    roll_sweep=1.0,
    roll_passing=0.4,
)
