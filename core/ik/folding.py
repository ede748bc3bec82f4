"""Closed-form IK for a leg with any number of segments: the first guess for Newton's method.

All its joints fold together about one hinge axis, each in its own direction, so one number sets
the distance from hip to ankle. The pose is then a continuous function of the goal: a knee cannot
flip, and no frame depends on another.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..maths.arrays import Array, apply, compose, lerp, norm, smoothstep, soft_limit, unit
from ..maths.rotations import about, between, signed_angle
from ..maths.series import resample

TIGHTEST = np.radians(160)
STRAIGHTEST = np.radians([11, 33])  # the range of the least bend that a walking leg keeps
ACROSS = np.radians(70)
FAR_SWING = np.radians(95)
SAMPLES = 160
STIFF = 0.85  # of its reach; a leg that cannot shorten to this needs help to swing
STRAIGHT_WRIST = np.radians(25)  # it stands with no more bend than this
WRIST_GIVE = np.radians(8)
ELBOW_SHARE = 0.5  # of a swinging wrist's fold
LEAST_FOLD = 0.55  # of its reach, that a leg should be able to shorten to


@dataclass(frozen=True, eq=False)
class Folding:
    axis: Array  # (3,)
    slack: Array  # (samples,) rising: the square root of how far the leg is short of full reach
    turns: Array  # (samples, segments) of each segment about the axis, from the standing pose
    ends: Array  # (samples, 3) from hip to ankle
    first: Array  # (3,) the first segment, standing
    reach: float
    easy_reach: float  # the longest that a walking leg should be; past it the knee snaps
    still_reach: float  # the same for a leg at rest, which may stand straighter
    # A walking foreleg's wrist stays straight under the weight, and folds first in the air.
    wrist: tuple["Folding", "Folding"] | None = None

    @staticmethod
    def of(joints: Array, axis: Array, signs: Array, ranges: Array, ease: Array) -> "Folding":
        """`signs` gives each inner joint's direction of folding about `axis`; 0 keeps it rigid.

        `ranges` (inner joints, 2) is how far each may turn from standing. `ease` is 1 less its IK
        stiffness, by which it leaves its share of the folding to the others.
        """
        folding = Folding._tabulated(joints, axis, signs, ranges, ease)
        if np.count_nonzero(signs) < 2 or norm(folding.ends[-1]) < LEAST_FOLD * folding.reach:
            return folding
        # A zigzag round a short link hardly shortens. It does once its straighter joint is held.
        segments = np.diff(joints, axis=0)
        bends = np.abs(signed_angle(segments[:-1], segments[1:], axis))
        held = np.arange(len(signs)) == np.where(signs != 0, bends, np.inf).argmin()
        simpler = Folding.of(joints, axis, signs * ~held, ranges, ease)
        return min(folding, simpler, key=lambda each: float(norm(each.ends[-1])))

    def with_wrist(self, joints: Array, signs: Array, ranges: Array, ease: Array) -> "Folding":
        """For a foreleg. Its last joint is a wrist, if that stands straight under an elbow."""
        segments = np.diff(joints, axis=0)
        bends = np.abs(signed_angle(segments[:-1], segments[1:], self.axis))
        folding = np.flatnonzero(np.ptp(self.fold_ranges, axis=1) > 1e-6)
        if len(folding) != 2 or signs[folding].sum() or bends[folding[1]] > STRAIGHT_WRIST:
            return self

        is_wrist = np.arange(len(signs)) == folding[1]
        ranges = np.clip(ranges, self.fold_ranges[:, :1], self.fold_ranges[:, 1:])
        held = np.where(is_wrist[:, None], np.clip(ranges, -WRIST_GIVE, WRIST_GIVE), ranges)
        propped = Folding._tabulated(joints, self.axis, signs, held, ease)

        shares = np.where(is_wrist, 1.0, ELBOW_SHARE)
        aloft = Folding._tabulated(joints, self.axis, signs, ranges, ease, shares)
        return replace(self, wrist=(propped, aloft))

    @staticmethod
    def _tabulated(
        joints: Array,
        axis: Array,
        signs: Array,
        ranges: Array,
        ease: Array,
        shares: Array | None = None,
    ) -> "Folding":
        segments = np.diff(joints, axis=0)
        standing = signed_angle(segments[:-1], segments[1:], axis)
        bends = np.maximum(np.abs(standing), np.radians(2)) * np.abs(signs)
        amount = np.linspace(0, 1, SAMPLES)[:, None] * TIGHTEST
        # Joints keep their standing proportions; folded further, the straighter ones catch up.
        further = np.maximum(amount - bends.max(), 0) / TIGHTEST
        shares = bends / bends.max() if shares is None else shares
        angles = amount * (shares + (1 - shares) * np.minimum(further, 0.6))
        changes = (signs * angles - standing) * ease / ease[signs != 0].max()
        changes = np.where(signs != 0, np.clip(changes, *ranges.T), 0.0)
        turns = np.column_stack([np.zeros(SAMPLES), np.cumsum(changes, axis=1)])
        ends = apply(about(axis, turns), segments).sum(axis=1)
        distances = norm(ends)
        first = SAMPLES - 1 - int(distances[::-1].argmax())  # a limit may hold it there a while
        count = int(np.append(np.diff(distances[first:]) < 0, False).argmin()) + 1
        kept = slice(first, first + count)
        reach = float(distances[first])
        # A zigzag leg looks broken long before it is straight.
        straightest = np.interp(np.clip(0.62 * bends.max(), *STRAIGHTEST), amount[:, 0], distances)
        easy = min(float(straightest), 0.999 * reach)
        still = float(np.clip(norm(segments.sum(axis=0)), easy, 0.9999 * reach))
        slack = np.sqrt(reach - distances[kept])
        return Folding(axis, slack, turns[kept], ends[kept], segments[0], reach, easy, still)

    @staticmethod
    def without_knee(joints: Array, axis: Array, shorter: float, longer: float) -> "Folding":
        """A leg that stays rigid, as a toy's does. Its hip moves instead, by up to so much."""
        line = joints[-1] - joints[0]
        length = float(norm(line))
        reach = length + longer
        slack = np.linspace(0, np.sqrt(min(shorter, length / 2) + longer), SAMPLES)
        ends = np.outer(reach - slack**2, line / length)
        turns = np.zeros((SAMPLES, len(joints) - 1))
        return Folding(axis, slack, turns, ends, line, reach, length, length)

    @property
    def bends(self) -> bool:
        return bool(self.turns.any())

    @property
    def is_stiff(self) -> bool:
        """Whether it has no knee, or one that its limits keep from lifting the foot."""
        return not self.bends or bool(norm(self.ends[-1]) > STIFF * self.reach)

    @property
    def fold_ranges(self) -> Array:
        """(inner joints, 2) the least and the most that each turns from standing."""
        folds = np.diff(self.turns, axis=1)
        return np.column_stack([folds.min(axis=0), folds.max(axis=0)])

    @property
    def room(self) -> float:
        """How much the leg can shorten from standing before it is folded hard."""
        distances = norm(self.ends)
        return float(self.still_reach - distances[int(0.72 * (len(distances) - 1))])

    @property
    def tightest(self) -> float:
        """The reach below which the first segment lies across the leg's line, and whips round."""
        across = np.abs(signed_angle(self.first, self.ends, self.axis)) > ACROSS
        return float(norm(self.ends)[across.argmax() if across.any() else -1])

    def longest(self, vigour: Array) -> Array:
        """The reach to allow, from standing (0) to walking (1)."""
        return lerp(self.still_reach, self.easy_reach, np.minimum(2 * vigour, 1))

    def softened(self, distances: Array, longest: Array) -> Array:
        """Past `longest` the leg falls short, and only approaches full reach."""
        return soft_limit(distances, longest, self.reach - longest)

    def slack_at(self, distances: Array) -> Array:
        """It grows evenly with the knee's bend, even where the leg is nearly straight."""
        return np.asarray(np.sqrt(np.maximum(self.reach - distances, 0)))

    def solve(
        self, offsets: Array, swivel: Array, longest: Array, wrist: Array | None = None
    ) -> Array:
        """Each segment's turn from standing (segments, frames, 3, 3) to put the ankle at `offsets`.

        `swivel` (frames, 3, 3) turns the whole leg first, and so decides where the knee points.
        `wrist` (2, frames) weighs a wrist's two ways to fold. In a mix, the ankle is only near.
        """
        lengths = self.softened(norm(offsets), longest)
        ends, folds = self._at(lengths)
        if self.wrist and wrist is not None:
            for table, share in zip(self.wrist, wrist, strict=True):
                own_ends, own_folds = table._at(lengths)
                ends = lerp(ends, own_ends, share[:, None])
                folds = lerp(folds, own_folds, share)
        ends = apply(swivel, unit(ends))
        # Near half a turn the shortest way is sideways, so a folded leg is swung round its hinge.
        axis = apply(swivel, self.axis)
        swing = signed_angle(ends, offsets, axis)
        if np.abs(swing).max() > FAR_SWING:
            swung = about(axis, swing * smoothstep((np.abs(swing) - FAR_SWING) / 0.6))
            ends = apply(swung, ends)
            swivel = compose(swung, swivel)
        aim = compose(between(ends, unit(offsets)), swivel)
        return np.array(
            [aim.T, *(compose(aim, about(self.axis, fold)).T for fold in folds)]
        ).transpose(0, 3, 2, 1)

    def _at(self, lengths: Array) -> tuple[Array, Array]:
        """From hip to ankle (frames, 3), and the turn of each lower segment (segments, frames)."""
        slack = self.slack_at(lengths)
        return resample(slack, self.slack, self.ends), resample(
            slack, self.slack, self.turns[:, 1:]
        ).T
