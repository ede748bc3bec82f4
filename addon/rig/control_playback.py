"""Blender has the last word on a control rig, so its motion is played before it is keyed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...core.anatomy.legs.leg import Leg
from ...core.anatomy.rig import Rig
from ...core.check.metrics import TOUCH
from ...core.check.readings import watched_bones
from ...core.controls.control import OBSERVED, Control
from ...core.controls.follow import bent_knees, follow
from ...core.maths.arrays import Array, inverse_affine, norm, transform
from ...core.motion import Motion
from ...core.plan.plan import Plan
from ...core.poser import Poser
from ...core.progress import Job, part
from ...core.request import Played
from ..blender.armature import Armature
from ..blender.playback import played
from ..blender.rows import COLUMNS
from .measuring import Standing

ATTEMPTS = 4
SQUASH = 0.01  # the share by which a leg's bones may shorten
ANKLE_PLAY = 0.03  # leg lengths; a rig's own IK bends a leg a little differently
NEAR_ENOUGH = 0.003
LOST = 0.1  # a miss this large means that Blender's IK solver has lost its way


def play_controls(
    armature: Armature,
    stood: Standing,
    controls: list[Control],
    poser: Poser,
    plan: Plan,
    also_watched: list[int],
) -> Job[Played]:
    rig = stood.rig
    rows = stood.rows
    skeleton = armature.skeleton
    figure = rig.figure
    watched = [skeleton.parents[c.bone] for c in controls if c.carrier == OBSERVED]
    sizers = [control for control in controls if control.resize]
    bones = sorted({*watched, *watched_bones(rig), *also_watched})
    observed: dict[int, Array] = {}
    knees: dict[int, Array] = {}
    sizes: dict[int, Array] = {}
    aims: dict[int, Array] = {}

    for attempt in range(ATTEMPTS):
        motion = follow(controls, skeleton, figure, poser, plan.travel, observed, aims)
        motion = replace(motion, rotations=motion.rotations | knees, scales=dict(sizes))
        motion = motion.over(plan.pose, figure.pose)
        job = played(armature, _poses(armature, rows, motion), motion.frames, bones)
        matrices, _ = yield from part(job, attempt / ATTEMPTS, (attempt + 1) / ATTEMPTS)
        seen = dict(zip(bones, matrices.swapaxes(0, 1), strict=True))
        misses = _misses(rig, poser, seen)
        settled = bool(observed) or not watched
        observed = {bone: seen[bone] for bone in watched}
        if settled and misses.max() > LOST and not knees:
            # Starting from a straight leg, the solver can overshoot a deep bend and stick.
            knees = bent_knees(rig, skeleton, armature.ik_tips, motion.frames)
            settled = not knees
        elif settled and attempt + 1 < ATTEMPTS:
            settled = not _aim_off(rig, controls, poser, seen, aims)
        for control in sizers:
            ratio = _length_ratio(rig, control.follows, seen)
            if ratio.min() < 1 - SQUASH:
                own = figure.pose.scale[control.bone]
                size = sizes.get(control.bone, own)
                sizes[control.bone] = np.maximum(size / ratio[:, None], own)
                settled = False
        if settled:
            break
    strays = np.array([norm(_sole_stray(poser, seen, leg)) for leg in rig.legs])
    return Played(motion, seen, strays)


def _aim_off(
    rig: Rig, controls: list[Control], poser: Poser, seen: dict[int, Array], aims: dict[int, Array]
) -> bool:
    """Move the control of each foot that misses, by as much the other way. Whether any did.

    Two IK constraints that pull at one leg, or an influence under 1, leave such a miss.
    """
    missed = False
    for leg in rig.legs:
        error = _sole_stray(poser, seen, leg)
        if NEAR_ENOUGH < norm(error).max() < 2 * LOST:
            for control in (c for c in controls if c.place and c.follows == leg.bones.end):
                aims[control.bone] = aims.get(control.bone, 0.0) - error
                missed = True
    return missed


def _sole_stray(poser: Poser, seen: dict[int, Array], leg: Leg) -> Array:
    """Of the lowest skin. A paw's control holds its toes, however the rig swings the rest."""
    wanted = leg.sole.posed([poser.matrix(bone) for bone in leg.sole.bones])
    actual = leg.sole.posed([poser.world @ seen[bone] for bone in leg.sole.bones])
    heights = wanted[..., 2] - wanted[..., 2].min(axis=1, keepdims=True)
    weights = np.exp(-heights / TOUCH)[..., None]
    return np.asarray(((actual - wanted) * weights).sum(axis=1) / weights.sum(axis=1))


def _stray(poser: Poser, seen: dict[int, Array], bone: int, point: Array) -> Array:
    """From where a point on a bone should be, to where Blender has it."""
    actual = poser.world @ seen[bone] @ inverse_affine(poser.standing[bone])
    return np.asarray(transform(actual, point) - transform(poser.motion(bone), point))


def _length_ratio(rig: Rig, bone: int, seen: dict[int, Array]) -> Array:
    """How long a bone of a leg is, over its standing length."""
    below = next(b for leg in rig.legs for a, b in pairwise(leg.bones.all) if a == bone)
    heads = rig.figure.matrices[:, :3, 3]
    return np.asarray(norm((seen[below] - seen[bone])[:, :3, 3]) / norm(heads[below] - heads[bone]))


def _misses(rig: Rig, poser: Poser, seen: dict[int, Array]) -> Array:
    def stray(bone: int, point: Array) -> Array:
        return norm(_stray(poser, seen, bone, point))

    soles = [norm(_sole_stray(poser, seen, leg)) for leg in rig.legs]
    ankles = [stray(leg.bones.chain[-1], leg.joints[-1]) - ANKLE_PLAY for leg in rig.legs]
    return np.asarray(np.maximum(soles, ankles))


def _poses(armature: Armature, rows: Array, motion: Motion) -> Iterator[Array]:
    """The raw values of each frame in turn, in one array that is used again."""
    channels = list(armature.channels(motion, rows))
    rows = rows.copy()
    for frame in range(motion.frames):
        for bone, name, values in channels:
            rows[bone, COLUMNS[name]] = values[frame]
        yield rows
