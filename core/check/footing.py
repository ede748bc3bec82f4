"""Measure how a sole holds the ground. It has many points, so few of them are ever skinned."""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..ground.placed import PlacedGround
from ..maths.arrays import (
    UP,
    Array,
    apply,
    compose,
    dot,
    inverse_affine,
    norm,
    pick,
    product,
    reject,
    transform,
)
from ..steps.foot_plan import FootPlan
from .metrics import TOUCH

RAY_HEIGHT = 0.3  # over a point, from which the ground is looked for
SURE_DEPTH = 0.01  # a point that seems deeper may only be just inside a riser
WELL_CLEAR = 0.025  # a sole this high over its foothold is looked at in every other frame
EDGE = 0.05  # a jump in the ground under a swing, which may catch a toe or a heel


def footing(
    leg: Leg, foot: FootPlan, matrices: list[Array], ground: PlacedGround | None
) -> tuple[Array, Array]:
    """Slide (frames - 1,) and sink (frames,). `matrices` are those of the sole's bones."""
    if foot.carried is not None:  # as the ground itself sees it
        matrices = [compose(inverse_affine(foot.carried), matrix) for matrix in matrices]
    skinning = np.concatenate([matrix[:, :3].T for matrix in matrices]).T  # (frames, 3, n)
    bound = leg.sole.bound.reshape(skinning.shape[2], -1)  # (n, points)

    def skinned(frames: Array, points: Array) -> Array:
        return apply(pick(skinning, frames), pick(bound.T, points))

    def depth(frames: Array, points: Array) -> Array:
        assert ground
        places = skinned(frames, points)
        carried = places if foot.carried is None else transform(foot.carried[frames], places)
        return depths(carried, frames, ground)

    holds = foot.footholds
    frames = np.arange(len(skinning))
    normals = pick(holds.normals, foot.hold)
    places = pick(holds.places, foot.hold)
    # A foot in the air takes the last row, which is of the foothold's plane alone.
    levels = np.vstack([holds.relief, 0 * holds.relief[:1]])
    heights = product(apply(skinning.swapaxes(1, 2), normals), bound)
    heights -= levels[np.where(foot.planted, foot.hold, -1)]
    lowest = heights.argmin(axis=1)
    least = heights[frames, lowest]
    over_plane = least - dot(places, normals)
    clearance = np.where(foot.planted, over_plane, np.inf)
    sink = np.maximum(-clearance, 0)

    # A foot is on its foothold in the middle of a stance. At either end it has rolled away.
    settled = foot.planted & np.r_[True, foot.planted[:-1]] & np.r_[foot.planted[1:], True]
    skipped = (over_plane > WELL_CLEAR) & (frames % 2 == 1)
    if ground and len(moving := np.flatnonzero(~settled & ~skipped)):
        seen = -depth(moving, lowest[moving])
        clearance[moving] = np.where(foot.planted[moving], clearance[moving], seen)
        sink[moving] = np.maximum(-seen, 0)

        jumps = np.abs(np.diff(seen - np.minimum(over_plane[moving], RAY_HEIGHT))) > EDGE
        jumps &= np.diff(foot.hold[moving]) == 0
        rough = np.flatnonzero(~settled & np.isin(foot.hold, foot.hold[moving[1:][jumps]]))
        for way in (1, -1) if leg.has_sole and len(rough) else ():
            end = np.full(len(rough), (way * leg.outline[:, 0] - leg.outline[:, 2]).argmax())
            sink[rough] = np.maximum(sink[rough], depth(rough, end))

    slide = np.zeros(len(frames) - 1)
    down = np.flatnonzero(np.maximum(clearance[1:], clearance[:-1]) < TOUCH)
    if foot.carried is not None:  # two footholds may each move their own way
        down = down[foot.hold[down] == foot.hold[down + 1]]
    touching = (heights[:-1] + heights[1:]).argmin(axis=1)[down]
    above_lowest = [heights[each, touching] - least[each] for each in (down, down + 1)]
    stays = np.maximum(above_lowest[0] + clearance[down], above_lowest[1] + clearance[down + 1])
    moves = skinned(down + 1, touching) - skinned(down, touching)
    slide[down] = norm(reject(moves, pick(normals, down))) * (stays < TOUCH)
    return slide, sink


def depths(points: Array, frames: Array, ground: PlacedGround) -> Array:
    """How far each is under the ground in its frame; negative over it."""
    floor = ground.at(frames).cast_down(points + RAY_HEIGHT * UP, 2 * RAY_HEIGHT)[0]
    found = np.where(np.isnan(floor), -RAY_HEIGHT, floor - points[:, 2])
    if len(deep := np.flatnonzero(found > SURE_DEPTH)):
        nearest = ground.at(frames[deep]).nearest(points[deep], RAY_HEIGHT)[0]
        found[deep] = np.fmin(found[deep], norm(nearest - points[deep]))
    return found
