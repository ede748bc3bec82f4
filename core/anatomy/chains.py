"""Find the loose chains of bones, such as tails and ears, which follow through on springs."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..maths.arrays import Array, dot, norm, transform, unit
from .figure import children_of, descendants, path_length, with_ancestors
from .rig import Rig
from .spec import ChainSpec
from .tree import Tree
from .words import named

# In leg lengths
SHORTEST_NAMED = 0.04
SHORTEST_FEELER = 0.15  # for one that is known only by its shape
MOST_CHAINS = 32
IN_LINE = 0.5  # the cosine from which a last bone's own tail is believed
THICKEST_SHARE = 92  # the percentile of its skin that counts


@dataclass(frozen=True, eq=False)
class Chain:
    bones: list[int]
    points: Array  # their heads and then the tip, standing
    stiffness: float
    thickness: float


def find_chains(rig: Rig) -> tuple[ChainSpec, ...]:
    """The tail, whatever is named as loose, and any pair of jointed feelers on the head."""
    figure = rig.figure
    parents = figure.skeleton.parents
    free = _free_bones(rig) & (figure.fleshed if figure.skin is not None else figure.deforms)
    called = named(figure.names, "loose") & ~named(figure.names, "helper") & free
    tops = [*rig.trunk.tail[:1], *np.flatnonzero(called & ~np.append(called, False)[parents])]
    shortest = dict.fromkeys(map(int, tops), SHORTEST_NAMED)

    tree = _tree(rig)
    for top in tree.paired(rig.trunk.to_head[-1]) if rig.trunk.to_head else ():
        is_jointed = sum(free[bone] for bone in tree.longest(top)) > 1
        if is_jointed and not named(figure.names, "front")[top]:
            shortest.setdefault(top, SHORTEST_FEELER)

    specs = []
    taken = np.zeros(len(parents), dtype=bool)
    for top, least in shortest.items():
        below = descendants(parents, top)
        if free[top] and not (taken & below).any() and path_length(_points(rig, top)) > least:
            specs.append(measured_chain(rig, figure.names[top]))
            taken |= below
    return tuple(specs[:MOST_CHAINS])


def measured_chain(rig: Rig, name: str) -> ChainSpec:
    """With the thickness of its skin, as far as that has been read."""
    figure = rig.figure
    top = figure.skeleton.indices[name]
    own = descendants(figure.skeleton.parents, top)[figure.flesh.owners]
    skin = transform(rig.to_body, figure.flesh.points[own])
    if not len(skin) or figure.skin is None:
        return ChainSpec(name)

    gaps = distances_to(skin, _points(rig, top))
    return ChainSpec(name, thickness=float(np.percentile(gaps, THICKEST_SHARE)))


def distances_to(points: Array, line: Array) -> Array:
    """From each of the `points` (n, 3) to a polyline."""
    links = np.diff(line, axis=0)
    offsets = points[:, None] - line[:-1]
    along = np.clip(dot(offsets, links) / np.maximum(dot(links, links), 1e-12), 0, 1)
    return np.asarray(norm(offsets - along[..., None] * links).min(axis=1))


def chain_fault(rig: Rig, name: str) -> str:
    """Why a bone cannot start a chain, or nothing if it can."""
    bone = rig.figure.skeleton.indices.get(name)
    if bone is None:
        return "the armature has no such bone"
    if not _free_bones(rig)[bone]:
        return "it is part of a leg, or carries one"
    return ""


@lru_cache(maxsize=1)
def chains_of(rig: Rig) -> tuple[list[Chain], list[str]]:
    """Those that the rig's spec has, parents first, and a warning for each that cannot move."""
    chains = []
    warnings = []
    for spec in find_chains(rig) if rig.chains is None else rig.chains:
        if fault := chain_fault(rig, spec.bone):
            warnings.append(f'The loose chain "{spec.bone}" is left out: {fault}. Remove it.')
            continue

        top = rig.figure.skeleton.indices[spec.bone]
        bones = _tree(rig).longest(top)
        points = _points(rig, top)
        rows = [i for i, bone in enumerate(bones) if rig.movable is None or bone in rig.movable]
        rows = [row for row in rows if norm(points[row + 1] - points[row]) > 1e-4]
        if rows:
            own = [bones[row] for row in rows]
            chains.append(Chain(own, points[[*rows, -1]], spec.stiffness, spec.thickness))
        elif spec.stiffness != ChainSpec("").stiffness or spec.is_added:
            warnings.append(f'The loose chain "{spec.bone}" is left out: no control turns it.')

    order = list(rig.figure.skeleton.parents_first)
    return sorted(chains, key=lambda chain: order.index(chain.bones[0])), warnings


def _free_bones(rig: Rig) -> Array:
    """A mask of those that are neither in a leg nor above one."""
    parents = rig.figure.skeleton.parents
    carrying = with_ancestors(parents, np.array(rig.leg_bones))
    return np.asarray(~carrying & ~rig.in_legs & np.greater_equal(parents, 0))


@lru_cache(maxsize=1)
def _tree(rig: Rig) -> Tree:
    parents = rig.figure.skeleton.parents
    deforming = with_ancestors(parents, np.flatnonzero(rig.figure.deforms))
    return Tree(children_of(parents, deforming), rig.joints, rig.joints)


def _points(rig: Rig, top: int) -> Array:
    return points_along(rig, _tree(rig).longest(top))


def points_along(rig: Rig, bones: list[int]) -> Array:
    """Their heads, and then the tip. An importer may have guessed the last bone's tail."""
    heads = rig.joints[bones]
    tip = transform(rig.to_body, rig.figure.tails[bones[-1]])
    if len(bones) > 1 and unit(tip - heads[-1]) @ unit(heads[-1] - heads[-2]) < IN_LINE:
        tip = 2 * heads[-1] - heads[-2]
    return np.vstack([heads, tip])
