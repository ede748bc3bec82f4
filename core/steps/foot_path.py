"""Carry a foot from foothold to foothold, whatever it does on the way."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..anatomy.legs.leg import Leg
from ..ground.surfaces import Ground
from ..maths.arrays import (
    UP,
    Array,
    apply,
    compose,
    lerp,
    norm,
    pick,
    unit,
)
from ..maths.rotations import about
from .clearance import SHARES, TIMINGS, Detour, arc_gains, directions, find_detours, progress
from .foot_plan import FootPlan
from .footholds import Footholds, Swings, foot_frames
from .steps import Steps

SCUFF_HEIGHT = 0.018
SCUFF_SLOPE = 2.5  # how steeply a sole leaves the ground and comes down to it


@dataclass(frozen=True, eq=False)
class FootPose:
    """In the foot's frame: from the middle of its place on the ground, with the foot along X."""

    ankle: Array  # (..., 3)
    rotation: Array  # (..., 3, 3) from lying flat
    toe_rotation: Array

    @staticmethod
    def turned(leg: Leg, ankle: Array, foot: Array, toe: Array) -> "FootPose":
        """For turns from the standing pose, in any space."""
        flat = about(UP, leg.heading)
        return FootPose(ankle, foot @ flat, toe @ flat)

    def sole(self, leg: Leg) -> Array:
        """(..., points, 3)"""
        return compose(self.skinning, leg.rigid_sole).swapaxes(-1, -2)

    @property
    def skinning(self) -> Array:
        """(..., 3, 7), which poses a leg's `rigid_sole`."""
        rows = np.empty((*self.rotation.shape[:-1], 7), order="F")
        rows[..., :3] = self.rotation
        rows[..., 3:6] = self.toe_rotation
        rows[..., 6] = self.ankle
        return rows


class Footwork(Protocol):
    """What a foot does over level ground, as it is generated or as a clip has it."""

    clearance: Array  # (steps, SHARES) gains: the sole keeps `gain·u·(1 − u)` off the ground

    def planted(self, hold: Array, times: Array) -> FootPose: ...

    def swinging(self, step: Array, share: Array) -> FootPose: ...


def plan_foot(
    leg: Leg,
    steps: Steps,
    holds: Footholds,
    work: Footwork,
    ground: Ground,
    times: Array,
    swings: Swings | None = None,
) -> FootPlan:
    """With `swings`, a foot in the air is in the space of its step."""
    hold, planted, shares = steps.at(times)
    swings = swings or Swings.between(holds)
    pose = work.planted(hold, times)
    place = pick(holds.places, hold)
    heading = holds.headings[hold]
    frame = pick(foot_frames(holds.normals, holds.headings), hold)
    if not planted.all():
        air = np.flatnonzero(~planted)
        step = hold[air]
        share = shares[air]
        gains, detour = _arc(leg, swings, work, ground)
        place[air], frame[air], heading[air] = _between(swings, step, share, detour.timings[step])
        at = step * len(SHARES) + share * (len(SHARES) - 1)
        table = np.arange(gains.size)
        gain, lift = (np.interp(at, table, values.ravel()) for values in (gains, detour.lifts))
        place[air, 2] += gain * share * (1 - share) + lift
        swing = work.swinging(step, share)
        pose.ankle[air] = swing.ankle
        pose.rotation[air] = swing.rotation
        pose.toe_rotation[air] = swing.toe_rotation
    unturn = about(UP, -leg.heading)
    rotation = compose(frame, pose.rotation, unturn)
    has_toe = leg.bones.toe >= 0
    return FootPlan(
        ankle=place + apply(frame, pose.ankle),
        rotation=rotation,
        toe_rotation=compose(frame, pose.toe_rotation, unturn) if has_toe else rotation.copy("K"),
        yaw=heading - leg.heading,
        longest=np.full(len(times), leg.folding.still_reach),
        planted=planted,
        hold=hold,
        footholds=holds,
    )


def _between(
    swings: Swings, step: Array, share: Array, timing: Array
) -> tuple[Array, Array, Array]:
    """The place, frame and heading of the ground that a swinging foot is over."""
    along = progress(share, timing)
    done = progress(share, TIMINGS[0])
    start, end = (
        np.vstack([each.places.T, each.normals.T, each.headings]).take(step, axis=1)
        for each in (swings.starts, swings.ends)
    )
    now = lerp(start, end, np.array([along, along, *[done] * 5]))
    place = now[:3].T
    normal = unit(now[3:6].T)
    heading = now[6]
    return place, foot_frames(normal, heading), heading


def _arc(leg: Leg, swings: Swings, work: Footwork, ground: Ground) -> tuple[Array, Detour]:
    """Gains for a lift over open ground, and the detour round anything in the way."""
    count = len(swings.ends.places)
    arc = SHARES * (1 - SHARES)
    step = np.tile(np.arange(count), len(SHARES))
    share = SHARES.repeat(count)
    (place, frame, _) = _between(swings, step, share, TIMINGS[0])
    pose = work.swinging(step, share)
    rolls = pose.rotation[:, ::2, 1].any() or pose.toe_rotation[:, ::2, 1].any()
    points = leg.rigid_sole[:, slice(None) if rolls else leg.side_view]
    ends = np.stack([swings.starts.places, swings.ends.places], axis=1)
    # The sole has many points, so all is worked out on its matrices, which are applied last.
    local = pose.skinning
    placed = compose(frame[..., ::2], local[:, ::2])  # seen from the side
    placed[..., -1] += place
    onward = apply(placed.swapaxes(1, 2), pick(directions(ends), step))
    lows, along, heights = (
        compose(row, points).reshape(count, len(SHARES), -1, order="F")
        for row in (local[:, 2], onward, placed[:, 2])
    )
    lowest = pick(points.T, (lows[:, 1:] + lows[:, :-1]).argmin(axis=2).ravel("F"))
    moves = norm(apply(placed[count:, :2] - placed[:-count, :2], lowest)).reshape(-1, count).T
    wanted = np.maximum(work.clearance, _scuff_height(moves) / np.maximum(arc, 1e-3))
    gains = arc_gains(-lows.min(axis=2), wanted)
    heights += (gains * arc)[..., None]
    room = np.minimum(0.9 * wanted * arc, 0.04)
    return gains, find_detours(ground, along, heights, ends, room)


def _scuff_height(moves: Array) -> Array:
    """The height (steps, SHARES) that gets a sole off the ground before its low point `moves`."""
    gone = np.hstack([0 * moves[:, :1], moves.cumsum(axis=1)])
    return np.asarray(np.minimum(SCUFF_SLOPE * np.minimum(gone, gone[:, -1:] - gone), SCUFF_HEIGHT))
