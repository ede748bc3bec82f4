"""Walk a rig on its bones, where no control of its own can move them.

The walk's action keys the influence of the constraints in the way to 0, as an IK/FK switch would.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bpy.types import Object

from ..actions.bakes import posing_bake, record_of
from ..blender import compat
from ..blender.armature import Armature, evaluate
from ..blender.constraints import active_constraints

Influences = dict[str, float]  # by data path


def switched_back_on(obj: Object) -> Influences:
    """For the constraints that the bake that is playing has turned off."""
    action = posing_bake(obj)
    curves = compat.curves_of(action, obj) if action and record_of(action) else []
    constraints = (each for bone in _bones(obj) for each in bone.constraints) if curves else ()
    keyed = {curve.data_path for curve in curves if curve.data_path.endswith(".influence")}
    if not keyed or record_of(action)["kind"] == "last_locked":  # those keys are the take's own
        return {}
    return {path: 1.0 for each in constraints if (path := _path(each)) in keyed}


def switched_off(armature: Armature, bones: set[int], only_external: bool) -> Influences:
    """For the constraints that move these bones; or just those that aim at other objects."""
    parents = armature.skeleton.parents
    solvers = {tip for tip in armature.ik_tips if parents[tip] in bones}
    return {
        _path(each): 0.0
        for bone in sorted(bones | solvers)
        for each in active_constraints(armature.bones[bone])
        if not only_external or getattr(each, "target", None) not in (None, armature.object)
    }


@contextmanager
def influenced(obj: Any, influences: Influences) -> Iterator[None]:
    constraints = {path: obj.path_resolve(path.rpartition(".")[0]) for path in influences}
    before = {path: each.influence for path, each in constraints.items()}
    try:
        for path, each in constraints.items():
            each.influence = influences[path]
        yield
    finally:
        for path, each in constraints.items():
            each.influence = before[path]
        if influences:
            evaluate()


def bypass_warnings(obj: Any, influences: Influences) -> list[str]:
    off = [path for path, influence in influences.items() if not influence]
    if not off:
        return []
    constraint = obj.path_resolve(off[0].rpartition(".")[0])
    bone = next(bone for bone in _bones(obj) if constraint in bone.constraints.values())
    others = f" and {len(off) - 1} more" * (len(off) > 1)
    return [
        f'No bone of this armature controls "{bone.name}", so the walk keys the bones themselves, '
        f'and the influence of its constraint "{constraint.name}"{others} to 0. Set that back to 1 '
        "for other actions."
    ]


def _bones(obj: Any) -> Any:
    return obj.pose.bones


def _path(constraint: Any) -> str:
    return str(constraint.path_from_id("influence"))
