"""An additive change of pose, in the body's frame. Styles and corrections are made of these."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..anatomy.figure import descendants, with_ancestors
from ..anatomy.rig import Rig
from ..maths.arrays import Array, affine, apply, inverse_affine, norm, transform
from ..maths.rotations import from_vector, orthonormal, to_vector
from .plan import Plan

# For a bone, a rotation vector (..., 3) in its parent's frame as that stands. These two are the
# whole body's movement about the middle of its hips.
Change: TypeAlias = dict[int, Array]
SHIFT = -1
TURN = -2


def mixed(changes: Sequence[Change], weights: Array) -> Change:
    """The weighted sum, for `weights` (frames, changes)."""
    keys = sorted({key for change in changes for key in change})
    return {key: weights @ [change.get(key, np.zeros(3)) for change in changes] for key in keys}


def added(*changes: Change) -> Change:
    total: Change = {}
    for change in changes:
        total |= {key: total.get(key, 0) + values for key, values in change.items()}
    return total


def turns_from_standing(rig: Rig, matrices: Array) -> Array:
    """(bones, 3, 3), for bones' matrices in any one space."""
    standing = rig.standing[:, :3, :3]
    return np.asarray(orthonormal(matrices[:, :3, :3]) @ orthonormal(standing).swapaxes(1, 2))


def body_motion(rig: Rig, matrices: Array) -> Array:
    """(4, 4) the rigid motion that takes the standing body to these matrices, in leg lengths."""
    bone = rig.body_bone
    turn = turns_from_standing(rig, matrices)[bone]
    return affine(turn, matrices[bone, :3, 3] - turn @ rig.joints[bone])


def between_poses(rig: Rig, before: Array, after: Array, least: float = 1e-4) -> Change:
    """From one set of bones' matrices to another, both in leg lengths. Legs are left out."""
    parents = rig.figure.skeleton.parents
    pivot = rig.hips.mean(axis=0)
    moved = inverse_affine(body_motion(rig, before)) @ body_motion(rig, after)
    change = {SHIFT: transform(moved, pivot) - pivot, TURN: to_vector(moved[:3, :3])}
    first, second = (turns_from_standing(rig, matrices) for matrices in (before, after))
    first, second = (turns[parents].swapaxes(1, 2) @ turns for turns in (first, second))
    bones = with_ancestors(parents, np.flatnonzero(rig.figure.deforms)) & np.greater_equal(
        parents, 0
    )
    bones &= ~rig.in_legs
    if rig.body >= 0:
        bones &= descendants(parents, rig.body) & (np.arange(len(parents)) != rig.body)
    vectors = to_vector(second @ first.swapaxes(1, 2))
    change |= {bone: vectors[bone] for bone in np.flatnonzero(bones).tolist()}
    return {key: vector for key, vector in change.items() if norm(vector) > least}


def changed(rig: Rig, plan: Plan, change: Change) -> Plan:
    """The feet keep their goals. `change` has a value for every frame."""
    if not change:
        return plan
    still = np.zeros((len(plan.times), 3))
    pivot = rig.hips.mean(axis=0)
    turn = from_vector(change.get(TURN, still))
    moved = affine(turn, pivot + change.get(SHIFT, still) - apply(turn, pivot))
    bends = added(plan.bends, {key: values for key, values in change.items() if key >= 0})
    return replace(plan.carried(plan.body @ moved @ inverse_affine(plan.body)), bends=bends)
