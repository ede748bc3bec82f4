"""What each mood does to the timing, the legs and the carriage of any body."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Mood:
    """At its full weight. Lengths are in leg lengths, and angles in degrees."""

    # These multiply, so moods mix.
    speed: float = 1.0  # if none is set
    stride: float = 1.0  # at the same speed
    swing_time: float = 1.0  # the share of a cycle that a foot is in the air
    step_height: float = 1.0
    irregularity: float = 1.0
    foot_roll: float = 1.0  # and these, the amounts of the same names
    bounce: float = 1.0
    sway: float = 1.0
    twist: float = 1.0
    arm_swing: float = 1.0
    tail: float = 1.0

    # These add.
    width: float = 0.0  # of each foot, outward
    crouch: float = 0.0
    spring: float = 0.0  # a further dip, as a foot takes the weight
    stoop: float = 0.0  # of an upright back. A level one sinks at the shoulders instead
    head_down: float = 0.0
    tail_down: float = 0.0
    arms_forward: float = 0.0
    arms_out: float = 0.0
    elbows: float = 0.0  # bent


# fmt: off
MOODS = {
    "tired": Mood(
        speed=0.62, stride=0.95, swing_time=0.88, step_height=0.5, irregularity=2.5,
        foot_roll=0.6, bounce=0.8, sway=1.5, twist=0.7, arm_swing=0.45, tail=0.6,
        width=0.01, crouch=0.025, spring=0.008,
        stoop=17, head_down=26, tail_down=30, arms_forward=13, elbows=-6,
    ),
    "proud": Mood(
        speed=1.03, stride=1.08, swing_time=1.06, step_height=1.7, irregularity=0.5,
        foot_roll=1.1, bounce=1.1, twist=1.5, arm_swing=1.5,
        stoop=-8, head_down=-17, tail_down=-45, arms_forward=-4, arms_out=5, elbows=6,
    ),
    "heavy": Mood(
        speed=0.72, stride=0.95, swing_time=0.8, step_height=1.15,
        foot_roll=0.55, bounce=1.2, sway=2.1, twist=1.3, arm_swing=0.9,
        width=0.05, crouch=0.04, spring=0.028,
        stoop=6, head_down=7, tail_down=10, arms_forward=3, arms_out=15, elbows=10,
    ),
    "timid": Mood(
        speed=0.6, stride=0.75, swing_time=0.9, step_height=0.75, irregularity=2.0,
        foot_roll=0.7, bounce=0.4, sway=0.6, twist=0.4, arm_swing=0.25, tail=0.4,
        width=-0.015, crouch=0.055,
        stoop=13, head_down=15, tail_down=55, arms_forward=4, elbows=80,
    ),
    "bouncy": Mood(
        speed=1.15, stride=0.95, swing_time=1.1, step_height=1.9,
        foot_roll=1.1, bounce=1.8, sway=1.1, twist=1.3, arm_swing=1.7, tail=1.7,
        spring=0.035,
        stoop=-2, head_down=-7, tail_down=-35, arms_out=4, elbows=22,
    ),
    "relaxed": Mood(
        speed=0.72, stride=1.02, swing_time=1.03, step_height=0.8, irregularity=1.6,
        bounce=0.9, sway=1.35, twist=1.3, arm_swing=0.95, tail=1.4,
        stoop=-4, head_down=-3, tail_down=-8, arms_forward=-2,
    ),
    "stealthy": Mood(
        speed=0.5, stride=1.15, swing_time=1.08, step_height=2.1, irregularity=0.7,
        foot_roll=0.5, bounce=0.25, sway=0.8, twist=1.2, arm_swing=0.3, tail=0.3,
        width=0.01, crouch=0.15,
        stoop=24, head_down=-8, tail_down=14, arms_forward=8, arms_out=10, elbows=45,
    ),
}
# fmt: on
