"""Find the likeliest cause of a fault, and say what to do about it."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..gait.stance import find_stance
from ..maths.arrays import norm
from ..plan.plan import Plan
from .readings import Readings

NEARBY = 8  # frames to each side of a fault
NOTICEABLE = 0.01  # leg lengths
ROUGH = 0.1  # between the heights of neighbouring footholds
OVERSTRIDE = 1.15  # of the farthest that the body can move over a planted foot
UNEVEN_SCALE = 1.05


@dataclass(frozen=True)
class Circumstances:
    """What the user asked for, which decides what to blame and what to allow."""

    hurried: bool = False  # Speed or Stride was set
    timed: bool = False  # it must cover its route in a range of frames
    from_clip: bool = False
    acted: bool = False  # postures, corrections or a take may crouch and jump as they please
    crouch: float = 0.0  # leg lengths that its moods ask for
    weighted: bool = False  # the solver's weights are far above their defaults
    targeted: bool = False  # effectors have joined the walk


def cause_of(
    kind: str, rig: Rig, plan: Plan, readings: Readings, asked: Circumstances, leg: int, frame: int
) -> str:
    """`leg` is -1 for the body."""
    near = slice(max(frame - NEARBY, 0), frame + NEARBY + 1)
    rows = slice(None) if leg < 0 else slice(leg, leg + 1)
    misses = readings.miss[rows, near]

    if readings.stray[rows, near].max() > max(NOTICEABLE, np.abs(misses).max()):
        return "Its constraints do not put it where its controls say. Check its IK limits and pole."
    if kind == "stretch" or np.linalg.cond(rig.figure.world[:3, :3]) > UNEVEN_SCALE:
        return "A constraint or an uneven scale distorts it. Turn off IK stretch, and apply scale."
    bones = rig.leg_bones if leg < 0 else rig.legs[leg].bones.all
    if asked.weighted:
        return "The solver's weights hold the legs back. Lower Regularizer, Limiter or Inertia."
    if (asked.hurried or asked.timed) and _usual_sweep(plan) > OVERSTRIDE * find_stance(rig).sweep:
        remedy = "Lower Stride or Speed" if asked.hurried else "Give the walk more frames"
        return f"The steps are too long for the legs. {remedy}."

    limited = any(rig.figure.skeleton.bones[bone].restricted for bone in bones)
    stiff = any(each.folding.is_stiff for each in rig.legs)
    if limited and (stiff or np.abs(misses).max() > NOTICEABLE):
        return "Its IK locks or limits leave it too little room there. Widen them."
    if _relief(plan, frame) > ROUGH:
        if misses.min() < -2 * NOTICEABLE:
            return "The ground rises more there than the leg can fold. Lower it, or move the path."
        return "The ground is too steep or uneven there for this body. Ease it, or move the path."
    if asked.targeted:
        return "A target may pull the body away from its feet. Lower its Influence or its Depth."
    if asked.from_clip:
        return "The clip asks too much of these legs. Press Analyse Clip, and check what it finds."
    if asked.acted:
        return (
            "A posture, a correction, a match or the take asks more of it than it can do. Ease "
            "what the character does in that frame."
        )
    if asked.hurried or asked.timed:
        remedy = "make Speed and Stride automatic" if asked.hurried else "change the range"
        return f"The steps do not suit this speed. Try another Gait, or {remedy}."
    return (
        "The rig may have been read wrongly. Check its hips, knees and feet in the viewport, and "
        "that it stands in the Idle pose."
    )


def _usual_sweep(plan: Plan) -> float:
    """How far the body moves over a foot, in one of the longer of its stances."""
    moves = np.r_[0, norm(np.diff(plan.travel[:, :3, 3], axis=0))]
    sweeps = [np.bincount(foot.hold, moves * foot.planted) for foot in plan.feet]
    return float(np.percentile(np.concatenate(sweeps), 75))


def _relief(plan: Plan, frame: int) -> float:
    """How far apart in height the footholds are, about this frame."""
    heights = [
        foot.footholds.places[max(foot.hold[frame] - 1, 0) : foot.hold[frame] + 2, 2]
        for foot in plan.feet
    ]
    return float(np.ptp(np.concatenate(heights)))
