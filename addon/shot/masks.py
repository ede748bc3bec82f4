"""Which bones a walk needs, and which it is told to leave to the user's own keys."""

import numpy as np

from ...core.anatomy.figure import descendants
from ...core.controls.choose import walked_bones
from ..props.root import settings_of
from ..rig.arms import arms_in_mode
from ..rig.probing import dependencies
from ..walk.character import Character


def leg_supports(character: Character) -> list[set[int]]:
    """For each leg, the bones whose keys move its foot."""
    armature = character.armature
    return [dependencies(armature, set(leg.bones.all)) for leg in character.rig.legs]


def needed_bones(character: Character) -> set[int]:
    """Those whose keys move any part that a walk moves."""
    rig = character.rig
    soles = np.flatnonzero(rig.in_legs).tolist()
    return dependencies(character.armature, {*walked_bones(rig), *soles})


def masked_bones(character: Character) -> set[int]:
    """On a control rig, a bone of the body stands for the controls that move only it."""
    obj = character.object
    rig = character.rig
    skeleton = rig.figure.skeleton
    chosen = np.zeros(len(skeleton), dtype=bool)
    for arm in arms_in_mode(obj, rig, "KEEP").values():
        chosen |= descendants(skeleton.parents, arm.shoulder, *rig.collar(arm))
    for item in (each for each in settings_of(obj).walk.masks if each.bone):
        bone = skeleton.index(item.bone, "A mask", "Choose it again, or remove the mask.")
        chosen |= descendants(skeleton.parents, bone) & item.children
        chosen[bone] = True

    masked = set(np.flatnonzero(chosen).tolist())
    if not masked or not character.controls:
        return masked
    armature = character.armature
    others = dependencies(armature, set(walked_bones(rig)) - masked)
    masked |= dependencies(armature, masked) - others
    return masked | {
        control for control, bone in character.controls.parts.items() if bone in masked
    }


def mask_warnings(character: Character, masked: set[int]) -> list[str]:
    """The check does not see what the user's own keys do to the rest."""
    obj = character.object
    rig = character.rig
    if not masked:
        return []

    holding = {arm.bones[-1] for arm in arms_in_mode(obj, rig, "HOLD").values()}
    head = set(rig.trunk.to_head[-1:] if settings_of(obj).walk.look_target else ())
    affected = {
        "the feet may not hold the ground": set(rig.leg_bones),
        "the hand may miss its target": holding,
        "the head may not look at its target": head,
    }
    return [
        f'"{rig.figure.names[min(needed)]}" is masked out of the bake, so {harm}. Remove its mask.'
        for harm, bones in affected.items()
        if (needed := masked & dependencies(character.armature, bones))
    ]
