"""Solve Pose and Bake IK."""

import zlib
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.ik.forest import Forest
from ...core.ik.kinematics import Kinematics
from ...core.ik.problem import Problem
from ...core.ik.ranges import solve_range
from ...core.ik.settings import Solution
from ...core.ik.solve import follow, solve_pose
from ...core.maths.arrays import Array, norm, transform
from ...core.progress import Job, part
from ..actions.auto_keying import key_automatically
from ..actions.keys import bone_path
from ..actions.on_top import Layer
from ..actions.sampling import sample_now
from ..blender.armature import Armature, evaluate
from ..blender.constraints import active_constraints
from ..blender.rows import rotation_property
from ..blender.safeguard import on_success
from ..props.root import settings_of
from .effectors import handles, problem_of, read_forest, read_solver
from .last_solve import LastSolve, recall, remember
from .surroundings import Surroundings

FAR_MISS = 0.01  # of a chain's length; a larger miss is reported
NEARBY = 0.15  # of a chain's length; goals that have moved less are followed, not sought afresh


def solve_current_pose(obj: Object) -> list[str]:
    """Pose the bones for this frame, and key them if auto-keying is on. Returns warnings."""
    warnings = pose_bones(obj, Surroundings(), live=False)
    auto_key(obj)
    return warnings


def pose_bones(obj: Object, surroundings: Surroundings, live: bool) -> list[str]:
    """While only the targets move, each solve starts from the same input pose as the last."""
    armature = Armature(obj)
    forest = read_forest(armature)
    settings = read_solver(obj)
    rows = armature.rows()
    checksum = zlib.crc32(repr(settings).encode(), forest.checksum)
    last = recall(armature, rows)
    if last and not live and last.settings != checksum:
        last = None
    sample = sample_now(armature, handles(obj), last.before if last else rows)
    problem = problem_of(forest, sample)
    support = surroundings.support(armature, sample.given, problem)
    start = None
    if live or (last and _nearby(last, problem)):
        start = problem.unknowns_of(armature.pose(rows[None]))

    solution = support.solve(
        problem,
        start,
        lambda each, q: solve_pose(each, settings) if q is None else follow(each, settings, q),
    )
    if last and last.live and not live and start is not None:  # dragging can lead into a corner
        solution = support.solve(problem, solution.q, lambda each, q: solve_pose(each, settings, q))

    state = solution.state or Kinematics(problem, solution.q)
    solved = armature.rows_with(state.motion, rows)
    armature.check_rows(solved)
    armature.write_rows(solved)
    goals = problem.goals_world[0]
    remember(armature, forest.bones, LastSolve(sample.rows, solved, goals, checksum, live))
    tips = state.points
    if _driven(armature, forest) or any(armature.bones[bone].constraints for bone in forest.bones):
        evaluate()  # measured on Blender's own pose, which constraints have changed again
        held = armature.world @ armature.matrices()[[e.bone for e in forest.effectors]]
        tips = transform(held, forest.points)[None]
    return _report(armature, problem, solution, tips, None)


def _nearby(last: LastSolve, problem: Problem) -> bool:
    goals = problem.goals_world[0]
    return last.goals_world.shape == goals.shape and bool(
        (norm(last.goals_world - goals) < NEARBY * problem.lengths).all()
    )


def auto_key(obj: Object) -> None:
    """Key the channels that the solver moves, if auto-keying is on."""
    scene: Any = bpy.context.scene
    if scene.tool_settings.use_keyframe_insert_auto:
        armature = Armature(obj)
        forest = read_forest(armature)
        turned = [armature.bones[forest.bones[slot]] for slot in np.unique(forest.hinge_slots)]
        moved = [armature.bones[forest.bones[slot]] for slot in np.unique(forest.slide_slots)]
        channels = [(bone, rotation_property(bone.rotation_mode)) for bone in turned]
        channels += [(bone, "location") for bone in moved]
        on_success(partial(key_automatically, obj, channels))


def bake_ik(obj: Object, first: int, last: int) -> Job[tuple[Action, list[str]]]:
    """Solve a range on top of the present action, into a copy of it. Returns warnings too."""
    armature = Armature(obj)
    forest = read_forest(armature)
    settings = read_solver(obj)
    layer = Layer(armature, "last_ik", range(first, last + 1))
    sample = yield from part(layer.sample(handles(obj), first, last), 0, 0.3)
    problem = problem_of(forest, sample)
    support = Surroundings().support(armature, sample.given, problem)
    job = support.passes(problem, None, lambda each, _: solve_range(each, settings))
    solution = yield from part(job, 0.3, 0.95)
    state = Kinematics(problem, solution.q)
    action = layer.write(state.motion, first, sample.rows)
    warnings = _report(armature, problem, solution, state.points, first)
    return action, warnings + layer.holding_warnings(first, last)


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


def _report(
    armature: Armature, problem: Problem, solution: Solution, points: Array, first: int | None
) -> list[str]:
    """Store the error and iterations for the panel, and explain any large miss."""
    forest = problem.forest
    solver = settings_of(armature.object).solver
    misses = norm(points - problem.goals_world) * forest.firm
    solver.error = misses.max()
    solver.iterations = int(solution.iterations.max())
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
    del warnings[1:]
    frame, worst = np.unravel_index((misses / problem.lengths).argmax(), misses.shape)
    if misses[frame, worst] > FAR_MISS * problem.lengths[worst] and not warnings:
        when = "" if first is None else f" at frame {first + frame}"
        advice = "lower the solver's weights" if solver.method == "NEWTON" else "try Newton"
        warnings.append(
            f'The target of "{armature.bones[forest.effectors[worst].bone].name}" is out of reach '
            f"by {misses[frame, worst]:.3g}{when}. Move it closer, raise the depth, widen the IK "
            f"limits or {advice}."
        )
    return warnings
