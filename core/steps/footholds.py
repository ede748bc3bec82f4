"""Judge how well a sole would rest at a place, and rest it there."""

from dataclasses import dataclass, fields

import numpy as np

from ..anatomy.legs.leg import Leg
from ..ground.surfaces import Ground
from ..maths.arrays import UP, Array, affine, apply, compose, cross, distinct, norm, vectors_of
from ..maths.rotations import about, between, yaw_of

RAY_HEIGHT = 0.75  # rays start at about hip height, below any roof
RAY_REACH = 1.6
RAY_SPACING = 0.015  # points of a sole that are nearer than this share a ray
HIGH_UP = 0.03
MARGIN = 0.02  # kept between a sole and an edge or a riser
ELBOW_ROOM = np.array([-0.06, -0.03, 0.03, 0.06])  # beyond the margin, where a riser still hinders
STEEPEST = np.tan(np.radians(42))
FARTHEST_HEIGHT = 0.5  # from the route's own height
DEEPEST_RELIEF = 0.025  # ground farther below the sole than this does not hold it

# Rays over the sole, as shares of its half length and half width.
PATTERN = np.array([(0, 0), (-0.5, 0), (0.5, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)], dtype=float)


@dataclass(frozen=True, eq=False)
class Footholds:
    places: Array  # (n, 3) under the middle of the sole
    normals: Array  # (n, 3)
    headings: Array  # (n,)
    relief: Array  # (n, sole points) the ground's height over the sole's plane
    wanted: Array  # (n, 3) where each foot would have fallen on an open floor

    def __getitem__(self, rows: Array | slice) -> "Footholds":
        return Footholds(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class Swings:
    """The two footholds of each step. Each pair may have a space of its own."""

    starts: Footholds
    ends: Footholds

    @staticmethod
    def between(holds: Footholds) -> "Swings":
        return Swings(holds[:-1], holds[1:])


def foot_frames(normals: Array, headings: Array) -> Array:
    """Turned to the heading about Z, and then tipped the shortest way to the normal."""
    x = normals[..., 0]
    y = normals[..., 1]
    z = normals[..., 2]
    if z.min(initial=1) < -0.9:
        return compose(between(UP, normals), about(UP, headings))
    cosine = np.cos(headings)
    sine = np.sin(headings)
    rise = x * cosine + y * sine
    lean = rise / (1 + z)
    ahead = vectors_of(cosine - x * lean, sine - y * lean, -rise)
    return vectors_of(ahead, cross(normals, ahead), np.broadcast_to(normals, ahead.shape))


def normals_and_headings(frames: Array) -> tuple[Array, Array]:
    """The inverse of `foot_frames`."""
    return frames[..., 2], yaw_of(compose(between(UP, frames[..., 2]).swapaxes(-1, -2), frames))


def print_frames(leg: Leg, holds: Footholds) -> Array:
    """(n, 4, 4) that take a cube from -1 to 1 onto each footprint."""
    half = np.append(np.maximum(np.abs(leg.outline[:, :2]).max(axis=0), 0.025), 0.004)
    return affine(foot_frames(holds.normals, holds.headings) * half, holds.places)


def sole_half(leg: Leg) -> Array:
    """Half the length and width of the ground that a foot needs."""
    half = np.abs(leg.outline[:, :2]).max(axis=0) + (MARGIN, MARGIN / 2)
    return np.asarray(half if leg.has_sole else np.full(2, half.max()))


def survey(ground: Ground, leg: Leg, places: Array, headings: Array) -> tuple[Array, Array, Array]:
    """For a sole at each place: its height, its slope (n, 2), and how bad it is (0 is good)."""
    half = sole_half(leg)
    turn = about(UP, headings)[:, :2, :2]
    beyond = np.column_stack([ELBOW_ROOM + np.sign(ELBOW_ROOM) * half[0], 0 * ELBOW_ROOM])
    offsets = apply(turn[:, None], np.vstack([PATTERN * half, beyond]))
    origins = (places + (0, 0, RAY_HEIGHT))[:, None].repeat(offsets.shape[1], axis=1)
    origins[..., :2] += offsets
    hits, normals = ground.cast_down(origins.reshape(-1, 3), RAY_REACH)
    hits = hits.reshape(len(places), -1)
    normals = normals.reshape(len(places), -1, 3)
    missing = np.isnan(hits[:, : len(PATTERN)])
    hits = np.where(np.isnan(hits), places[:, 2:] - RAY_REACH, hits)
    (hits, near_hits), (offsets, near) = (
        np.split(x, [len(PATTERN)], axis=1) for x in (hits, offsets)
    )
    slopes = apply(turn, (hits @ PATTERN) / (PATTERN**2).sum(axis=0) / half)
    rough = np.ptp(hits - apply(offsets, slopes), axis=1) > 0.012 + 0.09 * half[0]
    # Across an edge, the sole lies along the highest face and overhangs the rest.
    top = normals[np.arange(len(places)), hits.argmax(axis=1)]
    level_enough = np.abs(top[:, 2:]) > 0.8
    top_slopes = -top[:, :2] * level_enough / np.where(level_enough, top[:, 2:], 1)
    slopes = np.where(rough[:, None], top_slopes, slopes)
    under = hits - apply(offsets, slopes)
    heights = np.where(rough, under.max(axis=1), under.mean(axis=1))
    unsupported = under < heights[:, None] - DEEPEST_RELIEF
    faults = rough * (0.07 + unsupported[:, :3] @ (0.4, 0.25, 0.25))
    faults += (
        rough * 0.15 * (leg.bones.toe < 0) * unsupported[:, -2:].all(axis=1)
    )  # it rolls on its tip
    faults += (
        rough * 0.3 * leg.is_block * unsupported[:, 3:].any(axis=1)
    )  # and this on its heel too
    faults += 0.045 * (near_hits - apply(near, slopes) > heights[:, None] + 0.06).sum(axis=1)
    faults += np.maximum(norm(slopes) - STEEPEST, 0)
    faults += 2 * np.maximum(np.abs(heights - places[:, 2]) - FARTHEST_HEIGHT, 0)
    return heights, slopes, np.where(missing.all(axis=1), np.inf, faults)


def rest_on_ground(
    ground: Ground, leg: Leg, places: Array, normals: Array, headings: Array
) -> Footholds:
    """Rest the real sole on the ground, and note the ground under each of its points."""
    outline = leg.outline if leg.has_sole else np.zeros((1, 3))
    # A point that is well up the foot is only near the ground beside a step, so few rays will do.
    spacing = np.where(outline[:, 2:] > HIGH_UP, 3 * RAY_SPACING, RAY_SPACING)
    own, shared = distinct(np.round(outline[:, :2] / spacing) * spacing, RAY_SPACING)
    flat = places[:, None] + outline[own, :2] @ foot_frames(normals, headings)[..., :2].swapaxes(
        1, 2
    )
    hits = ground.cast_down((flat + (0, 0, 0.3)).reshape(-1, 3), 0.6)[0].reshape(flat.shape[:2])
    relief = np.where(np.isnan(hits), -np.inf, hits - flat[..., 2])[:, shared] * normals[:, 2:]
    rise = np.clip((relief - outline[:, 2]).max(axis=1), -DEEPEST_RELIEF, None)
    relief = np.clip(relief - rise[:, None], -DEEPEST_RELIEF, DEEPEST_RELIEF)
    return Footholds(places + np.outer(rise / normals[:, 2], UP), normals, headings, relief, places)
