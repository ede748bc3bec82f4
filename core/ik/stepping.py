"""Solve a range continuously with a method that knows nothing of time.

Some leading frames are solved in order, each from the one before. The rest start from between
those, and are solved together.

A pose is soon forgotten, so the leading frames are cut into blocks, which all advance at once. A
block is solved again for as long as the end of the one before it changes.
"""

from dataclasses import replace

import numpy as np

from ..channels import continuous_quaternions
from ..maths.arrays import Array, norm
from ..maths.rotations import from_quaternion, from_vector, to_vector
from ..maths.series import spline
from ..progress import Job, part
from .kinematics import Kinematics
from .methods import METHODS
from .methods.turning import untwisted
from .problem import Problem
from .settings import Solution, SolverSettings
from .solve import follow_on, missed, solve_pose

FARTHEST = 0.15  # chain lengths that a goal moves between two leading frames
LONGEST = 24  # frames between them
FORGETTING = 0.12  # each leading frame starts this much of the way back to its input pose
ROUGH = 0.004  # chain lengths that a leading frame may miss, until it is finished with the others
ROUGH_ITERATIONS = 30
BLOCK = 6  # leading frames
AGREED = 0.05  # chain lengths by which the joints may move, and the next block still stands
CHUNK = 1000


def solve_stepping(problem: Problem, settings: SolverSettings) -> Job[Solution]:
    method = METHODS[settings.method]
    count = len(problem)
    leads = _leading_frames(problem)
    first_pose = solve_pose(problem[:1], settings).q
    settings = replace(settings, pose_pull=0.0, untwist=False)  # forgetting does the first gently
    most = min(settings.max_iterations, ROUGH_ITERATIONS)
    rough = replace(settings, near_enough=ROUGH, max_iterations=most)
    found = yield from part(_in_order(problem[leads], rough, first_pose), 0, 0.8)

    iterations = np.zeros(count, dtype=int)
    q = _between(problem, leads, found)
    for first in range(0, count, CHUNK):
        chunk = slice(first, first + CHUNK)
        solution = method.descend(problem[chunk], settings, q[chunk])
        q[chunk] = solution.q
        iterations[chunk] = solution.iterations
        yield 0.8 + 0.2 * first / count
    return Solution(untwisted(Kinematics(problem, q), continuous=True).q, iterations)


def _in_order(leads: Problem, settings: SolverSettings, first: Array) -> Job[Array]:
    """Each from the one before, given the solution of the first."""
    q = np.repeat(first, len(leads), axis=0)
    firsts = np.arange(1, len(leads), BLOCK)
    ends = leads[firsts - 1]  # of the blocks before
    assumed = np.full((len(firsts), len(leads.forest.bones), 3), np.inf)
    while len(firsts):
        heads = Kinematics(ends, q[firsts - 1]).heads
        is_stale = norm(heads - assumed).max(axis=1) > AGREED * leads.lengths.max()
        if not is_stale.any():
            break
        assumed[is_stale] = heads[is_stale]

        starts = firsts[is_stale]
        last = q[starts - 1]
        for step in range(min(BLOCK, len(q) - starts[0])):
            rows = starts[starts + step < len(q)] + step
            last = q[rows] = _stepped(leads[rows], settings, last[: len(rows)])
            yield starts[0] / len(q)
    return q


def _stepped(problem: Problem, settings: SolverSettings, last: Array) -> Array:
    method = METHODS[settings.method]
    q = method.descend(problem, settings, _forgetting(problem, last)).q
    stuck = np.flatnonzero(missed(Kinematics(problem, q), 2 * ROUGH))
    if len(stuck) and not method.closed_form:
        q[stuck] = follow_on(problem[stuck], settings, last[stuck]).q
    return q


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
