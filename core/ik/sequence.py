"""Solve a range of frames as one continuous motion, with inertia.

Each frame depends on the two before it, so the frames' Newton systems form one block-triangular
system. A window of frames steps together, by one pass forward through it. Frames leave the front
of the window once they have settled, and new ones join at the back.
"""

import numpy as np

from ..arrays import Array
from ..progress import Job
from . import cholesky, newton
from .kinematics import Kinematics
from .objectives.base import Objective
from .objectives.inertia import JointInertia
from .objectives.position import Position
from .problem import Problem
from .solve import (
    TOLERANCE,
    Solution,
    SolverSettings,
    missed,
    objectives_of,
    preferred_bend,
    solve_pose,
)

WINDOW = 32
PATIENCE = 8  # sweeps without a settled frame, before the first is solved alone
SETTLED = 1e-4
# Resistance to joint speed. Without it, the pose jumps when another solution becomes the nearer.
DRAG = 0.01


def solve_sequence(problem: Problem, settings: SolverSettings) -> Job[Solution]:
    """The motion starts at rest, in the first frame's own solution."""
    first = solve_pose(problem[:1], settings)
    q, iterations = np.repeat(first.q, len(problem), axis=0), np.zeros(len(problem), dtype=int)
    iterations[0] = first.iterations[0]
    frame, started, waited = 1, 1, 0
    while frame < len(problem):
        end = min(frame + WINDOW, len(problem))
        q[started:end] = problem[started:end].clamp(_unwound(problem, q[started - 1]))
        rows = np.maximum(np.arange(frame - 2, end), 0)
        q[frame:end], settled = _sweep(problem[rows], settings, q[rows])
        iterations[frame:end] += 1
        started, waited = end, 0 if settled else waited + 1
        if waited == PATIENCE:
            alone = _one_frame(problem[rows[:3]], settings, q[rows[:3]])
            q[frame], iterations[frame] = alone.q[0], alone.iterations[0]
            started, waited, settled = frame + 1, 0, 1
        frame += settled
        yield frame / len(problem)
    return Solution(q, iterations)


def inertia_objectives(
    problem: Problem, settings: SolverSettings, q: Array, points: Array
) -> list[Objective]:
    """The energy of `problem`'s frames, given `q` and effector `points` from two frames before."""
    coasting = q[1:-1] + problem.forest.difference(q[1:-1], q[:-2])
    return [
        *objectives_of(problem, settings),
        JointInertia(DRAG, q[1:-1]),
        JointInertia(settings.inertia_weight, coasting),
        _effector_inertia(problem, settings, points),
    ]


def _effector_inertia(problem: Problem, settings: SolverSettings, points: Array) -> Position:
    weights = np.full(len(problem.lengths), settings.effector_inertia_weight)
    return Position(weights, 2 * points[1:-1] - points[:-2])


def _unwound(problem: Problem, q: Array) -> Array:
    """The same pose, without whole turns for the regularizer to pull against."""
    return problem.forest.difference(q, np.zeros_like(q))


def _sweep(problem: Problem, settings: SolverSettings, q: Array) -> tuple[Array, int]:
    """Step every frame after two of history. Returns their `q`, and how many have settled."""
    window, frames = problem[2:], np.arange(len(q) - 2)
    state = Kinematics(window, q[2:])
    history = Kinematics(problem[:2], q[:2])
    points = np.concatenate([history.points, state.points])
    # While goals are met, the curvature term holds only the error of the guess, and misleads.
    straining = bool(history.misses[1].max() > TOLERANCE)
    objectives = inertia_objectives(window, settings, q, points)
    model = newton.local_model(objectives, state, frames, curved=straining)
    compliance = cholesky.invert(model.lower) * model.free[:, None, :]
    jacobian = state.point_jacobian.reshape(*state.q.shape, -1)
    pull = jacobian * np.repeat(_effector_inertia(window, settings, points).stiffness(state), 3)
    low = np.maximum(window.lower - state.q, -newton.LONGEST_STEP)
    high = np.minimum(window.upper - state.q, newton.LONGEST_STEP)
    inertia = settings.inertia_weight
    steps, moves = np.zeros_like(q), np.zeros((len(q), jacobian.shape[2]))
    for t in range(len(frames)):
        force = (2 * inertia + DRAG) * steps[t + 1] - inertia * steps[t] - model.gradient[t]
        force += pull[t] @ (2 * moves[t + 1] - moves[t])
        steps[t + 2] = np.minimum(np.maximum(compliance[t] @ force, low[t]), high[t])
        moves[t + 2] = steps[t + 2] @ jacobian[t]
    # Where the Hessian is indefinite, a small step may mean a saddle rather than a solution.
    settled = (np.abs(steps[2:]).max(axis=1) < SETTLED) & model.exact
    if not straining:
        settled[1:] &= state.misses[:-1].max(axis=1) <= TOLERANCE
    return _unwound(problem, state.q + steps[2:]), int(np.append(settled, False).argmin())


def _one_frame(problem: Problem, settings: SolverSettings, q: Array) -> Solution:
    """The safe way through a frame that the sweeps cannot settle: descent with step halving."""
    frame, only = problem[2:], np.arange(1)
    objectives = inertia_objectives(frame, settings, q, Kinematics(problem, q).points)
    found = Solution(*newton.minimise(frame, objectives, q[1:2], settings.max_iterations))
    if missed(frame, found.q)[0]:
        start = q[1:2] + preferred_bend(frame)
        bent = Solution(*newton.minimise(frame, objectives, start, settings.max_iterations))
        straight_energy, bent_energy = (
            newton.energy(objectives, Kinematics(frame, each.q), only)[0] for each in (found, bent)
        )
        if bent_energy < 0.9 * straight_energy:
            found = bent
    return Solution(_unwound(problem, found.q), found.iterations)
