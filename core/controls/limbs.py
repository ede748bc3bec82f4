"""Find the controls by which each limb can be trimmed."""

from dataclasses import replace

import numpy as np

from ..anatomy.figure import path_length
from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..maths.arrays import norm, transform, unit
from ..maths.rotations import orthonormal, to_vector
from .control import OBSERVED, TRAVEL, Control
from .probe import ANGLE, Probe
from .trims import Limb

AT_JOINT = 1e-3  # leg lengths
HELD = 0.05  # the same, for the end of a limb that stays where it is
LONGER = 1.03
SWIVELS = 0.5  # the least share of its own turn that a control gives the knee


def trimmed_limbs(
    rig: Rig, followers: list[Control], spare: list[Probe], real_parents: list[int]
) -> list[Limb]:
    """The legs, then the arms."""
    chains = [
        (list(dict.fromkeys([*leg.bones.chain, leg.bones.end])), leg.bones.all, index, _knees(leg))
        for index, leg in enumerate(rig.legs)
    ]
    chains += [(arm.bones, arm.bones, -1, [arm.elbow]) for arm in rig.trunk.arms]

    limbs = []
    for bones, with_toe, leg, knees in chains:
        own = [control for control in followers if control.follows in with_toe]
        aimed = [each.bone for each in own if each.place and each.follows == bones[-1]]
        observed = [each for each in own if each.carrier == OBSERVED]
        socket = rig.figure.skeleton.parents[bones[0]]
        parents = [real_parents[each.bone] for each in observed]
        placing = [each for each in own if each.place and each.follows in with_toe[1:]]
        is_held = any(each.turn for each in placing)
        tweaks = [probe.bone for probe in spare if _tweaks(rig, probe, bones)]
        knee = [*knees, bones[0]][0]
        limb = Limb(
            bones, max(socket, TRAVEL), leg, knee, aimed, observed, parents, is_held, tweaks
        )

        if placing:
            limb = _with_ik_trims(rig, limb, knees, spare, {each.follows for each in own})
        limbs.append(limb)
    return limbs


def _knees(leg: Leg) -> list[int]:
    """The bones that start at a joint that bends."""
    folds = np.diff(leg.folding.turns[-1] - leg.folding.turns[0])
    return [bone for bone, fold in zip(leg.bones.chain[1:], folds, strict=True) if abs(fold) > 1e-6]


def _tweaks(rig: Rig, probe: Probe, bones: list[int]) -> bool:
    here = [bone for bone in bones if norm(rig.joints[bone] - rig.joints[probe.bone]) < AT_JOINT]
    moved = [bone for bone in bones if probe.carries(bone, rig.joints[bone])]
    return bool(here) and moved == here and not probe.carries(rig.body_bone, rig.joints[here[0]])


def _with_ik_trims(
    rig: Rig, limb: Limb, knees: list[int], spare: list[Probe], followed: set[int]
) -> Limb:
    """A control at the top of an IK chain may scale it, and swivel it if it has no pole."""
    for start, top in enumerate(limb.bones[:-2]):
        sized = limb.bones[start:]
        knee = next((bone for bone in knees if bone in sized[1:]), sized[len(sized) // 3])
        for probe in spare:
            if norm(rig.joints[probe.bone] - rig.joints[top]) > AT_JOINT:
                continue
            if limb.sizer < 0 and _lengthens(rig, probe, sized):
                limb = replace(limb, sizer=probe.bone, sized=tuple(sized), knee=knee)
            gain = _swivel_gain(rig, probe, sized, knee)
            if limb.swiveller < 0 and top not in followed and abs(gain) > SWIVELS:
                limb = replace(limb, swiveller=probe.bone, swivel_gain=gain, knee=knee)
    return limb


def _lengthens(rig: Rig, probe: Probe, bones: list[int]) -> bool:
    """Whether scaling the control lengthens the limb, and leaves its end."""
    if probe.grown is None:
        return False
    points = transform(probe.grown[bones], rig.joints[bones])
    is_longer = path_length(points) > LONGER * path_length(rig.joints[bones])
    return bool(is_longer and norm(points[-1] - rig.joints[bones[-1]]) < HELD)


def _swivel_gain(rig: Rig, probe: Probe, bones: list[int], knee: int) -> float:
    """How far the knee turns about the limb's own line, as the control twists."""
    if probe.axial is None:
        return 0.0
    twisted = probe.axial[1]
    top, end = rig.joints[[bones[0], bones[-1]]]
    if norm(transform(twisted[bones[-1]], end) - end) > HELD * ANGLE:
        return 0.0
    return float(to_vector(orthonormal(twisted[knee, :3, :3])) @ unit(end - top) / probe.angles[1])
