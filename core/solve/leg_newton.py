"""Finish a leg by Newton's method, with the sidebar's weights and the bones' own limits.

The energy is that of any other solve: a position goal, the regularizer, the limiter, and both
inertias. Besides the leg's hinges, the foot may pitch about its ball.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ..anatomy.rig import Rig
from ..ik.objectives.limiter import Limiter
from ..ik.objectives.position import UNIT
from ..ik.settings import SolverSettings
from ..maths.arrays import UP, Array, apply, compose, cross, dot, lerp, pick, reject
from ..maths.rotations import about, from_small_vector
from ..maths.series import smooth_cover
from ..plan.plan import Plan
from ..posture.body import FOOT_WEIGHT
from .hinges import joints_of
from .leg_step import LegSystem, acceleration_gradient

# The goal's weight in mid-swing, where the foot may give a little. Planted, it is FOOT_WEIGHT.
SWING_WEIGHTS = np.array([0.3, 0.3, 3.0])  # level, level and upright
LIFTING = 0.07  # seconds at each end of a swing, over which the goal is let go
CLIMB = 0.05  # leg lengths up or down; such a step must keep its path, to clear the edge
LIMITER_STIFFNESS = 2.0  # a gait keeps off the ends by itself, so only the middle half is free
PITCH_DRAG = 0.8
MORE_PITCH = 0.3  # the share by which a heel that is up may rise further

# In radians.
LONGEST_STEP = 0.35
SMALL_STEP = 0.05  # so small that its own error needs no other after it
MOST_ACCELERATION = 0.6  # in a frame; more is an angle that has wrapped round
MOST_STEPS = 12


@dataclass(frozen=True, eq=False)
class Finished:
    turns: Array  # (segments, frames, 3, 3)
    pitch: Array  # (frames,) added to the foot's, toes down
    give: Array  # (frames, 3) by which the ankle has left its goal on purpose
    force: Array  # as in a `Step`
    stiffness: Array
    change: float  # the most that any hinge has turned from the first guess


class LegNewton:
    def __init__(
        self, rig: Rig, index: int, plan: Plan, above: Array, settings: SolverSettings
    ) -> None:
        """`above` (frames, 3, 3) is the turn of what the hip hangs from."""
        leg = rig.legs[index]
        foot = plan.feet[index]
        self._leg = leg
        self._foot = foot
        self._above = above
        self._settings = settings
        self._segments = np.diff(leg.joints, axis=0)
        self._joints = joints_of(rig, leg)
        self._ease = self._by_hinge("ease")
        self._drag = np.vstack([self._by_hinge("drag"), PITCH_DRAG])

        self._reference = self._reference_angles()
        # The limiter leaves a standing pose as it was chosen, and acts once the walk is under way.
        self._moving = plan.vigour

        self.aloft = 1 - smooth_cover(1.0 * foot.planted, LIFTING * plan.fps)
        heights = foot.footholds.places[:, 2]
        loose = self.aloft * (np.abs(np.diff(heights, append=heights[-1])) < CLIMB)[foot.hold]
        self._weights = 1 / (UNIT**2 * (1 / FOOT_WEIGHT + loose / SWING_WEIGHTS[:, None]))

        # A heel that is up may come down, or rise a little more. A flat foot stays flat.
        to_foot = about(UP, leg.heading)
        ahead = apply(foot.rotation, to_foot[:, 0])
        normals = pick(foot.footholds.normals, foot.hold)
        self.pitch_axis = apply(foot.rotation, to_foot[:, 1])
        self._pitch = -np.arcsin(np.clip(ahead[:, 2], -1, 1))
        self._heel_rise = np.arcsin(np.clip(-dot(ahead, normals), 0, 1)) * (leg.bones.foot >= 0)
        self._heel = apply(foot.rotation, leg.joints[-1] - leg.pivot)  # to the ankle

    def reaching(self, posed: Array, offsets: Array) -> Array:
        """The turns nearest to `posed` that put the ankle at `offsets`, as a first guess."""
        turns = posed.copy(order="K")
        lower, upper = self._ranges(self._measure(turns)[0])
        weights = np.full(offsets.T.shape, FOOT_WEIGHT / UNIT**2)
        for _ in range(MOST_STEPS):
            angles, axes = self._measure(turns)
            spans = self._spans(turns)
            jacobian = self._jacobian(axes, spans, self._heel)[:-1]
            pull = weights * (offsets - spans[0]).T
            damping = self._drag[:-1] + 0 * angles
            system = LegSystem(0 * angles, damping, jacobian, weights, pull, 0.0, 0.0)
            step = system.step(lower - angles, upper - angles).angles
            self._turn(turns, _shortened(step), axes)
            if np.abs(step).max() < SMALL_STEP:
                break
        return turns

    def finish(self, guess: Array, hip: Array, offsets: Array) -> Finished:
        """`guess` (segments, frames, 3, 3) has the ankle near `offsets` from the `hip`."""
        turns = guess.copy(order="K")
        angles, axes = self._measure(turns)
        lower, upper = self._ranges(angles)
        moved = np.zeros((len(angles) + 1, len(offsets)))  # the last row is the foot's pitch
        pitched = np.zeros_like(offsets)  # how far that has moved the ankle's goal

        for _ in range(MOST_STEPS):
            spans = self._spans(turns)
            system = self._system(
                costs=self._costs(angles, lower, upper, moved),
                jacobian=self._jacobian(axes, spans, self._heel + pitched),
                ankle=hip + spans[0],
                miss=offsets + pitched - spans[0],
            )
            least = np.vstack([lower - angles, -self._heel_rise - moved[-1]])
            most = np.vstack([upper - angles, MORE_PITCH * self._heel_rise - moved[-1]])
            step = system.step(least, most)
            taken = _shortened(step.angles)

            self._turn(turns, taken, axes)
            moved += taken
            pitched = self._pitched(moved[-1])
            if np.abs(step.angles).max() < SMALL_STEP:
                break
            angles, axes = self._measure(turns)

        give = np.where(self._foot.planted[:, None], pitched, self._spans(turns)[0] - offsets)
        change = float(np.abs(moved).max())
        return Finished(turns, moved[-1], give, step.force, step.stiffness, change)

    def _reference_angles(self) -> Array:
        """Of the standing pose, or the clip's, with the knee as corrections have turned it."""
        foot = self._foot
        if foot.posed is None and foot.knee_turn is None:
            return self._by_hinge("standing")

        turns = [self._above] * len(self._segments) if foot.posed is None else list(foot.posed)
        if foot.knee_turn is not None:
            turns = [compose(about(UP, foot.knee_turn), each) for each in turns]
        return self._measure(turns)[0]

    def _pitched(self, pitch: Array) -> Array:
        """How far a pitch about the ball of the foot moves the ankle."""
        if not pitch.any():
            return 0 * self._heel
        onward = cross(self.pitch_axis, self._heel) * np.sin(pitch)[:, None]
        inward = reject(self._heel, self.pitch_axis) * (np.cos(pitch) - 1)[:, None]
        return np.asarray(onward + inward)

    def _by_hinge(self, name: str) -> Array:
        return np.concatenate([getattr(joint, name) for joint in self._joints])

    def _measure(self, turns: Array | list[Array]) -> tuple[Array, list[Array]]:
        """Every hinge's angle (hinges, frames), and each joint's axes."""
        above = [self._above, *turns]
        found = [
            joint.measure(above[joint.segment], turns[joint.segment]) for joint in self._joints
        ]
        return np.concatenate([angles for angles, _ in found]), [axes for _, axes in found]

    def _ranges(self, guessed: Array) -> tuple[Array, Array]:
        lower = self._by_hinge("lower")
        upper = self._by_hinge("upper")
        if self._foot.posed is None:
            return lower, upper
        firm = np.vstack([np.full(joint.ease.shape, joint.is_limited) for joint in self._joints])
        return (
            np.where(firm, lower, np.minimum(lower, guessed)),
            np.where(firm, upper, np.maximum(upper, guessed)),
        )

    def _spans(self, turns: Array) -> list[Array]:
        """From the top of each segment to the ankle."""
        parts = (
            apply(turn, each) for turn, each in zip(turns[::-1], self._segments[::-1], strict=True)
        )
        return list(accumulate(parts))[::-1]

    def _jacobian(self, axes: list[Array], spans: list[Array], heel: Array) -> Array:
        """(hinges + 1, 3, frames) of the ankle against its goal, which the foot's pitch moves."""
        by_joint = zip(self._joints, axes, strict=True)
        rows = [cross(axis, spans[joint.segment]).T for joint, own in by_joint for axis in own]
        return np.array([*rows, cross(heel, self.pitch_axis).T])

    def _costs(
        self, angles: Array, lower: Array, upper: Array, moved: Array
    ) -> tuple[Array, Array]:
        """The gradient and curvature (hinges + 1, frames) of the costs on the angles."""
        settings = self._settings
        regularizer = settings.regularizer_weight / self._ease
        chosen = lerp(self._reference, (lower + upper) / 2, self._moving)
        limiter = Limiter(settings.limiter_weight, LIMITER_STIFFNESS)
        _, slopes, curvatures = limiter.terms(angles, lower, upper, chosen)

        gradient = self._drag * moved
        gradient[:-1] += regularizer * (angles - self._reference) + slopes
        diagonal = self._drag.repeat(moved.shape[1], axis=1)
        diagonal[:-1] += regularizer + curvatures

        speeds = np.diff(np.vstack([angles, self._pitch + moved[-1]]))
        accelerations = np.clip(np.diff(speeds), -MOST_ACCELERATION, MOST_ACCELERATION)
        return gradient + settings.inertia_weight * acceleration_gradient(accelerations), diagonal

    def _system(
        self, costs: tuple[Array, Array], jacobian: Array, ankle: Array, miss: Array
    ) -> LegSystem:
        settings = self._settings
        ankle_inertia = settings.effector_inertia_weight / UNIT**2
        pull = self._weights * miss.T
        if ankle_inertia:
            pull -= ankle_inertia * acceleration_gradient(np.diff(ankle.T, 2))
        return LegSystem(
            *costs, jacobian, self._weights, pull, settings.inertia_weight, ankle_inertia
        )

    def _turn(self, turns: Array, steps: Array, axes: list[Array]) -> None:
        """Each joint turns all the segments below it."""
        rows = iter(steps)
        ends = [*(joint.segment for joint in self._joints[1:]), len(turns)]
        total = None
        for joint, own, end in zip(self._joints, axes, ends, strict=True):
            turn = from_small_vector(np.asarray(sum(axis * next(rows)[:, None] for axis in own)))
            total = turn if total is None else compose(total, turn)
            for segment in range(joint.segment, end):
                turns[segment] = compose(total, turns[segment])


def _shortened(step: Array) -> Array:
    sizes = np.abs(step).max(axis=0)
    return np.asarray(step * (LONGEST_STEP / np.maximum(sizes, LONGEST_STEP)))
