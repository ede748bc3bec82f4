"""The law of cosines, for a limb with one elbow or knee. Other bones in its chain stay rigid."""

import numpy as np

from ...maths.arrays import (
    TINY,
    Array,
    apply,
    cross,
    dot,
    inverse,
    norm,
    reject,
    soft_limit,
    unit,
    wrap,
)
from ...maths.rotations import about
from ..kinematics import Kinematics
from ..problem import Problem
from ..settings import Solution, SolverSettings
from .turning import finished, hinge_axis, swing, swivelled, with_rotations

MOST_PASSES = 12  # one is exact, unless scale is uneven or limits bite
NEARLY_STRAIGHT = 0.02  # radians


def descend(problem: Problem, settings: SolverSettings, start: Array) -> Solution:
    limbs = np.flatnonzero(problem.forest.firm).tolist()
    state, passes = solve_limbs(Kinematics(problem, problem.clamp(start)), limbs, settings.softness)
    return Solution(finished(state, settings), np.full(len(start), passes))


def solve_limbs(state: Kinematics, limbs: list[int], softness: float) -> tuple[Kinematics, int]:
    """`limbs` are indices of effectors. Returns the passes that changed anything, too."""
    limbs = sorted(limbs, key=lambda index: state.forest.limbs[index].root)
    for passes in range(MOST_PASSES):
        before = state.rotations
        for index in limbs:
            state = _aimed(_folded(state, index, softness), index)
        state = swivelled(state)
        if np.abs(state.rotations - before).max() < 1e-5:
            return state, passes
    return state, MOST_PASSES


def _folded(state: Kinematics, index: int, softness: float) -> Kinematics:
    """Bend the middle joint until the tip is as far from the root as the goal is."""
    limb = state.forest.limbs[index]
    if limb.middle == limb.root:
        return state
    root = state.heads[:, limb.root]
    middle = state.heads[:, limb.middle]
    upper = middle - root
    lower = state.points[:, index] - middle
    mount = state.mounts[:, limb.middle]
    handed = np.sign(np.linalg.det(mount))[:, None]
    own_axis = hinge_axis(state, limb.middle)
    if own_axis is None:
        axis = _free_axis(state, index, upper, lower)
    else:
        axis = handed * unit(apply(mount, own_axis))

    # Turned by θ, the squared reach is `mean + swell·cos(θ − straight)`.
    along = dot(upper, reject(lower, axis))
    across = dot(upper, cross(axis, lower))
    mean = dot(upper, upper) + dot(lower, lower) + 2 * dot(upper, axis) * dot(lower, axis)
    swell = 2 * np.hypot(along, across)
    straight = np.arctan2(across, along)
    reach = _softened(
        norm(state.problem.goals_world[:, index] - root), np.sqrt(mean + swell), softness
    )
    bend = np.arccos(np.clip((reach**2 - mean) / np.maximum(swell, TINY), -1, 1))
    angle = straight + bend
    if own_axis is not None:
        angle = _within_limits(state, limb.middle, straight, bend)
    turn = about(handed * unit(apply(inverse(mount), axis)), angle)
    return with_rotations(state, [limb.middle], (turn @ state.rotations[:, limb.middle])[:, None])


def _free_axis(state: Kinematics, index: int, upper: Array, lower: Array) -> Array:
    """A ball joint bends further the way it is bent; if straight, about X or to suit its pole."""
    forest = state.forest
    limb = state.forest.limbs[index]
    own = state.matrices[:, limb.middle, :3, :3].swapaxes(1, 2)
    choices = reject(unit(np.concatenate([own, -own], axis=1)), unit(lower)[:, None])
    fits = norm(choices[0]) * (1.5, 1, 1, 1.5, 1, 1)
    if forest.effectors[index].pole_weight:
        root = state.heads[0, limb.root]
        line = state.problem.goals_world[0, index] - root
        pole = state.problem.poles_world[0, index]
        fits = choices[0] @ cross(pole - root, line)
    usual = unit(choices[:, fits.argmax()])
    bent = cross(unit(upper), unit(lower))
    return np.where(norm(bent)[:, None] > NEARLY_STRAIGHT, unit(bent), usual)


def _within_limits(state: Kinematics, slot: int, straight: Array, bend: Array) -> Array:
    """Of a hinge's two solutions, the one that it can reach; or else the nearer."""
    hinge = int(np.flatnonzero(state.forest.hinge_slots == slot)[0])
    low, high = (
        bound[:, hinge] - state.q[:, hinge] for bound in (state.problem.lower, state.problem.upper)
    )
    angles = wrap(straight + np.array([bend, -bend]))
    costs = 100 * np.abs(angles - np.clip(angles, low, high)) + np.abs(angles)
    return np.asarray(np.clip(np.where(costs[0] <= costs[1] + 1e-6, *angles), low, high))


def _softened(distance: Array, longest: Array, softness: float) -> Array:
    """Approach full reach gradually, so that the joint does not snap straight."""
    margin = np.maximum(softness * longest, TINY)
    return soft_limit(distance, longest - margin, margin)


def _aimed(state: Kinematics, index: int) -> Kinematics:
    slot = state.forest.limbs[index].root
    unmount = inverse(state.mounts[:, slot])
    root = state.heads[:, slot]
    tip = state.points[:, index]
    goal = state.problem.goals_world[:, index]
    turn = swing(state, slot, apply(unmount, tip - root), apply(unmount, goal - root))
    return with_rotations(state, [slot], (turn @ state.rotations[:, slot])[:, None])
