"""Judge how well a sole would rest at a place, and rest it there."""

from dataclasses import dataclass, fields

import numpy as np

from ..anatomy.legs.leg import Leg
from ..ground.surfaces import Ground
from ..maths.arrays import UP, Array, affine, apply, compose, cross, distinct, norm, vectors_of
from ..maths.rotations import about, between, yaw_of

# Lengths are in leg lengths.
RAY_HEIGHT = 0.75  # rays start at about hip height, below any roof
RAY_REACH = 1.6
RESTING_RAY_HEIGHT = 0.3  # over a sole whose place is known; these rays reach as far below it
RAY_SPACING = 0.015  # points of a sole that are nearer than this share a ray
HIGH_UP = 0.03  # a point this far up the foot is only near the ground beside a step
HIGH_RAY_SPACING = 3 * RAY_SPACING  # so fewer rays will do for it

MARGIN = 0.02  # kept between a sole and an edge or a riser
ELBOW_ROOM = np.array([-0.06, -0.03, 0.03, 0.06])  # beyond the margin, where a riser still hinders
LOWEST_RISER = 0.06
STEEPEST = np.tan(np.radians(42))
FARTHEST_HEIGHT = 0.5  # from the route's own height
DEEPEST_RELIEF = 0.025  # ground farther below the sole than this does not hold it
ROUGHNESS = 0.012  # ground that departs from a plane by more than this is rough
ROUGHNESS_PER_LENGTH = 0.09  # and by this share more of the sole's half length
LEVEL_FACE = 0.8  # the least upward part of its normal, for a face that a sole can lie along

SMALLEST_PRINT = 0.025  # half its length or width
PRINT_THICKNESS = 0.004  # half of it

# Rays over the sole, as shares of its half length and half width.
PATTERN = np.array([(0, 0), (-0.5, 0), (0.5, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)], dtype=float)
_MIDLINE = slice(0, 3)
_CORNERS = slice(3, 7)
_TOE_CORNERS = slice(5, 7)

# What each fault of a foothold costs
ROUGH_COST = 0.07
MIDLINE_COSTS = (0.4, 0.25, 0.25)  # for each of those rays that finds no support
TIP_COST = 0.15  # for no support under the tip of a foot that has no toes to roll on
CORNER_COST = 0.3  # for none under a corner of a block, which rolls on its heel too
RISER_COST = 0.045  # for each ray in the elbow room that meets a riser
HEIGHT_COST = 2  # for each leg length beyond the farthest height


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
    if z.min(initial=1) < -0.9:  # the short form below divides by 1 + z
        return compose(between(UP, normals), about(UP, headings))

    cosine = np.cos(headings)
    sine = np.sin(headings)
    rise = x * cosine + y * sine
    lean = rise / (1 + z)
    ahead = vectors_of(cosine - x * lean, sine - y * lean, -rise)
    return vectors_of(ahead, cross(normals, ahead), normals + 0 * ahead)


def normals_and_headings(frames: Array) -> tuple[Array, Array]:
    """The inverse of `foot_frames`."""
    normals = frames[..., 2]
    to_level = between(UP, normals).swapaxes(-1, -2)
    return normals, yaw_of(compose(to_level, frames))


def print_frames(leg: Leg, holds: Footholds) -> Array:
    """(n, 4, 4) that take a cube from -1 to 1 onto each footprint."""
    half = np.maximum(np.abs(leg.outline[:, :2]).max(axis=0), SMALLEST_PRINT)
    half = np.append(half, PRINT_THICKNESS)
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
    hits = hits.reshape(len(places), -1)  # (n, rays)
    normals = normals.reshape(len(places), -1, 3)

    no_ground = np.isnan(hits[:, : len(PATTERN)]).all(axis=1)
    hits = np.where(np.isnan(hits), places[:, 2:] - RAY_REACH, hits)
    sole_hits, near_hits = np.split(hits, [len(PATTERN)], axis=1)
    sole_offsets, near_offsets = np.split(offsets, [len(PATTERN)], axis=1)

    # The plane of least squares; the pattern's symmetry lets each axis be fitted alone.
    slopes = apply(turn, (sole_hits @ PATTERN) / (PATTERN**2).sum(axis=0) / half)
    unevenness = np.ptp(sole_hits - apply(sole_offsets, slopes), axis=1)
    rough = unevenness > ROUGHNESS + ROUGHNESS_PER_LENGTH * half[0]

    # Across an edge, the sole lies along the highest face and overhangs the rest.
    top_normals = normals[np.arange(len(places)), sole_hits.argmax(axis=1)]
    slopes = np.where(rough[:, None], _face_slopes(top_normals), slopes)
    under = sole_hits - apply(sole_offsets, slopes)
    heights = np.where(rough, under.max(axis=1), under.mean(axis=1))

    unsupported = under < heights[:, None] - DEEPEST_RELIEF
    risers = near_hits - apply(near_offsets, slopes) > heights[:, None] + LOWEST_RISER
    faults = rough * _overhang_costs(leg, unsupported)
    faults += RISER_COST * risers.sum(axis=1)
    faults += np.maximum(norm(slopes) - STEEPEST, 0)
    faults += HEIGHT_COST * np.maximum(np.abs(heights - places[:, 2]) - FARTHEST_HEIGHT, 0)
    return heights, slopes, np.where(no_ground, np.inf, faults)


def _face_slopes(normals: Array) -> Array:
    """Slopes (n, 2) of faces with these normals (n, 3), or 0 where one is too steep to lie on."""
    level_enough = np.abs(normals[:, 2:]) > LEVEL_FACE
    return np.asarray(-normals[:, :2] * level_enough / np.where(level_enough, normals[:, 2:], 1))


def _overhang_costs(leg: Leg, unsupported: Array) -> Array:
    """For soles on rough ground. `unsupported` is (n, PATTERN)."""
    costs = ROUGH_COST + unsupported[:, _MIDLINE] @ MIDLINE_COSTS
    if leg.bones.toe < 0:
        costs += TIP_COST * unsupported[:, _TOE_CORNERS].all(axis=1)
    if leg.is_block:
        costs += CORNER_COST * unsupported[:, _CORNERS].any(axis=1)
    return np.asarray(costs)


def rest_on_ground(
    ground: Ground, leg: Leg, places: Array, normals: Array, headings: Array
) -> Footholds:
    """Rest the real sole on the ground, and note the ground under each of its points."""
    outline = leg.outline if leg.has_sole else np.zeros((1, 3))
    spacing = np.where(outline[:, 2:] > HIGH_UP, HIGH_RAY_SPACING, RAY_SPACING)
    with_ray, ray_of_point = distinct(np.round(outline[:, :2] / spacing) * spacing, RAY_SPACING)

    axes = foot_frames(normals, headings)[..., :2].swapaxes(1, 2)  # (n, 2, 3) ahead and left
    on_plane = places[:, None] + outline[with_ray, :2] @ axes  # (n, rays, 3)
    origins = on_plane + (0, 0, RESTING_RAY_HEIGHT)
    hits, _ = ground.cast_down(origins.reshape(-1, 3), 2 * RESTING_RAY_HEIGHT)
    hits = hits.reshape(on_plane.shape[:2])

    over_plane = np.where(np.isnan(hits), -np.inf, hits - on_plane[..., 2])
    relief = over_plane[:, ray_of_point] * normals[:, 2:]  # along the normal
    rise = np.maximum((relief - outline[:, 2]).max(axis=1), -DEEPEST_RELIEF)
    return Footholds(
        places=places + np.outer(rise / normals[:, 2], UP),
        normals=normals,
        headings=headings,
        relief=np.clip(relief - rise[:, None], -DEEPEST_RELIEF, DEEPEST_RELIEF),
        wanted=places,
    )
