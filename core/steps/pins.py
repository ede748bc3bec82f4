"""Hold steps on the footprints that the user has moved, and on the feet of a match."""

from dataclasses import replace

import numpy as np

from ..course.course import Course
from ..gait.settings import Pin, WalkSettings
from ..maths.arrays import UP, Array, inverse_affine, norm, transform, wrap
from ..maths.rotations import about, yaw_of
from .steps import Steps

PIN_RADIUS = 0.3  # a pin holds the step that would have fallen this near to where it was
SAME_MOMENT = 0.1  # seconds by which a step may differ from lap to lap
LEAST_STANCE = 0.5  # of its length, that is left to a stance beside a step that is moved in time
FARTHEST_FOOTING = 1.0  # leg lengths from where the foot would have stood


def pinned_step(wanted: Array, pin: Pin) -> int | None:
    """The foothold that a pin belongs to, among a leg's wanted places."""
    gaps = norm(wanted[:, :2] - pin.wanted) + 1e-3 * np.abs(np.arange(len(wanted)) - pin.step)
    return int(gaps.argmin()) if gaps.min() < PIN_RADIUS else None


def with_pins(steps: Steps, pins: list[Pin], laps: Array | None) -> Steps:
    """`laps` are the two times between which a loop repeats. A pin holds its step in each lap."""
    if not pins:
        return steps
    places = steps.places.copy()
    headings = steps.headings.copy()
    pinned = steps.pinned.copy()

    for pin in pins:
        if (step := pinned_step(steps.places, pin)) is None:
            continue
        rows = _in_each_lap(steps, step, laps)

        # In the foot's own frame, since the laps of a climb lie apart once they are unrolled.
        turns = np.exp(1j * (steps.headings[rows] - steps.headings[step]))
        moves = complex(*(pin.place - steps.places[step, :2])) * turns
        places[rows, :2] += np.column_stack([moves.real, moves.imag])
        headings[rows] += wrap(pin.heading - steps.headings[step])
        pinned[rows] = True
    return replace(steps, places=places, headings=headings, pinned=pinned, spots=None)


def retimed(steps: Steps, pins: list[Pin], start: float, laps: Array | None) -> Steps:
    """A step lands when its pin says, as nearly as its neighbours allow.

    `start` is the time in the whole walk from which these steps are timed.
    """
    lifts = steps.lifts.copy()
    lands = steps.lands.copy()
    for pin in pins:
        if pin.landing is None or not (step := pinned_step(steps.places, pin)):
            continue
        delay = pin.landing - start - steps.lands[step - 1]
        if laps is not None:  # only the middle lap is kept, and timed from its own start
            lap = np.ptp(laps)
            delay = (delay + laps[0] + lap / 2) % lap - lap / 2
        stances = np.r_[lifts, np.inf] - np.r_[0, lands]
        earliest, latest = (1 - LEAST_STANCE) * stances[step - 1 : step + 1] * (-1, 1)
        rows = _in_each_lap(steps, step, laps)
        for times in (lifts, lands):
            times[rows[rows > 0] - 1] += np.clip(delay, earliest, latest)
    return replace(steps, lifts=lifts, lands=lands)


def with_footings(steps: Steps, leg: int, course: Course, settings: WalkSettings) -> Steps:
    """Where the walk meets other animation, a foot that is down stands where that has it."""
    for end in (settings.entry, settings.exit):
        footing = next((each for each in end.feet if each.leg == leg), None)
        if footing is None or end.time is None:
            continue
        time = np.array([end.time - settings.start])
        (hold,), (planted,), _ = steps.at(time)
        to_course = inverse_affine(course.to_world(time))[0]
        place = transform(to_course, np.array(footing.place))[:2]
        if (
            planted
            and not course.climbs
            and norm(place - steps.places[hold, :2]) < FARTHEST_FOOTING
        ):
            heading = float(yaw_of(to_course[:3, :3] @ about(UP, footing.heading)))
            pin = Pin(leg, int(hold), tuple(steps.places[hold, :2]), tuple(place), heading)
            steps = with_pins(steps, [pin], None)
    return steps


def _in_each_lap(steps: Steps, step: int, laps: Array | None) -> Array:
    if laps is None:
        return np.array([step])
    lap = np.ptp(laps)
    gaps = np.abs((steps.moments - steps.moments[step] + lap / 2) % lap - lap / 2)
    return np.flatnonzero(gaps < SAME_MOMENT)
