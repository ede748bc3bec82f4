"""Find the surface that a guide means: the ground under it, or whatever it runs along."""

import numpy as np

from ..anatomy.rig import Rig
from ..errors import SurefootError
from ..ground.atlas import Atlas
from ..ground.scenery import Hits, Scenery
from ..maths.arrays import UP, Array, dot, norm, reject, unit
from ..maths.series import distances_along, resample, runs
from .effort import highest_step
from .guide import Guide
from .profile import DEEPEST_DROP, HEADROOM, WIDEST_GAP, PathOffGround, first_surface, follow

FARTHEST = 3.0  # leg lengths from the guide to a surface that it climbs
ON_SURFACE = 0.02  # nearer than this, a guide does not say which side it means
CLOSE = 0.6
WALL = np.cos(np.radians(60))
WALL_RUN = 0.8  # the length of guide along a wall that means climbing, and not a step
WALL_ABOVE = 0.1
LOOK_BACK = 0.5
START_POINTS = np.array([0.0, 0.1, 0.2])  # stations at which the start may find its ground
BESIDE = 3.0  # a character this near the start of its route is on the same storey


def meant_storey(rig: Rig, start: Array) -> float:
    """The height of a route's start (3,), or of the character if that stands beside it."""
    place = rig.placement[0] / rig.size
    return float(place[2] if norm(place[:2] - start[:2]) < BESIDE else start[2])


def start_of(line: Array) -> Array:
    """A few points (n, 3), since the very first may be over the gap between two planks."""
    return resample(START_POINTS, distances_along(line), line)


def has_ground(scenery: Scenery, points: Array, climbs: bool) -> bool:
    """Whether there is any surface above or below some points; or for a climber, near them."""
    now = np.zeros(len(points))
    if np.isfinite(scenery.still.cast_down(points + 1e3 * UP, 2e3)[0]).any():
        return True
    if scenery.platforms and scenery.cast(points + 1e3 * UP, -2e3 * UP, now).found.any():
        return True
    return climbs and bool(scenery.nearest(points, CLOSE, now).found.any())


def wants_to_climb(rig: Rig, scenery: Scenery, line: Array, times: Array) -> bool:
    """Whether a line (n, 3), passed at `times`, runs along a wall or starts under a ceiling."""
    travelled = distances_along(line)
    if rig.sprawl < 0.5 and travelled[-1] > 0 and not _is_steep(line):
        return False
    marks = np.arange(0, travelled[-1] + 0.05, 0.1)
    points = resample(marks, travelled, line)
    times = np.interp(marks, travelled, times)
    hits = _nearest(scenery, points, CLOSE, times)
    on_wall = hits.found & (np.abs(hits.normals[:, 2]) < WALL)
    rising = on_wall & (
        np.abs(unit(np.gradient(points[np.r_[: len(points), -1]], axis=0))[:-1, 2]) > WALL
    )
    # A body with its legs under it may only be passing close by.
    along = rising if rig.sprawl < 0.5 and len(points) > 1 else on_wall
    if along.any() and len(points) > 1:  # the side of a gap that it crosses has no wall above
        higher = _nearest(scenery, points + WALL_ABOVE * UP, CLOSE, times)
        along = rising | (along & (higher.points[:, 2] > points[:, 2] + WALL_ABOVE / 2))
    for mask, length in ((along, WALL_RUN), (rising, highest_step(rig) + 0.1)):
        run = round(length / 0.1)
        if np.convolve(mask, np.ones(run)).max() >= min(run, len(points)):
            return True
    if rig.sprawl < 0.5 or not hits.found[0]:
        return False
    if norm(hits.points[0] - points[0]) <= ON_SURFACE:
        return bool(
            _open_side(rig, scenery, hits.points[0], hits.normals[0]) * hits.normals[0, 2] < -WALL
        )
    # It may only have been drawn a little under the floor, on which the character then stands.
    above = hits.points[0, 2] - np.array([points[0, 2], rig.placement[0][2] / rig.size])
    return bool((above > (ON_SURFACE, 1.0)).all())


def _is_steep(line: Array) -> bool:
    return bool((np.abs(unit(np.diff(line, axis=0))[:, 2]) > WALL).any())


def along_walls(scenery: Scenery, line: Array, shift: Array) -> Array:
    """The part of a level shift that takes a climber's line neither into a wall nor off it."""
    travelled = distances_along(line)
    points = resample(np.arange(0, travelled[-1] + 0.25, 0.5), travelled, line)
    hits = scenery.nearest(points, CLOSE, np.zeros(len(points)))
    normals = hits.normals[hits.found & (np.abs(hits.normals[:, 2]) < WALL)] * (1, 1, 0)
    spreads, axes = np.linalg.eigh(normals.T @ normals)
    return np.asarray(axes @ ((spreads < 0.5) * (shift @ axes)))


def on_surfaces(rig: Rig, scenery: Scenery, guide: Guide) -> Hits:
    """The nearest surface to each sample, with normals on one side of it throughout."""
    # A guide may start or end in a crease, where either face is as near as the other.
    travelled = distances_along(guide.points)
    times = guide.times
    inset = min(2 * ON_SURFACE, travelled[-1] / 2)
    points = resample(np.clip(travelled, inset, travelled[-1] - inset), travelled, guide.points)
    hits = _nearest(scenery, points, FARTHEST, times)
    if not hits.found.all():
        lost = int(hits.found.argmin())
        x, y, z = points[lost] * rig.size
        raise SurefootError(
            f"There is no surface to climb near X {x:.2f}, Y {y:.2f}, Z {z:.2f}. Keep the path "
            f"within {FARTHEST:g} leg lengths of the Ground, or set Climb to Never."
        )
    if norm(hits.points[0] - points[0]) < ON_SURFACE:
        hits.normals[0] *= _open_side(rig, scenery, hits.points[0], hits.normals[0])
    elif (
        hits.normals[0, 2] < -WALL and abs(hits.points[0, 2] - rig.placement[0][2] / rig.size) < 0.3
    ):
        hits.normals[0] *= -1
    hits.points[:] += reject(guide.points - points, hits.normals)
    _keep_to_one_side(hits.points, hits.normals)
    return hits


def on_ground(scenery: Scenery, guide: Guide, storey: float) -> tuple[Hits, Array]:
    """The ground under each sample, staying on one storey, and whether there is any.

    Gaps are bridged.
    """
    points = guide.points
    times = guide.times
    at_start = Atlas(scenery, np.eye(4)[None], np.zeros(1))
    height = first_surface(at_start, start_of(points)[:, :2], storey)
    if np.isnan(height):
        raise PathOffGround(
            "There is no ground under the start of the walk. Move it over the ground, or add the "
            "ground's objects to the Ground collection."
        )
    hits = Hits(
        np.full(points.shape, np.nan), np.tile(UP, (len(points), 1)), np.zeros(len(points), int)
    )

    def cast(rows: slice, tops: Array) -> Array:
        origins = points[rows] * (1, 1, 0) + np.outer(tops, UP)
        hits.fill(rows, scenery.cast(origins, -(HEADROOM + DEEPEST_DROP) * UP, times[rows]))
        return hits.points[rows, 2]

    follow(cast, len(points), height)
    known = np.flatnonzero(hits.found)
    found = hits.found
    last = known[np.maximum(np.cumsum(found) - 1, 0)]
    heights = np.interp(np.arange(len(points)), known, hits.points[known, 2])
    seats = Hits(np.column_stack([points[:, :2], heights]), 0 * points + UP, hits.carriers[last])
    return seats, found


def check_seated(rig: Rig, guide: Guide, found: Array) -> None:
    """Refuse a gap that is too wide to step over, unless it is leapt."""
    leaps = guide.travel.leaps if guide.travel else ()
    for start, end in runs(~found):
        points = guide.points[max(start - 1, 0) : end]
        first, last = guide.times[[start, end - 1]]
        if any(leap.takeoff < last and first < leap.landing for leap in leaps):
            continue
        if norm(points[:, :2] - points[0, :2]).max() > WIDEST_GAP:
            x, y, _ = points[0] * rig.size
            raise SurefootError(
                f"The walk leaves the ground near X {x:.2f}, Y {y:.2f}: there is a hole, an edge "
                "or a drop too deep to step down. Keep it over the ground, or add what is missing."
            )


def _nearest(scenery: Scenery, points: Array, reach: float, times: Array) -> Hits:
    """Off the surface the normal is the way to the point, which turns smoothly round an edge."""
    hits = scenery.nearest(points, reach, times)
    away = norm(points - hits.points) > ON_SURFACE
    hits.normals[away] = unit(points - hits.points)[away]
    return hits


def _open_side(rig: Rig, scenery: Scenery, point: Array, normal: Array) -> float:
    """For a start that lies in the surface: the top of a floor, or else the character's side."""
    home = rig.placement[0] / rig.size + 0.3 * UP
    if abs(normal[2]) > WALL:
        below = scenery.cast(point[None] - ON_SURFACE * UP, -UP, np.zeros(1)).found[0]
        under_roof = rig.sprawl >= 0.5 and not below and _is_inside(scenery, home, point)
        return float(np.sign(normal[2])) * (-1 if under_roof and point[2] > home[2] + 0.7 else 1)
    return 1.0 if dot(home - point, normal) >= 0 else -1.0


def _is_inside(scenery: Scenery, home: Array, point: Array) -> bool:
    """Whether the character has a roof over it, as high as `point`."""
    roof = scenery.cast(home[None], (point[2] - home[2] + 0.3) * UP, np.zeros(1))
    return bool(abs(roof.points[0, 2] - point[2]) < 0.3)


def _keep_to_one_side(points: Array, normals: Array) -> None:
    """Meshes' normals cannot be trusted, so each is turned to agree with those just before it.

    Across a crease or a curve, one normal mirrored in the chord between two points gives the other.
    """
    travelled = distances_along(points)
    firsts = np.searchsorted(travelled, travelled - LOOK_BACK)
    sharp = np.abs(dot(normals[1:], normals[:-1])) < 0.8
    flips = np.r_[False, dot(normals[1:], normals[:-1]) < 0] & ~np.r_[False, sharp]
    normals *= np.where(np.cumsum(flips) % 2, -1.0, 1.0)[:, None]
    creases = np.r_[np.flatnonzero(sharp) + 1, len(points)]
    for first, end in zip(creases[:-1], creases[1:], strict=True):
        before = np.linspace(min(firsts[first], first - 1), first - 1, 8).astype(int)
        last = min(int(np.searchsorted(travelled, travelled[first] + LOOK_BACK)), end - 1)
        after = np.linspace(first, last, 8).astype(int)
        chords = unit(points[after, None] - points[before])
        mirrored = normals[before] - 2 * dot(normals[before], chords)[..., None] * chords
        if dot(mirrored, normals[after, None]).sum() < 0:
            normals[first:end] *= -1
