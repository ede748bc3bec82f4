"""Steps that are taken as the feet fall behind the body, whatever it does."""

from dataclasses import replace

import numpy as np

from ..course.course import Course
from ..gait.settings import WalkSettings
from ..maths.arrays import UP, Array, affine, apply, inverse_affine, lerp, norm, transform
from ..maths.rotations import about, yaw_of
from ..progress import Job
from ..steps.foot_placing import frame_times
from ..steps.probing import Probe
from ..steps.reflexes import Footfall, Reflexes, Tread
from ..steps.steps import Steps, as_stepped, homes
from .controller import Mover, Stepper, Stepping
from .gait import GaitStepper


class ReactiveStepper(Stepper):
    keeps_up = True

    def __init__(self) -> None:
        self._planned: list[list[Footfall]] = []  # the last time, in the bake's own time

    def step(self, course: Course, mover: Mover, settings: WalkSettings) -> Job[Stepping]:
        line = course.timeline
        table = line.travel.timetable
        # Reflexes never repeat exactly, as a loop must, and cannot foresee a take-off.
        if (table and table.lap is not None) or line.travel.leaps:
            return (yield from GaitStepper().step(course, mover, settings))

        probe = Probe(mover.rig, course)
        treads = [_tread(course, mover, leg, probe, settings) for leg in range(len(line.phases))]

        def find_spot(leg: int, landing: int, passing: int) -> tuple[Array, int]:
            leaving = landing + round((passing - landing) / treads[leg].passing)
            stance = np.array([passing, landing, min(leaving, len(line.times) - 1)])
            return probe.spot(leg, treads[leg].homes[passing], stance)

        start = course.scenery.start
        now = start if self.keeps_until is None else self.keeps_until
        taken = [_between(each, start, now) for each in self._planned]
        reflexes = Reflexes(line, treads, course.scenery, find_spot, mover.stance.sweep)
        falls = yield from reflexes.run(taken, now - start)
        if self.keeps_until is not None:
            self._planned = [[_shifted(fall, start) for fall in leg] for leg in falls]

        steps = [_as_steps(course, each) for each in falls]
        times = frame_times(course, steps, settings.fps)
        return Stepping(as_stepped(course, steps), steps, times, mover)


def _tread(course: Course, mover: Mover, index: int, probe: Probe, settings: WalkSettings) -> Tread:
    leg = mover.rig.legs[index]
    times = course.timeline.times
    places, headings, inward = homes(mover.rig, index, mover.stance, course, times)
    turns = about(UP, headings)
    reach = lerp(1.02 * leg.folding.reach, leg.folding.easy_reach, leg.sprawl)
    return Tread(
        homes=course.to_world(times) @ affine(turns, places),
        inward=apply(turns[:, :2, :2].swapaxes(1, 2), inward),
        speeds=norm(np.gradient(places[:, :2], times, axis=0)),
        passing=mover.passing(index, settings),
        hips=transform(probe.body, leg.joints[0]),
        reach=float(reach + norm(leg.joints[-1] - leg.contact)),
        climbs=course.climbs,
    )


def _as_steps(course: Course, falls: list[Footfall]) -> Steps:
    moments = np.array([fall.moment for fall in falls])
    own = inverse_affine(course.to_world(moments)) @ np.array([fall.home for fall in falls])
    headings = np.unwrap(yaw_of(own[:, :3, :3]))
    return Steps(
        lifts=np.array([fall.lift for fall in falls[1:]]),
        lands=np.array([fall.land for fall in falls[1:]]),
        moments=moments,
        places=own[:, :3, 3],
        headings=headings,
        inward=apply(about(UP, headings)[:, :2, :2], np.array([fall.inward for fall in falls])),
        pinned=np.zeros(len(falls), bool),
        spots=np.array([fall.spot for fall in falls]),
    )


def _between(falls: list[Footfall], start: float, now: float) -> list[Footfall]:
    """Those that have lifted by `now`, from the one that was down at `start`, and timed from it."""
    down = max(sum(fall.land <= start for fall in falls) - 1, 0)
    return [_shifted(fall, -start) for fall in falls[down:] if fall.lift <= now]


def _shifted(fall: Footfall, by: float) -> Footfall:
    return replace(fall, lift=fall.lift + by, land=fall.land + by, moment=fall.moment + by)
