"""Hold recorded feet still where they are planted, and put them on the ground that is there."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..ground.surfaces import Ground
from ..maths.arrays import UP, Array, apply, pick, smoothstep, unit
from ..maths.rotations import between, yaw_of
from ..maths.series import runs, smooth_cover
from ..steps.contact import (
    pinning,
    stance_means,
    stance_numbers,
    steadied,
    through_swings,
)
from ..steps.foot_path import FootPose
from ..steps.foot_plan import FootPlan
from ..steps.foot_search import find_footholds
from ..steps.footholds import RAY_HEIGHT, RAY_REACH, Footholds
from ..steps.steps import Steps
from .stances import lift_off

# In leg lengths
SAME_FLOOR = 0.06  # footfalls this near in height were meant to be level
TILTED_FLOOR = 0.12  # and so were all of a take's, if none is farther than this
ON_ITS_GROUND = 0.02  # a take whose planted soles are all this near to the ground was made on it
CLEAR = 0.025  # a foot rises this high before it goes anywhere
HIGHEST_CLEARANCE = 0.05  # that is kept over what a swing passes
PROBE_HEIGHT = 0.45

PROBES = 10  # points of a sole
CLEARING = 0.12  # seconds to each side of an obstacle, in which a foot rises over it


@dataclass(frozen=True, eq=False)
class FootTrack:
    """A foot as it was recorded. Its turns are from standing."""

    leg: Leg
    pose: FootPose
    sole: Array  # (frames, points, 3)
    posed: Array  # (segments, frames, 3, 3) of its leg
    planted: Array


@dataclass(frozen=True, eq=False)
class _Pinned:
    track: FootTrack
    hold: Array  # (frames,) the number of the stance
    places: Array  # (stances, 3) under the middle of the sole
    headings: Array


def locked_feet(
    rig: Rig, tracks: list[FootTrack], floor: float, ground: Ground | None, fps: float
) -> tuple[list[FootPlan], Array]:
    """With how far (frames,) the ground has raised them. `floor` is the take's own height."""
    conforms = ground is not None and all(_rests_on(ground, each) for each in tracks)
    pinned = [_pinned(each, floor, fps, levels=not conforms) for each in tracks]
    holds = [_where_it_is(each, ground) for each in pinned]
    if ground is not None and not conforms:
        holds = _searched(rig, ground, pinned, holds)

    feet = []
    rises = []
    for each, found in zip(pinned, holds, strict=True):
        track = each.track
        moved = track
        if track.planted.any() and ground is not None and not conforms:
            moved = _onto(each, found)
        rises.append(moved.pose.ankle[:, 2] - track.pose.ankle[:, 2])

        ankle = moved.pose.ankle
        if track.planted.any():
            lift = lift_off(track.sole, _floors(each), track.planted, CLEAR, fps)
            if ground is not None and not conforms:
                had = track.sole[..., 2].min(axis=1) + lift - _floors(each)
                lift = np.maximum(lift, _clearance(ground, moved.sole, had, track.planted, fps))
            ankle = ankle + np.outer(
                lift * (not conforms or np.ptp(each.places[:, 2]) < SAME_FLOOR), UP
            )

        _, foot, toe = vars(moved.pose).values()
        longest = np.full(len(ankle), 0.999 * track.leg.folding.reach)
        feet.append(
            FootPlan(
                ankle,
                foot,
                toe,
                yaw_of(foot),
                longest,
                track.planted,
                each.hold,
                found,
                track.posed,
            )
        )
    return feet, np.mean(rises, axis=0)


def _pinned(track: FootTrack, floor: float, fps: float, *, levels: bool) -> _Pinned:
    """If it `levels`, each stance is laid on a level of its own."""
    planted = track.planted
    hold = stance_numbers(planted)
    if not planted.any():
        return _Pinned(track, hold, np.array([(*track.pose.ankle[0, :2], floor)]), np.zeros(1))

    down = track.sole[planted]
    places = stance_means(
        np.column_stack([down.mean(axis=1)[:, :2], down[..., 2].min(axis=1)]), hold[planted]
    )
    if levels:
        gaps = np.abs(places[:, 2] - floor)
        places[(gaps < SAME_FLOOR) | (gaps.max() < TILTED_FLOOR), 2] = floor
    moves = pinning(down, hold[planted], places[hold[planted], 2]) * (1, 1, levels)
    moves = through_swings(moves, planted)

    pose = track.pose
    foot, toe = (steadied(each, planted, fps) for each in (pose.rotation, pose.toe_rotation))
    middles = runs(planted).sum(axis=1) // 2
    track = replace(
        track, pose=FootPose(pose.ankle + moves, foot, toe), sole=track.sole + moves[:, None]
    )
    return _Pinned(track, hold, places, yaw_of(foot[middles]) + track.leg.heading)


def _floors(pinned: _Pinned) -> Array:
    """(frames,) the take's own, under a foot."""
    planted = pinned.track.planted
    return np.asarray(through_swings(pinned.places[pinned.hold[planted], 2:], planted)[:, 0])


def _gaps(ground: Ground, sole: Array) -> Array:
    """(frames,) from a sole to the ground, or infinite where there is none."""
    points = sole[:, np.unique(np.linspace(0, sole.shape[1] - 1, PROBES).astype(int))]
    points = np.hstack([points, sole[np.arange(len(sole)), sole[..., 2].argmin(axis=1), None]])
    hits = ground.cast_down(points.reshape(-1, 3) + PROBE_HEIGHT * UP, 2 * PROBE_HEIGHT)[0]
    return np.asarray(
        np.nan_to_num(points[..., 2] - hits.reshape(len(sole), -1), nan=np.inf).min(axis=1)
    )


def _rests_on(ground: Ground, track: FootTrack) -> bool:
    middles = runs(track.planted).sum(axis=1) // 2
    return not len(middles) or bool(
        np.abs(_gaps(ground, track.sole[middles])).max() < ON_ITS_GROUND
    )


def _where_it_is(pinned: _Pinned, ground: Ground | None) -> Footholds:
    """Each ray starts over the last hit, so that a level take can climb a hill."""
    places = pinned.places.copy()
    normals = np.tile(UP, (len(places), 1))
    rise = 0.0
    for place, normal in zip(places, normals, strict=True) if ground else ():
        assert ground
        (height,), (face,) = ground.cast_down((place + (rise + RAY_HEIGHT) * UP)[None], RAY_REACH)
        if np.isfinite(height):
            rise = height - place[2]
            normal[:] = face * np.sign(face[2]) if abs(face[2]) > 0.7 else UP
        place[2] += rise
    return Footholds(places, normals, pinned.headings, np.zeros((len(places), 1)), pinned.places)


def _searched(
    rig: Rig, ground: Ground, pinned: list[_Pinned], holds: list[Footholds]
) -> list[Footholds]:
    """A sole that would lie across an edge moves to where it fits."""
    all_steps = []
    for each, found in zip(pinned, holds, strict=True):
        count = len(found.places)
        moments = np.resize(runs(each.track.planted).mean(axis=1), count)
        none = np.zeros(count - 1)
        all_steps.append(
            Steps(
                none,
                none,
                moments,
                found.places,
                each.headings,
                np.zeros((count, 2)),
                np.zeros(count, bool),
            )
        )

    searched = find_footholds(ground, rig, all_steps, or_air=True)
    return [
        replace(
            own,
            places=np.where(lost, own.places, new.places),
            normals=np.where(lost, own.normals, new.normals),
        )
        for own, new in zip(holds, searched, strict=True)
        for lost in [
            np.isnan(ground.cast_down(own.places + UP * PROBE_HEIGHT, 2 * PROBE_HEIGHT)[0])[:, None]
        ]
    ]


def _onto(pinned: _Pinned, found: Footholds) -> FootTrack:
    """Each stance is moved and tipped onto its foothold, and each swing goes between two."""
    track = pinned.track
    planted = track.planted
    stances = pinned.hold[planted]
    moves = through_swings(pick(found.places - pinned.places, stances), planted)
    tips = between(UP, unit(through_swings(pick(found.normals, stances), planted)))

    pose = track.pose
    under = np.column_stack([track.sole.mean(axis=1)[:, :2], _floors(pinned)])
    ankle = under + moves + apply(tips, pose.ankle - under)
    sole = (under + moves)[:, None] + apply(tips[:, None], track.sole - under[:, None])
    return replace(
        track, pose=FootPose(ankle, tips @ pose.rotation, tips @ pose.toe_rotation), sole=sole
    )


def _clearance(ground: Ground, sole: Array, had: Array, planted: Array, fps: float) -> Array:
    """The lift that keeps a swinging sole as high over the ground as it was over its own floor."""
    lacking = np.maximum(np.minimum(had, HIGHEST_CLEARANCE) - _gaps(ground, sole), 0) * ~planted
    frames = np.arange(len(planted))
    down = frames[planted]
    nearest = np.abs(
        frames - down[np.interp(frames, down, np.arange(len(down))).round().astype(int)]
    )
    rising = smoothstep(nearest / (CLEARING * fps))
    return np.asarray(np.maximum(lacking, smooth_cover(lacking, CLEARING * fps) * rising))
