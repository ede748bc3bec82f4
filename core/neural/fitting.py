"""Fit what a network did on a level floor to the real ground, as a clip is fitted."""

from dataclasses import replace

import numpy as np

from ..body.carriage import belly_lift, carry, carry_over, place_in_reach, tilt, trend
from ..course.itinerary import placed_steps
from ..ground.surfaces import Ground
from ..maths.arrays import UP, Array, affine, apply, dot, norm, transform
from ..maths.rotations import about
from ..maths.series import between_rows, smooth_cover
from ..plan.plan import FootPlan, GaitState, Plan
from ..progress import Job
from ..steps.foot_path import plan_foot
from ..steps.foot_search import find_footholds
from ..steps.steps import Course, stepped_phase
from .capture import RATE, Capture
from .conversion import plan_of, rejoined
from .recorded_feet import RecordedFootwork

FINE = 60.0  # the least rate at which steps are told apart


def fit_to_ground(
    capture: Capture,
    roots: Array,
    course: Course,
    ground: Ground,
    times: Array,
    or_air: bool,
    since: float,
) -> Job[Plan]:
    """`capture` and its `roots` start at the time `since`, and `course` is what they followed."""
    rig = capture.joints.rig
    fps = 1 / times[1]
    between = int(np.ceil(FINE / fps))
    fine = np.arange((len(times) - 1) * between + 1) / (between * fps)
    capture = rejoined(capture.at((fine - since) * RATE))
    roots = between_rows(roots, (fine - since) * RATE)
    works = [RecordedFootwork.of(capture, i, fine, roots[:, 2]) for i in range(len(rig.legs))]
    capture = capture[::between]
    roots = roots[::between]
    yield 0.3

    course = _as_walked(course, roots, times)
    rough = carry_over(rig, course, times, [0 * times] * len(works), fps)
    placement = _placement(roots, roots[:, :2], rough.place[:, 2], rough.pitch, rough.roll)
    steps = []
    for leg, work in zip(rig.legs, works, strict=True):
        moments = work.steps.moments
        places = transform(placement[np.round(moments * fps).astype(int)], work.steps.places)
        places[:, 2] = trend(rig, leg, course, moments)
        steps.append(replace(work.steps, places=places))
    trip = placed_steps(course, steps, find_footholds(ground, rig, steps, or_air), times)
    shifted = trip.course
    holds = trip.holds
    carriage = carry(rig, trip, fps)
    places = roots[:, :2] + (carriage.place - rough.place)[:, :2]

    feet = []
    line = course.timeline
    for i, (leg, own, held, work) in enumerate(zip(rig.legs, steps, holds, works, strict=True)):
        foot = plan_foot(leg, own, held, work, ground, times, 0 * times)
        stretch = norm(capture.foot(i).ankle - capture.hips[i])
        longest = np.clip(stretch + 0.01, 0.97 * leg.folding.reach, 0.995 * leg.folding.reach)
        feet.append(replace(foot, longest=longest))
        yield 0.5 + 0.4 * len(feet) / len(works)

    hips = capture.hips
    heights = carriage.place[:, 2] + belly_lift(rig, shifted, carriage, times, fps)

    def placed(sunk: Array | float, tipped: Array | float) -> Array:
        return _placement(roots, places, heights - sunk, carriage.pitch - tipped, carriage.roll)

    placement = place_in_reach(rig, placed, hips, feet, line.cycle * fps)
    placement[:, 2, 3] += _room_to_fold(capture, transform(placement, hips), feet, fps)
    travel = affine(about(UP, roots[:, 2]), np.column_stack([places, carriage.place[:, 2]]))
    duties = np.full(len(times), 0.6)
    phases = [stepped_phase(each.lifts, each.lands, duties, line.cycle, times) for each in steps]
    gait = GaitState(line.at(line.vigour, times), np.column_stack(phases))
    plan = plan_of(capture.moved(placement), times, travel, feet)
    return replace(plan, ground=ground, gait=gait, timetable=line.timetable)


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


def _as_walked(course: Course, roots: Array, times: Array) -> Course:
    """A network is seldom just where it was asked to be."""
    line = course.timeline
    stations = course.station(times)
    along = about(UP, course.route.heading(stations))[:, :2, 0]
    ahead = np.interp(line.times, times, dot(roots[:, :2] - course.route.position(stations), along))
    return replace(course, timeline=replace(line, stations=line.stations + ahead))


def _placement(roots: Array, places: Array, heights: Array, pitch: Array, roll: Array) -> Array:
    """Motions that tip the level floor about each root, and put that root somewhere."""
    turn = tilt(roots[:, 2], pitch, roll) @ about(UP, -roots[:, 2])
    return affine(turn, np.column_stack([places, heights]) - apply(turn, roots * (1, 1, 0)))
