"""Explain what will look wrong in a baked walk."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.check.verdict import Fault, Verdict
from ...core.ground.surfaces import Solid
from ...core.maths.arrays import UP, norm, transform
from ...core.plan.plan import Plan
from ..actions.bakes import hidden_by_solo, playing
from ..rig.bypass import bypass_warnings
from .character import Walker

GENERATED_STEPS = "So the steps were generated in time with it, under the clip's own upper body."


def wall_warnings(rig: Rig, plan: Plan, ground: Solid) -> list[str]:
    scene: Any = bpy.context.scene
    hips = transform(plan.body[::4], rig.hips.mean(axis=0) + 0.1 * UP)
    moves = np.diff(hips, axis=0)
    rows = np.flatnonzero(norm(moves) > 1e-6)
    met = rows[np.isfinite(ground.cast(hips[rows], moves[rows])[0][:, 0])] if len(rows) else rows
    return [
        f"The body goes through a wall near frame {scene.frame_start + 4 * row}. Move the path, or "
        "to climb, draw it up the wall and use the Reactive controller."
        for row in met[:1]
    ]


def generated_steps_warning(fault: Fault) -> str:
    return f"{fault.subject} {fault.problem} with the clip's own steps. {GENERATED_STEPS}"


def bake_warnings(walker: Walker, verdict: Verdict, first_frame: int) -> list[str]:
    obj = walker.armature.object
    rig = walker.rig
    warnings = [reason] if (reason := hidden_by_solo(obj)) else []
    warnings += bypass_warnings(obj, walker.influences)
    if walker.clip and walker.clip.marches:
        warnings.append(f"The clip's feet barely push along the ground. {GENERATED_STEPS}")
    warnings += [fault.message(first_frame) for fault in verdict.faults]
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
