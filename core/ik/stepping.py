"""Solve a range continuously with a method that knows nothing of time.

A few frames are solved in order, each from the one before. The rest start from between those, and
are solved together.
"""

from dataclasses import replace

import numpy as np

from ..channels import continuous_quaternions
from ..maths.arrays import Array, norm
from ..maths.rotations import from_quaternion, from_vector, to_vector
from ..maths.series import spline
from ..progress import Job
from .kinematics import Kinematics
from .methods import METHODS
from .methods.turning import untwisted
from .problem import Problem
from .settings import Solution, SolverSettings
from .solve import follow_on, missed, solve_pose

FARTHEST = 0.15  # chain lengths that a goal moves between two leading frames
LONGEST = 24  # frames between them
FORGETTING = 0.12  # each leading frame starts this much of the way back to its input pose
CHUNK = 500


def solve_stepping(problem: Problem, settings: SolverSettings) -> Job[Solution]:
    method = METHODS[settings.method]
    count = len(problem)
    leads = _leading_frames(problem)
    iterations = np.zeros(count, dtype=int)
    found = [solve_pose(problem[:1], settings).q]
    settings = replace(settings, pose_pull=0.0, untwist=False)  # forgetting does the first gently
    for frame in leads[1:].tolist():
        one = problem[[frame]]
        solution = method.descend(one, settings, _forgetting(one, found[-1]))
        if missed(Kinematics(one, solution.q))[0] and not method.closed_form:
            solution = follow_on(one, settings, found[-1])
        found.append(solution.q)
        iterations[frame] = solution.iterations[0]
        yield 0.8 * frame / count
    q = _between(problem, leads, np.concatenate(found))
    for first in range(0, count, CHUNK):
        chunk = slice(first, first + CHUNK)
        solution = method.descend(problem[chunk], settings, q[chunk])
        q[chunk] = solution.q
        iterations[chunk] += solution.iterations
        yield 0.8 + 0.2 * first / count
    return Solution(untwisted(Kinematics(problem, q), continuous=True).q, iterations)


def _forgetting(one: Problem, q: Array) -> Array:
    return _with_turns(
        one, (1 - FORGETTING) * q, from_vector((1 - FORGETTING) * to_vector(_turns(one, q)))
    )


def _between(problem: Problem, leads: Array, q: Array) -> Array:
    """A start for every frame."""
    forest = problem.forest
    wound = q[0] + np.vstack([0 * q[0], forest.difference(q[1:], q[:-1]).cumsum(axis=0)])
    turns = _turns(problem[leads], q)
    curves = [
        spline(leads, continuous_quaternions(each, np.eye(4)[0])) for each in turns.swapaxes(0, 1)
    ]
    turns = from_quaternion(np.reshape(curves, (len(curves), len(problem), 4)).swapaxes(0, 1))
    return _with_turns(problem, spline(leads, wound), turns)


def _turns(problem: Problem, q: Array) -> Array:
    """(frames, balls, 3, 3) of the free ball joints, whose angles may jump where they do not."""
    slots = problem.forest.hinge_slots[problem.forest.balls[:, 0]]
    return np.asarray(
        problem.base[:, slots].swapaxes(2, 3) @ Kinematics(problem, q).rotations[:, slots]
    )


def _with_turns(problem: Problem, q: Array, turns: Array) -> Array:
    if len(balls := problem.forest.balls):
        slots = problem.forest.hinge_slots[balls[:, 0]].tolist()
        q[:, balls] = problem.unknowns_for(slots, problem.base[:, slots] @ turns)
    return q


def _leading_frames(problem: Problem) -> Array:
    """Closer together where the goals move quickly, as the input pose sees them."""
    tips = Kinematics(problem, np.zeros_like(problem.lower)).points
    speeds = norm(np.diff(problem.goals_world - tips, axis=0)) / problem.lengths
    progress = np.r_[0, np.cumsum(np.maximum(speeds.max(axis=1) / FARTHEST, 1 / LONGEST))]
    return np.union1d(np.unique(np.floor(progress), return_index=True)[1], [len(problem) - 1])
