"""Explain what will look wrong in a baked walk."""

import numpy as np
from bpy.types import Object

from ...core.bake import Bake
from ..actions.bakes import hidden_by_solo, playing
from ..rig.bypass import bypass_warnings
from .character import Character


def bake_warnings(character: Character, baked: Bake, first_frame: int) -> list[str]:
    obj = character.object
    rig = character.rig
    warnings = baked.warnings + ([reason] if (reason := hidden_by_solo(obj)) else [])
    warnings += bypass_warnings(obj, character.influences)
    warnings += [fault.message(first_frame) for fault in baked.verdict.faults]
    if np.linalg.cond(rig.figure.world[:3, :3]) > 1.05:
        warnings.append(
            "The armature is scaled unevenly, so its limbs change shape as they turn. "
            "Apply the scale for the best walk."
        )
    carrier: Object | None = obj
    while carrier:
        animated = carrier != obj and playing(carrier)
        if animated or any(each.enabled and each.influence for each in carrier.constraints):
            warnings.append(
                f'"{carrier.name}" has animation or a constraint. If that moves the armature, '
                "the feet will slide: turn it off and bake again."
            )
        carrier = carrier.parent
    return warnings
