"""Solve a range of frames as one continuous motion, by Newton's method with inertia.

Each frame depends on the two before it, but only for a while. So the range is cut into lanes, which
all advance at once, a frame at a time. A lane runs on into the next one's frames and replaces them,
drawn toward what it finds there, until the two agree. If they hold different solutions they never
will, and the earlier lane carries on.
"""

import numpy as np

from ..maths.arrays import Array
from ..progress import Job
from .kinematics import Kinematics
from .newton import ALL, Descent, minimise
from .objectives.base import Energy, Objective
from .objectives.chosen import objectives_of
from .objectives.inertia import JointInertia
from .objectives.position import Position
from .problem import Problem
from .settings import Solution, SolverSettings
from .solve import solve_pose

SHORTEST_LANE = 24
MOST_LANES = 64
SETTLED = 4e-4  # as `smallest_step`
MOST_TRIES = 8  # for one frame; the next takes up what is left
STEADY = 0.02  # radians; a joint that accelerates more is not expected to keep its speed
AGREED = 0.004  # radians between two lanes that are as good as none
STRANGERS = 1.0  # and that are too far to close
PULLING = 0.002  # the pull toward a later lane grows by this each frame
CLOSING = 0.01  # each frame closes these radians of that gap
KEPT = 0.93  # or all but this share of it
# Resistance to joint speed. Without it, the pose jumps when another solution becomes the nearer.
DRAG = 0.01


def solve_sequence(problem: Problem, settings: SolverSettings) -> Job[Solution]:
    """The motion starts at rest, in the first frame's own solution."""
    lanes = Lanes(problem, settings)
    while len(lanes.running):
        lanes.advance()
        yield lanes.progress
    return Solution(lanes.q, lanes.iterations)


def with_inertia(
    problem: Problem, settings: SolverSettings, before: Array, last: Array, points: Array
) -> list[Objective]:
    """`points` (2, frames, effectors, 3) are where the effectors were in those two frames."""
    objectives = [
        *objectives_of(problem, settings),
        JointInertia(DRAG, last),
        JointInertia(settings.inertia_weight, last + problem.forest.difference(last, before)),
    ]
    if settings.effector_inertia_weight:
        weights = np.full(len(problem.lengths), settings.effector_inertia_weight)
        kept = _kept_speed(problem.forest.weights("weight") / weights)
        objectives.append(Position(weights, points[1] + kept[:, None] * (points[1] - points[0])))
    return objectives


def _kept_speed(pulls: Array) -> Array:
    """The share of its speed with which an effector may coast, and not swing past its target.

    That is critical damping. `pulls` are the targets' weights, over the inertia's.
    """
    return np.asarray((np.sqrt(1 + pulls) - np.sqrt(pulls)) ** 2)


class Lanes:
    def __init__(self, problem: Problem, settings: SolverSettings) -> None:
        self._problem = problem
        self._settings = settings
        count = len(problem)
        first = solve_pose(problem[:1], settings)
        # Heavy inertia is remembered for longer.
        memory = 12 * settings.effector_inertia_weight + 20 * np.sqrt(settings.inertia_weight)
        length = max(SHORTEST_LANE + int(memory), count // MOST_LANES)
        starts = np.arange(0, max(count - length, 1), length)
        q = np.repeat(first.q, len(starts), axis=0)
        if len(starts) > 1:
            later = problem[starts[1:]]
            for hold in (0.1, 0.002):  # let go gently, so as to stay on the first frame's solution
                objectives = [*objectives_of(later, settings), JointInertia(hold, q[1:].copy())]
                q[1:] = minimise(later, objectives, q[1:], 12, 0.02, warm=True)[0]
        self.q = np.zeros_like(problem.lower)
        self.iterations = np.zeros(count, dtype=int)
        self.q[starts] = q
        self.iterations[0] = first.iterations[0]
        self._owners = np.full(count + 1, len(starts))  # the lane that solved each frame
        self._owners[starts] = np.arange(len(starts))
        self._owners[count] = -1
        self._unowned = len(starts)
        self._frames = starts + 1
        self._agreed = np.zeros(len(starts), dtype=int)  # frames running
        self._pulls = np.zeros(len(starts))
        self._gaps = np.zeros_like(q)
        self._history = np.stack([q, q, q])  # of each lane's last three frames
        self._points = np.stack([Kinematics(problem[starts], q).points] * 2)
        settled = SETTLED / (1 + memory) * 3  # and so are its errors
        self._descent = Descent(
            q.copy(), min(settled, SETTLED), min(settings.max_iterations, MOST_TRIES), True
        )
        self.running = np.flatnonzero(self._frames < count)

    @property
    def progress(self) -> float:
        solved = (self._owners < self._unowned).mean()
        final = self._frames[self.running].min(initial=len(self.q)) / len(self.q)
        return float(0.7 * solved + 0.3 * final)

    def advance(self) -> None:
        """Take one Newton step in every lane."""
        lanes = self.running
        frames = self._frames[self.running]
        part = self._problem[frames]
        (_, before, last) = self._history[:, lanes]
        objectives = with_inertia(part, self._settings, before, last, self._points[:, lanes])
        if (pulls := self._pulls[lanes]).any():
            objectives.append(JointInertia(pulls[:, None], self.q[frames] + self._gaps[lanes]))
        total = Energy(objectives, Kinematics(part, self._descent.q[lanes]), ALL)
        done = self._descent.step(total, lanes)
        if done.any():
            self._finish(lanes[done], frames[done])
        going = (self._agreed[lanes] < 2) & (self._owners[self._frames[lanes]] > lanes)
        self.running = lanes[going]

    def _finish(self, lanes: Array, frames: Array) -> None:
        forest = self._problem.forest
        q = forest.unwound(self._descent.q[lanes])
        met = self._owners[frames] < self._unowned
        gaps = forest.difference(q, self.q[frames])
        apart = np.abs(gaps).max(axis=1)
        self._agreed[lanes] = (self._agreed[lanes] + 1) * (met & (apart < AGREED))
        joining = met & (self._owners[frames + 1] < self._unowned) & (apart < STRANGERS)
        self._pulls[lanes] = np.minimum(self._pulls[lanes] + PULLING, 5 * DRAG) * joining
        self._gaps[lanes] = (
            gaps * np.minimum(1 - CLOSING / np.maximum(apart, CLOSING), KEPT)[:, None]
        )
        # In reverse, so that of two lanes on one frame the earlier has the last word.
        self.q[frames[::-1]] = q[::-1]
        self._owners[frames[::-1]] = lanes[::-1]
        self.iterations[frames] = self._descent.iterations[lanes]
        history = self._history[:, lanes] = np.concatenate([self._history[1:, lanes], q[None]])
        if self._settings.effector_inertia_weight:
            points = Kinematics(self._problem[frames], q).points
            self._points[:, lanes] = self._points[1, lanes], points
        was, speed = forest.difference(history[1:], history[:-1])
        start = q + speed * (np.abs(speed - was).max(axis=1) < STEADY)[:, None]
        self._frames[lanes] += 1
        ahead = np.minimum(frames + 1, len(self.q) - 1)
        start = np.clip(start, self._problem.lower[ahead], self._problem.upper[ahead])
        self._descent.restart(lanes, start)
