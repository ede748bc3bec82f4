"""Shrink a lost leg of a control rig into its hip, by its own controls."""

from dataclasses import replace

import numpy as np

from ..errors import SurefootError
from ..maths.arrays import Array, affine, compose, norm
from ..motion import Motion
from ..progress import Job
from .driver import Driver
from .follow import follow
from .trims import Limb
from .wanted import Wanted

SHRUNK = 5e-3  # any smaller, and IK loses its way in rounding errors
GONE = 0.03  # leg lengths from the hip, and the share of its size that a bone may keep


def hide_legs(
    driver: Driver, wanted: Wanted, motion: Motion, hidden: dict[int, Array]
) -> Job[Motion]:
    """`hidden` has a mask of frames for some legs."""
    for leg, mask in hidden.items():
        if mask.any():
            limb = driver.controls.limbs[leg]
            motion = _shrunk(driver, wanted, motion, limb, mask)
            yield from _confirm(driver, motion, limb, np.flatnonzero(mask)[-1:])
    return motion


def _shrunk(driver: Driver, wanted: Wanted, motion: Motion, limb: Limb, mask: Array) -> Motion:
    controls = driver.controls
    bones = driver.rig.legs[limb.leg].bones.all
    sizes = np.where(mask, SHRUNK, 1.0)[:, None]
    hips = wanted.matrix(bones[0])[:, :3, 3]
    shrinking = affine(sizes[..., None] * np.eye(3), (1 - sizes) * hips)

    def change(bone: int) -> Array:
        return compose(shrinking, wanted.change(bone)) if bone in bones else wanted.change(bone)

    untrimmed = [np.zeros((wanted.frames, each.width)) for each in controls.limbs]
    small = follow(driver.rig, driver.skeleton, controls, replace(wanted, change=change), untrimmed)

    # What hangs from another part of the leg shrinks with that.
    own = [each for each in controls.followers if each.follows in bones]
    outer = [each for each in own if each.carrier not in bones and each not in limb.observed]
    scaled = {each.bone for each in outer if each.turn or each.follows != bones[0]}
    scaled.update(limb.tweaks)  # or bones that keep their volume would spread into discs
    if limb.sizer >= 0 or not any(each.turn and each.follows == bones[0] for each in own):
        scaled.add(bones[0] if limb.sizer < 0 else limb.sizer)

    locations = {
        each.bone: np.where(mask[:, None], small.locations[each.bone], motion.locations[each.bone])
        for each in outer
        if each.place
    }
    scales = {bone: sizes * motion.scales.get(bone, wanted.pose.scale[:, bone]) for bone in scaled}
    return replace(motion, locations=motion.locations | locations, scales=motion.scales | scales)


def _confirm(driver: Driver, motion: Motion, limb: Limb, frames: Array) -> Job[None]:
    rig = driver.rig
    bones = rig.legs[limb.leg].bones.all
    seen = yield from driver.show(motion.cut(frames), frames, bones)
    matrices = rig.to_body @ rig.figure.world @ np.array([seen[bone][0] for bone in bones])
    apart = norm(matrices[:, :3, 3] - matrices[0, :3, 3])
    sizes = np.abs(matrices[:, :3, :3]).max(axis=(1, 2)) / norm(rig.standing[bones, :3, 1])
    if (left := np.maximum(apart, sizes)).max() > GONE:
        name = rig.figure.names[bones[left.argmax()]]
        raise SurefootError(
            f'Hide Leg cannot be used: the controls do not shrink "{name}". Turn it off, and hide '
            "the leg with a mask."
        )
