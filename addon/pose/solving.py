"""Solve Pose and Bake IK."""

import zlib
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.controls.trims import Seen
from ...core.ik.forest import Forest
from ...core.ik.kinematics import Kinematics
from ...core.ik.problem import Problem
from ...core.ik.ranges import solve_range
from ...core.ik.settings import Solution
from ...core.ik.solve import follow, solve_pose
from ...core.maths.arrays import Array, norm, transform
from ...core.motion import Motion
from ...core.progress import Job, done, finish, part
from ..actions.auto_keying import key_automatically
from ..actions.keys import bone_path
from ..actions.on_top import Layer
from ..actions.sampling import Sample, sample_now
from ..blender.armature import Armature, evaluate
from ..blender.constraints import active_constraints
from ..blender.rows import rotation_property
from ..blender.safeguard import on_success
from ..props.root import settings_of
from .effectors import handles, read_solver
from .last_solve import LastSolve, recall, remember
from .subject import Physique, Subject
from .surroundings import Surroundings

FAR_MISS = 0.01  # of a chain's length; a larger miss is reported
NEARBY = 0.15  # of a chain's length; goals that have moved less are followed, not sought afresh


@dataclass(eq=False)
class Drag:
    """What is kept from one live solve to the next, while a target is held."""

    surroundings: Surroundings = field(default_factory=Surroundings)
    physique: Physique | None = None
    base: tuple[Array, Array] | None = None  # a control rig's input rows, and their matrices
    last: tuple[Array, Array] | None = None  # the rows that were written, and their solution


def solve_current_pose(obj: Object) -> list[str]:
    """Pose the bones for this frame, and key them if auto-keying is on. Returns warnings."""
    warnings = pose_bones(obj, Drag(), live=False)
    auto_key(obj)
    return warnings


def pose_bones(obj: Object, drag: Drag, live: bool) -> list[str]:
    """While only the targets move, each solve starts from the same input pose as the last."""
    armature = Armature(obj)
    subject = Subject.read(armature, drag.physique)
    drag.physique = subject.physique
    forest = subject.forest
    settings = read_solver(obj)
    rows = armature.rows()
    checksum = zlib.crc32(repr(settings).encode(), forest.checksum + bool(subject.physique))
    last = recall(armature, rows)
    if last and not live and last.settings != checksum:
        last = None

    shown = sample_now(armature, handles(obj), last.before if last else rows)
    sample = _as_input(armature, shown, drag) if subject.controls else shown
    given = subject.given(sample)
    led = subject.problem(sample, given)
    problem = led.problem
    support = drag.surroundings.support(armature, given, problem)

    start = None
    if drag.last and np.array_equal(drag.last[0], rows) and drag.last[1].size == forest.size:
        start = problem.clamp(drag.last[1])
    elif live or (last and _nearby(last, problem)):
        pose = subject.given(shown).pose if subject.controls else armature.pose(rows[None])
        start = problem.unknowns_of(pose)
    solution = support.solve(
        problem,
        start,
        lambda each, q: solve_pose(each, settings) if q is None else follow(each, settings, q),
    )
    if last and last.live and not live and start is not None:  # dragging can lead into a corner
        solution = support.solve(problem, solution.q, lambda each, q: solve_pose(each, settings, q))

    state = solution.state or Kinematics(problem, solution.q)
    unmoved = sample.rows if subject.controls else rows
    motion = finish(subject.motion(sample, led, state, partial(_show, armature, unmoved)))
    solved = _write(armature, motion, unmoved).astype(np.float32).astype(float)
    drag.last = solved, solution.q
    bones = sorted({bone for each in subject.channels.values() for bone in each})
    goals = problem.goals_world[0]
    remember(armature, bones, LastSolve(sample.rows, solved, goals, checksum, live))

    tips = state.points
    has_constraints = any(armature.bones[bone].constraints for bone in forest.bones)
    if subject.controls or has_constraints or _driven(armature, forest):
        evaluate()  # measured on Blender's own pose, which constraints have changed again
        held = armature.world @ armature.matrices()[[e.bone for e in forest.effectors]]
        tips = transform(held, forest.points)[None]
    return _report(subject, problem, solution, tips, None)


def _as_input(armature: Armature, shown: Sample, drag: Drag) -> Sample:
    """With the matrices that Blender gives its rows, which are not those that it shows."""
    if drag.base is None or not np.array_equal(drag.base[0], shown.rows):
        with armature.borrowed():
            armature.write_rows(shown.rows)
            evaluate()
            drag.base = shown.rows, armature.matrices()[None]
    return replace(shown, given=replace(shown.given, matrices=drag.base[1]))


def _show(armature: Armature, rows: Array, motion: Motion, _: Array, bones: list[int]) -> Job[Seen]:
    """Play one pose, and leave it there, since it may well be the last."""
    _write(armature, motion, rows)
    evaluate()
    return done(dict(zip(bones, armature.matrices()[bones, None], strict=True)))


def _write(armature: Armature, motion: Motion, rows: Array) -> Array:
    solved = armature.rows_with(motion, rows)
    armature.check_rows(solved)
    if not np.array_equal(solved.astype(np.float32), armature.rows()):
        armature.write_rows(solved)
    return solved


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
        channels = [
            (bone, rotation_property(bone.rotation_mode) if name == "rotation" else name)
            for name, indices in Subject.read(armature).channels.items()
            for bone in (armature.bones[index] for index in indices)
        ]
        on_success(partial(key_automatically, obj, channels))


def bake_ik(obj: Object, first: int, last: int) -> Job[tuple[Action, list[str]]]:
    """Solve a range on top of the present action, into a copy of it. Returns warnings too."""
    armature = Armature(obj)
    subject = Subject.read(armature)
    settings = read_solver(obj)
    layer = Layer(armature, "last_ik", range(first, last + 1))
    sample = yield from part(layer.sample(handles(obj), first, last), 0, 0.3)

    given = subject.given(sample)
    led = subject.problem(sample, given)
    problem = led.problem
    support = Surroundings().support(armature, given, problem)
    job = support.passes(problem, None, lambda each, _: solve_range(each, settings))
    solution = yield from part(job, 0.3, 0.9)

    state = Kinematics(problem, solution.q)
    motion = yield from part(subject.motion(sample, led, state), 0.9, 0.95)
    action = layer.write(motion, first, sample.rows)
    warnings = _report(subject, problem, solution, state.points, first)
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


def _report(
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
            f"by {misses[frame, worst]:.3g}{when}. Move it closer, raise the depth, widen the IK "
            f"limits or {advice}."
        )
    return warnings
