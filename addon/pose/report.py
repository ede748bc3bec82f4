"""Say how near a solve came, and why it fell short."""

from collections.abc import Sequence

import numpy as np

from ...core.ik.forest import Forest
from ...core.ik.problem import Problem
from ...core.ik.settings import Solution
from ...core.maths.arrays import Array, norm, transform
from ..actions.keys import bone_path
from ..blender.armature import Armature
from ..blender.constraints import active_constraints
from ..blender.rows import rotation_property
from ..blender.units import with_unit
from ..props.root import settings_of
from .subject import Subject

FAR_MISS = 0.01  # of a chain's length; a larger miss is reported


def is_overruled(armature: Armature, forest: Forest) -> bool:
    """Whether Blender may show another pose than was solved."""
    has_constraints = any(armature.bones[bone].constraints for bone in forest.bones)
    return has_constraints or bool(_driven(armature, forest))


def shown_points(armature: Armature, forest: Forest) -> Array:
    """(effectors, 3) in the pose that Blender last evaluated."""
    held = armature.world @ armature.matrices()[[each.bone for each in forest.effectors]]
    return transform(held, forest.points)


def astray(
    subject: Subject, problem: Problem, solved: Array, shown: Array, frames: Sequence[int | None]
) -> list[str]:
    """A warning, if a rig's controls do not give the points (frames, effectors, 3) as solved."""
    forest = problem.forest
    strays = norm(shown - solved) * forest.firm / problem.lengths
    if not subject.controls or strays.max() <= FAR_MISS:
        return []
    row, worst = np.unravel_index(strays.argmax(), strays.shape)
    when = "" if frames[row] is None else f" at frame {frames[row]}"
    return [
        f'The controls do not put "{subject.armature.bones[forest.effectors[worst].bone].name}" '
        f"where it was solved{when}. Check the rig's limits, and keep its IK and FK switches still."
    ]


def _driven(armature: Armature, forest: Forest) -> list[str]:
    """The bones that the solve turns about an axis that a driver sets."""
    data = armature.object.animation_data
    names = []
    for curve in (each for each in data.drivers if not each.mute) if data else ():
        for bone in (armature.skeleton.bones[index] for index in forest.turning):
            path = f"{bone_path(bone.name)}.{rotation_property(bone.rotation_mode)}"
            locked = len(bone.rotation_mode) == 3 and bone.locked[curve.array_index % 3]
            names += [bone.name] * (curve.data_path == path and not locked)
    return names


def _overruled(armature: Armature, forest: Forest) -> list[str]:
    """A warning, if something acts on the bones after the solve."""
    warnings = [
        f'"{bone.name}" has the constraint "{constraint.name}", which acts after the solve and '
        "may move it off. Turn the constraint off, or put the effector on its control."
        for bone in (armature.bones[index] for index in forest.bones)
        for constraint in active_constraints(bone)
    ]
    warnings += [
        f'"{name}" has a driver, which overrides the solve. Remove it, or lock that axis for IK.'
        for name in _driven(armature, forest)
    ]
    return warnings[:1]


def report(
    subject: Subject, problem: Problem, solution: Solution, points: Array, first: int | None
) -> list[str]:
    """Store the error and iterations for the panel, and explain any large miss."""
    armature = subject.armature
    forest = problem.forest
    solver = settings_of(armature.object).solver
    misses = norm(points - problem.goals_world) * forest.firm
    solver.error = misses.max()
    solver.iterations = int(solution.iterations.max())
    warnings = [] if subject.controls else _overruled(armature, forest)
    frame, worst = np.unravel_index((misses / problem.lengths).argmax(), misses.shape)
    if misses[frame, worst] > FAR_MISS * problem.lengths[worst] and not warnings:
        when = "" if first is None else f" at frame {first + frame}"
        advice = "lower the solver's weights" if solver.method == "NEWTON" else "try Newton"
        warnings.append(
            f'The target of "{armature.bones[forest.effectors[worst].bone].name}" is out of reach '
            f"by {with_unit(misses[frame, worst])}{when}. "
            f"Move it closer, raise the depth, widen the IK limits or {advice}."
        )
    return warnings
