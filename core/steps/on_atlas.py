"""Footholds and swings on a course that climbs or rides. Each gets a patch of an atlas."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..course.course import Course
from ..ground.atlas import Atlas, centres
from ..ground.scenery import rigid
from ..maths.arrays import (
    UP,
    Array,
    affine,
    apply,
    inverse_affine,
    lerp,
    smoothstep,
    transform,
    unit,
    wrap,
)
from ..maths.rotations import about, between, yaw_of
from .foot_path import Footwork, plan_foot
from .foot_plan import FootPlan
from .foot_search import NoFoothold, find_footholds
from .footholds import Footholds, Swings, foot_frames, normals_and_headings
from .probing import Probe
from .steps import Steps


@dataclass(frozen=True, eq=False)
class ChartedLeg:
    course: Course
    steps: Steps  # these two are on the atlas
    holds: Footholds
    atlas: Atlas
    rows: Array  # its patches
    carriers: Array

    @cached_property
    def footholds(self) -> Footholds:
        """In the course's space, each as the body passes over it."""
        moments = self.steps.moments
        frames = self._frames_at(np.arange(len(moments)), moments)
        return _seen_as(self.holds, rigid(inverse_affine(self.course.to_world(moments)) @ frames))

    def foot(self, leg: Leg, footwork: Callable[[Swings], Footwork], times: Array) -> FootPlan:
        """In the course's space."""
        scenery = self.atlas.scenery
        hold, planted, share = self.steps.at(times)
        atlas, swings = self._swings()
        foot = plan_foot(leg, self.steps, self.holds, footwork(swings), atlas, times, swings)

        # A foot in the air passes from the movement of one foothold to that of the next.
        step = hold[~planted]
        left, coming = (
            scenery.carrying(self.carriers[step + i], atlas.times[step], times[~planted])
            for i in (0, 1)
        )
        charts = self._charts_at(hold, times)
        done = smoothstep(share[~planted])[:, None, None]
        charts[~planted] = lerp(left, coming, done) @ atlas.charts[step]

        to_course = inverse_affine(self.course.to_world(times))
        ankle = transform(to_course @ charts, foot.ankle)
        foot = foot.moved(rigid(to_course @ charts))
        moments = self.steps.moments[hold]
        carried = scenery.carrying(self.carriers[hold], moments, times)
        carried = to_course @ carried @ self.course.to_world(moments)
        return replace(foot, ankle=ankle, yaw=yaw_of(foot.rotation), carried=carried)

    def rise(self, expected: Array, times: Array) -> Array:
        """Of the ground that the foot is over, above the `expected` height of each foothold."""
        hold, planted, share = self.steps.at(times)
        to_course = inverse_affine(self.course.to_world(times))
        left, coming = (
            (to_course @ self._frames_at(each, times))[:, 2, 3] - expected[each]
            for each in (hold, hold + ~planted)
        )
        return lerp(left, coming, smoothstep(share))

    def _frames_at(self, hold: Array, times: Array) -> Array:
        """(n, 4, 4) of footholds, in the world."""
        own = affine(foot_frames(self.holds.normals, self.holds.headings), self.holds.places)
        return np.asarray(self._charts_at(hold, times) @ own[hold])

    def _charts_at(self, hold: Array, times: Array) -> Array:
        """(n, 4, 4) from the atlas to the world, moving with the ground."""
        carried = self.atlas.scenery.carrying(self.carriers[hold], self.steps.moments[hold], times)
        return np.asarray(carried @ self.atlas.charts[self.rows[hold]])

    def _swings(self) -> tuple[Atlas, Swings]:
        """A patch for each step, tilted halfway between those of its two footholds."""
        step = np.arange(len(self.steps.lifts))
        middles = (self.steps.lifts + self.steps.lands) / 2
        starts, ends = (rigid(self._frames_at(step + i, middles)) for i in (0, 1))
        first, last = (self.atlas.charts[self.rows[step + i], :3, :3] for i in (0, 1))
        turns = between(first[..., 2], unit(first[..., 2] + 1.001 * last[..., 2])) @ first
        atlas = Atlas.of(self.atlas.scenery, affine(turns, starts[:, :3, 3]), middles)

        start = _seen_as(self.holds[:-1], atlas.from_world(step, starts))
        end = _seen_as(self.holds[1:], atlas.from_world(step, ends))
        turned = wrap(end.headings - start.headings)
        return atlas, Swings(start, replace(end, headings=start.headings + turned))


def find_on_atlas(rig: Rig, course: Course, all_steps: list[Steps]) -> list[ChartedLeg]:
    assert course.placement
    probe = Probe(rig, course)
    spots = np.concatenate([probe.spots(index, steps) for index, steps in enumerate(all_steps)])
    moments = np.concatenate([steps.moments for steps in all_steps])

    # An upright walker's patches keep their heights, by which its steps are made even.
    heights = np.concatenate([steps.places[:, 2] for steps in all_steps]) * (not course.climbs)
    atlas = Atlas.of(course.scenery, spots @ affine(np.eye(3), np.outer(-heights, UP)), moments)
    counts = [len(steps.moments) for steps in all_steps]
    patches = np.split(np.arange(len(spots)), np.cumsum(counts)[:-1])
    charted = [
        replace(
            steps,
            places=centres(rows) + np.outer(heights[rows], UP),
            headings=np.zeros(len(rows)),
            inward=apply(about(UP, -steps.headings)[:, :2, :2], steps.inward),
        )
        for steps, rows in zip(all_steps, patches, strict=True)
    ]

    try:
        found = find_footholds(atlas, rig, charted, or_air=course.placement.must_finish)
    except NoFoothold as error:
        raise NoFoothold(rig, error.leg, atlas.to_world(error.place[None])[0]) from error
    carriers = [atlas.carriers_of(holds.places) for holds in found]
    legs = zip(charted, found, patches, carriers, strict=True)
    return [ChartedLeg(course, steps, holds, atlas, rows, on) for steps, holds, rows, on in legs]


def _seen_as(holds: Footholds, frames: Array) -> Footholds:
    normals, headings = normals_and_headings(frames[:, :3, :3])
    return Footholds(frames[:, :3, 3], normals, headings, holds.relief, frames[:, :3, 3])
