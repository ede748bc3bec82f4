"""Find a figure's plane of symmetry, and pair each bone with its twin across it.

The rest pose is the symmetrical one, so it is all done there.
"""

from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from ..maths.arrays import Array, dot, norm, reject, unit
from .figure import Figure, children_of, with_ancestors

MOST_POINTS = 120  # that are compared with their mirror images
MOST_PLANES = 40
LYING_ON_ITS_SIDE = 0.25  # taken off the fit of a level plane, since few are modelled so
NEAR = 0.06  # of the figure's size: a point this near another's image is its twin
ALMOST_AS_GOOD = 0.85  # of the best plane's fit
# How far a branch may be from its twin's image, as a share of its own reach.
PLAY_IF_ALIKE = 0.9
PLAY_IF_UNLIKE = 0.35
PLAY_OF_MIDLINE = 0.3
LOPSIDED_WEIGHT = 0.4  # a bent back shifts both twins aside, so that counts for less

Plane = tuple[Array, Array]  # its normal, and a point on it


@dataclass(frozen=True, eq=False)
class Symmetry:
    normal: Array  # across the figure at rest, in world space
    fit: float  # the share of the figure that has a twin, less the share that lacks one
    twins: Array  # (bones,) each bone's twin, or itself
    sides: Array  # (bones,) 1 on the normal's side, -1 on the other; 0 with no twin
    midline: Array  # (bones,) a mask of the bones that are their own image

    def evened(self, values: Array) -> Array:
        """Values by bone, made the same for twins."""
        return np.asarray((values + values[self.twins]) / 2)


def symmetries(figure: Figure) -> list[Symmetry]:
    """The best first. There are several if the figure is alike at both ends, or all round."""
    branches = _Branches.of(figure)
    bones = np.flatnonzero(branches.counts)
    bones = bones[:: len(bones) // MOST_POINTS + 1]
    points = np.vstack([figure.rest_joints[bones], figure.rest_centres[bones]])

    planes = _candidate_planes(figure, branches, points)
    fits = np.array([_fit(points, normal, origin) for normal, origin in planes])

    fits -= LYING_ON_ITS_SIDE * np.abs([normal[2] for normal, _ in planes])

    found: list[Symmetry] = []
    for index in np.argsort(-fits.round(2), kind="stable"):
        normal = planes[index][0]
        is_new = all(abs(normal @ each.normal) < 0.95 for each in found)
        if not found or (is_new and fits[index] > max(ALMOST_AS_GOOD * found[0].fit, 0)):
            found.append(_paired(figure, branches, planes[index], float(fits[index])))
    return found


@dataclass(frozen=True, eq=False)
class _Branches:
    """Each bone together with all that hangs from it."""

    children: dict[int, list[int]]
    counts: Array  # of bones; 0 for one that is no part of the body
    middles: Array  # (bones, 3)
    reaches: Array  # the longest way from the bone's head to an end

    @staticmethod
    def of(figure: Figure) -> "_Branches":
        skeleton = figure.skeleton
        joints = figure.rest_joints
        kept = with_ancestors(skeleton.parents, np.flatnonzero(figure.deforms | figure.fleshed))
        counts = kept.astype(int)
        sums = figure.rest_centres * kept[:, None]
        reaches = 2 * norm(figure.rest_centres - joints)

        for bone in reversed(skeleton.parents_first):
            if kept[bone] and (parent := skeleton.parents[bone]) >= 0:
                counts[parent] += counts[bone]
                sums[parent] += sums[bone]
                onward = norm(joints[bone] - joints[parent]) + reaches[bone]
                reaches[parent] = max(reaches[parent], onward)

        middles = sums / np.maximum(counts, 1)[:, None]
        return _Branches(children_of(skeleton.parents, kept), counts, middles, reaches)


def _candidate_planes(figure: Figure, branches: _Branches, points: Array) -> list[Plane]:
    """Those across the armature's own axes, then the planes between like branches."""
    planes = [(unit(axis), np.median(points, axis=0)) for axis in figure.world[:3, :3].T]
    pairs = [
        (a, b)
        for siblings in branches.children.values()
        for a, b in islice(combinations(siblings, 2), 10 * MOST_PLANES)
        if abs(branches.reaches[a] - branches.reaches[b]) <= 0.25 * branches.reaches[a]
    ]
    pairs.sort(key=lambda pair: -branches.reaches[pair[0]])

    for a, b in pairs[:MOST_PLANES]:
        one, other = branches.middles[[a, b]]
        if (normal := unit(one - other)).any():
            planes.append((normal, (one + other) / 2))
    return planes


def _fit(points: Array, normal: Array, origin: Array) -> float:
    near = NEAR * max(float(norm(points - points.mean(axis=0)).mean()), 1e-12)
    offsets = dot(points - origin, normal)
    aside = np.abs(offsets) > near
    images = (points - 2 * np.outer(offsets, normal))[aside]
    gaps = norm(images[:, None] - points).min(axis=1)
    return float((1.5 / (1 + (gaps / near) ** 2) - 0.5).sum() / len(points))


def _paired(figure: Figure, branches: _Branches, plane: Plane, fit: float) -> Symmetry:
    """From the roots outward, so that twins hang from twins."""
    normal, origin = plane
    count = len(figure.joints)
    twins = np.arange(count)
    sides = np.zeros(count)
    midline = np.zeros(count, dtype=bool)

    pending = [(-1, -1)]
    while pending:
        parent, other_parent = pending.pop()
        on_midline = parent == other_parent
        origins = (origin, origin) if on_midline else figure.rest_joints[[parent, other_parent]]
        for a, b in _matches(figure, branches, normal, (parent, other_parent), origins):
            pending.append((a, b))
            twins[[a, b]] = b, a
            midline[a] = a == b
            across = np.sign((branches.middles[a] - branches.middles[b]) @ normal)
            sides[a] = across if on_midline else sides[parent]
            sides[b] = -sides[a]
    return Symmetry(normal, fit, twins, sides, midline)


def _matches(
    figure: Figure,
    branches: _Branches,
    normal: Array,
    parents: tuple[int, int],
    origins: tuple[Array, Array] | Array,
) -> list[tuple[int, int]]:
    """Pair the children of two twins, the best fit first. One on the midline pairs with itself."""
    own, others = (np.array(branches.children[parent], dtype=int) for parent in parents)
    if len(own) == len(others) == 1:
        return [(int(own[0]), int(others[0]))]
    if not len(own) or not len(others):
        return []

    # (children, 2, 3): each one's head and middle.
    places, other_places = (
        np.stack([figure.rest_joints[bones], branches.middles[bones]], axis=1) - origin
        for bones, origin in zip((own, others), origins, strict=True)
    )
    differences = places[:, None] - other_places
    lopsided = np.abs(dot(places[:, None] + other_places, normal))
    misfits = (norm(reject(differences, normal)) + LOPSIDED_WEIGHT * lopsided).mean(axis=-1)

    reaches = branches.reaches[own, None]
    other_reaches = branches.reaches[others]
    sizes = np.maximum(np.maximum(reaches, other_reaches), 0.2 * norm(places[:, None, 0]))
    alike = branches.counts[own, None] == branches.counts[others]
    alike &= np.abs(reaches - other_reaches) <= 0.15 * sizes
    allowed = misfits <= np.where(alike, PLAY_IF_ALIKE, PLAY_IF_UNLIKE) * sizes
    misfits += np.abs(reaches - other_reaches)
    if parents[0] == parents[1]:
        apart = np.abs(dot(differences[:, :, 1], normal))
        itself = own[:, None] == others
        # Limbs that start at each other's image are twins, though one may end in a peg.
        head_misfits = norm(reject(differences[:, :, 0], normal)) + lopsided[..., 0]
        start_alike = head_misfits < 0.1 * np.abs(dot(differences[:, :, 0], normal))
        allowed |= start_alike
        misfits = np.where(start_alike, 0.2 * misfits, misfits)
        allowed &= ~itself & (apart > 0.02 * sizes) & (apart > lopsided[..., 1])
        allowed |= itself & (lopsided.min(axis=-1) <= PLAY_OF_MIDLINE * sizes)

    matches = []
    taken = set[int]()
    rows, columns = np.nonzero(allowed)
    for index in np.argsort(misfits[allowed], kind="stable"):
        pair = int(own[rows[index]]), int(others[columns[index]])
        if taken.isdisjoint(pair):
            taken.update(pair)
            matches.append(pair)
    return matches
