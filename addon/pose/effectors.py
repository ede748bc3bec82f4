"""Add effectors, and read them and the solver's settings."""

from collections.abc import Callable
from dataclasses import fields
from functools import lru_cache
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Matrix, Vector

from ...core.errors import SurefootError
from ...core.ik.forest import Effector, Forest
from ...core.ik.methods import METHODS
from ...core.ik.problem import Problem, prepare
from ...core.ik.settings import WEIGHTS, SolverSettings
from ...core.maths.arrays import apply, norm, reject, unit
from ...core.maths.rotations import orthonormal
from ...core.skeleton import Skeleton
from ..actions.sampling import Sample
from ..blender.armature import Armature
from ..blender.objects import add_empty, in_scene
from ..props.root import settings_of
from ..rig.skin import carrying_bone

AXES = {
    f"{prefix}{name}": tuple(sign * float(name == other) for other in "XYZ")
    for prefix, sign in (("", 1), ("NEGATIVE_", -1))
    for name in "XYZ"
}
SMALLEST_TARGET = 0.05  # of the armature's longest side, so that a finger's is no speck
_forest = lru_cache(maxsize=8)(Forest)


def add_effector(obj: Object, name: str, depth: int) -> None:
    """Add an effector, and a target that is where the bone's tail is now."""
    Armature(obj).skeleton.index(name, "The effector", "Select a bone.")
    settings = settings_of(obj)
    effector = settings.effectors.add()
    effector.bone = name
    effector.depth = depth
    effector.target = new_target(obj, effector)
    settings.active_effector = len(settings.effectors) - 1


def new_target(obj: Any, effector: Any) -> Object:
    """An empty where the effector is now, turned as its bone is."""
    bone = obj.pose.bones[effector.bone]
    matrix = obj.matrix_world @ bone.matrix
    length = (obj.matrix_world.to_3x3() @ bone.vector).length
    size = max(0.5 * length, SMALLEST_TARGET * max(obj.dimensions))
    place = matrix @ (effector.offset + Vector((0, effector.use_tail * bone.bone.length, 0)))
    axes = Matrix(orthonormal(np.array(matrix.to_3x3())).tolist())
    target = add_empty(obj, f"{bone.name} Target", "ARROWS", size)
    target.matrix_world = Matrix.LocRotScale(place, axes, None)
    return target


def add_pole(armature: Armature, forest: Forest, index: int) -> None:
    """Give an effector a pole, where its elbow or knee points now."""
    obj = armature.object
    effector = settings_of(obj).effectors[index]
    limb = forest.limbs[index]
    matrices = armature.world @ armature.matrices()
    if limb.root == limb.middle:
        raise SurefootError(
            f'The chain of "{effector.bone}" has no middle joint for a pole. Raise its depth.'
        )
    root, middle = matrices[[forest.bones[limb.root], forest.bones[limb.middle]]]
    tip = (matrices[forest.effectors[index].bone] @ (*forest.points[index], 1))[:3]
    line = unit(tip - root[:3, 3])
    upper = (middle - root)[:3, 3]
    way = reject(upper, line)
    if norm(way) < 0.05 * norm(upper):  # straight: the way that it would bend
        axis, sign = forest.usual_bend(limb.middle)
        way = sign * np.cross(line, middle[:3, :3] @ axis)
    effector.pole = add_empty(obj, f"{effector.bone} Pole", "SPHERE", 0.08 * float(norm(upper)))
    effector.pole.location = middle[:3, 3] + 1.5 * norm(upper) * unit(way)


def read_effector(item: Any, index: int, skeleton: Skeleton, uses: tuple[str, ...]) -> Effector:
    """With only the settings that a method `uses`."""
    bone = skeleton.index(item.bone, f"Effector {index + 1}", "Choose its bone again.")
    if not in_scene(item.target):
        raise SurefootError(
            f'The effector on "{item.bone}" has no target. Choose one, or remove the effector.'
        )
    x, y, z = item.offset
    point = (x, y + item.use_tail * skeleton.bones[bone].length, z)
    aims = ("normal_weight", "orientation_weight", "look_weight")
    weights = {name: getattr(item, name) for name in aims if name in uses}
    if in_scene(item.pole):
        weights["pole_weight"] = item.pole_weight if "pole_weight" in uses else 1.0
    axis = AXES[item.normal_axis]
    return Effector(bone, item.depth, item.weight, point=point, axis=axis, **weights)


def read_forest(
    armature: Armature,
    stand_in: Skeleton | None = None,
    on_body: Callable[[Effector], Effector] = lambda effector: effector,
) -> Forest:
    """Settings that the chosen method does not use are left out."""
    settings = settings_of(armature.object)
    skeleton = stand_in or armature.skeleton
    if not settings.effectors:
        raise SurefootError("There are no effectors. Select a bone and press Add Effector.")
    uses = METHODS[settings.solver.method].uses
    effectors = [read_effector(x, i, skeleton, uses) for i, x in enumerate(settings.effectors)]
    slides = [axis and "root_translation" in uses for axis in settings.solver.root_translation]
    forest = _forest(skeleton, tuple(map(on_body, effectors)), tuple(slides))
    for item in settings.effectors:
        name = carrying_bone(item.target, armature.object)
        if name in skeleton.indices and forest.holder(skeleton.indices[name]) >= 0:
            raise SurefootError(
                f'The target "{item.target.name}" is parented to "{name}", which the solve moves, '
                "so it could never be reached. Clear its parent, or parent it to another target."
            )
    return forest


def read_solver(obj: Object) -> SolverSettings:
    solver = settings_of(obj).solver
    names = {field.name for field in fields(SolverSettings)} & {
        *METHODS[solver.method].uses,
        "method",
    }
    return SolverSettings(**{name: getattr(solver, name) for name in names})


def read_weights(obj: Object) -> SolverSettings:
    """For all that is solved by Newton's method, whichever method the Pose panel has."""
    solver = settings_of(obj).solver
    weights = {name: getattr(solver, name) for name in WEIGHTS}
    for name in (name for name, weight in weights.items() if weight != weight):
        label = solver.bl_rna.properties[name].name
        raise SurefootError(f"The solver's {label} is not a number. Enter it again.")
    return SolverSettings(**weights)


def handles(obj: Object) -> list[Object]:
    """Each effector's target, then each one's pole, for which its target may stand in."""
    items = [item for item in settings_of(obj).effectors if item.target]
    return [item.target for item in items] + [item.pole or item.target for item in items]


def problem_of(forest: Forest, sample: Sample) -> Problem:
    """`sample.objects` are the `handles`."""
    given = sample.given
    count = len(forest.effectors)
    targets = sample.objects[:, :count, :3]
    poles = sample.objects[:, count:, :3, 3]
    axes = targets[..., :3]
    return prepare(
        forest, given.pose, targets[..., 3], apply(axes, forest.axes), given.world, given.matrices,
        poles, orthonormal(axes) if "orientation_weight" in forest.aimed else None,
    )  # fmt: skip
