"""Fit what a network did on a level floor to the real ground, as a clip is fitted."""

from dataclasses import dataclass, replace

import numpy as np

from ..body.carriage import Carriage, belly_lift, carry, place_in_reach, tilt
from ..course.course import Course
from ..maths.arrays import UP, Array, affine, apply, dot, norm, transform
from ..maths.rotations import about
from ..maths.series import between_rows, smooth_cover
from ..plan.plan import GaitState, Plan
from ..steps.foot_placing import PlacedFeet, route_height
from ..steps.foot_plan import FootPlan
from ..steps.steps import Steps
from .capture import RATE, Capture
from .conversion import plan_of, rejoined
from .learned import Learned
from .recorded_feet import RecordedFootwork
from .running import Rollout

FINE = 60.0  # the least rate at which steps are told apart


@dataclass(frozen=True, eq=False)
class Performance:
    """By frame of the bake, over the level floor."""

    times: Array
    capture: Capture
    roots: Array  # (frames, 3) x, y and heading
    feet: list[RecordedFootwork]

    @staticmethod
    def of(learned: Learned, rollout: Rollout, since: float, times: Array) -> "Performance":
        """The rollout starts at the time `since`."""
        fps = 1 / times[1]
        between = int(np.ceil(FINE / fps))
        fine = np.arange((len(times) - 1) * between + 1) / (between * fps)
        rows = (fine - since) * RATE
        capture = rejoined(learned.capture(rollout).at(rows))
        roots = between_rows(rollout.roots(learned.scale), rows)

        legs = range(len(learned.rig.legs))
        feet = [RecordedFootwork.of(capture, leg, fine, roots[:, 2]) for leg in legs]
        return Performance(times, capture[::between], roots[::between], feet)

    def as_walked(self, course: Course) -> Course:
        """A network is seldom just where it was asked to be."""
        stations = course.station(self.times)
        along = about(UP, course.route.heading(stations))[:, :2, 0]
        ahead = dot(self.roots[:, :2] - course.route.position(stations), along)
        return course.moved_along(np.interp(course.timeline.times, self.times, ahead))

    def steps(self, course: Course) -> list[Steps]:
        """With the level floor tipped as the course is."""
        rig = self.capture.joints.rig
        rough = carry(rig, course, self.times, [0 * self.times] * len(self.feet))
        floor = _placement(
            self.roots, self.roots[:, :2], rough.place[:, 2], rough.pitch, rough.roll
        )

        all_steps = []
        for index, foot in enumerate(self.feet):
            moments = foot.steps.moments
            frames = np.round(moments / self.times[1]).astype(int)
            places = transform(floor[frames], foot.steps.places)
            places[:, 2] = route_height(rig, index, course, moments)
            all_steps.append(replace(foot.steps, places=places))
        return all_steps

    def over(self, placed: PlacedFeet, carriage: Carriage, own_legs: bool) -> Plan:
        """Without its `own_legs`, the feet were stepped by something else."""
        capture = self.capture
        roots = self.roots
        rig = capture.joints.rig
        times = placed.times
        course = placed.course
        fps = 1 / times[1]

        # It keeps its own straying to the side, and goes along the route as far as its feet did.
        along = about(UP, course.route.heading(course.station(times)))[:, :2, 0]
        behind = dot(carriage.place[:, :2] - roots[:, :2], along)
        places = roots[:, :2] + behind[:, None] * along if own_legs else carriage.place[:, :2]
        heights = carriage.place[:, 2] + belly_lift(rig, course, carriage, times, fps)

        def sunk_and_tipped(sunk: Array | float, tipped: Array | float) -> Array:
            return _placement(roots, places, heights - sunk, carriage.pitch - tipped, carriage.roll)

        feet = [
            self._stretching(i, foot) if own_legs else foot for i, foot in enumerate(placed.feet)
        ]
        cycle = course.timeline.cycle * fps
        placement = place_in_reach(rig, sunk_and_tipped, capture.hips, feet, cycle)
        placement[:, 2, 3] += _room_to_fold(capture, transform(placement, capture.hips), feet, fps)

        travel = affine(about(UP, roots[:, 2]), np.column_stack([places, carriage.place[:, 2]]))
        plan = plan_of(capture.moved(placement), course.ground(times), travel, feet)
        plan = replace(plan, gait=GaitState.of(course.timeline, times), recorded_feet=own_legs)
        return plan if own_legs else replace(plan, feet=feet, keeps_posed=False)

    def _stretching(self, leg: int, foot: FootPlan) -> FootPlan:
        """A leg may be as straight as the network had it."""
        reach = self.capture.joints.rig.legs[leg].folding.reach
        stretch = norm(self.capture.foot(leg).ankle - self.capture.hips[leg])
        return replace(foot, longest=np.clip(stretch + 0.01, 0.97 * reach, 0.995 * reach))


def _room_to_fold(capture: Capture, hips: Array, feet: list[FootPlan], fps: float) -> Array:
    """How far the body must rise again, where sinking to one foot has crushed another leg."""
    lacks = []
    for i, (leg, foot) in enumerate(zip(capture.joints.rig.legs, feet, strict=True)):
        own = norm(capture.foot(i).ankle - capture.hips[i])
        least = np.minimum(0.8 * own, leg.folding.tightest + 0.06)
        offsets = hips[i] - foot.ankle
        above = np.sqrt(np.maximum(least**2 - norm(offsets[:, :2]) ** 2, 0))
        lacks.append((above - offsets[:, 2]) * (above > 0) * foot.planted * (1 - leg.sprawl))
    return smooth_cover(np.max(lacks, axis=0).clip(0), 0.4 * fps)


def _placement(roots: Array, places: Array, heights: Array, pitch: Array, roll: Array) -> Array:
    """Motions that tip the level floor about each root, and put that root somewhere."""
    turn = tilt(roots[:, 2], pitch, roll) @ about(UP, -roots[:, 2])
    return affine(turn, np.column_stack([places, heights]) - apply(turn, roots * (1, 1, 0)))
