"""Measure a posed walk, frame by frame. Lengths are in leg lengths, and angles in radians."""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..ground.placed import PlacedGround
from ..maths.arrays import Array, apply, cross, dot, norm
from ..plan.plan import Plan
from .footing import depths, footing

BODY_EVERY = 10  # frames between two looks under the body

Matrices = Callable[[int], Array]  # a bone's (frames, 4, 4), in the plan's space


@dataclass(frozen=True, eq=False)
class Readings:
    """Each is (legs, frames), but for the body's, which have one row."""

    slide: Array  # of the lowest point that touches, since the frame before
    sink: Array  # of the sole under the ground
    stretch: Array  # of a distance between two joints
    flip: Array  # how far a knee bends the wrong way
    snap: Array  # the change in how fast a thigh or a shin turns
    miss: Array  # from a planted foot to its foothold; negative if the leg cannot fold enough
    stray: Array  # of a foot from where its controls should have put it
    buried: Array  # of the body under the ground
    crouch: Array  # of the hips below their standing height

    @staticmethod
    def empty(legs: int, frames: int) -> "Readings":
        rows = {
            each.name: 1 if each.name in ("buried", "crouch") else legs for each in fields(Readings)
        }
        return Readings(**{name: np.zeros((count, frames), "f") for name, count in rows.items()})

    def cut(self, frames: slice) -> "Readings":
        return Readings(**{name: values[:, frames] for name, values in vars(self).items()})


def watched_bones(rig: Rig) -> list[int]:
    """Those whose matrices `read` asks for."""
    soles = (bone for leg in rig.legs for bone in leg.sole.bones)
    return sorted({*rig.leg_bones, *soles, *_belly(rig)})


def read(rig: Rig, plan: Plan, matrix: Matrices, misses: Array) -> Readings:
    """On a climb, only the footholds show where the ground is."""
    readings = Readings.empty(len(rig.legs), len(plan.times))
    readings.miss[:] = misses
    ground = None if plan.ground.climbs else plan.ground
    matrices = {bone: matrix(bone) for bone in watched_bones(rig)}

    for i, (leg, foot) in enumerate(zip(rig.legs, plan.feet, strict=True)):
        soles = [matrices[bone] for bone in leg.sole.bones]
        readings.slide[i, 1:], readings.sink[i] = footing(leg, foot, soles, ground)
        readings.stretch[i] = _stretch(rig, leg, matrices)
        readings.flip[i] = _flip(rig, leg, matrices)
        readings.snap[i, 1:-1] = _snap(leg, matrices)

    hips = np.mean([matrices[leg.bones.chain[0]][:, :3, 3] for leg in rig.legs], axis=0)
    heights = dot(hips - plan.travel[:, :3, 3], plan.travel[:, :3, 2])
    if ground:
        frames = np.arange(0, len(hips), BODY_EVERY)
        under = ground.at(frames).cast_down(hips[frames], 2.0)[0].repeat(BODY_EVERY)[: len(hips)]
        heights = np.where(np.abs(hips[:, 2] - under - heights) < 0.3, hips[:, 2] - under, heights)
        readings.buried[0, ::BODY_EVERY] = _buried(rig, matrices, ground)
    readings.crouch[0] = rig.hips[:, 2].mean() - heights
    return readings


def _stretch(rig: Rig, leg: Leg, matrices: dict[int, Array]) -> Array | float:
    bones = leg.bones.all
    if len(bones) < 2:
        return 0.0
    lengths = norm(np.diff([matrices[bone][:, :3, 3] for bone in bones], axis=0))
    standing = norm(np.diff(rig.joints[bones], axis=0))
    return np.asarray(np.abs(lengths - standing[:, None]).max(axis=0))


def _flip(rig: Rig, leg: Leg, matrices: dict[int, Array]) -> Array | float:
    """Of the joint that folds the most."""
    folds = np.diff(leg.folding.turns[-1] - leg.folding.turns[0])
    if not leg.folding.bends:
        return 0.0
    knee = int(np.abs(folds).argmax()) + 1
    corners = np.r_[0, np.flatnonzero(np.abs(folds) > 1e-6) + 1, len(leg.joints) - 1]
    before, after = corners[np.searchsorted(corners, knee) + np.array([-1, 1])]
    upper, lower = leg.bones.chain[knee - 1 : knee + 1]

    def carried(bone: int, vector: Array) -> Array:
        return apply(matrices[bone][:, :3, :3], np.linalg.solve(rig.standing[bone, :3, :3], vector))

    above = carried(upper, leg.joints[knee] - leg.joints[before])
    below = carried(lower, leg.joints[after] - leg.joints[knee])
    axis = carried(upper, -np.sign(folds[knee - 1]) * leg.folding.axis)
    return np.asarray(np.arctan2(dot(cross(above, below), axis), np.abs(dot(above, below))).clip(0))


def _snap(leg: Leg, matrices: dict[int, Array]) -> Array:
    """The second difference of a rotation's matrix is √2 times the change in its turn."""
    snaps = []
    for bone in leg.bones.chain:
        axes = matrices[bone][:, :3, :3].T.reshape(9, -1)
        changes = axes[:, 2:] - 2 * axes[:, 1:-1] + axes[:, :-2]
        snaps.append(dot(changes.T, changes.T) / max(axes[:, 0] @ axes[:, 0] / 3, 1e-24))
    return np.asarray(np.sqrt(np.max(snaps, axis=0) / 2))


def _belly(rig: Rig) -> list[int]:
    """Both ends of the trunk, and the head. A root that lies on the ground is no part of it."""
    trunk = rig.trunk
    waist = rig.hips[:, 2].min() / 2
    bones = [bone for bone in (*trunk.back, *trunk.neck[-1:]) if rig.joints[bone, 2] > waist]
    return sorted({*bones[:1], *bones[-2:]})


def _buried(rig: Rig, matrices: dict[int, Array], ground: PlacedGround) -> Array:
    """Joints lie well inside the skin, so one that is under the ground is plainly wrong."""
    knees = [leg.bones.chain[len(leg.bones.chain) // 2] for leg in rig.legs if leg.sprawl < 1]
    points = np.concatenate(
        [matrices[bone][::BODY_EVERY, :3, 3] for bone in _belly(rig) + knees] or [np.zeros((0, 3))]
    )
    frames = np.arange(0, len(ground.times), BODY_EVERY)
    found = depths(points, np.resize(frames, len(points)), ground)
    return np.asarray(found.reshape(-1, len(frames)).max(axis=0, initial=0))
