"""Solve a range continuously with a method that knows nothing of time.

A few frames are solved in order, each from the one before. The rest start from between those, and
are solved together.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Array, norm, spline
from ..progress import Job
from .kinematics import Kinematics
from .methods import METHODS
from .problem import Problem
from .settings import Solution, SolverSettings
from .solve import follow_on, missed, solve_pose

FARTHEST, LONGEST = 0.15, 24  # between leading frames: chain lengths moved by a goal, and frames
FORGETTING = 0.12  # each leading frame starts this much of the way back to its input pose
CHUNK = 500


def solve_stepping(problem: Problem, settings: SolverSettings) -> Job[Solution]:
    method, count = METHODS[settings.method], len(problem)
    starts, lead_share = np.zeros_like(problem.lower), 0.0 if method.closed_form else 0.8
    iterations = np.zeros(count, dtype=int)
    if not method.closed_form:
        leads = _leading_frames(problem)
        found = [solve_pose(problem[:1], settings).q]
        settings = replace(settings, pose_pull=0.0)  # forgetting does that gently
        for frame in leads[1:].tolist():
            one, previous = problem[[frame]], problem.forest.unwound(found[-1])
            solution = method.descend(one, settings, (1 - FORGETTING) * previous)
            if missed(Kinematics(one, solution.q))[0]:
                solution = follow_on(one, settings, previous)
            found.append(found[-1] + problem.forest.difference(solution.q, found[-1]))
            iterations[frame] = solution.iterations[0]
            yield lead_share * frame / count
        starts = spline(leads, np.concatenate(found))
    for first in range(0, count, CHUNK):
        chunk = slice(first, first + CHUNK)
        solution = method.descend(problem[chunk], settings, starts[chunk])
        starts[chunk] = solution.q
        iterations[chunk] += solution.iterations
        yield lead_share + (1 - lead_share) * first / count
    return Solution(starts, iterations)


def _leading_frames(problem: Problem) -> Array:
    """Closer together where the goals move quickly, as the input pose sees them."""
    tips = Kinematics(problem, np.zeros_like(problem.lower)).points
    speeds = norm(np.diff(problem.goals_world - tips, axis=0)) / problem.lengths
    progress = np.r_[0, np.cumsum(np.maximum(speeds.max(axis=1) / FARTHEST, 1 / LONGEST))]
    return np.union1d(np.unique(np.floor(progress), return_index=True)[1], [len(problem) - 1])
