"""Blender has the last word on a control rig, so its motion is played before it is keyed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..core.anatomy.rig import Rig
from ..core.arrays import Array, norm, transform, undo
from ..core.controls.choose import OBSERVED, Control
from ..core.controls.follow import bent_knees, follow
from ..core.motion import Motion
from ..core.poser import Poser
from ..core.progress import Job, part
from ..core.walk.plan import Plan
from .armature import Armature
from .playback import played
from .rows import COLUMNS

ATTEMPTS = 4
SQUASH = 0.01  # the share by which a leg's bones may shorten
ANKLE_PLAY = 0.03  # leg lengths; a rig's own IK bends a leg a little differently
LOST = 0.1  # a miss this large means that Blender's IK solver has lost its way


def drive(
    armature: Armature, rig: Rig, rows: Array, controls: list[Control], poser: Poser, plan: Plan
) -> Job[tuple[Motion, Array]]:
    """The controls' motion, and how far (legs, frames) each foot then strays."""
    skeleton, figure = armature.skeleton, rig.figure
    watched = [skeleton.parents[c.bone] for c in controls if c.carrier == OBSERVED]
    sizers = [control for control in controls if control.resize]
    bones = sorted({*watched, *rig.leg_bones})
    observed: dict[int, Array] = {}
    knees: dict[int, Array] = {}
    sizes: dict[int, Array] = {}

    for attempt in range(ATTEMPTS):
        motion = follow(controls, skeleton, figure, poser, plan.travel, observed)
        motion = replace(motion, rotations=motion.rotations | knees, scales=dict(sizes))
        motion = motion.over(plan.pose, figure.pose)
        job = played(armature, _poses(armature, rows, motion), motion.frames, bones)
        matrices, _ = yield from part(job, attempt / ATTEMPTS, (attempt + 1) / ATTEMPTS)
        seen = dict(zip(bones, matrices.swapaxes(0, 1), strict=True))
        misses, settled = _misses(rig, poser, seen), bool(observed) or not watched
        observed = {bone: seen[bone] for bone in watched}
        if settled and misses.max() > LOST and not knees:
            # Starting from a straight leg, the solver can overshoot a deep bend and stick.
            knees = bent_knees(rig, skeleton, armature.ik_tips, motion.frames)
            settled = not knees
        for control in sizers:
            ratio = _length_ratio(rig, control.follows, seen)
            if ratio.min() < 1 - SQUASH:
                own = figure.pose.scale[control.bone]
                size = sizes.get(control.bone, own)
                sizes[control.bone], settled = np.maximum(size / ratio[:, None], own), False
        if settled:
            break
    return motion, misses


def _length_ratio(rig: Rig, bone: int, seen: dict[int, Array]) -> Array:
    """How long a bone of a leg is, over its standing length."""
    below = next(b for leg in rig.legs for a, b in pairwise(leg.bones.all) if a == bone)
    heads = rig.figure.matrices[:, :3, 3]
    return np.asarray(norm((seen[below] - seen[bone])[:, :3, 3]) / norm(heads[below] - heads[bone]))


def _misses(rig: Rig, poser: Poser, seen: dict[int, Array]) -> Array:
    def stray(bone: int, point: Array) -> Array:
        actual = poser.world @ seen[bone] @ undo(poser.standing[bone])
        return norm(transform(actual, point) - transform(poser.motion(bone), point))

    soles = [stray(leg.bones.all[-1], leg.contact) for leg in rig.legs]
    ankles = [stray(leg.bones.chain[-1], leg.joints[-1]) - ANKLE_PLAY for leg in rig.legs]
    return np.asarray(np.maximum(soles, ankles))


def _poses(armature: Armature, rows: Array, motion: Motion) -> Iterator[Array]:
    """The raw values of each frame in turn, in one array that is used again."""
    channels, rows = list(armature.channels(motion, rows)), rows.copy()
    for frame in range(motion.frames):
        for bone, name, values in channels:
            rows[bone, COLUMNS[name]] = values[frame]
        yield rows
