"""Turn each leg's footfalls into footholds, and carry the foot between them."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.timeline import Timeline
from ..course.unrolling import Track
from ..gait.pace import Pace
from ..gait.settings import WalkSettings
from ..ground.atlas import Atlas, centres
from ..ground.scenery import rigid
from ..maths.arrays import UP, Array, affine, lerp, smoothstep, transform, unit, wrap
from ..maths.rotations import between, orthonormal
from ..plan.plan import FootPlan
from .foot_path import plan_foot
from .foot_search import NoFoothold, find_footholds
from .footholds import Footholds, Swings, foot_frames, normals_and_headings
from .footwork import GeneratedFootwork
from .reactive import Footfall
from .steps import Steps


@dataclass(frozen=True, eq=False)
class Holds:
    """One leg's."""

    steps: Steps  # these two are on the atlas
    holds: Footholds
    atlas: Atlas
    rows: Array  # its patches
    carriers: Array

    @property
    def moves(self) -> Array:
        """From each spot to the foothold that was found near it, in the world."""
        return np.asarray(
            self.atlas.to_world(self.holds.places) - self.atlas.to_world(self.steps.places)
        )

    def frames_at(self, hold: Array, times: Array) -> Array:
        """(n, 4, 4) of footholds, in the world."""
        own = affine(foot_frames(self.holds.normals, self.holds.headings), self.holds.places)
        return np.asarray(self.charts_at(hold, times) @ own[hold])

    def charts_at(self, hold: Array, times: Array) -> Array:
        """(n, 4, 4) from the atlas to the world, moving with the ground."""
        carried = self.atlas.scenery.carrying(self.carriers[hold], self.steps.moments[hold], times)
        return np.asarray(carried @ self.atlas.charts[self.rows[hold]])


def find_holds(rig: Rig, track: Track, falls: list[list[Footfall]]) -> list[Holds]:
    every = [fall for leg in falls for fall in leg]
    spots = np.array([x.spot for x in every])
    moments = np.array([x.moment for x in every])
    # An upright walker's patches keep their heights, by which its steps are made even.
    heights = spots[:, 2, 3] * (not track.climbs)
    atlas = Atlas.of(track.scenery, spots @ affine(np.eye(3), np.outer(-heights, UP)), moments)
    patches = np.split(np.arange(len(every)), np.cumsum([len(leg) for leg in falls])[:-1])
    all_steps = [
        Steps(
            np.array([fall.lift for fall in leg[1:]]),
            np.array([fall.land for fall in leg[1:]]),
            moments[rows],
            centres(rows) + np.outer(heights[rows], UP),
            np.zeros(len(rows)),
            np.array([fall.inward for fall in leg]),
            np.zeros(len(rows), bool),
        )
        for leg, rows in zip(falls, patches, strict=True)
    ]
    try:
        found = find_footholds(atlas, rig, all_steps, track.must_finish)
    except NoFoothold as error:
        raise NoFoothold(rig, error.leg, atlas.to_world(error.place[None])[0]) from error
    return [
        Holds(steps, holds, atlas, rows, atlas.feel(holds.places + 0.1 * UP, 0.3).carriers)
        for steps, holds, rows in zip(all_steps, found, patches, strict=True)
    ]


def move_foot(
    rig: Rig,
    index: int,
    held: Holds,
    line: Timeline,
    times: Array,
    settings: WalkSettings,
    pace: Pace,
) -> tuple[FootPlan, Array]:
    """In the world. Also returns the point (frames, 3) of the ground that the foot is over."""
    steps = held.steps
    scenery = held.atlas.scenery
    leg = rig.legs[index]
    hold, planted, share = steps.at(times)
    atlas, swings = _swings(held)
    work = GeneratedFootwork(rig, index, steps, swings, line, settings, pace)
    vigour = line.at(line.vigour, times)
    foot = plan_foot(leg, steps, held.holds, work, atlas, times, vigour, swings)

    charts = held.charts_at(hold, times)
    step = hold[~planted]
    now = times[~planted]
    carried = (scenery.carrying(held.carriers[step + i], atlas.times[step], now) for i in (0, 1))
    done = smoothstep(share)
    charts[~planted] = (
        lerp(next(carried), next(carried), done[~planted, None, None]) @ atlas.charts[step]
    )
    turns = orthonormal(charts[:, :3, :3])
    every = np.arange(len(held.rows))
    ends = (held.frames_at(each, times)[:, :3, 3] for each in (hold, hold + ~planted))
    return replace(
        foot,
        ankle=transform(charts, foot.ankle),
        rotation=turns @ foot.rotation,
        toe_rotation=turns @ foot.toe_rotation,
        footholds=_seen_as(held.holds, rigid(held.frames_at(every, steps.moments))),
        carried=scenery.carrying(held.carriers[hold], steps.moments[hold], times)
        if scenery.platforms
        else None,
    ), lerp(next(ends), next(ends), done[:, None])


def _swings(held: Holds) -> tuple[Atlas, Swings]:
    """A patch for each step, tilted halfway between those of its two footholds."""
    step = np.arange(len(held.steps.lifts))
    middles = (held.steps.lifts + held.steps.lands) / 2
    starts, ends = (rigid(held.frames_at(step + i, middles)) for i in (0, 1))
    first, last = (held.atlas.charts[held.rows[step + i], :3, :3] for i in (0, 1))
    turns = between(first[..., 2], unit(first[..., 2] + 1.001 * last[..., 2])) @ first
    atlas = Atlas.of(held.atlas.scenery, affine(turns, starts[:, :3, 3]), middles)
    start = _seen_as(held.holds[:-1], atlas.from_world(step, starts))
    end = _seen_as(held.holds[1:], atlas.from_world(step, ends))
    turned = wrap(end.headings - start.headings)
    return atlas, Swings(start, replace(end, headings=start.headings + turned))


def _seen_as(holds: Footholds, frames: Array) -> Footholds:
    normals, headings = normals_and_headings(frames[:, :3, :3])
    return Footholds(frames[:, :3, 3], normals, headings, holds.relief, frames[:, :3, 3])
