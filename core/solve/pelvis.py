"""Let the pelvis give to the legs. They couple only through it, so it is solved after them."""

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import UP, Array, apply, inverse, vectors_of
from ..maths.series import blur_vectors, smooth_cover
from ..plan.change import SHIFT, TURN, Change
from .leg_posing import PosedLeg

DRAG = 30.0  # toward the planned height, for each leg length that a hip leaves it
TILT_DRAG = 1.0  # more, for each radian that it tilts
SMOOTHING = 0.1  # seconds to each side; a body is heavy
MOST_HELP = np.array([0.15, np.radians(8), np.radians(8)])
MOST_TILT = np.radians(20)  # of an upright pelvis, forward or back
SPARE_TILT = 1.5  # for each radian that the thighs lack, so that they come off their limits
UNFELT = 0.004  # leg lengths by which a leg may want its hip moved, before the pelvis gives
SLIGHT = 5e-4  # leg lengths; less help is not worth solving the legs again

# Misses of a planted foot, in leg lengths, that a lower body makes up for.
SLIGHT_MISS = 0.004
HOPELESS_MISS = 0.15
SINKING = 1.6  # for each leg length of a miss
SINKING_TIME = 0.3  # seconds to each side


def helped(rig: Rig, legs: list[PosedLeg], given: Array, fps: float) -> Array | None:
    """How far the body should rise, and turn about X and about Y (frames, 3).

    That is Newton's step from what it has `given` already. None if it would hardly change.
    """
    x, y, _ = (rig.hips - rig.hips.mean(axis=0)).T
    levers = np.column_stack([np.ones(len(x)), y, -x * (not rig.biped)])  # how each hip rises
    drag = DRAG * (levers**2).mean(axis=0) + (0, TILT_DRAG, TILT_DRAG)
    forces = blur_vectors(np.array([leg.force for leg in legs]).T, SMOOTHING * fps)
    stiffnesses = blur_vectors(np.array([leg.stiffness for leg in legs]).T, SMOOTHING * fps)
    forces = np.sign(forces) * np.maximum(np.abs(forces) - UNFELT * (DRAG + stiffnesses), 0)

    step = np.zeros_like(given)
    if forces.any():
        hessians = np.einsum("fl,li,lj->fij", stiffnesses, levers, levers) + np.diag(drag)
        step = apply(inverse(hessians), forces @ levers - drag * given)
        step = np.clip(given + blur_vectors(step, SMOOTHING * fps), -MOST_HELP, MOST_HELP) - given

        # It never lifts a planted foot off the ground.
        beyond = levers @ step.T - np.maximum([leg.spare for leg in legs], 0)
        step[:, 0] -= smooth_cover(np.maximum(beyond.max(axis=0), 0), SMOOTHING * fps)

    if rig.biped:
        step[:, 2] = _tilt_for_hips(legs, given[:, 2], fps)

    # Uneven scale can leave a leg shorter than it was planned for, if it is under the body.
    short = np.max([x.miss * (1 - leg.sprawl) for x, leg in zip(legs, rig.legs, strict=True)], 0)
    if SLIGHT_MISS < short.max() < HOPELESS_MISS:
        step[:, 0] -= smooth_cover(SINKING * np.maximum(short, 0), SINKING_TIME * fps)
    largest = max(np.abs(levers @ step.T).max(), np.abs(step[:, 2]).max() * rig.biped)
    return given + step if largest > SLIGHT else None


def _tilt_for_hips(legs: list[PosedLeg], given: Array, fps: float) -> Array:
    """An upright pelvis tilts with thighs that are at their limits, as in a deep squat."""
    wanted = SPARE_TILT * np.mean([leg.overswing for leg in legs], axis=0)
    if not wanted.any():
        return 0 * given
    forward = smooth_cover(np.maximum(wanted, 0), SINKING_TIME * fps)
    backward = smooth_cover(np.maximum(-wanted, 0), SINKING_TIME * fps)
    return np.asarray(np.clip(given + forward - backward, -MOST_TILT, MOST_TILT) - given)


def as_change(rig: Rig, help_given: Array) -> Change:
    """An upright back stays upright over its tilted hips."""
    rise, roll, pitch = help_given.T
    turn = vectors_of(roll, pitch, 0 * roll)
    change = {SHIFT: np.outer(rise, UP), TURN: turn}
    spine = rig.trunk.spine if rig.biped and rig.body >= 0 else []
    return change | {bone: -turn / len(spine) for bone in spine}
