"""Explain what will look wrong in a baked walk."""

import numpy as np

from ...core.baked import Bake
from ...core.check.causes import UNEVEN_SCALE
from ..actions.bakes import hidden_by_solo
from ..rig.bypass import bypass_warnings
from .character import Character


def bake_warnings(character: Character, baked: Bake, first_frame: int) -> list[str]:
    obj = character.object
    rig = character.rig
    warnings = baked.warnings + ([reason] if (reason := hidden_by_solo(obj)) else [])
    warnings += character.stood.warnings
    warnings += bypass_warnings(obj, character.influences)
    warnings += [fault.message(first_frame) for fault in baked.verdict.faults]
    if np.linalg.cond(rig.figure.world[:3, :3]) > UNEVEN_SCALE:
        warnings.append(
            "The armature is scaled unevenly, so its limbs change shape as they turn. "
            "Apply the scale for the best walk."
        )
    return warnings
