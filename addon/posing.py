"""Solve Pose and Bake IK."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ..core.arrays import Array, apply, norm, transform
from ..core.errors import SurefootError
from ..core.ik.forest import Forest
from ..core.ik.kinematics import Kinematics
from ..core.ik.problem import Problem, prepare
from ..core.ik.sequence import solve_sequence
from ..core.ik.solve import Solution, SolverSettings, solve_pose
from ..core.motion import MOST_FRAMES, Motion
from ..core.progress import Job, part
from . import compat
from .armature import Armature, evaluate
from .bakes import SOURCE, Start, is_untouched, new_bake, playing, start_of
from .constraints import active_constraints
from .effectors import read_forest
from .keys import KeyWriter
from .properties import settings_of

FAR_MISS = 0.01  # of a chain's length; a larger miss is reported


@dataclass(frozen=True, eq=False)
class Sample:
    """What one frame gives the solver."""

    rows: Array
    matrices: Array
    world: Array
    targets: Array  # (effectors, 4, 4)


def solve_current_pose(obj: Object) -> list[str]:
    """Pose the bones for this frame, and key them if auto-keying is on. Returns warnings."""
    armature = Armature(obj)
    forest, sample = read_forest(armature), _sample(armature)
    problem = _problem(armature, forest, [sample])
    solution = solve_pose(problem, _solver_settings(obj))
    state = Kinematics(problem, solution.q)
    motion = _motion(state)
    rows = armature.rows_with(motion, sample.rows)
    armature.pose(rows)  # refuses what is not a number, before anything is written
    armature.write_rows(rows)
    scene: Any = bpy.context.scene
    if scene.tool_settings.use_keyframe_insert_auto:
        for index, name, _ in armature.channels(motion, rows):
            armature.bones[index].keyframe_insert(name, group=armature.bones[index].name)
    evaluate()
    # Measured on Blender's own pose, which constraints may have changed again.
    tips = armature.world @ armature.matrices()[[e.bone for e in forest.effectors]]
    return _report(armature, problem, solution, transform(tips, problem.points)[None], None)


def scene_range(scene: Any) -> tuple[int, int]:
    if scene.use_preview_range:
        return scene.frame_preview_start, scene.frame_preview_end
    return scene.frame_start, scene.frame_end


def bake_ik(obj: Object, first: int, last: int) -> Job[tuple[Action, list[str]]]:
    """Solve a range on top of the present action, into a copy of it. Returns warnings too."""
    if not 0 <= last - first < MOST_FRAMES:
        raise SurefootError(
            f"Frames {first} to {last} are not a range of 1 to {MOST_FRAMES:,} frames. "
            "Correct the start or the end."
        )
    armature = Armature(obj)
    forest, source = read_forest(armature), playing(obj)
    start = Start(armature.rows(), np.empty(0))
    if source and source == settings_of(obj).last_ik and is_untouched(source, obj):
        start, source = start_of(armature, source), source.get(SOURCE)
    scene: Any = bpy.context.scene
    samples = []
    with _playing_instead(armature, source, start.rows):
        slot = compat.slot_name(obj)
        for frame in range(first, last + 1):
            scene.frame_set(frame)
            samples.append(_sample(armature))
            yield 0.4 * len(samples) / (last - first + 1)
    problem = _problem(armature, forest, samples)
    solution = yield from part(solve_sequence(problem, _solver_settings(obj)), 0.4, 0.95)
    state = Kinematics(problem, solution.q)

    action: Any = source.copy() if source else bpy.data.actions.new("")
    action.name, action.use_fake_user = f"{source.name if source else obj.name} IK", False
    action.asset_clear()
    with new_bake(armature, action, "last_ik", start, slot=slot):
        KeyWriter(action, obj, first, slot).write_bones(
            armature, _motion(state), samples[0].rows, ()
        )
        if source:
            action[SOURCE] = source
    return action, _report(armature, problem, solution, state.points, first)


@contextmanager
def _playing_instead(armature: Armature, action: Action | None, rows: Array) -> Iterator[None]:
    """Play another action over a pose, then put back the action, the frame and the pose."""
    obj = armature.object
    scene: Any = bpy.context.scene
    before, slot, frame = playing(obj), compat.slot_name(obj), scene.frame_current
    with armature.borrowed():
        try:
            if action != before:
                compat.assign(obj, action, slot)
            armature.write_rows(rows)
            yield
        finally:
            if action != before:
                compat.assign(obj, before, slot)
            scene.frame_set(frame)


def _solver_settings(obj: Object) -> SolverSettings:
    solver = settings_of(obj).solver
    return SolverSettings(**{f.name: getattr(solver, f.name) for f in fields(SolverSettings)})


def _sample(armature: Armature) -> Sample:
    targets = [item.target.matrix_world for item in settings_of(armature.object).effectors]
    return Sample(armature.rows(), armature.matrices(), armature.world, np.array(targets))


def _problem(armature: Armature, forest: Forest, samples: list[Sample]) -> Problem:
    targets = np.array([sample.targets for sample in samples])
    return prepare(
        forest,
        armature.pose(np.array([sample.rows for sample in samples])),
        goals_world=targets[..., :3, 3],
        normals_world=apply(targets[..., :3, :3], np.array([e.axis for e in forest.effectors])),
        world=np.array([sample.world for sample in samples]),
        matrices=np.array([sample.matrices for sample in samples]),
    )


def _motion(state: Kinematics) -> Motion:
    bones = state.forest.bones
    return Motion(
        len(state.q),
        {bones[slot]: state.rotations[:, slot] for slot in state.forest.hinge_slots},
        {bones[slot]: state.locations[:, slot] for slot in state.forest.slide_slots},
    )


def _report(
    armature: Armature, problem: Problem, solution: Solution, points: Array, first: int | None
) -> list[str]:
    """Store the error and iterations for the panel, and explain any large miss."""
    forest, solver = problem.forest, settings_of(armature.object).solver
    misses = norm(points - problem.goals_world) * [e.weight > 0 for e in forest.effectors]
    solver.error, solver.iterations = misses.max(), int(solution.iterations.max())
    warnings = [
        f'"{bone.name}" has the constraint "{constraint.name}", which acts after the solve and '
        "may move it off. Turn the constraint off, or put the effector on its control."
        for bone in (armature.bones[index] for index in forest.bones)
        for constraint in active_constraints(bone)
    ][:1]
    frame, worst = np.unravel_index((misses / problem.lengths).argmax(), misses.shape)
    if misses[frame, worst] > FAR_MISS * problem.lengths[worst] and not warnings:
        when = "" if first is None else f" at frame {first + frame}"
        warnings.append(
            f'The target of "{armature.bones[forest.effectors[worst].bone].name}" is out of reach '
            f"by {misses[frame, worst]:.3g}{when}. Move it closer, raise the depth, widen the IK "
            "limits or lower the solver's weights."
        )
    return warnings
