"""Find a figure's plane of symmetry, and which way along it is forward."""

from itertools import combinations

import numpy as np

from ..arrays import UP, Array, cross, dot, norm, reject, unit
from ..skeleton import lineage
from .figure import Figure, descendants, with_ancestors
from .limbs import Limb

MOST_JOINTS = 150  # compared with their mirror images


def side_axis(figure: Figure, limbs: list[Limb]) -> Array:
    """A level unit vector across the figure, to its left or right.

    The rest pose is the symmetrical one, so bones are paired there.
    """
    parents = figure.skeleton.parents
    bones = np.flatnonzero(with_ancestors(parents, np.flatnonzero(figure.deforms)))
    bones = np.union1d(bones[:: len(bones) // MOST_JOINTS + 1], sum((x.bones for x in limbs), []))
    rest = figure.rest_joints[bones]
    size = max(norm(rest - rest.mean(axis=0)).mean(), 1e-9)
    own_x = unit(figure.world[:3, 0])
    best: tuple[float, Array, Array] = (np.inf, own_x, np.arange(len(bones)))
    for a, b in list(combinations(limbs, 2))[: 4 * len(limbs)]:
        count = None if len(a.bones) == len(b.bones) else 1
        one, other = (figure.rest_joints[limb.bones[:count]].mean(axis=0) for limb in (a, b))
        normal = unit(one - other)
        mirrored = rest - 2 * dot(rest - (one + other) / 2, normal)[:, None] * normal
        gaps = norm(mirrored[:, None] - rest)
        # A figure with several planes of symmetry takes the one across its own X axis.
        misfit = gaps.min(axis=1).mean() / size - 1e-3 * abs(dot(normal, own_x))
        if misfit < best[0] and normal.any():
            best = (misfit, normal, gaps.argmin(axis=1))
    _, normal, twins = best
    sides = np.sign(dot(rest - rest[twins], normal))
    at_rest, posed = (
        unit(reject(sides @ (joints[bones] - joints[bones[twins]]), UP))
        for joints in (figure.rest_joints, figure.joints)
    )
    axis = at_rest if dot(at_rest, posed) > np.cos(np.radians(35)) else posed
    return axis if axis.any() else np.array([1.0, 0.0, 0.0])


def forward_axis(figure: Figure, limbs: list[Limb], side: Array) -> Array:
    """Let toes, knees and the head vote on which end is the front."""
    ahead = cross(side, UP)
    size = float(np.mean([limb.length for limb in limbs]))
    convention = dot(unit(reject(-figure.world[:3, 1] + figure.world[:3, 2], UP)), ahead)
    votes = [
        3.0 * np.clip(np.mean([_toes(figure, limb) @ ahead for limb in limbs]) / 0.04, -1, 1),
        2.0 * _head_vote(figure, limbs, ahead, side, size),
        0.3 * convention,  # Blender's characters face -Y, and those from Y-up programs +Z
    ]
    if len(limbs) == 2:
        knees = np.mean([limb.points[1] - limb.points[[0, 2]].mean(axis=0) for limb in limbs], 0)
        votes.append(np.clip(knees @ ahead / (0.05 * size), -1, 1))
    return np.asarray(ahead if sum(votes) >= 0 else -ahead)


def _toes(figure: Figure, limb: Limb) -> Array:
    """The offset of the sole from the lowest joint above it, in limb lengths; none if sprawled."""
    flesh, floor = figure.flesh, limb.points[-1, 2]
    heights = limb.points[:-1, 2] - floor
    low = flesh.points[:, 2] < floor + 0.05 * limb.length
    sole = flesh.points[low & descendants(figure.skeleton.parents, *limb.bones[1:])[flesh.owners]]
    ankles = np.flatnonzero(heights < 0.28 * limb.length)
    if not len(sole) or not len(ankles) or heights[0] < 0.4 * limb.length:
        return np.zeros(3)
    return np.asarray((sole.mean(axis=0) - limb.points[ankles[0]]) / limb.length)


def _head_vote(figure: Figure, limbs: list[Limb], ahead: Array, side: Array, size: float) -> float:
    """Heads are higher than tails, fork into jaws and ears, and lie farther from the root."""
    parents = figure.skeleton.parents
    hips = np.array([limb.points[0] for limb in limbs])
    in_legs = descendants(parents, *(bone for limb in limbs for bone in limb.bones))
    trunk = figure.deforms & ~in_legs & (figure.joints[:, 2] > hips[:, 2].min() - 0.6 * size)
    offsets = figure.joints[trunk] - hips.mean(axis=0)
    along, spread = offsets @ ahead, np.ptp(hips @ ahead) / 2
    front, back = offsets[along > spread + 0.05 * size], offsets[along < -spread - 0.05 * size]
    vote = 0.0
    if len(front) and len(back):
        vote += 0.4 * np.clip((front[:, 2].max() - back[:, 2].max()) / (0.2 * size), -1, 1)
        forks = [np.ptp(end @ side) / np.abs(end @ ahead).max() for end in (front, back)]
        vote += 0.5 * np.clip((forks[0] - forks[1]) / 0.2, -1, 1)
    for end, sign in ((front, 1), (back, -1)) if not (len(front) and len(back)) else ():
        vote += 0.6 * sign * bool(len(end) and np.ptp(end @ side) > 0.1 * size)
    if len(limbs) > 2:
        depths = np.array([len(lineage(parents, limb.bones[0])) for limb in limbs])
        vote += 0.4 * np.sign(np.round((depths - depths.mean()) @ (hips @ ahead) / size, 3))
    return float(vote)
