"""Put new keys among a curve's own, so that it plays as it did outside them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.maths.arrays import Array
from ..scene.animation import in_muted_group, is_live
from .keys import key_points

Span = tuple[float, ...]  # a first and a last frame

SAME_VALUE = 1e-5
INSTANT = 0.02  # frames. Blender merges keys that are half as far apart


@dataclass(frozen=True, eq=False)
class Kept:
    """The motion outside the new keys."""

    span: Span  # the frames over which there is any
    unkeyed: Array  # the values that channels with no curve have


def guarded(points: Array, curve: Any, span: Span, unkeyed: float, rewinds: bool) -> Array:
    """With keys to each side, out to the curve's next, that hold its motion there as it is.

    Where the new keys end on one of the curve's own, that one serves. If it `rewinds` after them,
    it does so in an instant, or motion blur would show a spin.
    """
    plays = curve and is_live(curve)
    own = key_points(curve) if plays else np.empty((0, 2))
    modified = plays and any(not modifier.mute for modifier in curve.modifiers)  # to be muted

    def side(edge: Array, limit: float, way: int) -> list[tuple[int, float]]:
        frame = int(edge[0])
        if way * (limit - frame) <= 0:
            return []
        if not modified and (np.abs(own - edge) < SAME_VALUE).all(axis=1).any():
            return []
        beyond = way * (own[:, 0] - frame)
        count = np.ceil(beyond[beyond > 0].min()) - 1 if (beyond > 0).any() else 1
        count = np.ceil(way * (limit - frame)) if modified else count
        frames = range(frame + way, frame + way * (int(count) + 1), way)
        return [(each, curve.evaluate(each) if plays else unkeyed) for each in frames][::way]

    after = side(points[-1], span[1], 1)
    if rewinds and after:
        frame = points[-1, 0] + INSTANT
        after.insert(0, (frame, curve.evaluate(frame) if plays else unkeyed))
    parts: Any = [side(points[0], span[0], -1), points, after]
    return np.vstack([part for part in parts if len(part)]).astype(np.float32)


def splice(curve: Any, points: Array) -> None:
    """Replace a curve's keys over the frames of `points`."""
    keys = curve.keyframe_points
    old = key_points(curve)
    for modifier in curve.modifiers:  # what it added is in the new keys already
        modifier.mute = True

    replaced = (old[:, 0] >= points[0, 0]) & (old[:, 0] <= points[-1, 0])
    if not is_live(curve) or replaced.all():
        keys.clear()
    else:
        points = _sparing_ends(keys, old, points, replaced)
        for index in np.flatnonzero(replaced)[::-1].tolist():
            keys.remove(keys[index], fast=True)

    kept = key_points(curve)
    keys.add(len(points))
    keys.foreach_set("co", np.vstack([kept, points]).ravel())
    if in_muted_group(curve):  # the rest of its group stays as it plays
        for other in curve.group.channels:
            other.mute = not is_live(other)
        curve.group.mute = False
    curve.mute = False
    curve.update()


def _sparing_ends(keys: Any, old: Array, points: Array, replaced: Array) -> Array:
    """The points less any end that is a key already, which is taken out of `replaced`.

    The nearest key that stays on each side has its handles fixed, or they would follow.
    """
    needed = np.ones(len(points), dtype=bool)
    for end, way in ((0, -1), (-1, 1)):
        outside = way * (old[:, 0] - points[end, 0])
        same = (np.abs(old - points[end]) < SAME_VALUE).all(axis=1) & (outside > 0).any()
        replaced &= ~same
        needed[end] &= not same.any()
        if len(staying := np.flatnonzero(~replaced & (outside >= 0))):
            key = keys[int(staying[::way][0])]
            key.handle_left_type = key.handle_right_type = "FREE"
    return np.asarray(points[needed])
