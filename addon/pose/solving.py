"""Solve Pose and Bake IK."""

import zlib
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.controls.trims import Seen
from ...core.ik.kinematics import Kinematics
from ...core.ik.problem import Problem
from ...core.ik.ranges import solve_range
from ...core.ik.solve import follow, solve_pose
from ...core.maths.arrays import Array, norm
from ...core.motion import Motion
from ...core.progress import Job, done, finish, part
from ..actions.auto_keying import key_automatically
from ..actions.on_top import Layer
from ..actions.sampling import Sample, sample_now
from ..blender.armature import Armature, evaluate
from ..blender.rows import rotation_property
from ..blender.safeguard import at_frame, frame_borrowed, on_success
from ..blender.timing import show_frame
from ..props.root import settings_of
from .effectors import handles, read_solver
from .last_solve import LastSolve, recall, remember
from .report import astray, is_overruled, report, shown_points
from .subject import Physique, Subject
from .surroundings import Surroundings

EASE = 0.4  # seconds in which a bake of some frames comes and goes
CHECKED_FRAMES = 9  # of a bake on a control rig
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
    if subject.controls or is_overruled(armature, forest):
        evaluate()  # measured on Blender's own pose, which constraints have changed again
        tips = shown_points(armature, forest)[None]
    warnings = report(subject, problem, solution, tips, None)
    return astray(subject, problem, state.points, tips, [None]) or warnings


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


def bake_ik(
    obj: Object, first: int, last: int, ease: float = EASE
) -> Job[tuple[Action, list[str]]]:
    """Solve a range on top of the present action, into a copy of it. Returns warnings too."""
    armature = Armature(obj)
    with at_frame(first) if settings_of(obj).solver.whole_body else nullcontext():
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

    solved = state = Kinematics(problem, solution.q)
    shares = layer.easing(first, last, ease)[:, None]
    if (shares < 1).any():
        state = Kinematics(problem, solution.q * shares)
        led = replace(led, toes={toe: bend * shares for toe, bend in led.toes.items()})
    motion = yield from part(subject.motion(sample, led, state), 0.9, 0.95)
    action = layer.write(motion, first, sample.rows)
    warnings = report(subject, problem, solution, solved.points, first)
    if subject.controls:
        rows = np.unique(np.linspace(0, last - first, CHECKED_FRAMES).astype(int))
        frames = (first + rows).tolist()
        tips = []
        with frame_borrowed():
            for frame in frames:
                show_frame(frame)
                tips.append(shown_points(armature, subject.forest))
        warnings += astray(subject, problem, state.points[rows], np.array(tips), frames)
    return action, warnings + layer.holding_warnings(first, last)
