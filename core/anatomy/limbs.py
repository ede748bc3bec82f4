"""Find the chains of bones on which a figure stands."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..arrays import Array, norm
from ..skeleton import lineage
from .figure import Figure, Skin, children_of, descendants, path_length, with_ancestors

GROUND_BAND = 0.12  # of the figure's reach: skin this near the lowest foot may be a foot too


@dataclass(frozen=True, eq=False)
class Limb:
    bones: list[int]  # from the trunk outward; a foot need not be a child of the bone before it
    points: Array  # their joints, then the lowest point of skin

    @property
    def length(self) -> float:
        return path_length(self.points)

    def resembles(self, other: "Limb") -> bool:
        if len(self.bones) != len(other.bones):
            return False
        own, others = (norm(np.diff(limb.points[:-1], axis=0)) for limb in (self, other))
        alike = abs(self.length - other.length) < 0.25 * self.length
        return bool(alike and np.abs(own - others).sum() < 0.12 * self.length)

    def stands_like(self, other: "Limb") -> bool:
        """Whether the two start and end at the same heights, whatever lies between."""
        return bool(
            np.abs(self.points[[0, -1], 2] - other.points[[0, -1], 2]).max() < 0.05 * self.length
        )


def standing_limbs(figure: Figure) -> list[Limb]:
    """Every limb that reaches the floor and is built like a leg."""
    flesh = figure.flesh
    lowest = np.full((len(figure.joints), 3), np.inf)
    order = np.argsort(-flesh.points[:, 2])
    lowest[flesh.owners[order]] = flesh.points[order]
    skinned = np.isfinite(lowest[:, 2])
    centre = figure.joints[skinned].mean(axis=0)
    # A tail or a prop may hang below the feet, so the floor is raised until a pair stands on it.
    floor = lowest[:, 2].min()
    while floor < centre[2] or floor == lowest[:, 2].min():
        reach = norm(lowest[skinned & (lowest[:, 2] <= floor)] - centre).max()
        band = GROUND_BAND * max(reach, np.percentile(norm(lowest[skinned] - centre), 90))
        grounded = np.abs(lowest[:, 2] - floor - band / 2) <= band * 0.5001
        limbs = _leg_like(_chains(figure, grounded, lowest, floor))
        if len(limbs) >= 2:
            return _without_hangings(figure, limbs)
        floor = lowest[lowest[:, 2] > floor + band / 2, 2].min(initial=np.inf)
    return []


def _chains(figure: Figure, grounded: Array, lowest: Array, floor: float) -> list[Limb]:
    parents = _with_feet_attached(figure, grounded, floor)
    children = children_of(parents, with_ancestors(parents, np.flatnonzero(grounded)))
    heights = figure.joints[:, 2] - floor
    by_top: dict[int, Limb] = {}
    for end in (bone for bone in np.flatnonzero(grounded).tolist() if not children[bone]):
        line = lineage(parents, end)
        count = 1
        for i, bone in enumerate(line[1:], start=1):
            # A fork far below the joints above it is a foot with toes, not the trunk.
            above, toe = line[i : i + 4], figure.joints[line[:i][::-1]]
            is_foot = heights[line[i - 1]] < 0.35 * heights[above].max()
            is_foot &= path_length(np.vstack([toe, lowest[end]])) < path_length(
                figure.joints[line[i - 1 : i + 3]]
            )
            if len(children[bone]) > 1 and not (is_foot and i + 2 < len(line)):
                break
            count += 1
        bones = line[:count][::-1]
        limb = Limb(bones, np.vstack([figure.joints[bones], _lowest_spot(figure, bones)]))
        rival = by_top.get(bones[0])
        if rival is None or path_length(limb.points[:-1]) > path_length(rival.points[:-1]):
            by_top[bones[0]] = limb
    return list(by_top.values())


def _lowest_spot(figure: Figure, bones: list[int]) -> Array:
    """The middle of the skin that is lowest; on a flat sole no single vertex is."""
    points = figure.flesh.points[np.isin(figure.flesh.owners, bones)]
    low = points[:, 2].min()
    near = points[points[:, 2] <= low + 0.005 * norm(figure.joints[bones[0]] - points).max()]
    return np.append(near[:, :2].mean(axis=0), low)


def _with_feet_attached(figure: Figure, grounded: Array, floor: float) -> list[int]:
    """Parents, with each foot that hangs from a root or a control moved to its shin."""
    flesh, parents = figure.flesh, list(figure.skeleton.parents)
    children = children_of(parents, with_ancestors(parents, flesh.owners))
    heights = figure.joints[:, 2] - floor
    owners = np.unique(flesh.owners).tolist()
    loose_ends = [bone for bone in owners if not children[bone]]

    def gap(bone: int, point: Array) -> float:
        return float(norm(flesh.points[flesh.owners == bone] - point).min(initial=np.inf))

    for foot in np.flatnonzero(grounded).tolist():
        above, ankle = lineage(parents, foot)[1:], figure.joints[foot]
        carrier = next((bone for bone in above if bone in owners), -1)
        if carrier >= 0 and len(children[carrier]) == 1:
            continue
        own = descendants(parents, foot)
        shins = [bone for bone in loose_ends if heights[bone] > 2 * heights[foot] and not own[bone]]
        if not shins:
            continue
        shin = min(shins, key=lambda bone: gap(bone, ankle))
        near = gap(shin, ankle) < 0.5 * norm(figure.joints[shin] - ankle)
        if near and (gap(shin, ankle) < gap(carrier, ankle) or heights[carrier] <= heights[foot]):
            parents[foot] = shin
            loose_ends.remove(shin)
    return parents


def _without_hangings(figure: Figure, limbs: list[Limb]) -> list[Limb]:
    """Beside two legs with feet, what hangs round them without one is a skirt, cape or sword."""
    footed = [limb for limb in limbs if sole_length(figure, limb) > 0.13 * limb.length]
    if len(footed) != 2 or not footed[0].stands_like(footed[1]):
        return limbs
    hips = (footed[0].points[0] + footed[1].points[0]) / 2
    near = 0.35 * (hips[2] - footed[0].points[-1, 2])
    return [x for x in limbs if x in footed or norm((x.points[0] - hips)[:2]) > near]


def sole_skin(figure: Figure, limb: Limb) -> Skin:
    flesh = figure.flesh
    own = flesh[descendants(figure.skeleton.parents, *limb.bones[1:])[flesh.owners]]
    return own[own.points[:, 2] < limb.points[-1, 2] + 0.025 * limb.length]


def sole_length(figure: Figure, limb: Limb) -> float:
    points = sole_skin(figure, limb).points
    return 2 * float(norm(points - points.mean(axis=0)).max()) if len(points) else 0.0


def _leg_like(limbs: list[Limb]) -> list[Limb]:
    """Drop what lies flat, and fangs and feelers that are far shorter than the legs."""
    limbs = [
        limb
        for limb in limbs
        if len(limb.bones) >= 2 and np.ptp(limb.points[:, 2]) > 0.12 * limb.length
    ]
    lengths = [a.length for a in limbs if any(a is not b and a.resembles(b) for b in limbs)]
    if not lengths:  # two legs may differ, as with a peg leg or an extra bone in one
        return next(([a, b] for a, b in combinations(limbs, 2) if a.stands_like(b)), [])
    shortest = max(0.3 * max(lengths), 0.6 * float(np.median(lengths)) * (len(lengths) > 4))
    return [limb for limb in limbs if limb.length >= shortest]
